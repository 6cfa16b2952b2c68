//! The write transaction, which starts by reading the vault's head.
//!
//! Writers take turns across all processes, and each reads the ring after its turn has come. That
//! one rule is why nobody seals with a retired key and why the audit chain never forks.

use std::sync::Arc;

use crate::audit::AuditEntry;
use crate::error::{Error, Result};
use crate::head::{Head, Tip};
use crate::keys::Ring;
use crate::record::Address;
use crate::store::{Access, Transaction};
use crate::vault::Vault;

/// A turn at writing.
pub(crate) struct Writer<'a> {
    pub(crate) transaction: Box<dyn Transaction>,
    /// The ring as it is stored. Nobody else can change it before this turn ends.
    pub(crate) ring: Arc<Ring>,
    audit: Tip,
    vault: &'a Vault,
}

impl<'a> Writer<'a> {
    pub(crate) async fn begin(vault: &'a Vault) -> Result<Self> {
        Self::begin_with(vault, false).await
    }

    /// With `outlives_root`, a ring that cannot be followed is used while its data key is stored.
    pub(crate) async fn begin_with(vault: &'a Vault, outlives_root: bool) -> Result<Self> {
        let mut transaction = vault.0.store.begin(Access::Write).await?;
        let head = Head::read(&mut *transaction).await?;
        let ring = match vault.follow_ring(&head.ring) {
            Err(Error::RootReplaced) if outlives_root && vault.ring().seals_for(&head.ring) => {
                vault.ring()
            }
            followed => followed?,
        };
        Ok(Self { transaction, ring, audit: head.audit, vault })
    }

    /// Appends `entries` to the audit chain and commits.
    pub(crate) async fn commit(
        mut self,
        entries: Vec<AuditEntry>,
        changed: &[Address],
    ) -> Result<()> {
        self.audit.append(&mut *self.transaction, &self.vault.0.lasting, entries).await?;
        self.transaction.commit(changed).await
    }

    /// Commits, and drops what `changed` from this process's cache.
    pub(crate) async fn commit_and_forget(
        self,
        entries: Vec<AuditEntry>,
        changed: &[Address],
    ) -> Result<()> {
        let vault = self.vault;
        let outcome = self.commit(entries, changed).await;
        // After a failure too: the store may have committed and lost only its answer.
        for Address { kind, id } in changed {
            vault.0.cache.forget(kind, id);
        }
        outcome
    }
}
