//! A link: one customer's right to connect one account, once.

use std::time::Duration;

use culvert_vault::Change;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::Saved;
use super::account::Account;
use super::principal::{Principal, Scope};
use super::token::{Bearer, SecretHash};

/// A link to the connect page.
#[derive(Clone, Serialize, Deserialize)]
pub struct Link {
    /// A tenant to add an account to, or one account.
    pub authority: Principal,
    /// The hash of the link token.
    pub hash: SecretHash,
    /// The integration that it connects. Without one, it offers them all.
    pub integration: Option<String>,
    /// Those that it offers beside that one. A release that does not know them offers less.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) alternatives: Vec<String>,
    /// Where the browser goes at the end.
    pub redirect_uri: Option<String>,
    /// The origin of the window that is told of the end.
    pub opener_origin: Option<String>,
    /// How much of it is left.
    pub stage: Stage,
}

/// How much of a link is left.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    /// Whoever holds it can use it.
    Open,
    /// It has connected its account. The browser in which it did may still fill in the form.
    Form,
    /// Nothing.
    Spent,
}

impl Link {
    /// Whether it may connect the integration `name`.
    pub(crate) fn offers(&self, name: &str) -> bool {
        self.integration.is_none()
            || self.integration.iter().chain(&self.alternatives).any(|it| it == name)
    }
}

impl Saved<Link> {
    /// Adds to `change` that the link has had a success on `account`. The change fails if another
    /// success came first, which is what makes a link work once.
    pub fn advance(&mut self, change: &mut Change, account: &Account, stage: Stage) {
        let left = if stage == Stage::Form { FORM_TIME } else { Duration::ZERO };
        let end = Timestamp::now().checked_add(left).ok();
        self.authority.expires_at = self.authority.expires_at.into_iter().chain(end).min();
        (self.authority.scope, self.stage) = (Scope::for_account(account), stage);
        self.put(change);
        self.audit(change, &self.authority.id, "link_token.used", Vec::new());
    }
}

impl Bearer for Link {
    const STORED_AS: &'static str = "link";
    const PREFIX: &'static str = "culvert_link";

    fn hash(&self) -> &SecretHash {
        &self.hash
    }

    fn authority(&self) -> &Principal {
        &self.authority
    }
}

/// How long the form stays open after the account is connected.
pub const FORM_TIME: Duration = Duration::from_secs(2 * 60 * 60);
