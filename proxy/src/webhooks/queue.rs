//! Account events, from the vault to their subscribers.
//!
//! An event is first copied into the queue of each subscription that wants it. Each queue is then
//! worked by a task of its own, under a lock that keeps other replicas off it, so one subscriber
//! holds up no other. Every walk goes by id, so a backlog costs time in proportion to its length.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use culvert_vault::{Change, Filter, Record};
use futures_util::{FutureExt, StreamExt, stream};
use indexmap::IndexMap;
use jiff::Timestamp;
use serde_json::json;
use tokio::task::JoinSet;
use tokio::time::sleep;

use super::Webhooks;
use super::deliver::{AT_ONCE, Delivery, Envelope, Outgoing};
use crate::error::Result;
use crate::log::{Entry, Level};
use crate::store::account_event::{AccountEvent, Queued};
use crate::store::subscription::Subscription;
use crate::store::{Saved, Stored};
use crate::time::after;

impl Webhooks {
    /// Delivers account events. Never returns.
    pub async fn keep_delivering(self: &Arc<Self>) {
        let mut workers = JoinSet::new();
        loop {
            sleep(POLL).await;
            while workers.try_join_next().is_some() {}
            // A store that is down is asked again at the next round.
            drop(self.fill_queues().await);
            drop(self.start_workers(&mut workers).await);
        }
    }

    async fn fill_queues(&self) -> Result<()> {
        let (store, all, mut last) = (&self.engine.store, Filter::default(), None);
        loop {
            let page = store.vault.list(AccountEvent::KIND, &all, last.as_deref(), PAGE).await?;
            let (mut change, mut subscribers) = (Change::new(), HashMap::new());
            // What cannot be opened is passed over, so that it does not hold up the rest.
            for record in &page {
                let Ok(event) = store.open::<AccountEvent>(record) else { continue };
                let environment = &event.environment;
                if !subscribers.contains_key(environment) {
                    subscribers.insert(environment.clone(), store.subscriptions(environment).await);
                }
                let Some(Ok(subscriptions)) = subscribers.get(environment) else { continue };
                // This conflicts if another replica came first.
                change.delete(AccountEvent::KIND, &event.id, Some(record.version));
                for to in subscriptions.iter().filter(|to| to.wants(&event.name)) {
                    Saved::new(Queued::new(&to.id, (*event).clone())).put(&mut change);
                }
            }
            store.commit(change).await?;
            let Some(full) = page.get(PAGE - 1) else { return Ok(()) };
            last = Some(full.id.clone());
        }
    }

    /// Starts a worker for each queue that is not empty and has none.
    async fn start_workers(self: &Arc<Self>, workers: &mut JoinSet<Result<()>>) -> Result<()> {
        let (vault, all, mut last) = (&self.engine.store.vault, Filter::default(), None);
        while let Some(first) = vault.list(Queued::KIND, &all, last.as_deref(), 1).await?.pop() {
            let (id, end) = Queued::queue_of(&first.id);
            last = Some(end.max(first.id.clone()));
            if let Some(lock) = vault.try_lock(&format!("webhook/{id}")).await? {
                let (this, id) = (self.clone(), id.to_owned());
                workers.spawn(async move {
                    let _held = lock;
                    this.work(&id).await
                });
            }
        }
        Ok(())
    }

    /// Walks the queue of the subscription `id` once.
    async fn work(&self, id: &str) -> Result<()> {
        let (store, mut last) = (&self.engine.store, None);
        let owner = Subscription::queue_owner(id);
        let queue = Filter { owner: Some(owner.clone()), ..Filter::default() };
        loop {
            let page = store.vault.list(Queued::KIND, &queue, last.as_deref(), PAGE).await?;
            let mut change = Change::new();
            let Some(to) = store.get_fresh::<Subscription>(id).await?.filter(|to| to.is_active)
            else {
                change.delete_owned_by(owner);
                return store.commit(change).await;
            };
            // The pause is in the queue too, so that it binds other replicas and outlives a restart.
            let now = Some(Timestamp::now().as_millisecond());
            let mut deferred =
                page.iter().filter(|it| it.labels.status.is_some() && now < it.labels.due_at);
            if deferred
                .any(|record| store.open::<Queued>(record).is_ok_and(|it| it.blocks_queue(&to)))
            {
                return Ok(());
            }
            let outcomes = self.send_due(&to, &page).await;
            let is_down = outcomes.len() >= AT_ONCE
                && outcomes.iter().all(|(_, it)| *it != Delivery::Settled);
            let pause = if is_down { PAUSE_WHEN_DOWN } else { PAUSE };
            for (queued, delivery) in outcomes {
                settle(&to, queued, delivery, &mut change);
            }
            store.commit(change).await?;
            let Some(full) = page.get(PAGE - 1) else { return Ok(()) };
            last = Some(full.id.clone());
            sleep(pause).await;
        }
    }

    /// Sends those of `page` that are due: an account's in order, and several accounts' at once.
    async fn send_due(
        &self,
        to: &Subscription,
        page: &[Arc<Record>],
    ) -> Vec<(Saved<Queued>, Delivery)> {
        let now = Some(Timestamp::now().as_millisecond());
        let mut by_account = IndexMap::<String, Vec<Saved<Queued>>>::new();
        for record in page.iter().filter(|record| record.labels.due_at <= now) {
            if let Ok(queued) = self.engine.store.open::<Queued>(record) {
                by_account.entry(queued.event.account.clone()).or_default().push(queued);
            }
        }
        let sends: Vec<_> =
            by_account.into_values().map(|events| self.send_in_order(to, events)).collect();
        stream::iter(sends).buffer_unordered(AT_ONCE).concat().boxed().await
    }

    async fn send_in_order(
        &self,
        to: &Subscription,
        mut events: Vec<Saved<Queued>>,
    ) -> Vec<(Saved<Queued>, Delivery)> {
        events.sort_by_key(|queued| queued.event.created_at);
        let mut outcomes = Vec::new();
        for queued in events {
            let delivery = self.attempt(to, &outgoing(&queued.event)).await;
            outcomes.push((queued, delivery));
        }
        outcomes
    }
}

fn outgoing(event: &AccountEvent) -> Outgoing {
    let AccountEvent { id, name, created_at, environment, tenant, account, integration } = event;
    Outgoing::new(&Envelope {
        id,
        event: name,
        created_at: *created_at,
        environment_id: environment,
        tenant_id: tenant.as_deref(),
        integrated_account_id: Some(account),
        data: &json!({"integrated_account_id": account, "integration_name": integration, "tenant_id": tenant}),
    })
}

/// Takes an event that was just sent off its queue, or sets its next try.
fn settle(to: &Subscription, mut queued: Saved<Queued>, delivery: Delivery, change: &mut Change) {
    if delivery != Delivery::Settled {
        if let Some(due_at) = next_try(queued.event.created_at, queued.failures, Timestamp::now()) {
            (queued.failures, queued.due_at) = (queued.failures.saturating_add(1), due_at);
            queued.defer(
                to,
                if let Delivery::Deferred(until) = delivery { Some(until) } else { None },
            );
            return queued.put(change);
        }
        let mut entry = Entry::default();
        (entry.webhook_id, entry.account_id) =
            (Some(to.id.clone()), Some(queued.event.account.clone()));
        entry.write(Level::Error, "delivery_abandoned");
    }
    change.delete(Queued::KIND, queued.id(), None);
}

/// When to try again after a failure at `now`, which followed `failures` others.
fn next_try(created_at: Timestamp, failures: u32, now: Timestamp) -> Option<Timestamp> {
    let wait = FIRST_WAIT.saturating_mul(2u32.saturating_pow(failures)).min(LONGEST_WAIT);
    (now < after(created_at, GIVE_UP)).then(|| after(now, wait))
}

const POLL: Duration = Duration::from_secs(1);
const PAGE: usize = 256;
/// Between the pages of a queue, so that a backlog does not keep the store busy.
const PAUSE: Duration = Duration::from_millis(20);
const PAUSE_WHEN_DOWN: Duration = Duration::from_secs(10);
const FIRST_WAIT: Duration = Duration::from_secs(1);
const LONGEST_WAIT: Duration = Duration::from_secs(15 * 60);
const GIVE_UP: Duration = Duration::from_secs(3 * 24 * 3600);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waits_double_up_to_a_quarter_of_an_hour_and_end_after_three_days() {
        let (mut now, mut waits) = (Timestamp::UNIX_EPOCH, Vec::new());
        while let Some(next) = next_try(Timestamp::UNIX_EPOCH, waits.len() as u32, now) {
            waits.push(next.as_second() - now.as_second());
            now = next;
        }
        assert_eq!(waits[..12], [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 900, 900]);
        assert!((259_200..259_200 + 900).contains(&now.as_second()));
    }
}
