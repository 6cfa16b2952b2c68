//! Copying a vault, row by row and still sealed, from one moment of one store into another.

use std::path::Path;
use std::sync::Arc;

use crate::cache::Cache;
use crate::error::{Error, Result};
use crate::head::Head;
use crate::open::Location;
use crate::record::Record;
use crate::store::schema::{OptionalTable, parameters};
use crate::store::sqlite::PendingDatabase;
use crate::store::{Access, Row, Statement, Store, Transaction, schema};
use crate::vault::Vault;
use crate::{access_trail, audit, last_use};

impl Vault {
    /// Makes `dir` the data directory of a consistent copy, which the same secret opens.
    ///
    /// Fails with [`Error::AlreadyExists`] if `dir` holds a vault. A backup that is cut short
    /// leaves none there.
    pub async fn backup(&self, dir: &Path) -> Result<()> {
        let draft = PendingDatabase::create(dir).await?;
        copy(&*self.0.store, &draft.store).await?;
        draft.publish().await
    }

    /// Copies this vault, usually an opened backup, to a location that holds none.
    pub async fn restore_into(&self, destination: &Location) -> Result<()> {
        match destination {
            Location::Embedded(dir) => self.backup(dir).await,
            Location::Postgres(_) => {
                copy(&*self.0.store, &*destination.connect(&Arc::new(Cache::new())).await?).await
            }
        }
    }
}

async fn copy(from: &dyn Store, to: &dyn Store) -> Result<()> {
    let mut target = to.begin(Access::Write).await?;
    if schema::exists(&mut *target, to.dialect()).await? {
        return Err(Error::AlreadyExists);
    }
    schema::upgrade(&mut *target, to.dialect(), 0).await?;

    let mut source = from.begin(Access::Snapshot).await?;
    target.run(Head::read(&mut *source).await?.insert()).await?;
    for table in TABLES {
        table.copy(&mut *source, &mut *target).await?;
    }
    for optional in OPTIONAL_TABLES {
        if optional.exists(&mut *source, from.dialect()).await? {
            optional.create(&mut *target, to.dialect()).await?;
            let OptionalTable { name, columns, key, .. } = optional;
            Table { name, columns, key }.copy(&mut *source, &mut *target).await?;
        }
    }
    source.rollback().await;
    target.commit(&[]).await
}

struct Table {
    name: &'static str,
    columns: &'static str,
    /// The primary key, which is the first of the columns.
    key: &'static str,
}

impl Table {
    async fn copy(&self, source: &mut dyn Transaction, target: &mut dyn Transaction) -> Result<()> {
        let Self { name, columns, key } = self;
        let select = |condition: &str| {
            format!("SELECT {columns} FROM {name} {condition} ORDER BY {key} LIMIT {ROWS_AT_ONCE}")
        };
        let select_more = select(&format!("WHERE ({key}) > ({})", parameters(key)));
        let insert = format!("INSERT INTO {name} ({columns}) VALUES ({})", parameters(columns));

        let mut rows = source.run(Statement::new(select(""))).await?;
        while let Some(last) = rows.last() {
            target.run_all(rows.iter().map(|row| bind(&insert, columns, row)).collect()).await?;
            rows = source.run(bind(&select_more, key, last)).await?;
        }
        Ok(())
    }
}

/// Binds as many of a row's first values as there are `columns`.
fn bind(sql: &str, columns: &str, row: &Row) -> Statement {
    let values = row.values().iter().take(columns.split(',').count()).cloned();
    values.fold(Statement::new(sql.to_owned()), Statement::bind)
}

const TABLES: [Table; 2] = [
    Table { name: "culvert_records", columns: Record::COLUMNS, key: "kind, id" },
    Table { name: "culvert_audit", columns: audit::COLUMNS, key: "sequence" },
];
const OPTIONAL_TABLES: [OptionalTable; 4] =
    [access_trail::BLOCKS, access_trail::ENDS, access_trail::WRITERS, last_use::LAST_USE];
const ROWS_AT_ONCE: usize = 1000;
