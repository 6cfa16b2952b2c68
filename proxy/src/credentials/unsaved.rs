//! The accounts whose token would be lost if this process ended now.

use std::collections::BTreeMap;
use std::mem;
use std::sync::Mutex;

use crate::error::Error;
use crate::log::{Entry, Level, metrics};
use crate::store::account::Account;
use crate::sync::lock;

/// By the account's id.
#[derive(Default)]
pub(crate) struct UnsavedTokens(Mutex<BTreeMap<String, UnsavedToken>>);

struct UnsavedToken {
    integration: String,
    /// Whether the new token is here, and has failed to be saved.
    is_unsaved: bool,
}

impl UnsavedTokens {
    /// The account's refresh token is about to be sent.
    pub(super) fn open(&self, account: &Account) {
        self.set(account, false);
    }

    /// Its new token could not be saved, and is held until it can be.
    pub(super) fn hold(&self, account: &Account, error: &Error) {
        if !self.set(account, true) {
            metrics::count_unsaved_tokens(1);
            let mut entry = entry_of(&account.id, &account.integration);
            entry.fail(error);
            entry.write(Level::Error, "token_unsaved");
        }
    }

    /// Nothing is at stake any more, because the outcome is saved or else because of `loss`.
    pub(super) fn close(&self, account: &Account, loss: Option<&Error>) {
        let was_unsaved = lock(&self.0).remove(&account.id).is_some_and(|stake| stake.is_unsaved);
        metrics::count_unsaved_tokens(-i64::from(was_unsaved));
        let mut entry = entry_of(&account.id, &account.integration);
        if let Some(error) = loss {
            entry.fail(error);
            entry.write(Level::Error, "token_lost");
        } else if was_unsaved {
            entry.write(Level::Info, "token_saved");
        }
    }

    /// Logs each token that is lost because the process ends, and counts them.
    pub(crate) fn log_lost(&self) -> usize {
        let unsaved = mem::take(&mut *lock(&self.0));
        for (id, stake) in &unsaved {
            let mut entry = entry_of(id, &stake.integration);
            entry.cause = Some(match stake.is_unsaved {
                true => "the server stopped before the vault took the new token",
                false => {
                    "the server stopped during an exchange, which may have spent the refresh token"
                }
            });
            entry.write(Level::Error, "token_lost");
        }
        unsaved.len()
    }

    /// Gives what `is_unsaved` was.
    fn set(&self, account: &Account, is_unsaved: bool) -> bool {
        let stake = UnsavedToken { integration: account.integration.clone(), is_unsaved };
        lock(&self.0).insert(account.id.clone(), stake).is_some_and(|old| old.is_unsaved)
    }
}

/// A log entry that names an account.
pub(super) fn entry_of(id: &str, integration: &str) -> Entry {
    let mut entry = Entry::default();
    (entry.account_id, entry.integration) = (Some(id.to_owned()), Some(integration.to_owned()));
    entry
}
