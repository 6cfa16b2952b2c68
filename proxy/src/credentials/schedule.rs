//! Renews tokens before they end. The schedule is in the vault, so it outlives a restart and any
//! replica can work it; the refresh lock keeps two from doing the same account.

use std::sync::Arc;
use std::time::Duration;

use culvert_vault::{Filter, Record};
use jiff::Timestamp;
use rand::seq::SliceRandom;
use tokio::task::JoinSet;
use tokio::time::sleep;

use super::{Credentials, Renewal};
use crate::error::Result;
use crate::store::Stored;
use crate::store::account::Account;

impl Credentials {
    /// Works the schedule. Never returns.
    pub async fn keep_fresh(self: &Arc<Self>) {
        let (mut refreshes, mut after) = (JoinSet::new(), None::<String>);
        loop {
            if after.is_none() {
                sleep(POLL).await;
            }
            let filter =
                Filter { due_before: Some(Timestamp::now().as_millisecond()), ..Filter::default() };
            // A store that is down is asked again at the next round.
            let mut due = self
                .store
                .vault
                .list(Account::KIND, &filter, after.as_deref(), BATCH)
                .await
                .unwrap_or_default();
            after = due.get(BATCH - 1).map(|last| last.id.clone());
            due.shuffle(&mut rand::thread_rng());
            for record in due {
                if refreshes.len() >= AT_ONCE {
                    refreshes.join_next().await;
                }
                let this = self.clone();
                // A failed exchange is recorded on its account, and logged, by the refresh itself.
                refreshes.spawn(async move { this.refresh_due(&record).await });
            }
        }
    }

    async fn refresh_due(self: &Arc<Self>, record: &Record) -> Result<()> {
        let integration =
            self.store.integration(record.labels.class.as_deref().unwrap_or_default())?;
        let is_under_way = self.turns.share(&record.id).users() > 1;
        if !is_under_way {
            self.renew(&integration, &record.id, Renewal::Scheduled).await?;
        }
        Ok(())
    }
}

const POLL: Duration = Duration::from_secs(1);
const BATCH: usize = 256;
const AT_ONCE: usize = 16;
