//! A record, and what its seal covers: the body, and everything that is stored in clear beside it.

use std::any::Any;
use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::keys::{DataKey, KeyId, Opened, Ring, Tenant, TenantCipher, Transcript};
use crate::tenant::{OpenedKeys, Slot};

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
    /// `header ‖ nonce ‖ ciphertext ‖ tag`, or with `inner` the inner seal, which has no header.
    pub(crate) sealed: Vec<u8>,
    /// Set once the outer seal of a record under a tenant's key is off. So a cached record takes
    /// one decryption to open, whether its tenant has a key or not.
    pub(crate) inner: Option<InnerKey>,
    pub(crate) derived: OnceLock<Arc<dyn Any + Send + Sync>>,
}

/// The tenant's key that opens a record.
pub(crate) struct InnerKey {
    slot: Arc<Slot>,
    /// For a listed record, which is not cached: what came of opening the key for that list.
    listed: Option<Result<Arc<TenantCipher>>>,
}

impl Record {
    /// A record that has no body until [`Self::seal`] gives it one.
    pub(crate) fn unsealed(
        kind: Cow<'static, str>,
        id: String,
        version: u64,
        labels: Labels,
    ) -> Self {
        Self {
            id,
            version,
            labels,
            kind,
            key_version: 0,
            key: None,
            sealed: vec![],
            inner: None,
            derived: OnceLock::new(),
        }
    }

    /// Seals `body` with the tenant's key, if there is one, and then with the ring's current key.
    pub(crate) fn seal(self, ring: &Ring, tenant_key: Option<&TenantCipher>, body: &[u8]) -> Self {
        let Some(key) = tenant_key else { return self.seal_outer(ring, &header(None), body) };
        let inner = key.cipher.seal(&[], &self.inner_associated_data(), body);
        self.seal_outer(ring, &header(Some(key.id)), &inner)
    }

    /// The same record under the ring's current key. An inner seal stays as it is.
    pub(crate) fn rotated(self, ring: &Ring) -> Result<Self> {
        let (header, content) = self.open_outer().map(|(header, it)| (header.to_vec(), it))?;
        Ok(self.seal_outer(ring, &header, &content))
    }

    pub(crate) fn open(&self) -> Result<Opened> {
        let Some(InnerKey { slot, listed }) = &self.inner else {
            return match self.open_outer()? {
                ([PLAIN], body) => Ok(body),
                _ => Err(self.damaged()),
            };
        };
        let key = listed.clone().unwrap_or_else(|| slot.key())?;
        key.cipher.open(&self.inner_associated_data(), &self.sealed).ok_or_else(|| self.damaged())
    }

    /// Checks the id, the version and the labels, which needs no tenant's key.
    pub(crate) fn authenticate(&self) -> Result<()> {
        if self.inner.is_some() { Ok(()) } else { self.open_outer().map(drop) }
    }

    /// Takes the outer seal off a record that has two, unless it is damaged.
    pub(crate) fn open_outer_seal(&mut self, keys: &OpenedKeys) {
        let id = self.sealed.strip_prefix(&[NESTED]).and_then(<[u8]>::first_chunk);
        if let Some(id) = id.copied().map(KeyId)
            && let Ok((_, inner)) = self.open_outer()
        {
            self.sealed = inner.to_vec();
            self.inner = Some(InnerKey { slot: keys.slot(id), listed: None });
        }
    }

    pub(crate) fn tenant_key(&self) -> Option<&Arc<Slot>> {
        self.inner.as_ref().map(|inner| &inner.slot)
    }

    /// Whether the record can be handed out with no word to a key service.
    pub(crate) fn is_ready(&self) -> bool {
        self.tenant_key().is_none_or(|slot| slot.is_fresh())
    }

    /// Gives a listed record its tenant's key from among those that were `opened`.
    pub(crate) fn take_key(&mut self, opened: &HashMap<KeyId, Result<Arc<TenantCipher>>>) {
        if let Some(inner) = &mut self.inner {
            inner.listed = opened.get(&inner.slot.id).cloned();
        }
    }

    fn seal_outer(mut self, ring: &Ring, header: &[u8], content: &[u8]) -> Self {
        let (key_version, cipher) = ring.current();
        (self.key_version, self.key) = (key_version, None);
        self.sealed = cipher.seal(header, &self.associated_data(header), content);
        self
    }

    /// The header, and what the vault's data key sealed.
    fn open_outer(&self) -> Result<(&[u8], Opened)> {
        let length = match self.sealed.first() {
            Some(&PLAIN) => 1,
            Some(&NESTED) => 1 + KeyId::BYTES,
            Some(&found) if found > NESTED => {
                return Err(Error::NewerFormat { found: found.into(), supported: NESTED.into() });
            }
            _ => return Err(self.damaged()),
        };
        let open = || {
            let (header, sealed) = self.sealed.split_at_checked(length)?;
            Some((header, self.key.as_ref()?.open(&self.associated_data(header), sealed)?))
        };
        open().ok_or_else(|| self.damaged())
    }

    fn damaged(&self) -> Error {
        Error::damaged(&self.kind, &self.id)
    }

    /// The outer seal covers the rest.
    fn inner_associated_data(&self) -> Vec<u8> {
        let transcript = Transcript::new("tenant's record").bytes(&*self.kind).bytes(&self.id);
        transcript.bytes(self.version.to_be_bytes()).finish()
    }

    fn associated_data(&self, header: &[u8]) -> Vec<u8> {
        // Named one by one, so that a new label cannot be left out.
        let Labels { environment, tenant, owner, class, status, due_at } = &self.labels;
        Transcript::new("record")
            .bytes(header)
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
    pub(crate) fn own_tenant(&self) -> Option<Tenant> {
        Some(Tenant { environment: self.environment.clone(), id: self.tenant.clone()? })
    }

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

/// What a sealed body starts with: its format, and the id of its tenant's key if it is under one.
pub(crate) fn header(tenant_key: Option<KeyId>) -> Vec<u8> {
    tenant_key.map_or_else(|| vec![PLAIN], |id| [&[NESTED][..], &id.0].concat())
}

/// Whether both databases can store and index `text`.
pub(crate) fn storable(text: &str) -> bool {
    text.len() <= MAX_LABEL_BYTES && !text.contains('\0')
}

/// The longest id or label. Neither may hold a NUL character.
pub const MAX_LABEL_BYTES: usize = 1024;

pub(crate) const UNSTORABLE: Error =
    Error::Invalid("an id or a label is longer than 1024 bytes or holds a NUL character");

/// The format of a record that the vault's data key alone seals.
const PLAIN: u8 = 1;
/// The format of one under a tenant's key. A release without those calls it newer, not damaged.
const NESTED: u8 = 2;
