//! The tables, as a list of migrations. To change the schema, add to the list.

use super::{Row, Statement, Transaction};
use crate::error::{Error, Result};

/// The few words in which the databases differ.
pub(crate) struct Dialect {
    pub(crate) name: &'static str,
    /// Counts the tables named `culvert_vault`.
    pub(super) count_vaults: &'static str,
    /// Text that sorts by its bytes.
    pub(super) text: &'static str,
    pub(super) integer: &'static str,
    pub(super) bytes: &'static str,
    pub(super) table_options: &'static str,
}

pub(crate) async fn exists(transaction: &mut dyn Transaction, dialect: &Dialect) -> Result<bool> {
    Ok(Row::scalar::<u64>(transaction.run(Statement::new(dialect.count_vaults)).await?)? > 0)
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
