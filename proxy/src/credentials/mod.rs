//! Credentials: taking them in, putting them on a request, and keeping tokens fresh.
//!
//! `attach` is the only code that puts a credential on a provider call, `exchange` the only code
//! that sends one to a token URL, and `revoke` to a revocation endpoint. Each checks
//! `allowed_hosts` first.

mod attach;
mod backlog;
mod body;
mod cookies;
pub mod exchange;
pub mod intake;
mod jwt;
mod lease;
mod login;
mod oauth1;
mod prepared;
mod redacted;
mod refresh;
pub(crate) mod revoke;
mod saml;
mod schedule;
mod signing_key;
pub mod token;
mod token_reply;
mod unsaved;
mod ws_security;

use std::sync::Arc;

use culvert_config::Integration;
use tokio_util::task::TaskTracker;

pub use attach::{attach, base_target};
pub(crate) use attach::{redactor, set_secret_header};
pub(crate) use body::takes_credentials;
pub(crate) use cookies::Cookies;
pub(crate) use prepared::PreparedCredential;
pub(crate) use redacted::{REDACTED, Redaction, unescaped_marks};
pub use refresh::Renewal;
pub(crate) use token_reply::TokenReply;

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
