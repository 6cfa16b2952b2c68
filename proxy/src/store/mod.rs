//! What Culvert keeps in its vault, as typed records. This is everything that it stores: there is
//! no type here for a payload.

pub mod account;
pub mod account_event;
pub(crate) mod branding;
mod claim;
pub(crate) mod erasure;
mod expiry;
pub mod link;
pub mod mcp_url;
pub mod oauth_app;
mod outage;
pub mod overrides;
pub(crate) mod policy;
pub mod principal;
pub(crate) mod refresh_lease;
mod sealed;
pub mod subscription;
pub mod token;
pub(crate) mod token_history;

#[doc(hidden)]
#[deprecated(note = "renamed to `principal`, with `Principal`")]
pub mod authority {
    pub use super::principal::{Principal as Authority, Role, Scope};
}

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use arc_swap::ArcSwap;
use culvert_config::suggest::suggest;
use culvert_config::{Catalog, Integration};
use culvert_vault::{AuditEntry, Change, Filter, Labels, Record, Vault};
use serde::Serialize;
use serde::de::DeserializeOwned;
use zeroize::Zeroizing;

use self::principal::Principal;
use crate::body::to_json;
use crate::error::{Code, Error, Result};

/// The vault, and the integration files that give its accounts their meaning.
pub struct Store {
    /// The sealed records.
    pub vault: Vault,
    catalog: ArcSwap<Catalog>,
    uses: token_history::Uses,
}

/// A kind of record. Its JSON is the stored format, so a change must still read what was written.
pub trait Stored: Serialize + DeserializeOwned {
    /// The name of the kind in the vault.
    const KIND: &'static str;

    /// The record's id.
    fn id(&self) -> &str;

    /// What the record can be listed by. These are stored in clear.
    fn labels(&self) -> Labels;

    /// Whether the record holds a limit that an earlier release would pass over. It is then stored
    /// in a form that such a release cannot read.
    fn is_restricted(&self) -> bool {
        false
    }

    /// Adds what must happen together with the deletion of `record` to `change`.
    fn before_delete(_record: &Saved<Self>, _change: &mut Change) {}
}

/// A record, and the revision at which it was read.
#[derive(Clone)]
pub struct Saved<T> {
    value: T,
    /// 0 if it was never written.
    revision: u64,
    /// The `status` label at that revision.
    stored_status: Option<String>,
}

impl Store {
    /// A store over `vault`.
    pub fn new(vault: Vault, catalog: Catalog) -> Self {
        Self { vault, catalog: ArcSwap::from_pointee(catalog), uses: Default::default() }
    }

    /// The integrations as they are now.
    pub fn catalog(&self) -> Arc<Catalog> {
        self.catalog.load_full()
    }

    /// Replaces the integrations. Calls in flight keep the ones they began with.
    pub fn replace_catalog(&self, catalog: Catalog) {
        self.catalog.store(Arc::new(catalog));
    }

    /// The integration called `name`.
    pub fn integration(&self, name: &str) -> Result<Arc<Integration>> {
        let catalog = self.catalog.load();
        catalog.get(name).cloned().ok_or_else(|| {
            let advice = suggest(name, catalog.iter().map(|integration| integration.name.as_str()));
            Code::NotFound.error(format!("there is no integration `{name}`; {advice}"))
        })
    }

    /// Opens a record, which may come from the cache.
    pub async fn get<T: Stored>(&self, id: &str) -> Result<Option<Saved<T>>> {
        self.vault.get(T::KIND, id).await?.map(|record| self.open(&record)).transpose()
    }

    /// Opens a record as the database has it now.
    pub async fn get_fresh<T: Stored>(&self, id: &str) -> Result<Option<Saved<T>>> {
        self.vault.get_fresh(T::KIND, id).await?.map(|record| self.open(&record)).transpose()
    }

    /// Opens up to `limit` records, by id.
    pub async fn list<T: Stored>(
        &self,
        filter: &Filter,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Vec<Saved<T>>> {
        self.vault
            .list(T::KIND, filter, after, limit)
            .await?
            .iter()
            .map(|record| self.open(record))
            .collect()
    }

    /// Applies all of `change` or none of it, durably.
    pub async fn commit(&self, change: Change) -> Result<()> {
        Ok(self.vault.commit(change).await?)
    }

    /// Applies `change`, unless one of its records was changed since it was read.
    pub async fn try_commit(&self, change: Change) -> Result<bool> {
        match self.vault.commit(change).await {
            Err(culvert_vault::Error::Conflict) => Ok(false),
            outcome => Ok(outcome.map(|()| true)?),
        }
    }

    /// Deletes the record `id`, which failed to open with `error`, if it is damaged. Nothing tells
    /// whose it is any more, so only the operator may.
    pub async fn delete_damaged<T: Stored>(
        &self,
        caller: &Principal,
        id: &str,
        error: Error,
    ) -> Result<()> {
        let is_damaged =
            matches!(error.vault_failure(), Some(culvert_vault::Error::Damaged { .. }));
        if !is_damaged || caller.scope.environment.is_some() {
            return Err(error);
        }
        let mut change = Change::new();
        change.delete(T::KIND, id, None).delete_owned_by(id).audit(AuditEntry {
            actor: caller.id.clone(),
            action: "damaged_record.deleted".to_owned(),
            subject: id.to_owned(),
            ..AuditEntry::default()
        });
        self.commit(change).await
    }

    /// Opens a sealed record.
    pub fn open<T: Stored>(&self, record: &Record) -> Result<Saved<T>> {
        let body = self.vault.unseal(record)?;
        let body = body.strip_prefix(RESTRICTED).unwrap_or(&body);
        // Checking the whole as text is quicker than checking each of its strings.
        let value = str::from_utf8(body).ok().and_then(|json| serde_json::from_str(json).ok());
        let value = value.ok_or_else(|| {
            Code::Internal.error("a stored record has a form that this release cannot read")
        })?;
        Ok(Saved { value, revision: record.version, stored_status: record.labels.status.clone() })
    }
}

impl<T: Stored> Saved<T> {
    /// A record that is not written yet.
    pub fn new(value: T) -> Self {
        Self { value, revision: 0, stored_status: None }
    }

    /// `value`, to be written in place of `earlier` if there is one.
    pub fn replacing(earlier: Option<Self>, value: T) -> Self {
        match earlier {
            Some(earlier) => Self { value, ..earlier },
            None => Self::new(value),
        }
    }

    /// Adds the writing of this record to `change`, which fails if another write came first.
    pub fn put(&mut self, change: &mut Change) {
        let mut body = Zeroizing::new(to_json(&self.value));
        if self.is_restricted() {
            body = Zeroizing::new([RESTRICTED, &body].concat());
        }
        let labels = self.labels();
        self.stored_status.clone_from(&labels.status);
        match self.revision {
            0 => change.insert(T::KIND, self.id(), labels, &body),
            revision => change.update(T::KIND, self.id(), revision, labels, &body),
        };
        self.revision += 1;
    }

    /// Adds the deletion of this record, and of those that it owns, to `change`.
    pub fn delete(&self, change: &mut Change) {
        T::before_delete(self, change);
        change.delete(T::KIND, self.id(), None).delete_owned_by(self.id());
    }

    /// Adds to the audit trail that `actor` did `action` to these `fields` of the record.
    pub fn audit(&self, change: &mut Change, actor: &str, action: &str, fields: Vec<String>) {
        let (actor, action, subject) = (actor.to_owned(), action.to_owned(), self.id().to_owned());
        let labels = self.labels();
        let environment = Some(labels.environment.clone()).filter(|name| !name.is_empty());
        change.audit(AuditEntry { actor, action, subject, environment, fields }.labelled(&labels));
    }

    /// The record itself.
    pub fn into_inner(self) -> T {
        self.value
    }
}

impl<T> Deref for Saved<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Saved<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

/// Checks a caller's name for something, such as a tenant, that is stored as a label.
pub fn check_label(field: &str, text: &str) -> Result<()> {
    match (1..=255).contains(&text.len()) && !text.contains(char::is_control) {
        true => Ok(()),
        false => {
            Err(Error::invalid(format!("`{field}` must be 1 to 255 bytes of text on one line")))
        }
    }
}

/// What stands before the JSON of a record that [is restricted](Stored::is_restricted).
const RESTRICTED: &[u8] = b"restricted:";
/// The environment of whatever names none.
pub const DEFAULT_ENVIRONMENT: &str = "default";
/// The actor of changes that nobody asked for, such as a failed refresh.
pub const SYSTEM: &str = "culvert";
