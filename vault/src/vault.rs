//! What an open vault holds.

use std::fmt;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use crate::cache::Cache;
use crate::error::Result;
use crate::head::Head;
use crate::keys::{self, LastingKeys, Opened, Ring};
use crate::lock::{Queues, guard};
use crate::status::Faults;
use crate::store::Store;
use crate::tenant::OpenedKeys;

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
    pub(crate) opened_keys: OpenedKeys,
    pub(crate) queues: Queues,
    /// Whether the store refused the last write, as a full disk does.
    pub(crate) write_refused: AtomicBool,
    pub(crate) faults: Mutex<Faults>,
}

impl Vault {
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

    /// Where the master key is held, if in a key service, as the ring was last seen.
    pub fn master_key_uri(&self) -> Option<String> {
        self.ring().held_master_key().map(|held| held.uri)
    }

    pub(crate) fn ring(&self) -> Arc<Ring> {
        guard(&self.0.ring).clone()
    }

    /// The head as it is stored now.
    pub(crate) async fn head(&self) -> Result<Head> {
        Head::from_rows(self.0.store.read(Head::select()).await?)
    }

    pub(crate) async fn reload_ring(&self) -> Result<Arc<Ring>> {
        self.follow_ring(&self.head().await?.ring)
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
