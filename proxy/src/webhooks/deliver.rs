//! Sending an event to a subscriber. Only the reply's status and `Retry-After` are looked at, and
//! a redirect is not followed.

use std::time::{Duration, SystemTime};

use bytes::Bytes;
use culvert_vault::Change;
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
use crate::store::subscription::Subscription;
use crate::store::{SYSTEM, Saved};
use crate::sync::lock;
use crate::time::{after, between};
use crate::upstream::draft::header_value;
use crate::upstream::{Request, Response, Target};
use crate::wire::rate_limit;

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

/// What came of one try.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Delivery {
    /// The subscriber took the event, or wants none any more.
    Settled,
    Failed,
    /// The subscriber asked to be sent nothing before this moment.
    Deferred(Timestamp),
}

impl Outgoing {
    /// Writes `envelope`.
    pub fn new(envelope: &Envelope) -> Self {
        Self {
            id: envelope.id.to_owned(),
            name: envelope.event.to_owned(),
            body: to_json(envelope).into(),
        }
    }

    #[doc(hidden)]
    #[deprecated(note = "renamed to `new`")]
    pub fn of(envelope: &Envelope) -> Self {
        Self::new(envelope)
    }
}

impl Webhooks {
    /// Sends `event` once, and gives the subscriber's status.
    pub async fn send(&self, to: &Subscription, event: &Outgoing) -> Result<StatusCode> {
        self.post(to, event).await.map(|response| response.status)
    }

    async fn post(&self, to: &Subscription, event: &Outgoing) -> Result<Response> {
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
        Ok(response)
    }

    /// Sends `event` once, unless the subscriber has asked for a pause.
    pub(super) async fn attempt(&self, to: &Subscription, event: &Outgoing) -> Delivery {
        if let Some(until) = self.pause_of(to) {
            return Delivery::Deferred(until);
        }
        let outcome = self.post(to, event).await;
        let delivery = match &outcome {
            Ok(response) if response.status.is_success() => return Delivery::Settled,
            Ok(response) if response.status == StatusCode::GONE => {
                self.disable(to).await.map_or(Delivery::Failed, |()| Delivery::Settled)
            }
            Ok(response) => asked_pause(response).map_or(Delivery::Failed, |wait| {
                let until = after(Timestamp::now(), wait);
                lock(&self.pauses).insert((to.id.clone(), to.updated_at), until);
                Delivery::Deferred(until)
            }),
            Err(_) => Delivery::Failed,
        };
        log_failure(to, outcome.map(|response| response.status));
        delivery
    }

    fn pause_of(&self, to: &Subscription) -> Option<Timestamp> {
        let (mut pauses, now) = (lock(&self.pauses), Timestamp::now());
        pauses.retain(|_, until| now < *until);
        pauses.get(&(to.id.clone(), to.updated_at)).copied()
    }

    /// Standard Webhooks: 410 means that the subscriber wants no more events.
    async fn disable(&self, to: &Subscription) -> Result<()> {
        let store = &self.engine.store;
        let is_same = |now: &Saved<Subscription>| now.is_active && now.target_url == to.target_url;
        while let Some(mut stored) = store.get_fresh(&to.id).await?.filter(is_same) {
            (stored.is_active, stored.updated_at) = (false, Timestamp::now());
            let mut change = Change::new();
            stored.put(&mut change);
            stored.audit(&mut change, SYSTEM, "webhook.updated", vec!["is_active".into()]);
            if store.try_commit(change).await? {
                let mut entry = Entry::default();
                entry.webhook_id = Some(to.id.clone());
                entry.write(Level::Error, "subscription_disabled");
            }
        }
        Ok(())
    }

    /// Sends `events` to all who want them, side by side, and fails unless each took them all.
    pub(super) async fn relay(
        &self,
        subscriptions: &[Saved<Subscription>],
        events: &[Outgoing],
    ) -> Result<()> {
        let outcomes = join_all(subscriptions.iter().map(|to| self.relay_to(to, events))).await;
        let waits = outcomes.into_iter().flatten().filter_map(|delivery| match delivery {
            Delivery::Settled => None,
            Delivery::Failed => Some(RETRY_AFTER_SECONDS),
            Delivery::Deferred(until) => {
                Some(between(Timestamp::now(), until).unwrap_or_default().as_secs() + 1)
            }
        });
        match waits.max() {
            None => Ok(()),
            Some(seconds) => Err(Code::Unavailable
                .error("a subscriber did not take the event, and Culvert does not store it; send it again")
                .with_retry_after(seconds)),
        }
    }

    async fn relay_to(&self, to: &Subscription, events: &[Outgoing]) -> Vec<Delivery> {
        let wanted = events.iter().filter(|event| to.wants(&event.name));
        let sends: Vec<_> = wanted.map(|event| self.send_with_retries(to, event)).collect();
        let all = stream::iter(sends).buffer_unordered(AT_ONCE).collect::<Vec<_>>().boxed();
        timeout(self.engine.limits.webhook_timeout, all).await.unwrap_or_else(|_| {
            log_failure(to, Err(too_slow()));
            vec![Delivery::Failed]
        })
    }

    /// Tries for as long as a provider can be expected to wait.
    async fn send_with_retries(&self, to: &Subscription, event: &Outgoing) -> Delivery {
        for pause in PAUSES {
            match self.attempt(to, event).await {
                Delivery::Failed => sleep(pause).await,
                delivery => return delivery,
            }
        }
        self.attempt(to, event).await
    }
}

/// RFC 9110 §10.2.3: `Retry-After`, in seconds or as a date.
fn asked_pause(response: &Response) -> Option<Duration> {
    let told = response.headers.contains_key(header::RETRY_AFTER);
    let seconds = rate_limit::read(&response.headers, SystemTime::now()).retry_after?;
    (told && seconds > 0).then(|| Duration::from_secs(seconds).min(LONGEST_PAUSE))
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
const LONGEST_PAUSE: Duration = Duration::from_secs(6 * 3600);
const LINGER: Duration = Duration::from_millis(100);
const MAX_REPLY_BYTES: usize = 16 * 1024;
const RETRY_AFTER_SECONDS: u64 = 30;
