//! Opening a vault, and creating or migrating it on the way.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use secrecy::SecretString;

use crate::cache::Cache;
use crate::error::{Error, Result};
use crate::head::{Head, Tip};
use crate::keys::{ExternalKey, KeyService, MasterKey, Ring, Unlock, WrappingKey};
use crate::lock::Queues;
use crate::store::postgres::Postgres;
use crate::store::sqlite::{Memory, Sqlite, embedded_vault_exists};
use crate::store::{Access, Store, schema};
use crate::tenant::OpenedKeys;
use crate::vault::{Shared, Vault};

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
        let cache = Arc::new(Cache::new());
        let (store, head) = location.connect_to_existing(&cache).await?;
        Self::unlock(store, cache, head, unlock).await
    }

    /// A new vault in memory, under a key of its own. It touches no file, and ends with the process.
    pub async fn in_memory() -> Result<Self> {
        let (store, unlock) = (Box::new(Memory::new()?), Unlock::Key(MasterKey::generate()));
        let head = create(&*store, &unlock).await?;
        Self::unlock(store, Arc::new(Cache::new()), head, &unlock).await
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
            opened_keys: OpenedKeys::default(),
            queues: Queues::default(),
            faults: Mutex::default(),
            write_refused: AtomicBool::new(false),
        })))
    }
}

impl MasterKey {
    /// The master key of the vault at `location`, which `external` decrypts.
    pub async fn recover(
        location: &Location,
        service: &dyn KeyService,
        external: &ExternalKey,
    ) -> Result<Self> {
        let (_, head) = location.connect_to_existing(&Arc::new(Cache::new())).await?;
        let held = Ring::held_master_key_of(&head.ring)?.ok_or(Error::NotHeld)?;
        Self::from_held(service, external, held).await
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

    async fn connect_to_existing(&self, cache: &Arc<Cache>) -> Result<(Box<dyn Store>, Head)> {
        if matches!(self, Self::Embedded(dir) if !embedded_vault_exists(dir)) {
            return Err(Error::NoVault);
        }
        let store = self.connect(cache).await?;
        let head = read_head(&*store).await?.ok_or(Error::NoVault)?;
        Ok((store, head))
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
