//! The tables, as a list of migrations. To change the schema, add to the list.
//!
//! A migration raises the vault's format, which stops replicas of earlier releases. A table that
//! they can do without is an [`OptionalTable`] instead.

use super::{Row, Statement, Store, Transaction};
use crate::error::{Error, Result};

/// The few words in which the databases differ.
pub(crate) struct Dialect {
    pub(crate) name: &'static str,
    /// Counts the tables named `$1`.
    pub(super) count_tables: &'static str,
    /// Text that sorts by its bytes.
    pub(crate) text: &'static str,
    pub(crate) integer: &'static str,
    pub(crate) bytes: &'static str,
    pub(super) table_options: &'static str,
}

/// A table that is made when it is first needed.
pub(crate) struct OptionalTable {
    pub(crate) name: &'static str,
    pub(crate) columns: &'static str,
    /// The primary key, which is the first of the columns.
    pub(crate) key: &'static str,
    pub(crate) definition: fn(&Dialect) -> String,
    /// What each index is by, and its columns.
    pub(crate) indexes: &'static [(&'static str, &'static str)],
}

impl OptionalTable {
    /// Makes the table unless it exists. Only then does the database's user need the right to.
    pub(crate) async fn create(
        &self,
        writer: &mut dyn Transaction,
        dialect: &Dialect,
    ) -> Result<()> {
        if self.exists(writer, dialect).await? {
            return Ok(());
        }
        let (name, definition) = (self.name, (self.definition)(dialect));
        let table = format!("CREATE TABLE {name} ({definition}) {}", dialect.table_options);
        let index =
            |(by, columns): &(_, _)| format!("CREATE INDEX {name}_by_{by} ON {name} ({columns})");
        for sql in [table].into_iter().chain(self.indexes.iter().map(index)).collect::<Vec<_>>() {
            writer.run(Statement::new(sql)).await?;
        }
        Ok(())
    }

    pub(crate) async fn exists(
        &self,
        within: &mut dyn Transaction,
        dialect: &Dialect,
    ) -> Result<bool> {
        Ok(Row::scalar::<u64>(within.run(dialect.count(self.name)).await?)? > 0)
    }

    pub(crate) async fn is_in(&self, store: &dyn Store) -> Result<bool> {
        Ok(Row::scalar::<u64>(store.read(store.dialect().count(self.name)).await?)? > 0)
    }

    pub(crate) fn select(&self) -> Statement {
        Statement::new(format!("SELECT {} FROM {}", self.columns, self.name))
    }

    /// An insert of one row, whose columns are yet to be bound.
    pub(crate) fn insert(&self) -> Statement {
        let Self { name, columns, .. } = self;
        Statement::new(format!("INSERT INTO {name} ({columns}) VALUES ({})", parameters(columns)))
    }
}

impl Dialect {
    fn count(&self, table: &str) -> Statement {
        Statement::new(self.count_tables).bind(table)
    }
}

/// `$1, $2` for `a, b`.
pub(crate) fn parameters(columns: &str) -> String {
    let numbers = 1..=columns.split(',').count();
    numbers.map(|number| format!("${number}")).collect::<Vec<_>>().join(", ")
}

pub(crate) async fn exists(transaction: &mut dyn Transaction, dialect: &Dialect) -> Result<bool> {
    Ok(Row::scalar::<u64>(transaction.run(dialect.count("culvert_vault")).await?)? > 0)
}

pub(crate) fn check_version(found: u32) -> Result<()> {
    if found > VERSION { Err(Error::NewerFormat { found, supported: VERSION }) } else { Ok(()) }
}

/// Brings the schema up to date. Version 0 is an empty database.
pub(crate) async fn upgrade(
    transaction: &mut dyn Transaction,
    dialect: &Dialect,
    from: u32,
) -> Result<()> {
    for migration in MIGRATIONS.iter().skip(from as usize) {
        for sql in migration(dialect) {
            transaction.run(Statement::new(sql)).await?;
        }
    }
    let record = Statement::new("UPDATE culvert_vault SET schema_version = $1").bind(VERSION);
    transaction.run(record).await.map(drop)
}

fn create_tables(dialect: &Dialect) -> Vec<String> {
    let Dialect { text, integer, bytes, table_options, .. } = dialect;
    let index = |label: &str, columns: &str| {
        format!(
            "CREATE INDEX culvert_records_by_{label} ON culvert_records ({columns})
             WHERE {label} IS NOT NULL"
        )
    };
    vec![
        format!(
            "CREATE TABLE culvert_vault (
                id {integer} PRIMARY KEY CHECK (id = 1),
                schema_version {integer} NOT NULL,
                ring {bytes} NOT NULL,
                audit_sequence {integer} NOT NULL,
                audit_link {bytes} NOT NULL,
                probes {integer} NOT NULL DEFAULT 0
            ) {table_options}"
        ),
        format!(
            "CREATE TABLE culvert_records (
                kind {text} NOT NULL,
                id {text} NOT NULL,
                version {integer} NOT NULL,
                environment {text} NOT NULL,
                tenant {text},
                owner {text},
                class {text},
                status {text},
                due_at {integer},
                key_version {integer} NOT NULL,
                sealed {bytes} NOT NULL,
                PRIMARY KEY (kind, id)
            ) {table_options}"
        ),
        index("environment", "kind, environment, id"),
        index("class", "kind, class, id"),
        index("status", "kind, status, id"),
        index("tenant", "kind, tenant, id"),
        index("owner", "owner, kind, id"),
        index("due_at", "kind, due_at, id"),
        format!(
            "CREATE TABLE culvert_audit (
                sequence {integer} PRIMARY KEY,
                at {integer} NOT NULL,
                actor {text} NOT NULL,
                action {text} NOT NULL,
                subject {text} NOT NULL,
                environment {text},
                fields {text} NOT NULL,
                mac {bytes} NOT NULL
            ) {table_options}"
        ),
        "CREATE INDEX culvert_audit_by_environment ON culvert_audit (environment, sequence)".into(),
    ]
}

pub(crate) const VERSION: u32 = MIGRATIONS.len() as u32;
const MIGRATIONS: &[fn(&Dialect) -> Vec<String>] = &[create_tables];
