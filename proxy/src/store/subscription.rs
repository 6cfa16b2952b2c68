//! A subscription: where an environment's events are sent.

use culvert_vault::{Change, Filter, Labels};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use zeroize::Zeroize;

use super::{Saved, Store, Stored};
use crate::error::Result;

/// A subscription, opened. It has no `Debug`, and its secret is wiped when it is dropped.
#[derive(Serialize, Deserialize)]
pub struct Subscription {
    /// Its id.
    pub id: String,
    /// The environment whose events it gets.
    pub environment: String,
    /// Where they go.
    pub target_url: String,
    /// The events that it gets: names, or beginnings of names before a `*`. Empty means all.
    pub event_types: Vec<String>,
    /// Whether it gets anything.
    pub is_active: bool,
    /// Signs deliveries.
    pub secret: String,
    /// When it was made.
    pub created_at: Timestamp,
    /// When it was last changed.
    pub updated_at: Timestamp,
}

impl Subscription {
    /// Whether events called `name` are sent here.
    pub fn wants(&self, name: &str) -> bool {
        let matches = |pattern: &String| {
            pattern.strip_suffix('*').map_or(pattern == name, |start| name.starts_with(start))
        };
        self.is_active && (self.event_types.is_empty() || self.event_types.iter().any(matches))
    }

    /// The `owner` label of the events that wait for the subscription `id`. It is not the id alone,
    /// because an import can give an account any id, and deleting that deletes what the id owns.
    pub fn queue_owner(id: &str) -> String {
        format!("queue:{id}")
    }
}

impl Store {
    /// Every subscription of `environment`, as the database has them now.
    pub async fn subscriptions(&self, environment: &str) -> Result<Vec<Saved<Subscription>>> {
        let filter = Filter { environment: Some(environment.to_owned()), ..Filter::default() };
        self.list(&filter, None, usize::MAX).await
    }
}

impl Stored for Subscription {
    const KIND: &'static str = "webhook";

    fn id(&self) -> &str {
        &self.id
    }

    fn labels(&self) -> Labels {
        Labels { environment: self.environment.clone(), ..Labels::default() }
    }

    fn before_delete(subscription: &Saved<Self>, change: &mut Change) {
        change.delete_owned_by(Self::queue_owner(&subscription.id));
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        self.secret.zeroize();
    }
}
