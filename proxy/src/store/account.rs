//! An account: one customer's credential for one integration.

use std::ops::{Deref, DerefMut};

use culvert_config::Integration;
use culvert_config::auth::Auth;
use culvert_config::template::Values;
use culvert_vault::{Change, Labels};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;
use zeroize::Zeroize;

use super::account_event::{self, AccountEvent};
use super::principal::{Principal, Scope};
use super::token::SecretHash;
use super::{Saved, Store, Stored};
use crate::error::{Code, Error, Result};

/// An account, opened. It has no `Debug`, and its context is wiped when it is dropped.
#[derive(Clone, Serialize, Deserialize)]
pub struct Account {
    /// Its id.
    pub id: String,
    /// Its environment.
    pub environment: String,
    /// The operator's name for the customer.
    pub tenant: Option<String>,
    /// The name of its integration.
    pub integration: String,
    /// Which of the integration's `auth` it uses.
    pub authentication_method: String,
    /// Its credential and settings.
    pub context: AccountSecrets,
    /// Whether the credential is believed to work.
    pub status: Status,
    /// Why the last refresh or check failed. Never a provider's words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub last_error: Option<String>,
    /// Whether another system still owns the refresh token.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub refresh_paused: bool,
    /// When the token is next renewed without being asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub refresh_at: Option<Timestamp>,
    /// The refreshes that have failed since the last good one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub backoff: Option<Backoff>,
    /// The version of its override that is in force, if it ever had one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub override_version: Option<u64>,
    /// A keyed hash of the provider's name for the customer, by which a webhook finds the account.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub claim: Option<String>,
    /// What an import last brought, if one did.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub imported: Option<Imported>,
    /// The name of the policy that binds every caller, and its webhooks.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub policy: Option<String>,
    /// What its customer agreed to. That version binds too, whatever becomes of `policy`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub consent: Option<Consent>,
    /// When it was made.
    pub created_at: Timestamp,
    /// When it was last written.
    pub updated_at: Timestamp,
}

/// The version of a policy that a customer agreed to.
#[derive(Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Consent {
    /// The policy's name.
    pub policy: String,
    /// The version.
    pub version: u64,
    /// When.
    #[schema(value_type = String, format = DateTime)]
    pub agreed_at: Timestamp,
}

/// Whether a credential is believed to work.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// It is.
    Active,
    /// The provider rejected it, and the customer must connect again.
    NeedsReauth,
}

/// A run of failed refreshes.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Backoff {
    /// How many.
    pub failures: u32,
    /// Not even a call without a token starts another before this.
    pub until: Timestamp,
}

/// Lets a later import tell a row that it has seen, and a credential that has changed here since.
#[derive(Clone, Serialize, Deserialize)]
pub struct Imported {
    /// The hash of the context as the row gave it.
    pub row: SecretHash,
    /// The hash of the context as the import left it.
    pub context: SecretHash,
}

/// JSON that holds secrets.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct AccountSecrets(pub Map<String, Value>);

impl Account {
    /// Whose share of memory and time its calls take.
    pub(crate) fn payer(&self) -> crate::memory::Tenant {
        crate::memory::Tenant::new(Some(&self.environment), self.tenant.as_deref(), Some(&self.id))
    }

    pub(crate) fn has_policy(&self) -> bool {
        self.policy.is_some() || self.consent.is_some()
    }

    /// This account's authentication method.
    pub fn auth<'a>(&self, integration: &'a Integration) -> Result<&'a Auth> {
        // A file with one way may rename it without stranding its accounts.
        let only = integration.auth.first().filter(|_| integration.auth.len() == 1);
        let gone = || {
            Code::NeedsReauth
                .error("the integration no longer has this account's authentication method")
        };
        integration.auth_named(&self.authentication_method).or(only).ok_or_else(gone)
    }

    /// Forgets past failures, because the credential is new or has just worked.
    pub fn mark_working(&mut self) {
        (self.status, self.last_error, self.backoff) = (Status::Active, None, None);
    }

    /// Notes that the health call refused a credential that cannot be renewed.
    pub fn mark_key_refused(&mut self) {
        (self.status, self.last_error) = (Status::NeedsReauth, Some(KEY_REFUSED.to_owned()));
    }

    /// Whether that is why the account needs to connect again. Its calls still go through.
    pub fn is_key_refused(&self) -> bool {
        self.status == Status::NeedsReauth && self.last_error.as_deref() == Some(KEY_REFUSED)
    }

    /// The event `name`, happening to this account now.
    fn event(&self, name: &str) -> AccountEvent {
        let now = Timestamp::now();
        AccountEvent {
            id: AccountEvent::new_id(now),
            name: name.to_owned(),
            created_at: now,
            environment: self.environment.clone(),
            tenant: self.tenant.clone(),
            account: self.id.clone(),
            integration: self.integration.clone(),
        }
    }
}

impl Saved<Account> {
    /// Adds the writing of this account to `change`. Every change to an account goes through here,
    /// so its event is stored exactly when the change is.
    pub fn save(&mut self, store: &Store, change: &mut Change) {
        let event = match (self.stored_status.as_deref(), self.status) {
            (None, _) => Some(account_event::CREATED),
            (Some(was), status) if was == status.name() => None,
            (_, Status::Active) => Some(account_event::REACTIVATED),
            (_, Status::NeedsReauth) => Some(account_event::AUTHENTICATION_ERROR),
        };
        if let Some(name) = event {
            self.event(name).raise(change);
        }
        self.claim = store.claim_of(self);
        self.updated_at = Timestamp::now();
        self.put(change);
    }
}

impl Store {
    /// The account `id`, if `caller` may see it. Any other is not found.
    pub async fn account(&self, caller: &Principal, id: &str) -> Result<Saved<Account>> {
        match self.get(id).await {
            Ok(found) => found.filter(|account| caller.sees(account)).ok_or_else(no_account),
            Err(error) => Err(Box::pin(self.account_error(caller, id, error)).await),
        }
    }

    /// The scope that `caller` names for a token or a link: one account, or else a tenant or an
    /// environment. What is named beside an account must be true of it.
    pub async fn named_scope(
        &self,
        caller: &Principal,
        environment: Option<&str>,
        tenant: Option<&str>,
        account: Option<&str>,
    ) -> Result<Scope> {
        let Some(id) = account.or(caller.scope.account.as_deref()) else {
            return caller.tenant_scope(environment, tenant);
        };
        let scope = Scope::for_account(&*self.account(caller, id).await?);
        let agrees =
            |named: Option<&str>, own: &Option<String>| named.is_none() || named == own.as_deref();
        Some(scope)
            .filter(|scope| {
                agrees(environment, &scope.environment) && agrees(tenant, &scope.tenant)
            })
            .ok_or_else(no_account)
    }

    /// Changes the account `id`. If another write comes between, `edit` runs again on the result.
    pub async fn edit_account(
        &self,
        id: &str,
        mut edit: impl FnMut(&mut Saved<Account>, &mut Change) -> Result<()>,
    ) -> Result<Saved<Account>> {
        for _ in 0..MAX_CONFLICTS {
            let mut account = self.get_fresh(id).await?.ok_or_else(no_account)?;
            let mut change = Change::new();
            edit(&mut account, &mut change)?;
            account.save(self, &mut change);
            if self.try_commit(change).await? {
                return Ok(account);
            }
        }
        Err(culvert_vault::Error::Conflict.into())
    }
}

impl Principal {
    /// Refuses a change to the policy or the overrides of `account`, unless the caller could as well
    /// change the policies that are in force. An override can map a hidden field onto a visible one.
    pub(crate) fn require_over_policy(&self, account: &Account) -> Result<()> {
        if self.has_policy() {
            Err(Code::Forbidden
                .error("a token with a policy cannot change an account's policy or overrides"))
        } else if account.has_policy()
            && (self.scope.tenant.is_some() || self.scope.account.is_some())
        {
            Err(Code::Forbidden.error("the account has a policy, so its policy and overrides need an admin of the whole environment"))
        } else {
            Ok(())
        }
    }

    /// Whether the caller sees `account`.
    pub fn sees(&self, account: &Account) -> bool {
        self.scope.holds(Some(&account.environment), account.tenant.as_ref(), Some(&account.id))
    }
}

impl Scope {
    /// The scope of one account.
    pub fn for_account(account: &Account) -> Self {
        Self {
            environment: Some(account.environment.clone()),
            tenant: account.tenant.clone(),
            account: Some(account.id.clone()),
        }
    }

    #[doc(hidden)]
    #[deprecated(note = "renamed to `for_account`")]
    pub fn of(account: &Account) -> Self {
        Self::for_account(account)
    }
}

impl Stored for Account {
    const KIND: &'static str = "account";

    fn id(&self) -> &str {
        &self.id
    }

    fn labels(&self) -> Labels {
        let is_refreshed = self.status == Status::Active && !self.refresh_paused;
        Labels {
            environment: self.environment.clone(),
            tenant: self.tenant.clone(),
            owner: self.claim.clone(),
            class: Some(self.integration.clone()),
            status: Some(self.status.name().to_owned()),
            due_at: self.refresh_at.filter(|_| is_refreshed).map(Timestamp::as_millisecond),
        }
    }

    fn is_restricted(&self) -> bool {
        self.has_policy()
    }

    /// Of two deletions at once, the second conflicts, and so there is one event.
    fn before_delete(account: &Saved<Self>, change: &mut Change) {
        change.delete(Self::KIND, &account.id, Some(account.revision));
        account.event(account_event::DELETED).raise(change);
    }
}

impl Status {
    /// The name that callers see.
    pub fn name(self) -> &'static str {
        match self {
            Self::Active => "active",
            Self::NeedsReauth => "needs_reauth",
        }
    }
}

impl AccountSecrets {
    /// The context as templates read it, secrets included.
    pub fn values(&self) -> Values<'_> {
        Values::new(&self.0, &[])
    }
}

impl Deref for AccountSecrets {
    type Target = Map<String, Value>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for AccountSecrets {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl Drop for AccountSecrets {
    fn drop(&mut self) {
        fn wipe(value: &mut Value) {
            match value {
                Value::String(text) => text.zeroize(),
                Value::Array(items) => items.iter_mut().for_each(wipe),
                Value::Object(members) => members.values_mut().for_each(wipe),
                _ => {}
            }
        }
        self.0.values_mut().for_each(wipe);
    }
}

/// The error for an account that does not exist, or that the caller may not see.
pub fn no_account() -> Error {
    Code::NotFound.error("there is no such account, or this token cannot see it")
}

/// Stored accounts are recognized by these words, so they must not change.
const KEY_REFUSED: &str = "the health call answered 401";
const MAX_CONFLICTS: usize = 32;

#[doc(hidden)]
#[deprecated(note = "renamed to `AccountSecrets`")]
pub use self::AccountSecrets as Context;
