//! Keeps an account's status true to what its calls show, where no refresh would do so.
//!
//! A 401 alone proves little, since some providers give one for a missing permission. So refusals
//! that repeat are put to the health call. Calls still go through after that, because a provider
//! may take the key again, and the first success clears the mark.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use http::StatusCode;
use moka::sync::Cache;

use super::AccountSession;
use crate::credentials::is_renewable;
use crate::error::{Code, Result};
use crate::log::{Entry, Level};
use crate::store::SYSTEM;
use crate::store::account::{Account, Status, no_account};
use crate::sync::lock;

/// The refusals that this process has seen, by account.
pub(super) struct Refusals(Cache<String, Arc<Mutex<RefusalCount>>>);

struct RefusalCount {
    count: u64,
    checked_at: Instant,
}

impl AccountSession {
    /// Takes note of a call that ended with `status`, as judged. That never fails the call.
    pub(super) async fn update_account_status(self: &Arc<Self>, status: StatusCode) {
        if self.is_dry_run() {
            return;
        }
        let account = self.account_facts();
        let noted = if status == StatusCode::UNAUTHORIZED {
            Box::pin(self.note_refusal(&self.account())).await
        } else if status.is_success() && (account.is_key_refused() || is_suspect(&account)) {
            Box::pin(self.change_account_status(&self.account(), Account::mark_working)).await
        } else {
            Ok(())
        };
        if let Err(error) = noted {
            let mut entry = Entry::default();
            entry.account_id = Some(account.id.clone());
            entry.fail(&error);
            entry.write(Level::Warn, "status_not_saved");
        }
    }

    async fn note_refusal(self: &Arc<Self>, account: &Account) -> Result<()> {
        let refusals = &self.engine.refusals;
        if account.status != Status::Active
            || is_renewable(&self.integration, account)
            || !refusals.is_check_due(&account.id)
        {
            return Ok(());
        } else if self.integration.health.is_empty() {
            let suspect = |account: &mut Account| account.last_error = Some(UNCONFIRMED.into());
            return match is_suspect(account) {
                true => Ok(()),
                false => self.change_account_status(account, suspect).await,
            };
        }
        let health = tokio::time::timeout(HEALTH_TIME, self.check_health()).await;
        if matches!(health, Ok(Err(error)) if error.is_provider_refusal()) {
            self.change_account_status(account, Account::mark_key_refused).await?;
            refusals.0.invalidate(&account.id);
        }
        Ok(())
    }

    /// Saves `change`, unless the account is no longer as it was `seen` by the call.
    async fn change_account_status(
        &self,
        seen: &Account,
        change: impl Fn(&mut Account),
    ) -> Result<()> {
        let saving = self.engine.store.edit_account(&seen.id, |account, commit| {
            if account.context != seen.context || account.status != seen.status {
                return Err(no_account());
            }
            change(account);
            if account.status != seen.status {
                let fields = vec!["status".into()];
                account.audit(commit, SYSTEM, "integrated_account.updated", fields);
            }
            Ok(())
        });
        match saving.await {
            Ok(saved) => *lock(&self.account) = Arc::new(saved.into_inner()),
            Err(error) if error.code() == Code::NotFound => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

impl Refusals {
    /// Counts a refusal. The second is worth a check, then the fourth, the eighth and so on, and
    /// any after a pause. So checks add little to the provider's load.
    fn is_check_due(&self, account: &str) -> bool {
        let first = || Arc::new(Mutex::new(RefusalCount { count: 0, checked_at: Instant::now() }));
        let tally = self.0.get_with_by_ref(account, first);
        let mut tally = lock(&tally);
        tally.count += 1;
        let is_due = tally.count > 1
            && (tally.count.is_power_of_two() || tally.checked_at.elapsed() > CHECK_PAUSE);
        if is_due {
            tally.checked_at = Instant::now();
        }
        is_due
    }
}

impl Default for Refusals {
    fn default() -> Self {
        Self(Cache::new(100_000))
    }
}

fn is_suspect(account: &Account) -> bool {
    account.last_error.as_deref() == Some(UNCONFIRMED)
}

const UNCONFIRMED: &str = "calls are answered 401, and there is no health call to confirm why";
const HEALTH_TIME: Duration = Duration::from_secs(5);
const CHECK_PAUSE: Duration = Duration::from_secs(30);
