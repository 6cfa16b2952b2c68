//! Saves the queue to the vault in batches, and keeps the stored trail in order.
//!
//! With `on`, a server that dies takes unsaved events along. So it is listed in the vault as a writer,
//! under a lock that ends with its process. Whoever finds a writer without its lock records the gap.

use std::sync::Arc;
use std::time::Duration;

use culvert_vault::{AccessBlock, AuditEntry, Change, Lock, Result, Vault};
use tokio::sync::oneshot;
use tokio::time::{sleep, timeout};

use super::gap::Gap;
use super::{Mode, Trail, now};
use crate::log::{self, Level};
use crate::random;
use crate::store::SYSTEM;
use crate::sync::lock;

pub(crate) struct Saver {
    trail: Arc<Trail>,
    vault: Vault,
    /// This process as a writer. With `required`, every call's event is saved before it could be lost.
    writer: Option<(String, Lock)>,
    /// Blocks that were taken from the queue and are not saved yet, oldest first.
    backlog: Vec<AccessBlock>,
    is_failing: bool,
}

impl Saver {
    /// Makes the vault ready for `trail`. If that is off, there is nothing to save.
    pub async fn start(trail: Arc<Trail>, vault: Vault) -> Result<Option<Self>> {
        if !trail.is_on() {
            note_unrecorded_start(&vault).await;
            return Ok(None);
        }
        vault.start_access_trail(SYSTEM).await?;
        record_unclean_stops(&vault).await?;
        let mut writer = None;
        if trail.mode == Mode::On {
            let id = random::id();
            let held = vault.lock(&lock_name(&id)).await?;
            vault.append_access(&[], Some((&id, now()))).await?;
            writer = Some((id, held));
        }
        Ok(Some(Self { trail, vault, writer, backlog: Vec::new(), is_failing: false }))
    }

    /// Saves until `stop` says whether every call has ended, and then once more.
    pub async fn run(mut self, mut stop: oneshot::Receiver<bool>) {
        let upkeep = tokio::spawn(keep_in_order(self.vault.clone(), self.trail.days));
        let is_drained = loop {
            tokio::select! {
                is_drained = &mut stop => break is_drained == Ok(true),
                () = self.trail.urgent.notified() => {}
                () = sleep(INTERVAL) => {}
            }
            if self.save_and_report().await.is_err() {
                sleep(RETRY_PAUSE).await;
            }
        };
        upkeep.abort();
        if !matches!(timeout(LAST_SAVE, self.finish(is_drained)).await, Ok(Ok(()))) {
            let lost: u64 = self.backlog.iter().map(|block| block.events).sum();
            log::notice(Level::Error, "access_events_lost", lost);
        }
    }

    async fn finish(&mut self, is_drained: bool) -> Result<()> {
        self.save().await?;
        match &self.writer {
            Some((id, _)) if is_drained => self.vault.retire_access_writer(id, &[]).await.map(drop),
            _ => Ok(()),
        }
    }

    async fn save_and_report(&mut self) -> Result<()> {
        let outcome = self.save().await;
        match (&outcome, std::mem::replace(&mut self.is_failing, outcome.is_err())) {
            (Err(error), false) => log::notice(Level::Error, "access_trail_failing", error),
            (Ok(()), true) => {
                log::notice(Level::Info, "access_trail_recovered", "events are saved")
            }
            _ => {}
        }
        outcome
    }

    /// Saves all that is waiting. After a failure the blocks stay, and the waiting calls are refused.
    async fn save(&mut self) -> Result<()> {
        let (taken_at, batch) = (now(), lock(&self.trail.queue).take());
        self.backlog.extend(batch.blocks);
        self.save_backlog(taken_at).await?;
        for waiter in batch.waiters {
            // A caller who has left waits no more.
            let _ = waiter.send(());
        }
        // Taken only now, so that one outage is one gap.
        let Some(gap) = lock(&self.trail.queue).take_gap() else { return Ok(()) };
        log::notice(Level::Error, "access_trail_gap", "events were dropped for lack of room");
        self.backlog.push(gap);
        self.save_backlog(taken_at).await
    }

    async fn save_backlog(&mut self, taken_at: i64) -> Result<()> {
        while !self.backlog.is_empty() {
            let (blocks, rest) = self.backlog.split_at(self.backlog.len().min(BLOCKS_AT_ONCE));
            let saved_until = rest.iter().map(|block| block.earliest).min().unwrap_or(taken_at);
            let writer = self.writer.as_ref().map(|(id, _)| (id.as_str(), saved_until));
            self.vault.append_access(blocks, writer).await?;
            lock(&self.trail.queue).release(blocks);
            self.backlog.drain(..blocks.len());
        }
        Ok(())
    }
}

/// Prunes, and looks for replicas that have died. Never returns.
async fn keep_in_order(vault: Vault, days: usize) {
    loop {
        let cutoff =
            now().saturating_sub(i64::try_from(days).unwrap_or(i64::MAX).saturating_mul(DAY));
        let outcomes = [vault.prune_access(cutoff).await, record_unclean_stops(&vault).await];
        if let Some(error) = outcomes.into_iter().find_map(Result::err) {
            log::notice(Level::Warn, "access_trail_upkeep_failed", error);
        }
        sleep(UPKEEP).await;
    }
}

async fn record_unclean_stops(vault: &Vault) -> Result<()> {
    for (id, saved_until) in vault.access_writers().await? {
        if let Some(_held) = vault.try_lock(&lock_name(&id)).await?
            && vault.retire_access_writer(&id, &[Gap::unclean_stop(saved_until).close()]).await?
        {
            log::notice(
                Level::Warn,
                "access_trail_gap",
                "a server ended without saving its events",
            );
        }
    }
    Ok(())
}

/// Turning the trail off must not be a way to read unseen, so the audit trail tells of it.
async fn note_unrecorded_start(vault: &Vault) {
    let noting = async {
        let mut change = Change::new();
        if vault.has_access_trail().await? {
            change.audit(AuditEntry {
                actor: SYSTEM.to_owned(),
                action: "access_trail.off".to_owned(),
                subject: "vault".to_owned(),
                ..AuditEntry::default()
            });
        }
        vault.commit(change).await
    };
    // A server without the trail can serve from a database that takes no writes.
    if let Err(error) = noting.await {
        log::notice(Level::Warn, "access_trail_upkeep_failed", error);
    }
}

fn lock_name(writer: &str) -> String {
    format!("access-trail/{writer}")
}

/// How long an event waits for others, unless a call waits for it.
const INTERVAL: Duration = Duration::from_millis(500);
const RETRY_PAUSE: Duration = Duration::from_millis(250);
const LAST_SAVE: Duration = Duration::from_secs(5);
const UPKEEP: Duration = Duration::from_secs(60);
/// Bounds one transaction, during which no other writer of the vault has a turn.
const BLOCKS_AT_ONCE: usize = 256;
const DAY: i64 = 86_400_000_000;

#[cfg(test)]
mod tests {
    use culvert_vault::{AccessVerdict, Location, MasterKey, Unlock};
    use serde_json::json;

    use super::*;
    use crate::log::RequestLog;
    use crate::trail::{Event, Search};

    #[tokio::test]
    async fn what_has_no_room_is_refused_or_counted_in_a_gap() {
        let dir = tempfile::tempdir().unwrap();
        let (location, key) = (Location::Embedded(dir.path().into()), MasterKey::generate());
        let vault = Vault::open(&location, &Unlock::Key(key)).await.unwrap();
        let trail = Arc::new(Trail::new(Mode::On, 1, Vec::new()));
        let mut saver = Saver::start(trail.clone(), vault.clone()).await.unwrap().unwrap();
        let account = json!({
            "id": "a", "environment": "e", "integration": "i", "authentication_method": "m",
            "context": {}, "status": "active",
            "created_at": "2030-01-01T00:00:00Z", "updated_at": "2030-01-01T00:00:00Z",
        });
        let (account, log) = (serde_json::from_value(account).unwrap(), RequestLog::default());

        // Four of these fill the queue.
        for _ in 0..7 {
            trail.record(&mut Event::new(Some("r".repeat(8 << 20)), None), &account, &log);
        }
        let (mut small, since) = (Event::new(None, None), Some(now()));
        assert!(trail.record_now(&mut small, &account, &log).durable().await.is_err());
        saver.save().await.unwrap();
        trail.record(&mut small, &account, &log);
        saver.save().await.unwrap();

        assert_eq!(vault.verify_access().await, Ok(AccessVerdict::Intact { events: 6, gaps: 1 }));
        let filter = culvert_vault::AccessFilter { since, ..Default::default() };
        let found = Search { filter, decision: None, after: None }.run(&vault, 9).await.unwrap();
        let gap = json!(found.events.last().unwrap().1)["gap"].take();
        assert_eq!((&gap["cause"], &gap["lost_events"]), (&json!("overflow"), &json!(3)));
    }
}
