//! The vault's one row about itself.

use crate::error::{Error, Result};
use crate::store::{Row, Statement, Transaction, schema};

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

/// The end of the audit chain.
#[derive(PartialEq)]
pub(crate) struct Tip {
    pub(crate) sequence: u64,
    pub(crate) link: Vec<u8>,
}
