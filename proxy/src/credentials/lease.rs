//! The right to spend an account's refresh token.
//!
//! A lock in PostgreSQL ends with its connection, and an exchange can outlive that. So the write
//! that comes before an exchange takes a lease, which ends only with the exchange or with time.
//! The lock is taken too: it queues replicas cheaply, and releases without leases know nothing else.

use std::time::Duration;

use culvert_vault::{Cause, Change, Lock};
use jiff::Timestamp;
use tokio::time::{Instant, sleep};

use super::refresh::still_refreshing;
use super::token::Token;
use super::unsaved::entry_of;
use super::{Credentials, Renewal};
use crate::error::{Error, Result};
use crate::log::Level;
use crate::random;
use crate::store::account::{Account, no_account};
use crate::store::refresh_lease::{LEASE_TIME, RefreshLease};
use crate::store::{Saved, Store, Stored};
use crate::time::after;

pub(super) struct Lease {
    record: RefreshLease,
    /// By this process's clock, which nobody sets.
    pub ends: Instant,
    _lock: Lock,
}

impl Credentials {
    /// The account as it is now, and a lease on it unless `why` needs no exchange any more.
    pub(super) async fn lease(
        &self,
        id: &str,
        why: &Renewal,
    ) -> Result<(Saved<Account>, Option<Lease>)> {
        let (vault, name) = (&self.store.vault, format!("refresh/{id}"));
        let (deadline, mut has_paused) = (Instant::now() + MAX_WAIT, false);
        // A server that is stopping starts no exchange, which it might not live to save.
        while Instant::now() < deadline && !self.tasks.is_closed() {
            let (lock, was_held) = match vault.try_lock(&name).await? {
                Some(lock) => (lock, false),
                None => (vault.lock(&name).await?, true),
            };
            let mut account = self.store.get_fresh::<Account>(id).await?.ok_or_else(no_account)?;
            if !why.needs_exchange(&account)? {
                return Ok((account, None));
            }
            let earlier = self.store.get_fresh::<RefreshLease>(id).await?;
            // Whoever left the work undone is dead, or else about to take its lock back.
            let is_undone = earlier.is_some()
                || may_be_in_exchange(&account)
                || (was_held && !matches!(why, Renewal::Requested(_)));
            let pause = if vault.can_lose_locks() && earlier.as_ref().is_some_and(|it| it.is_live())
            {
                POLL
            } else if vault.can_lose_locks() && is_undone && !has_paused {
                has_paused = true;
                RECONNECT_GRACE
            } else {
                let ends = Instant::now() + LEASE_TIME;
                if let Some(record) = self.write_lease(&mut account, earlier).await? {
                    return Ok((account, Some(Lease { record, ends, _lock: lock })));
                }
                Duration::ZERO
            };
            drop(lock);
            sleep(pause).await;
        }
        Err(still_refreshing())
    }

    /// `None` if another write came first. This also proves that the store takes writes: one that
    /// can be read but is full would lose the rotated token.
    async fn write_lease(
        &self,
        account: &mut Saved<Account>,
        earlier: Option<Saved<RefreshLease>>,
    ) -> Result<Option<RefreshLease>> {
        let record = RefreshLease {
            id: account.id.clone(),
            environment: account.environment.clone(),
            holder: random::id(),
            until: after(Timestamp::now(), LEASE_TIME),
            refresh_at: account.refresh_at,
        };
        if self.store.vault.can_lose_locks() {
            // This keeps every replica's schedule off the account, whatever its release.
            account.refresh_at = account.refresh_at.map(|due| due.max(record.until));
        }
        let (was_interrupted, mut change) = (earlier.is_some(), Change::new());
        Saved::replacing(earlier, record.clone()).put(&mut change);
        account.save(&self.store, &mut change);
        let is_taken = self.store.try_commit(change).await.inspect_err(|error| {
            if may_have_committed(error) {
                self.give_up_later(record.clone());
            }
        })?;
        if is_taken && was_interrupted {
            entry_of(&account.id, &account.integration).write(Level::Error, "refresh_interrupted");
        }
        Ok(is_taken.then_some(record))
    }

    /// Changes the leased account and ends the lease, in one write.
    pub(super) async fn end_lease(
        &self,
        lease: &Lease,
        edit: impl FnMut(&mut Saved<Account>, &mut Change),
    ) -> Result<Saved<Account>> {
        end(&self.store, &lease.record, edit).await
    }

    /// Ends a lease whose outcome could not be written, once the store is back.
    pub(super) fn give_up(&self, lease: Lease) {
        self.give_up_later(lease.record);
    }

    fn give_up_later(&self, record: RefreshLease) {
        let store = self.store.clone();
        tokio::spawn(async move {
            let is_down = |error: Error| error.vault_failure().is_some();
            while record.is_live() && end(&store, &record, |_, _| {}).await.is_err_and(is_down) {
                sleep(POLL).await;
            }
        });
    }
}

async fn end(
    store: &Store,
    ours: &RefreshLease,
    mut edit: impl FnMut(&mut Saved<Account>, &mut Change),
) -> Result<Saved<Account>> {
    loop {
        // The account is read first. Each write of a lease also writes it, so a later one conflicts.
        let mut account = store.get_fresh::<Account>(&ours.id).await?.ok_or_else(no_account)?;
        let stored = store.get_fresh::<RefreshLease>(&ours.id).await?;
        let mut change = Change::new();
        if stored.is_some_and(|stored| stored.holder == ours.holder) {
            change.delete(RefreshLease::KIND, &ours.id, None);
        }
        if account.refresh_at == Some(ours.until) {
            account.refresh_at = ours.refresh_at;
        }
        edit(&mut account, change.even_after_new_root());
        account.save(store, &mut change);
        if store.try_commit(change).await? {
            return Ok(account);
        }
    }
}

/// All that a release without leases shows of an exchange is a write while the token is due.
fn may_be_in_exchange(account: &Saved<Account>) -> bool {
    let written = account.updated_at;
    let was_due = account.refresh_at.is_some_and(|due| due <= written)
        || Token::new(&account.context).is_due_at(written);
    account.was_just_rewritten() && was_due && account.backoff.is_none_or(|it| it.until <= written)
}

/// Only the answer to the commit may have been lost.
fn may_have_committed(error: &Error) -> bool {
    use culvert_vault::Error::Unavailable;
    matches!(error.vault_failure(), Some(Unavailable(Cause::Unreachable | Cause::TimedOut)))
}

const POLL: Duration = Duration::from_millis(250);
const RECONNECT_GRACE: Duration = Duration::from_millis(1500);
const MAX_WAIT: Duration = Duration::from_secs(30);
