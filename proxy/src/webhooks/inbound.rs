//! A provider's request, from its URL to its answer.
//!
//! Anyone can send one. So every request that cannot be verified, one for an unknown account
//! included, gets the same 403, and only the log says why.

use std::borrow::Cow;

use base64::prelude::*;
use culvert_config::expression::Scope;
use http::{HeaderMap, Method};
use jiff::Timestamp;
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::Webhooks;
use super::access::Accesses;
use super::audience::Audience;
use super::deliver::{Envelope, Outgoing};
use super::endpoint::{Address, Endpoint};
use super::received::{Received, items_of, text_of};
use super::verify::{Check, Refusal, Verified};
use crate::body::to_json;
use crate::error::{Code, Error, Result};
use crate::log::{Level, RequestLog};
use crate::memory::{self, Tenant};
use crate::policy::Verdict;
use crate::records;
use crate::store::account::Account;
use crate::store::account_event::FAMILY;
use crate::store::check_label;

/// What a provider is told.
pub enum Acknowledgement {
    /// The answer to its challenge.
    Challenge(Value),
    /// Every subscriber has taken its events.
    Relayed(Relayed),
}

/// What became of a request's events.
#[derive(Default, Serialize, ToSchema)]
pub struct Relayed {
    /// How many events were for an account.
    events: usize,
    /// What a handshake wants back.
    #[serde(skip)]
    pub(crate) headers: HeaderMap,
}

impl Relayed {
    pub(super) fn with_headers(headers: HeaderMap) -> Self {
        Self { events: 0, headers }
    }
}

impl Webhooks {
    /// Verifies a provider's request, and passes its events on.
    pub async fn receive(
        &self,
        address: &Address,
        request: &Received,
        request_log: &RequestLog,
    ) -> Result<Acknowledgement> {
        let endpoint = (Endpoint::at(address, &self.engine.store).await?)
            .ok_or_else(|| refuse(request_log, "the URL names no account or OAuth app"))?;
        request_log.note(|entry| {
            entry.account_id = endpoint.account.as_ref().map(|account| account.id.clone());
            entry.integration = Some(endpoint.integration.name.clone());
        });
        let webhook = (endpoint.integration.webhook.as_ref())
            .filter(|webhook| endpoint.account.is_some() || webhook.account.is_some())
            .ok_or_else(|| {
                refuse(request_log, "the integration takes no webhooks at this kind of URL")
            })?;
        // A lane of its own, so that a stranger's requests cannot slow the account's calls.
        let lane = match address {
            Address::Account(id) => format!("webhook/{id}"),
            Address::App(environment, name) => format!("webhook/{name}/{environment}"),
        };
        let (evaluator, limits) = (&self.engine.evaluator(&lane), &self.engine.limits);
        let check = Check { webhook, request, evaluator, limits };
        if let Some(answer) = self.answer_handshake(&endpoint, &check).await {
            return Ok(answer);
        }
        let verified =
            check.verify(&endpoint.context).await.map_err(|cause| refuse(request_log, cause))?;

        let of_app = || Tenant::new(Some(&endpoint.environment), None, Some(&lane));
        memory::admit(endpoint.account.as_ref().map_or_else(of_app, |it| it.payer())).await?;
        let relay = self.relays.share(&lane);
        if relay.users() > limits.max_account_calls {
            let cause =
                "this URL has too many requests in flight; try again, or raise --max-account-calls";
            return Err(Code::Unavailable.error(cause).with_retry_after(1));
        }
        let scope = verified.scope()?;
        if let Some(answer) = verified.answer_challenge(&scope).await? {
            return Ok(Acknowledgement::Challenge(answer));
        } else if request.method != Method::POST {
            return Ok(Acknowledgement::Relayed(Relayed::default()));
        }
        let mut accesses = Accesses::new(&self.engine.trail, request_log);
        let (events, withheld) =
            self.events(&endpoint, &verified, &scope, request_log, &mut accesses).await?;
        request_log.note(|entry| entry.records = Some(events.len() as u64));
        let subscriptions = self.engine.store.subscriptions(&endpoint.environment).await?;
        accesses.around(self.relay(&subscriptions, &events)).await?;
        // Other tenants have had their events, and the provider sends the request again for the rest.
        withheld.map_or(
            Ok(Acknowledgement::Relayed(Relayed { events: events.len(), ..Relayed::default() })),
            Err,
        )
    }

    /// The request's events, once for each account whose they are, and why any were withheld.
    async fn events(
        &self,
        endpoint: &Endpoint,
        verified: &Verified<'_>,
        scope: &Scope,
        request_log: &RequestLog,
        accesses: &mut Accesses<'_>,
    ) -> Result<(Vec<Outgoing>, Option<Error>)> {
        let mapped = items_of(verified.evaluate(&verified.webhook.events, scope).await?);
        if mapped.len() > MAX_EVENTS {
            return Err(Code::TooLarge.error("one request may give at most 10,000 events"));
        }
        let (mut outgoing, mut is_foreign, mut is_own) = (Vec::new(), false, false);
        let (mut audience, mut body_hash) = (Audience::new(self, endpoint, verified), None);
        let mut held = 0;
        for (index, event) in mapped.iter().enumerate() {
            let Some(name) = name_of(event)? else { continue };
            // A request that is sent again has the same body, and so its events the same ids.
            let id = text_of(&event["id"]).unwrap_or_else(|| {
                let hash =
                    body_hash.get_or_insert_with(|| self.digest("body", &verified.request.body));
                format!("{hash}-{index}")
            });
            let accounts = audience.accounts_for(event, scope).await?;
            is_foreign |= accounts.is_empty();
            is_own |= !accounts.is_empty();
            // Each account gets a copy, which waits until all are delivered.
            held += accounts.len() * to_json(event).len();
            memory::cover(held).await?;
            for account in &accounts {
                let mut shown = (Cow::Borrowed(&*id), Cow::Borrowed(&event["data"]));
                if account.has_policy() {
                    let verdict =
                        self.engine.policies(account, Vec::new()).await?.authorize_event(name);
                    verdict.log(request_log);
                    accesses.note_verdict(account, &verdict);
                    if !self.restrict(account, verdict, &mut shown, verified).await? {
                        continue;
                    }
                }
                accesses.count(account);
                let envelope = Envelope {
                    id: &shown.0,
                    event: name,
                    created_at: Timestamp::now(),
                    environment_id: &account.environment,
                    tenant_id: account.tenant.as_deref(),
                    integrated_account_id: Some(&account.id),
                    data: &shown.1,
                };
                // Two accounts' ids may be the same, and one must not pass as a repeat of the other.
                let message_id = self.digest("message", &to_json(&[&account.id, name, &id]));
                outgoing
                    .push(Outgoing { id: format!("msg_{message_id}"), ..Outgoing::new(&envelope) });
            }
        }
        match is_foreign && !is_own && endpoint.account.is_some() {
            true => {
                Err(refuse(request_log, "the event is not this account's, by `webhook.account`"))
            }
            false => Ok((outgoing, audience.withheld)),
        }
    }

    /// Cuts the id and the data of an event down to what `verdict` leaves, and tells whether the
    /// event goes out at all.
    async fn restrict(
        &self,
        account: &Account,
        verdict: Verdict,
        (id, data): &mut (Cow<'_, str>, Cow<'_, Value>),
        verified: &Verified<'_>,
    ) -> Result<bool> {
        let restriction = match verdict.permit() {
            Ok(Some(restriction)) => restriction.into(),
            unrestricted => return Ok(unrestricted.is_ok()),
        };
        let mut shown = Vec::new();
        if !verified.evaluator.restrict(&restriction, &to_json(data), &mut shown).await? {
            return Ok(false);
        }
        // A file may build an event's id from fields of its record.
        *id = self.digest("event", &to_json(&[&account.id, &**id])).into();
        *data = Cow::Owned(records::to_any_value(&shown)?);
        Ok(true)
    }

    /// A keyed hash that is the same on every replica, and is never that of a token.
    fn digest(&self, purpose: &str, bytes: &[u8]) -> String {
        let hash =
            self.engine.store.vault.keyed_hash(&[b"\0", purpose.as_bytes(), b"\0", bytes].concat());
        BASE64_URL_SAFE_NO_PAD.encode(&hash[..18])
    }
}

/// The name of a mapped event. One without a name is of a type that the file does not map.
fn name_of(event: &Value) -> Result<Option<&str>> {
    let is_own = |name: &str| name.starts_with(FAMILY) || name.starts_with("webhook:");
    match &event["event"] {
        Value::Null if event.is_object() || event.is_null() => Ok(None),
        Value::String(name) if is_own(name) => {
            Err(Code::MappingFailed.error("a provider's event cannot be named like one of Culvert's own"))
        }
        Value::String(name) if check_label("event", name).is_ok() => Ok(Some(name)),
        _ => Err(Code::MappingFailed
            .error("`webhook.events` must give objects of {id, event, data}, where `event` is one line of text")),
    }
}

fn refuse(request_log: &RequestLog, cause: Refusal) -> Error {
    let mut entry = request_log.note(|entry| entry.clone());
    entry.cause = Some(cause);
    entry.write(Level::Info, "webhook_refused");
    Code::Forbidden.error("the request could not be verified; the server's log says why")
}

const MAX_EVENTS: usize = 10_000;
