//! A record as a row of `culvert_records`.

use std::borrow::Cow;

use crate::error::Result;
use crate::record::{Address, Labels, Record};
use crate::store::{Row, Statement};

impl Record {
    /// The order in which [`Self::from_row`] reads and [`Self::bind_to`] writes.
    pub(crate) const COLUMNS: &str = "kind, id, version, environment, tenant, owner, class, \
                                      status, due_at, key_version, sealed";

    /// Reads a row. It has no key until [`Self::find_key`] gives it one.
    pub(crate) fn from_row(mut row: Row) -> Result<Self> {
        Ok(Self {
            kind: Cow::Owned(row.take()?),
            id: row.take()?,
            version: row.take()?,
            labels: Labels {
                environment: row.take()?,
                tenant: row.take()?,
                owner: row.take()?,
                class: row.take()?,
                status: row.take()?,
                due_at: row.take()?,
            },
            // No key has version 0, so a number out of range reads as one damaged record.
            key_version: row.take::<i64>()?.try_into().unwrap_or(0),
            key: None,
            inner: None,
            derived: Default::default(),
            sealed: row.take()?,
        })
    }

    /// Binds the columns as the next parameters of `statement`.
    pub(crate) fn bind_to(self, statement: Statement) -> Statement {
        let Labels { environment, tenant, owner, class, status, due_at } = self.labels;
        statement
            .bind(&*self.kind)
            .bind(self.id)
            .bind(self.version)
            .bind(environment)
            .bind(tenant)
            .bind(owner)
            .bind(class)
            .bind(status)
            .bind(due_at)
            .bind(self.key_version)
            .bind(self.sealed)
    }

    /// SQL that puts this record in the place of the one at `version`.
    pub(crate) fn replace(self, version: u64) -> Statement {
        let update = Statement::new(
            "UPDATE culvert_records
             SET version = $3, environment = $4, tenant = $5, owner = $6, class = $7, status = $8,
                 due_at = $9, key_version = $10, sealed = $11
             WHERE kind = $1 AND id = $2 AND version = $12
             RETURNING kind, id",
        );
        self.bind_to(update).bind(version)
    }
}

impl Address {
    pub(crate) fn from_row(mut row: Row) -> Result<Self> {
        Ok(Self { kind: row.take()?, id: row.take()? })
    }
}
