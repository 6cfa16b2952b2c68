//! A record, and what its seal covers: the body, and everything that is stored in clear beside it.

use std::borrow::Cow;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::keys::{DataKey, Opened, Ring, Transcript};

/// A sealed record. [`Vault::unseal`](crate::Vault::unseal) gives its body.
pub struct Record {
    /// Unique within the record's kind.
    pub id: String,
    /// 1 when inserted, and one more after each update.
    pub version: u64,
    /// What the record can be found by.
    pub labels: Labels,
    pub(crate) kind: Cow<'static, str>,
    pub(crate) key_version: u32,
    /// Carried along so that the record still opens if a rotation ends while it is in use.
    pub(crate) key: Option<DataKey>,
    /// `format ‖ nonce ‖ ciphertext ‖ tag`.
    pub(crate) sealed: Vec<u8>,
}

impl Record {
    /// Seals `body` with the ring's current key.
    pub(crate) fn seal(
        ring: &Ring,
        kind: Cow<'static, str>,
        id: String,
        version: u64,
        labels: Labels,
        body: &[u8],
    ) -> Self {
        let (key_version, cipher) = ring.current();
        let mut record = Self { id, version, labels, kind, key_version, key: None, sealed: vec![] };
        record.sealed = cipher.seal(&[FORMAT], &record.associated_data(), body);
        record
    }

    pub(crate) fn open(&self) -> Result<Opened> {
        let opened = match (self.sealed.split_first(), &self.key) {
            (Some((&FORMAT, sealed)), Some(key)) => key.open(&self.associated_data(), sealed),
            (Some((&found, _)), _) if found > FORMAT => {
                return Err(Error::NewerFormat { found: found.into(), supported: FORMAT.into() });
            }
            _ => None,
        };
        opened.ok_or_else(|| Error::damaged(&self.kind, &self.id))
    }

    fn associated_data(&self) -> Vec<u8> {
        // Named one by one, so that a new label cannot be left out.
        let Labels { environment, tenant, owner, class, status, due_at } = &self.labels;
        Transcript::new("record")
            .bytes([FORMAT])
            .bytes(self.key_version.to_be_bytes())
            .bytes(&*self.kind)
            .bytes(&self.id)
            .bytes(self.version.to_be_bytes())
            .bytes(environment)
            .optional(tenant.as_ref())
            .optional(owner.as_ref())
            .optional(class.as_ref())
            .optional(status.as_ref())
            .optional(due_at.map(i64::to_be_bytes))
            .finish()
    }

    /// Looks for the record's key in `ring`, and says whether the record now has it.
    pub(crate) fn find_key(&mut self, ring: &Ring) -> bool {
        self.key = self.key.take().or_else(|| ring.data_key(self.key_version));
        self.key.is_some()
    }
}

impl fmt::Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record")
            .field("kind", &self.kind)
            .field("id", &self.id)
            .field("version", &self.version)
            .finish_non_exhaustive()
    }
}

/// What a record can be found by. Stored in clear, indexed, and authenticated by the seal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Labels {
    /// The environment that the record belongs to.
    pub environment: String,
    /// The tenant that it belongs to.
    pub tenant: Option<String>,
    /// The id of a parent record.
    pub owner: Option<String>,
    /// A subdivision of its kind, such as an integration's name.
    pub class: Option<String>,
    /// A state to filter by.
    pub status: Option<String>,
    /// When it next needs attention, in milliseconds since the epoch.
    pub due_at: Option<i64>,
}

impl Labels {
    pub(crate) fn texts(&self) -> impl Iterator<Item = &String> {
        let optional = [&self.tenant, &self.owner, &self.class, &self.status];
        optional.into_iter().flatten().chain([&self.environment])
    }
}

/// Names one record.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Address {
    pub(crate) kind: String,
    pub(crate) id: String,
}

/// Whether both databases can store and index `text`.
pub(crate) fn storable(text: &str) -> bool {
    text.len() <= MAX_LABEL_BYTES && !text.contains('\0')
}

/// The longest id or label. Neither may hold a NUL character.
pub const MAX_LABEL_BYTES: usize = 1024;

pub(crate) const UNSTORABLE: Error =
    Error::Invalid("an id or a label is longer than 1024 bytes or holds a NUL character");

const FORMAT: u8 = 1;
