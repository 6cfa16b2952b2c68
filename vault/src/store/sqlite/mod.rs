//! The embedded store: one SQLite database in the data directory.

mod connection;
mod files;
mod memory;

use std::fs::{self, File};
use std::path::{self, Path, PathBuf};
use std::sync::{Arc, Weak};
use std::time::Duration;

use async_trait::async_trait;
use rusqlite::Connection;
use tokio::sync::mpsc;
use tokio::task::spawn_blocking;

pub use self::files::embedded_vault_exists;
use self::files::{DATABASE, LockFile};
pub(crate) use self::memory::Memory;
use super::pool::{Lease, Pool};
use super::schema::Dialect;
use super::{Access, Held, Row, Statement, Store, Transaction};
use crate::error::{Cause, Error, Result, joined};
use crate::record::Address;

pub(crate) struct Sqlite {
    database: Arc<Database>,
    scrub_later: mpsc::Sender<()>,
}

impl Sqlite {
    /// Opens the database in `dir`, making both if they are missing.
    pub(crate) async fn open(dir: &Path) -> Result<Self> {
        let claim = Claim::new(dir).await?;
        Self::open_file(claim.dir.join(DATABASE)).await
    }

    /// The caller holds a [`Claim`], because SQLite does not wait its turn to enter WAL mode.
    async fn open_file(path: PathBuf) -> Result<Self> {
        files::create_private(&path).map_err(Cause::of_file)?;
        let database = Arc::new(Database { path, writer: Pool::new(1), readers: Pool::new(4) });
        database.connect(&database.writer).await?;
        let (scrub_later, requests) = mpsc::channel(1);
        tokio::spawn(scrub_when_possible(Arc::downgrade(&database), requests));
        Ok(Self { database, scrub_later })
    }
}

#[async_trait]
impl Store for Sqlite {
    fn dialect(&self) -> &'static Dialect {
        &Dialect {
            name: "sqlite",
            count_tables: "SELECT count(*) FROM sqlite_schema WHERE name = $1",
            text: "TEXT",
            integer: "INTEGER",
            bytes: "BLOB",
            table_options: "STRICT",
        }
    }

    fn is_down(&self) -> bool {
        false
    }

    async fn check_writable(&self) -> Result<()> {
        let file = fs::metadata(&self.database.path).map_err(Cause::of_file)?;
        if file.permissions().readonly() { Err(Cause::ReadOnly.into()) } else { Ok(()) }
    }

    async fn read(&self, statement: Statement) -> Result<Vec<Row>> {
        let mut reader = self.database.connect(&self.database.readers).await?;
        reader.with(move |connection| connection::run(connection, &statement)).await
    }

    async fn begin(&self, access: Access) -> Result<Box<dyn Transaction>> {
        let (pool, begin) = match access {
            Access::Snapshot => (&self.database.readers, "BEGIN"),
            Access::Write => (&self.database.writer, "BEGIN IMMEDIATE"),
        };
        let mut session = self.database.connect(pool).await?;
        session.0.reusable = false;
        session.run(Statement::new(begin)).await?;
        Ok(Box::new(session))
    }

    async fn try_lock(&self, key: i64) -> Result<Option<Held>> {
        let path = self.database.path.with_file_name(format!("{key:016x}.lock"));
        let file = LockFile::try_lock(path).map_err(Cause::of_file)?;
        Ok(file.map(|file| Box::new(file) as Held))
    }

    async fn scrub(&self) {
        if self.database.empty_log().await != Ok(true) {
            // A full channel means that a retry is already due.
            let _ = self.scrub_later.try_send(());
        }
    }
}

struct Database {
    path: PathBuf,
    readers: Pool<Connection>,
    writer: Pool<Connection>,
}

impl Database {
    async fn connect(&self, pool: &Pool<Connection>) -> Result<Session> {
        let mut lease = pool.lease().await?;
        if lease.connection.is_none() {
            let path = self.path.clone();
            lease.connection = Some(joined(spawn_blocking(move || connection::open(&path))).await?);
        }
        Ok(Session(lease))
    }

    async fn empty_log(&self) -> Result<bool> {
        self.connect(&self.writer).await?.with(connection::empty_log).await
    }
}

/// Finishes a scrub that a long reader, such as a backup, held up.
async fn scrub_when_possible(database: Weak<Database>, mut requests: mpsc::Receiver<()>) {
    while requests.recv().await.is_some() {
        loop {
            tokio::time::sleep(Duration::from_secs(1)).await;
            let Some(database) = database.upgrade() else { return };
            if database.empty_log().await == Ok(true) {
                break;
            }
        }
    }
}

/// A leased connection.
struct Session(Lease<Connection>);

impl Session {
    /// Lends the connection to a thread that may block.
    async fn with<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Connection) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let connection = self.0.connection.take().ok_or(Cause::Other)?;
        let task = spawn_blocking(move || Ok((work(&connection), connection)));
        let (outcome, connection) = joined(task).await?;
        self.0.connection = Some(connection);
        outcome
    }
}

#[async_trait]
impl Transaction for Session {
    async fn run_all(&mut self, statements: Vec<Statement>) -> Result<Vec<Vec<Row>>> {
        self.with(move |connection| {
            statements.iter().map(|statement| connection::run(connection, statement)).collect()
        })
        .await
    }

    async fn commit(mut self: Box<Self>, _changed: &[Address]) -> Result<()> {
        self.run(Statement::new("COMMIT")).await?;
        self.0.reusable = true;
        Ok(())
    }

    async fn rollback(mut self: Box<Self>) {
        self.0.reusable = self.run(Statement::new("ROLLBACK")).await.is_ok();
    }
}

/// A database that takes the vault's name only once it is complete.
pub(crate) struct PendingDatabase {
    pub(crate) store: Sqlite,
    claim: Claim,
}

impl PendingDatabase {
    pub(crate) async fn create(dir: &Path) -> Result<Self> {
        let claim = Claim::new(dir).await?;
        if embedded_vault_exists(dir) {
            return Err(Error::AlreadyExists);
        }
        // A stray log of an earlier vault would be replayed into this one.
        for name in [DRAFT, DATABASE] {
            files::remove_database(&claim.dir.join(name)).map_err(Cause::of_file)?;
        }
        Ok(Self { store: Sqlite::open_file(claim.dir.join(DRAFT)).await?, claim })
    }

    pub(crate) async fn publish(self) -> Result<()> {
        let Self { store, claim } = self;
        if !store.database.empty_log().await? {
            return Err(Cause::Busy.into());
        }
        drop(store);
        let renamed = fs::rename(claim.dir.join(DRAFT), claim.dir.join(DATABASE));
        Ok(renamed.and_then(|()| claim.handle.sync_all()).map_err(Cause::of_file)?)
    }
}

/// The right to set up a data directory, held by one task of one process at a time.
struct Claim {
    dir: PathBuf,
    handle: File,
}

impl Claim {
    async fn new(dir: &Path) -> Result<Self> {
        // Absolute, so that SQLite cannot take it for a `file:` URI.
        let dir = path::absolute(dir).map_err(Cause::of_file)?;
        joined(spawn_blocking(move || {
            let handle = files::claim_directory(&dir).map_err(Cause::of_file)?;
            Ok(Self { dir, handle })
        }))
        .await
    }
}

const DRAFT: &str = "vault.db.partial";
