//! Opening a vault, and what an open one holds.

use std::fmt;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use secrecy::SecretString;

use crate::audit::Tip;
use crate::cache::Cache;
use crate::error::{Error, Result};
use crate::head::Head;
use crate::keys::{self, LastingKeys, Opened, Ring, Unlock, WrappingKey};
use crate::lock::{Queues, guard};
use crate::store::postgres::Postgres;
use crate::store::sqlite::{Sqlite, embedded_vault_exists};
use crate::store::{Access, Store, schema};

/// An open vault. Clones are cheap and share keys, cache and connections.
///
/// Its background tasks run on the runtime that opened it, which must outlive it.
#[derive(Clone)]
pub struct Vault(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    pub(crate) store: Box<dyn Store>,
    pub(crate) cache: Arc<Cache>,
    /// The ring as it was last seen in the store.
    pub(crate) ring: Mutex<Arc<Ring>>,
    pub(crate) lasting: LastingKeys,
    pub(crate) queues: Queues,
    /// Whether the store refused the last write, as a full disk does.
    pub(crate) write_refused: AtomicBool,
}

impl Vault {
    /// Opens the vault at `location`, creating it if there is none.
    pub async fn open(location: &Location, unlock: &Unlock) -> Result<Self> {
        let cache = Arc::new(Cache::new());
        let store = location.connect(&cache).await?;
        let head = match read_head(&*store).await? {
            Some(head) => head,
            None => create(&*store, unlock).await?,
        };
        Self::unlock(store, cache, head, unlock).await
    }

    /// Opens the vault at `location`, or fails with [`Error::NoVault`].
    pub async fn open_existing(location: &Location, unlock: &Unlock) -> Result<Self> {
        if matches!(location, Location::Embedded(dir) if !embedded_vault_exists(dir)) {
            return Err(Error::NoVault);
        }
        let cache = Arc::new(Cache::new());
        let store = location.connect(&cache).await?;
        let head = read_head(&*store).await?.ok_or(Error::NoVault)?;
        Self::unlock(store, cache, head, unlock).await
    }

    async fn unlock(
        store: Box<dyn Store>,
        cache: Arc<Cache>,
        head: Head,
        unlock: &Unlock,
    ) -> Result<Self> {
        // The key comes first, so that a wrong one changes nothing.
        let ring = Ring::unlock(&head.ring, unlock).await?;
        let lasting = ring.lasting_keys()?;
        if head.schema_version < schema::VERSION {
            migrate(&*store).await?;
        }
        // The last process may have died between a delete and its scrub.
        store.scrub().await;
        Ok(Self(Arc::new(Shared {
            store,
            cache,
            ring: Mutex::new(Arc::new(ring)),
            lasting,
            queues: Queues::default(),
            write_refused: AtomicBool::new(false),
        })))
    }

    /// HMAC-SHA-256 under a key that outlives rotation and rekeying. For API tokens.
    pub fn keyed_hash(&self, message: &[u8]) -> [u8; 32] {
        self.0.lasting.hash(message)
    }

    /// Seals state that a client carries, such as a cursor. The ticket is 45 bytes longer than
    /// `plain`, opens only with the same `binding`, and outlives rotation and rekeying.
    pub fn seal_ticket(&self, binding: &[u8], plain: &[u8]) -> Vec<u8> {
        self.0.lasting.seal_ticket(binding, plain)
    }

    /// Opens a ticket, if this vault sealed it for `binding`.
    pub fn open_ticket(&self, binding: &[u8], sealed: &[u8]) -> Option<Opened> {
        self.0.lasting.open_ticket(binding, sealed)
    }

    /// Whether the system let every key of this process be locked in memory.
    pub fn keys_locked(&self) -> bool {
        keys::all_locked()
    }

    pub(crate) fn ring(&self) -> Arc<Ring> {
        guard(&self.0.ring).clone()
    }

    pub(crate) async fn reload_ring(&self) -> Result<Arc<Ring>> {
        self.follow_ring(&Head::from_rows(self.0.store.read(Head::select()).await?)?.ring)
    }

    /// Returns the ring that `stored` holds, and remembers it.
    pub(crate) fn follow_ring(&self, stored: &[u8]) -> Result<Arc<Ring>> {
        let mut ring = guard(&self.0.ring);
        if ring.to_stored() != stored {
            *ring = Arc::new(ring.follow(stored)?);
        }
        Ok(ring.clone())
    }
}

impl fmt::Debug for Vault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Vault").field("store", &self.0.store.dialect().name).finish_non_exhaustive()
    }
}

/// Where a vault is stored.
#[derive(Clone, Debug)]
pub enum Location {
    /// SQLite, in this data directory.
    Embedded(PathBuf),
    /// PostgreSQL, at this URL.
    Postgres(SecretString),
}

impl Location {
    pub(crate) async fn connect(&self, cache: &Arc<Cache>) -> Result<Box<dyn Store>> {
        Ok(match self {
            Self::Embedded(dir) => Box::new(Sqlite::open(dir).await?),
            Self::Postgres(url) => Box::new(Postgres::connect(url, cache.clone()).await?),
        })
    }
}

async fn read_head(store: &dyn Store) -> Result<Option<Head>> {
    let mut snapshot = store.begin(Access::Snapshot).await?;
    let exists = schema::exists(&mut *snapshot, store.dialect()).await?;
    let head = if exists { Some(Head::read(&mut *snapshot).await?) } else { None };
    snapshot.rollback().await;
    Ok(head)
}

/// Creates the vault unless another replica gets there first, and returns the winner's head.
async fn create(store: &dyn Store, unlock: &Unlock) -> Result<Head> {
    let ring = Ring::generate(&WrappingKey::fresh(unlock).await?)?;
    let audit = Tip::origin(&ring.lasting_keys()?);
    let ours = Head { schema_version: schema::VERSION, ring: ring.to_stored(), audit };

    let mut transaction = store.begin(Access::Write).await?;
    if !schema::exists(&mut *transaction, store.dialect()).await? {
        schema::upgrade(&mut *transaction, store.dialect(), 0).await?;
        transaction.run(ours.insert()).await?;
    }
    let head = Head::read(&mut *transaction).await?;
    transaction.commit(&[]).await?;
    Ok(head)
}

async fn migrate(store: &dyn Store) -> Result<()> {
    let mut transaction = store.begin(Access::Write).await?;
    let from = Head::read(&mut *transaction).await?.schema_version;
    schema::upgrade(&mut *transaction, store.dialect(), from).await?;
    transaction.commit(&[]).await
}
