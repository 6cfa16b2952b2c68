//! Renews tokens before they end. The schedule is in the vault, so it outlives a restart and any
//! replica can work it; the lease keeps two from doing the same account.

use std::sync::Arc;
use std::time::Duration;

use culvert_vault::Filter;
use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use jiff::Timestamp;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, sleep_until, timeout};

use super::backlog::{Backlog, Due};
use super::{Credentials, Renewal};
use crate::error::Result;
use crate::store::Stored;
use crate::store::account::Account;
use crate::store::refresh_lease::LEASE_TIME;

impl Credentials {
    /// Works the schedule. Never returns.
    pub async fn keep_fresh(self: &Arc<Self>) {
        let (mut backlog, mut refreshes) = (Backlog::default(), FuturesUnordered::new());
        let slots = Arc::new(Semaphore::new(AT_ONCE));
        let (mut next_listing, mut may_start) = (Instant::now() + POLL, false);
        loop {
            tokio::select! {
                biased;
                Some(due) = refreshes.next() => {
                    backlog.finish(&due);
                    may_start = true;
                }
                () = sleep_until(next_listing) => {
                    let began = Instant::now();
                    // A store that is down is asked again at the next round.
                    let listed = self.list_due().await;
                    let pause = listed.as_ref().map_or(POLL, |_| (began.elapsed() * 4).clamp(POLL, MAX_POLL));
                    backlog.replace(listed.unwrap_or_default());
                    (next_listing, may_start) = (Instant::now() + pause, true);
                }
                Ok(slot) = slots.clone().acquire_owned(), if may_start => match backlog.start_next() {
                    Some(due) => {
                        let task = tokio::spawn(self.clone().refresh_due(due.clone(), slot));
                        // A failure is recorded on its account, and logged, by the refresh itself.
                        refreshes.push(async move {
                            drop(task.await);
                            due
                        });
                    }
                    None => may_start = false,
                },
            }
        }
    }

    async fn list_due(&self) -> Result<Vec<Due>> {
        let due_before = Some(Timestamp::now().as_millisecond());
        let (filter, mut all) = (Filter { due_before, ..Filter::default() }, Vec::<Due>::new());
        loop {
            let after = all.last().map(|last| last.id.as_str());
            let page = self.store.vault.list_sealed(Account::KIND, &filter, after, PAGE).await?;
            all.extend(page.iter().map(|record| Due::new(&record.id, &record.labels)));
            if page.len() < PAGE {
                return Ok(all);
            }
        }
    }

    /// The slot bounds the load on the vault, so a refresh that only waits for a provider gives it up.
    async fn refresh_due(self: Arc<Self>, due: Due, slot: OwnedSemaphorePermit) -> Result<()> {
        let integration = self.store.integration(&due.integration)?;
        if self.turns.share(&due.id).users() > 1 {
            return Ok(());
        }
        let mut renewal =
            Box::pin(self.renew_within(LEASE_TIME, &integration, &due.id, Renewal::Scheduled));
        if let Ok(outcome) = timeout(SLOT_TIME, &mut renewal).await {
            return outcome.map(drop);
        }
        drop(slot);
        renewal.await.map(drop)
    }
}

const POLL: Duration = Duration::from_secs(1);
/// A long backlog is listed less often, so that listing it does not keep the store busy.
const MAX_POLL: Duration = Duration::from_secs(10);
const PAGE: usize = 1024;
const AT_ONCE: usize = 16;
const SLOT_TIME: Duration = Duration::from_secs(1);
