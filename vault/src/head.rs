//! The vault's one row about itself, and the write transaction that starts by reading it.
//!
//! Writers take turns across all processes, and each reads the ring after its turn has come. That
//! one rule is why nobody seals with a retired key and why the audit chain never forks.

use std::sync::Arc;

use crate::audit::{AuditEntry, Tip};
use crate::error::{Cause, Error, Result};
use crate::keys::Ring;
use crate::record::Address;
use crate::store::{Access, Row, Statement, Transaction, schema};
use crate::vault::Vault;

pub(crate) struct Head {
    pub(crate) schema_version: u32,
    /// The key ring, wrapped.
    pub(crate) ring: Vec<u8>,
    pub(crate) audit: Tip,
}

impl Head {
    pub(crate) fn select() -> Statement {
        Statement::new("SELECT schema_version, ring, audit_sequence, audit_link FROM culvert_vault")
    }

    pub(crate) fn from_rows(mut rows: Vec<Row>) -> Result<Self> {
        let mut row = rows.pop().ok_or_else(|| Error::damaged("vault", "keys"))?;
        let schema_version = row.take()?;
        schema::check_version(schema_version)?;
        let ring = row.take()?;
        Ok(Self { schema_version, ring, audit: Tip { sequence: row.take()?, link: row.take()? } })
    }

    pub(crate) async fn read(transaction: &mut dyn Transaction) -> Result<Self> {
        Self::from_rows(transaction.run(Self::select()).await?)
    }

    pub(crate) fn insert(self) -> Statement {
        Statement::new(
            "INSERT INTO culvert_vault (id, schema_version, ring, audit_sequence, audit_link)
             VALUES (1, $1, $2, $3, $4)",
        )
        .bind(self.schema_version)
        .bind(self.ring)
        .bind(self.audit.sequence)
        .bind(self.audit.link)
    }
}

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
        let mut transaction = vault.0.store.begin(Access::Write).await?;
        let head = Head::read(&mut *transaction).await?;
        Ok(Self { transaction, ring: vault.follow_ring(&head.ring)?, audit: head.audit, vault })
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
}

/// Whether an error says that the store takes no writes, though it may still answer reads.
pub(crate) fn refuses_writes(error: &Error) -> bool {
    use Cause::{Denied, DiskFull, Io, ReadOnly};
    matches!(error, Error::Unavailable(DiskFull | ReadOnly | Denied | Io))
}
