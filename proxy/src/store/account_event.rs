//! What happened to an account, until its subscribers have heard. It names the account, and holds
//! nothing of the customer's data.

use culvert_vault::{Change, Labels};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::Stored;
use super::subscription::Subscription;
use crate::body::to_json;

/// An event that is not yet in its subscribers' queues.
#[derive(Clone, Serialize, Deserialize)]
pub struct AccountEvent {
    /// Its id. Ids sort by time, to the millisecond.
    pub id: String,
    /// One of [`NAMES`].
    pub name: String,
    /// When it happened.
    pub created_at: Timestamp,
    /// The account's environment.
    pub environment: String,
    /// The account's tenant.
    pub tenant: Option<String>,
    /// The account's id.
    pub account: String,
    /// The account's integration.
    pub integration: String,
}

/// An event in the queue of one subscription, which owns it.
#[derive(Serialize, Deserialize)]
pub struct Queued {
    id: String,
    subscription: String,
    /// The event.
    pub event: AccountEvent,
    /// How often it has been sent in vain.
    pub failures: u32,
    /// When it is next sent.
    pub due_at: Timestamp,
    /// If the subscriber asked for a pause until `due_at`: when its subscription was last changed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    deferred_by: Option<Timestamp>,
}

impl AccountEvent {
    /// A new id, for an event that happens `now`.
    pub(super) fn new_id(now: Timestamp) -> String {
        let millis = now.as_millisecond().unsigned_abs();
        uuid::Builder::from_unix_timestamp_millis(millis, &rand::random()).into_uuid().to_string()
    }

    /// Adds this event to `change`, which holds its cause. Where the environment has no
    /// subscription at the commit, nothing is written.
    pub(super) fn raise(&self, change: &mut Change) {
        change.insert_beside(
            Subscription::KIND,
            Self::KIND,
            &self.id,
            self.labels(),
            &to_json(self),
        );
    }
}

impl Queued {
    /// `event`, due at once for `subscription`.
    pub fn new(subscription: &str, event: AccountEvent) -> Self {
        Self {
            id: format!("{subscription}/{}", event.id),
            subscription: subscription.to_owned(),
            failures: 0,
            due_at: event.created_at,
            deferred_by: None,
            event,
        }
    }

    /// Notes whether the subscriber asked to be sent nothing `until` some moment.
    pub(crate) fn defer(&mut self, to: &Subscription, until: Option<Timestamp>) {
        self.due_at = until.unwrap_or(self.due_at);
        self.deferred_by = until.map(|_| to.updated_at);
    }

    /// Whether the whole queue waits for this event's `due_at`.
    pub(crate) fn blocks_queue(&self, to: &Subscription) -> bool {
        self.deferred_by == Some(to.updated_at)
    }

    /// The subscription in whose queue the record `id` is, and a key that sorts after that queue.
    pub fn queue_of(id: &str) -> (&str, String) {
        let subscription = id.split_once('/').map_or(id, |(subscription, _)| subscription);
        // `0` is the character after `/`.
        (subscription, format!("{subscription}0"))
    }
}

impl Stored for AccountEvent {
    const KIND: &'static str = "account_event";

    fn id(&self) -> &str {
        &self.id
    }

    fn labels(&self) -> Labels {
        Labels { environment: self.environment.clone(), ..Labels::default() }
    }
}

impl Stored for Queued {
    const KIND: &'static str = "queued_event";

    fn id(&self) -> &str {
        &self.id
    }

    fn labels(&self) -> Labels {
        Labels {
            owner: Some(Subscription::queue_owner(&self.subscription)),
            status: self.deferred_by.map(|_| "deferred".to_owned()),
            due_at: Some(self.due_at.as_millisecond()),
            ..self.event.labels()
        }
    }
}

/// What the name of every account event starts with.
pub const FAMILY: &str = "integrated_account:";
/// The names of account events.
pub const NAMES: [&str; 4] = [CREATED, DELETED, AUTHENTICATION_ERROR, REACTIVATED];

pub(super) const CREATED: &str = "integrated_account:created";
pub(super) const DELETED: &str = "integrated_account:deleted";
pub(super) const AUTHENTICATION_ERROR: &str = "integrated_account:authentication_error";
pub(super) const REACTIVATED: &str = "integrated_account:reactivated";
