//! The shared store: PostgreSQL, for any number of replicas.

mod config;
mod connection;
mod notice;
mod pooler;
mod session;
mod trust;

use std::sync::Arc;

use async_trait::async_trait;
use secrecy::SecretString;

use self::config::Config;
use self::connection::Connection;
use self::session::Session;
use super::pool::{Lease, Pool};
use super::schema::Dialect;
use super::{Access, Held, Row, Statement, Store, Transaction};
use crate::cache::Cache;
use crate::error::{Cause, Result};
use crate::record::Address;

pub(crate) struct Postgres {
    config: Arc<Config>,
    session: Session,
    readers: Pool<Pooled>,
    writer: Pool<Pooled>,
}

struct Pooled {
    connection: Connection,
    /// How many outages came before it. One that has been through an outage may be silently dead.
    outages: u64,
}

impl Postgres {
    /// Connects, and from then on keeps `cache` in step with other replicas.
    pub(crate) async fn connect(url: &SecretString, cache: Arc<Cache>) -> Result<Self> {
        let config = Arc::new(Config::parse(url)?);
        pooler::refuse_shared_sessions(&config).await?;
        let session = Session::start(config.clone(), cache).await?;
        Ok(Self { config, session, readers: Pool::new(READERS), writer: Pool::new(1) })
    }

    async fn lease(&self, pool: &Pool<Pooled>) -> Result<Leased> {
        let connecting = async {
            let mut lease = pool.lease().await?;
            let outages = self.session.health()?;
            lease.connection.take_if(|it| it.outages != outages || it.connection.is_closed());
            if lease.connection.is_none() {
                let connection = Connection::open(&self.config, |_| {}).await?;
                lease.connection = Some(Pooled { connection, outages });
            }
            Ok(Leased { lease, session: self.session.clone() })
        };
        self.session.while_up(connecting).await
    }
}

#[async_trait]
impl Store for Postgres {
    fn dialect(&self) -> &'static Dialect {
        &Dialect {
            name: "postgres",
            // Not `to_regclass`, whose cache can hide a table that another replica has just made.
            count_tables: "SELECT count(*) FROM pg_tables
                           WHERE tablename = $1
                           AND schemaname = ANY (current_schemas(false))",
            text: r#"TEXT COLLATE "C""#,
            integer: "BIGINT",
            bytes: "BYTEA",
            table_options: "",
        }
    }

    fn is_down(&self) -> bool {
        self.session.health().is_err()
    }

    fn reconnections(&self) -> Option<u64> {
        Some(self.session.health().unwrap_or_default())
    }

    async fn check_writable(&self) -> Result<()> {
        let mut reader = self.lease(&self.readers).await?;
        let read_only = Statement::new("SELECT current_setting('transaction_read_only')");
        if Row::scalar::<String>(reader.run(read_only).await?)? == "off" {
            return Ok(());
        }
        // After a failover, a new connection may reach a server that does take writes.
        reader.lease.reusable = false;
        Err(Cause::ReadOnly.into())
    }

    async fn read(&self, statement: Statement) -> Result<Vec<Row>> {
        self.lease(&self.readers).await?.run(statement).await
    }

    async fn begin(&self, access: Access) -> Result<Box<dyn Transaction>> {
        let (pool, begin) = match access {
            Access::Snapshot => (&self.readers, BEGIN_SNAPSHOT),
            Access::Write => (&self.writer, BEGIN_WRITE),
        };
        let mut leased = self.lease(pool).await?;
        leased.lease.reusable = false;
        leased.script(begin).await?;
        Ok(Box::new(leased))
    }

    async fn try_lock(&self, key: i64) -> Result<Option<Held>> {
        Ok(self.session.try_lock(key).await?.map(|lock| Box::new(lock) as Held))
    }

    /// Dead rows and the write-ahead log are the server's to clear.
    async fn scrub(&self) {}
}

struct Leased {
    lease: Lease<Pooled>,
    session: Session,
}

impl Leased {
    async fn script(&mut self, sql: &str) -> Result<()> {
        let pooled = self.lease.connection.as_ref().ok_or(Cause::Unreachable)?;
        Ok(self.session.while_up(pooled.connection.script(sql)).await?)
    }
}

#[async_trait]
impl Transaction for Leased {
    async fn run_all(&mut self, statements: Vec<Statement>) -> Result<Vec<Vec<Row>>> {
        let pooled = self.lease.connection.as_mut().ok_or(Cause::Unreachable)?;
        let outcome = self.session.while_up(pooled.connection.run(&statements)).await;
        if outcome.is_err() {
            self.lease.connection = None;
        }
        Ok(outcome?)
    }

    async fn commit(mut self: Box<Self>, changed: &[Address]) -> Result<()> {
        self.run_all(notice::announce(self.session.sender(), changed)).await?;
        let outcome = self.script("COMMIT").await;
        match outcome {
            Ok(()) => self.lease.reusable = true,
            // The commit may yet go through, and then its notice is the only news of it.
            Err(_) => self.session.change_sender(),
        }
        outcome
    }

    async fn rollback(mut self: Box<Self>) {
        self.lease.reusable = self.script("ROLLBACK").await.is_ok();
    }
}

const READERS: usize = 6;
const BEGIN_SNAPSHOT: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
                              SET LOCAL idle_in_transaction_session_timeout = '60s'";
/// Writers take turns by a lock whose two halves spell `culvert`, apart from all named locks. Each
/// then sees what the one before it committed.
const BEGIN_WRITE: &str = "BEGIN ISOLATION LEVEL READ COMMITTED;
                           SELECT pg_advisory_xact_lock(x'63756c76'::int, x'65727400'::int)";
