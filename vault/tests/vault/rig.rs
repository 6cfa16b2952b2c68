//! A place for a vault, a way to edit it behind the vault's back, and short words for the rest.

use std::path::PathBuf;
use std::time::Duration;

use culvert_vault::{Change, Labels, Location, MasterKey, Result, Unlock, Vault};
use secrecy::ExposeSecret;
use tempfile::TempDir;
use tokio_postgres::NoTls;

pub struct Rig {
    pub location: Location,
    pub scratch: TempDir,
    /// The name of the PostgreSQL database, which is dropped with the rig.
    pub database: Option<String>,
}

impl Rig {
    pub fn sqlite() -> Self {
        let scratch = tempfile::tempdir().unwrap();
        Self { location: Location::Embedded(scratch.path().join("data")), scratch, database: None }
    }

    pub async fn postgres() -> Self {
        let name = format!("culvert_test_{:016x}", rand::random::<u64>());
        on_server(&format!("CREATE DATABASE {name}")).await;
        let server = server_url();
        let separator = if server.contains('?') { '&' } else { '?' };
        let location = Location::Postgres(format!("{server}{separator}dbname={name}").into());
        Self { location, scratch: tempfile::tempdir().unwrap(), database: Some(name) }
    }

    /// Each call gives a vault with its own cache and connections, as another process would have.
    pub async fn open(&self) -> Vault {
        Vault::open(&self.location, &key()).await.unwrap()
    }

    pub fn data_dir(&self) -> PathBuf {
        self.scratch.path().join("data")
    }

    pub async fn sql(&self, sql: &str) {
        match &self.location {
            Location::Embedded(dir) => {
                let connection = rusqlite::Connection::open(dir.join("vault.db")).unwrap();
                connection.execute_batch(sql).unwrap();
            }
            Location::Postgres(url) => run_sql(url.expose_secret(), sql).await,
        }
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        let Some(name) = self.database.take() else { return };
        let cleanup = std::thread::spawn(move || {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
            runtime.unwrap().block_on(on_server(&format!("DROP DATABASE {name} WITH (FORCE)")));
        });
        let _ = cleanup.join();
    }
}

pub async fn on_server(sql: &str) {
    run_sql(&server_url(), sql).await;
}

fn server_url() -> String {
    std::env::var("CULVERT_TEST_DATABASE").expect("CULVERT_TEST_DATABASE names a PostgreSQL server")
}

async fn run_sql(url: &str, sql: &str) {
    let (client, connection) = tokio_postgres::connect(url, NoTls).await.unwrap();
    tokio::spawn(connection);
    client.batch_execute(sql).await.unwrap();
}

pub fn key() -> Unlock {
    Unlock::Key(MasterKey::parse(&"5a".repeat(32)).unwrap())
}

pub fn other_key() -> Unlock {
    Unlock::Key(MasterKey::parse(&"c3".repeat(32)).unwrap())
}

pub fn labels() -> Labels {
    Labels {
        environment: "live".into(),
        tenant: Some("acme".into()),
        owner: Some("parent".into()),
        class: Some("crm".into()),
        status: Some("active".into()),
        due_at: Some(1000),
    }
}

pub async fn commit(vault: &Vault, build: impl FnOnce(&mut Change) -> &mut Change) -> Result<()> {
    let mut change = Change::new();
    build(&mut change);
    vault.commit(change).await
}

pub async fn insert(vault: &Vault, id: &str, body: &str) {
    commit(vault, |change| change.insert(KIND, id, labels(), body.as_bytes())).await.unwrap();
}

pub async fn update(vault: &Vault, id: &str, version: u64, body: &str) -> Result<()> {
    commit(vault, |change| change.update(KIND, id, version, labels(), body.as_bytes())).await
}

/// Inserts `r0`, `r1` and so on, each with its id for a body.
pub async fn insert_many(vault: &Vault, count: usize) {
    let mut change = Change::new();
    for id in (0..count).map(|n| format!("r{n}")) {
        change.insert(KIND, &id, labels(), id.as_bytes());
    }
    vault.commit(change).await.unwrap();
}

pub async fn body(vault: &Vault, id: &str) -> Option<String> {
    let record = vault.get(KIND, id).await.unwrap()?;
    Some(String::from_utf8(vault.unseal(&record).unwrap().to_vec()).unwrap())
}

/// Opens every record, and returns how many there are.
pub async fn open_all(vault: &Vault) -> usize {
    let records = vault.list(KIND, &Default::default(), None, usize::MAX).await.unwrap();
    records.iter().for_each(|record| drop(vault.unseal(record).unwrap()));
    records.len()
}

/// Waits for something that happens in the background. It gives up well before a cached record
/// would have been read again anyway.
pub async fn eventually(mut holds: impl AsyncFnMut() -> bool) {
    let waiting = async {
        while !holds().await {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(30), waiting).await.expect("it never happened");
}

pub const KIND: &str = "account";
