//! Credentials: taking them in, putting them on a request, and keeping tokens fresh.
//!
//! `attach` is the only code that puts a credential on a provider call, `exchange` the only code
//! that sends one to a token URL, and `revoke` to a revocation endpoint. Each checks
//! `allowed_hosts` first.

mod attach;
mod backlog;
pub mod exchange;
pub mod intake;
mod jwt;
mod lease;
mod oauth1;
mod refresh;
pub(crate) mod revoke;
mod schedule;
pub mod token;
mod unsaved;
mod ws_security;

use std::sync::Arc;

use culvert_config::Integration;
use tokio_util::task::TaskTracker;

pub use attach::{attach, base_target};
pub use refresh::Renewal;

use crate::store::Store;
use crate::store::account::Account;
use crate::sync::PerKey;
use crate::upstream::Upstream;

/// Keeps accounts' tokens fresh.
pub struct Credentials {
    store: Arc<Store>,
    upstream: Arc<Upstream>,
    /// Queues this process's refreshes of an account, ahead of the lock that replicas share.
    turns: PerKey<tokio::sync::Mutex<()>>,
    /// Shutdown waits for these, so that a rotated token is saved.
    tasks: TaskTracker,
    pub(crate) unsaved: unsaved::UnsavedTokens,
}

impl Credentials {
    /// Runs each refresh as one of `tasks`.
    pub fn new(store: Arc<Store>, upstream: Arc<Upstream>, tasks: TaskTracker) -> Self {
        Self { store, upstream, turns: PerKey::default(), tasks, unsaved: Default::default() }
    }
}

/// Whether a refusal of the account's credential can be met with a new token.
pub fn is_renewable(integration: &Integration, account: &Account) -> bool {
    let source = account.auth(integration).ok().and_then(|auth| auth.token_source());
    source.is_some_and(|source| token::Token::new(&account.context).can_renew(source))
}
