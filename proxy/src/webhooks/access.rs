//! Feeds the access trail from a provider's request: one event for each account that it concerned.
//! A webhook's own name is made from the provider's text, so no resource is named.

use std::sync::Arc;

use futures_util::future::try_join_all;
use indexmap::IndexMap;

use crate::error::Result;
use crate::log::RequestLog;
use crate::policy::Verdict;
use crate::store::account::Account;
use crate::trail::{Event, Mode, Trail};

/// The events of one request, which are recorded when this is dropped.
pub(super) struct Accesses<'a> {
    trail: &'a Trail,
    request_log: &'a RequestLog,
    by_account: IndexMap<String, (Arc<Account>, Event)>,
    /// What the provider is answered. Until that is known, the status of a caller who has left.
    status: u16,
    is_relayed: bool,
}

impl<'a> Accesses<'a> {
    pub fn new(trail: &'a Trail, request_log: &'a RequestLog) -> Self {
        Self { trail, request_log, by_account: IndexMap::new(), status: 499, is_relayed: false }
    }

    /// Counts a webhook that is passed on for `account`.
    pub fn count(&mut self, account: &Arc<Account>) {
        if self.trail.is_on() {
            *self.event(account).records.get_or_insert(0) += 1;
        }
    }

    /// Notes what the policies of `account` made of a webhook.
    pub fn note_verdict(&mut self, account: &Arc<Account>, verdict: &Verdict) {
        if self.trail.is_on() {
            self.event(account).note_verdict(verdict);
        }
    }

    fn event(&mut self, account: &Arc<Account>) -> &mut Event {
        let begin = || (account.clone(), Event::new(None, Some("relay".into())));
        &mut self.by_account.entry(account.id.clone()).or_insert_with(begin).1
    }

    /// Runs `relay`, with `required` only once the events are durable.
    pub async fn around(mut self, relay: impl Future<Output = Result<()>>) -> Result<()> {
        self.is_relayed = true;
        let outcome = match self.secure().await {
            Ok(()) => relay.await,
            unsaved => {
                self.by_account.values_mut().for_each(|(_, event)| event.records = Some(0));
                unsaved
            }
        };
        self.status = outcome.as_ref().map_or_else(|error| error.status().as_u16(), |()| 200);
        outcome
    }

    async fn secure(&mut self) -> Result<()> {
        if self.trail.mode == Mode::Required {
            let record = |(account, event): &mut (Arc<Account>, Event)| {
                self.trail.record_now(event, account, self.request_log).durable()
            };
            let receipts: Vec<_> = self.by_account.values_mut().map(record).collect();
            try_join_all(receipts).await?;
        }
        Ok(())
    }
}

impl Drop for Accesses<'_> {
    fn drop(&mut self) {
        // Without a relay, the request failed before anything could be passed on.
        for (account, event) in self.by_account.values_mut().filter(|_| self.is_relayed) {
            event.status = Some(self.status);
            self.trail.record(event, account, self.request_log);
        }
    }
}
