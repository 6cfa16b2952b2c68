//! The key ring: a root key, and the keys that it wraps.
//!
//! The master key wraps the root key alone. A running server holds the root key, so it can follow
//! a rotation that happens after the master key was changed. A ring is immutable: each change
//! yields the next one.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::cipher::{Cipher, Key};
use super::lasting::LastingKeys;
use super::locked::Locked;
use super::master::{Argon2Params, HeldKey, Unlock, WrappingKey};
use crate::error::{Error, Result};

/// Shared with the records that it sealed, and wiped when the last of them is dropped.
pub(crate) type DataKey = Arc<Locked<Cipher>>;

pub(crate) struct Ring {
    document: Document,
    root: Key,
    /// Never empty. The last one seals.
    data: BTreeMap<u32, DataKey>,
}

impl Ring {
    pub(crate) fn generate(wrapping: &WrappingKey) -> Result<Self> {
        let root = Key::generate();
        let purposes = [HASH.to_owned(), TICKET.to_owned(), AUDIT.to_owned(), data_purpose(1)];
        let keys = purposes.map(|purpose| (purpose, Key::generate()));
        Self::open(Document::new(wrapping, 1, &root, keys), root)
    }

    pub(crate) async fn unlock(stored: &[u8], unlock: &Unlock) -> Result<Self> {
        let document = Document::parse(stored)?;
        let root = match WrappingKey::derive(unlock, document.argon2id).await {
            Ok(wrapping) => document.root.open(&wrapping.key, ROOT),
            Err(Error::WrongKey) => None,
            Err(error) => return Err(error),
        };
        match (root, document.root.held_key()) {
            (Some(root), _) => Self::open(document, root),
            (None, Some(HeldKey { uri, .. })) => Err(Error::HeldElsewhere { uri, fault: None }),
            (None, None) => Err(Error::WrongKey),
        }
    }

    /// The master key of the ring `stored`, if a key service holds it.
    pub(crate) fn held_master_key_of(stored: &[u8]) -> Result<Option<HeldKey>> {
        Ok(Document::parse(stored)?.root.held_key())
    }

    pub(crate) fn held_master_key(&self) -> Option<HeldKey> {
        self.document.root.held_key()
    }

    /// Opens another state of this ring with the root key that is already in memory.
    pub(crate) fn follow(&self, stored: &[u8]) -> Result<Self> {
        let document = Document::parse(stored)?;
        if document.root_version != self.document.root_version {
            return Err(Error::RootReplaced);
        }
        Self::open(document, self.root.clone())
    }

    /// Whether the ring `stored` still has the data key that this one seals with.
    pub(crate) fn seals_for(&self, stored: &[u8]) -> bool {
        Document::parse(stored)
            .is_ok_and(|it| it.keys.contains_key(&data_purpose(self.current().0)))
    }

    fn open(document: Document, root: Key) -> Result<Self> {
        let mut data = BTreeMap::new();
        for version in document.keys.keys().filter_map(|purpose| data_version(purpose)) {
            let key = document.key(&root, &data_purpose(version))?;
            data.insert(version, Arc::new(Locked::new(Cipher::new(key.expose()))));
        }
        if data.is_empty() { Err(damaged()) } else { Ok(Self { document, root, data }) }
    }

    pub(crate) fn to_stored(&self) -> Vec<u8> {
        serde_json::to_vec(&self.document).expect("strings and numbers serialize")
    }

    pub(crate) fn lasting_keys(&self) -> Result<LastingKeys> {
        let key = |purpose| self.document.key(&self.root, purpose);
        Ok(LastingKeys::new(&key(HASH)?, &key(TICKET)?, &key(AUDIT)?))
    }

    pub(crate) fn current(&self) -> (u32, &Cipher) {
        let (version, cipher) = self.data.last_key_value().expect("a ring has a data key");
        (*version, cipher)
    }

    pub(crate) fn data_key(&self, version: u32) -> Option<DataKey> {
        self.data.get(&version).cloned()
    }

    pub(crate) fn versions(&self) -> impl Iterator<Item = u32> {
        self.data.keys().copied()
    }

    pub(crate) fn has_passphrase(&self) -> bool {
        self.document.argon2id.is_some()
    }

    pub(crate) fn with_new_data_key(&self) -> Result<Self> {
        let purpose = data_purpose(self.current().0.checked_add(1).ok_or_else(damaged)?);
        let wrapped = Wrapped::new(&self.root, &purpose, &Key::generate());
        let mut document = self.document.clone();
        document.keys.insert(purpose, wrapped);
        Self::open(document, self.root.clone())
    }

    pub(crate) fn without_data_keys(&self, versions: &[u32]) -> Result<Self> {
        let mut document = self.document.clone();
        for version in versions {
            document.keys.remove(&data_purpose(*version));
        }
        Self::open(document, self.root.clone())
    }

    pub(crate) fn with_master(&self, wrapping: &WrappingKey) -> Result<Self> {
        let root = Wrapped::root(wrapping, &self.root);
        let document = Document { argon2id: wrapping.stretch, root, ..self.document.clone() };
        Self::open(document, self.root.clone())
    }

    pub(crate) fn with_master_and_new_root(&self, wrapping: &WrappingKey) -> Result<Self> {
        let mut keys = Vec::new();
        for purpose in self.document.keys.keys() {
            keys.push((purpose.clone(), self.document.key(&self.root, purpose)?));
        }
        let (version, root) = (self.document.root_version.wrapping_add(1), Key::generate());
        Self::open(Document::new(wrapping, version, &root, keys), root)
    }
}

/// The ring as it is stored, in JSON.
#[derive(Clone, Serialize, Deserialize)]
struct Document {
    argon2id: Option<Argon2Params>,
    root_version: u32,
    root: Wrapped,
    /// By purpose. The purpose is the associated data, so no key can stand in for another.
    keys: BTreeMap<String, Wrapped>,
}

impl Document {
    fn new(
        wrapping: &WrappingKey,
        root_version: u32,
        root: &Key,
        keys: impl IntoIterator<Item = (String, Key)>,
    ) -> Self {
        let wrap = |(purpose, key): (String, Key)| {
            let wrapped = Wrapped::new(root, &purpose, &key);
            (purpose, wrapped)
        };
        Self {
            argon2id: wrapping.stretch,
            root_version,
            root: Wrapped::root(wrapping, root),
            keys: keys.into_iter().map(wrap).collect(),
        }
    }

    fn parse(stored: &[u8]) -> Result<Self> {
        serde_json::from_slice(stored).map_err(|_| damaged())
    }

    fn key(&self, root: &Key, purpose: &str) -> Result<Key> {
        self.keys.get(purpose).and_then(|wrapped| wrapped.open(root, purpose)).ok_or_else(damaged)
    }
}

/// A key sealed under another, in hex.
///
/// After the root key may come a space and a [`HeldKey`] in JSON. That is no member of the document,
/// because a release without key services would drop it when it wrote the ring, and with it the
/// only way into the vault.
#[derive(Clone, Serialize, Deserialize)]
struct Wrapped(String);

impl Wrapped {
    fn new(outer: &Key, purpose: &str, key: &Key) -> Self {
        Self(hex::encode(Cipher::new(outer.expose()).seal(&[], purpose.as_bytes(), key.expose())))
    }

    fn root(wrapping: &WrappingKey, root: &Key) -> Self {
        let Self(sealed) = Self::new(&wrapping.key, ROOT, root);
        let Some(held) = &wrapping.held else { return Self(sealed) };
        Self(format!("{sealed} {}", serde_json::to_string(held).expect("strings serialize")))
    }

    fn held_key(&self) -> Option<HeldKey> {
        serde_json::from_str(self.0.split_once(' ')?.1).ok()
    }

    fn open(&self, outer: &Key, purpose: &str) -> Option<Key> {
        let sealed = hex::decode(self.0.split(' ').next()?).ok()?;
        Key::from_slice(&Cipher::new(outer.expose()).open(purpose.as_bytes(), &sealed)?)
    }
}

fn data_purpose(version: u32) -> String {
    format!("data/{version}")
}

fn data_version(purpose: &str) -> Option<u32> {
    purpose.strip_prefix("data/")?.parse().ok()
}

fn damaged() -> Error {
    Error::damaged("vault", "keys")
}

const ROOT: &str = "root";
const HASH: &str = "hash";
const TICKET: &str = "ticket";
const AUDIT: &str = "audit";
