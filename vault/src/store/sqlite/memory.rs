//! A store that lasts as long as its process: the same database, in memory.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use async_trait::async_trait;
use rusqlite::Connection;
use tokio::sync::mpsc;

use super::{Database, Sqlite, connection};
use crate::error::Result;
use crate::store::pool::Pool;
use crate::store::schema::Dialect;
use crate::store::{Access, Held, Row, Statement, Store, Transaction};

pub(crate) struct Memory {
    sqlite: Sqlite,
    /// The database ends with its last connection, and the pools may close theirs.
    _anchor: Mutex<Connection>,
}

impl Memory {
    pub(crate) fn new() -> Result<Self> {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        // Connections to `memdb` share a database whose name starts with a slash.
        let number = COUNT.fetch_add(1, Ordering::Relaxed);
        let path = PathBuf::from(format!("file:/vault-{number}?vfs=memdb"));
        let anchor = connection::open(&path)?;
        let database = Arc::new(Database { path, writer: Pool::new(1), readers: Pool::new(4) });
        let sqlite = Sqlite { database, scrub_later: mpsc::channel(1).0 };
        Ok(Self { sqlite, _anchor: anchor.into() })
    }
}

#[async_trait]
impl Store for Memory {
    fn dialect(&self) -> &'static Dialect {
        self.sqlite.dialect()
    }

    fn is_down(&self) -> bool {
        false
    }

    async fn check_writable(&self) -> Result<()> {
        Ok(())
    }

    async fn read(&self, statement: Statement) -> Result<Vec<Row>> {
        self.sqlite.read(statement).await
    }

    async fn begin(&self, access: Access) -> Result<Box<dyn Transaction>> {
        self.sqlite.begin(access).await
    }

    /// There is no other process to exclude.
    async fn try_lock(&self, _key: i64) -> Result<Option<Held>> {
        Ok(Some(Box::new(())))
    }

    async fn scrub(&self) {}
}
