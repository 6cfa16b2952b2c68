//! Sending an event to a subscriber. Only the reply's status is looked at, and a redirect is not
//! followed.

use std::time::Duration;

use bytes::Bytes;
use futures_util::future::join_all;
use futures_util::{FutureExt, StreamExt, stream};
use http::{HeaderMap, Method, StatusCode, header};
use jiff::Timestamp;
use serde::Serialize;
use serde_json::Value;
use tokio::time::{sleep, timeout};

use super::{Webhooks, standard};
use crate::body::{Body, JSON, to_json};
use crate::error::{Code, Error, Result};
use crate::log::{Entry, Level};
use crate::store::Saved;
use crate::store::subscription::Subscription;
use crate::upstream::draft::header_value;
use crate::upstream::{Request, Target};

/// The body of every delivery.
#[derive(Serialize)]
#[expect(missing_docs, reason = "docs/webhooks.md explains each member")]
pub struct Envelope<'a> {
    pub id: &'a str,
    pub event: &'a str,
    pub created_at: Timestamp,
    pub environment_id: &'a str,
    pub tenant_id: Option<&'a str>,
    pub integrated_account_id: Option<&'a str>,
    pub data: &'a Value,
}

/// An event, written and ready to be signed for each subscriber.
pub struct Outgoing {
    /// The `webhook-id` header.
    pub(super) id: String,
    pub(super) name: String,
    pub(super) body: Bytes,
}

impl Outgoing {
    /// Writes `envelope`.
    pub fn of(envelope: &Envelope) -> Self {
        Self {
            id: envelope.id.to_owned(),
            name: envelope.event.to_owned(),
            body: to_json(envelope).into(),
        }
    }
}

impl Webhooks {
    /// Sends `event` once, and gives the subscriber's status.
    pub async fn send(&self, to: &Subscription, event: &Outgoing) -> Result<StatusCode> {
        let now = Timestamp::now().as_second().to_string();
        let signature = standard::sign(&to.secret, &event.id, &now, &event.body)
            .ok_or_else(|| Code::Internal.error("a subscription's secret is not a key"))?;
        let headers = HeaderMap::from_iter([
            (header::CONTENT_TYPE, JSON),
            (standard::ID, header_value(event.id.clone())?),
            (standard::TIMESTAMP, header_value(now)?),
            (standard::SIGNATURE, header_value(signature)?),
        ]);
        let (body, target) = (Body::Whole(event.body.clone()), Target::parse(&to.target_url)?);
        let sending = self.engine.upstream.send(Request {
            headers,
            body,
            ..Request::new(Method::POST, target)
        });
        let mut response = timeout(self.engine.limits.webhook_timeout, sending)
            .await
            .map_err(|_| too_slow())??;
        // Reading a short body to its end keeps the connection for the next event.
        drop(timeout(LINGER, response.body.read(MAX_REPLY_BYTES)).await);
        Ok(response.status)
    }

    /// Sends `event` once, and says whether the subscriber took it.
    pub(super) async fn attempt(&self, to: &Subscription, event: &Outgoing) -> bool {
        let outcome = self.send(to, event).await;
        let is_taken = outcome.as_ref().is_ok_and(StatusCode::is_success);
        if !is_taken {
            log_failure(to, outcome);
        }
        is_taken
    }

    /// Sends `events` to all who want them, side by side, and fails unless each took them all.
    pub(super) async fn relay(
        &self,
        subscriptions: &[Saved<Subscription>],
        events: &[Outgoing],
    ) -> Result<()> {
        let outcomes = join_all(subscriptions.iter().map(|to| self.relay_to(to, events))).await;
        match outcomes.contains(&false) {
            false => Ok(()),
            true => Err(Code::Unavailable
                .error("a subscriber did not take the event, and Culvert does not store it; send it again")
                .with_retry_after(RETRY_AFTER_SECONDS)),
        }
    }

    async fn relay_to(&self, to: &Subscription, events: &[Outgoing]) -> bool {
        let wanted = events.iter().filter(|event| to.wants(&event.name));
        let sends: Vec<_> = wanted.map(|event| self.insist(to, event)).collect();
        let all = stream::iter(sends).buffer_unordered(AT_ONCE).collect::<Vec<bool>>().boxed();
        let outcomes = timeout(self.engine.limits.webhook_timeout, all).await;
        outcomes
            .map_err(|_| log_failure(to, Err(too_slow())))
            .is_ok_and(|taken| !taken.contains(&false))
    }

    /// Tries for as long as a provider can be expected to wait.
    async fn insist(&self, to: &Subscription, event: &Outgoing) -> bool {
        for pause in PAUSES {
            if self.attempt(to, event).await {
                return true;
            }
            sleep(pause).await;
        }
        self.attempt(to, event).await
    }
}

fn log_failure(to: &Subscription, outcome: Result<StatusCode>) {
    let mut entry = Entry::default();
    entry.webhook_id = Some(to.id.clone());
    match outcome {
        Ok(status) => entry.status = Some(status.as_u16()),
        Err(error) => entry.fail(&error),
    }
    entry.write(Level::Warn, "delivery_failed");
}

fn too_slow() -> Error {
    Code::UpstreamTimeout.error("the subscriber did not answer within --webhook-timeout")
}

/// How many events one request, or one queue, has on their way to a subscriber.
pub(super) const AT_ONCE: usize = 8;

const PAUSES: [Duration; 2] = [Duration::from_millis(100), Duration::from_millis(400)];
const LINGER: Duration = Duration::from_millis(100);
const MAX_REPLY_BYTES: usize = 16 * 1024;
const RETRY_AFTER_SECONDS: u64 = 30;
