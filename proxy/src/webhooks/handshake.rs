//! The requests with which a provider opens a subscription, before anything can be verified.
//!
//! Anyone can send one. So none of them gives an event, and none can replace a secret.

use culvert_config::webhook::HeaderHandshake;
use http::{HeaderMap, Method};
use jiff::Timestamp;
use serde_json::{Value, json};

use super::Webhooks;
use super::deliver::{Envelope, Outgoing};
use super::endpoint::Endpoint;
use super::inbound::{Acknowledgement, Relayed};
use super::received::text_of;
use super::verify::{self, Check};
use crate::body::{header_text, to_json};
use crate::error::Error;
use crate::random;
use crate::store::SYSTEM;

impl Webhooks {
    /// The answer to the request, if it is a handshake that is taken.
    pub(super) async fn answer_handshake(
        &self,
        endpoint: &Endpoint,
        check: &Check<'_>,
    ) -> Option<Acknowledgement> {
        let Check { webhook, request, .. } = check;
        if request.body.len() > MAX_BYTES {
            return None;
        }
        let evaluate = async |expression| {
            let found = check.evaluator.value(expression?, &check.scope().ok()?).await.ok()??;
            Some(found).filter(|found| !found.is_null() && to_json(found).len() <= MAX_BYTES)
        };
        if let Some(echo) = evaluate(webhook.validation()).await {
            return Some(Acknowledgement::Challenge(echo));
        } else if verify::secret(webhook, &endpoint.context).is_some() {
            return None;
        }
        let headers = match webhook.header_handshake() {
            Some(handshake) => self.take_header(endpoint, check, handshake).await?,
            None => {
                let token = text_of(&evaluate(webhook.handshake.as_ref()).await?)?;
                self.pass_on(endpoint, &token).await.filter(|askers| *askers > 0)?;
                HeaderMap::new()
            }
        };
        Some(Acknowledgement::Relayed(Relayed::with_headers(headers)))
    }

    /// Takes the secret in a header, and gives the header that confirms it.
    async fn take_header(
        &self,
        endpoint: &Endpoint,
        check: &Check<'_>,
        handshake: &HeaderHandshake,
    ) -> Option<HeaderMap> {
        let (name, request) = (&handshake.header, check.request);
        let secret = header_text(&request.headers, name)
            .filter(|secret| (1..=MAX_BYTES).contains(&secret.trim().len()))
            .filter(|_| request.method == Method::POST)?;
        self.pass_on(endpoint, secret).await?;
        if let Some(field) = &handshake.saved_as {
            let saving = self.engine.store.edit_account(
                &endpoint.account.as_ref()?.id,
                |account, change| {
                    // Of two handshakes at once, only the first is confirmed.
                    if verify::secret(check.webhook, &account.context).is_some() {
                        return Err(Error::invalid("the account has a webhook secret"));
                    }
                    account.context.insert(field.clone(), Value::from(secret));
                    let fields = vec![format!("context.{field}")];
                    account.audit(change, SYSTEM, "integrated_account.updated", fields);
                    Ok(())
                },
            );
            saving.await.ok()?;
        }
        Some(HeaderMap::from_iter([(name.clone(), request.headers.get(name)?.clone())]))
    }

    /// Sends `token` to the subscribers that ask for handshakes by name, and counts them.
    async fn pass_on(&self, endpoint: &Endpoint, token: &str) -> Option<usize> {
        let mut askers = self.engine.store.subscriptions(&endpoint.environment).await.ok()?;
        askers
            .retain(|asker| asker.is_active && asker.event_types.iter().any(|name| name == EVENT));
        let turn = self.relays.share(&format!("handshake/{}", endpoint.environment));
        if askers.is_empty() {
            return Some(0);
        } else if turn.users() > 1 {
            return None;
        }
        let account = endpoint.account.as_deref();
        let event = Outgoing::new(&Envelope {
            id: &random::id(),
            event: EVENT,
            created_at: Timestamp::now(),
            environment_id: &endpoint.environment,
            tenant_id: account.and_then(|account| account.tenant.as_deref()),
            integrated_account_id: account.map(|account| account.id.as_str()),
            data: &json!({"integration_name": endpoint.integration.name, "token": token}),
        });
        self.relay(&askers, &[event]).await.ok().map(|()| askers.len())
    }
}

/// The event that carries a provider's unverified token.
const EVENT: &str = "webhook:handshake";
const MAX_BYTES: usize = 1024;
