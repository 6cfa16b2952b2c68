//! A tenant's data key, which is stored only as the tenant's key service has encrypted it.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::cipher::{Cipher, Key, Transcript, random};
use super::locked::Locked;
use super::service::{Ciphertext, ExternalKey, KeyService, OTHER_KEY, Tenant};
use crate::error::KeyFault;

/// The key, opened.
pub(crate) struct TenantCipher {
    pub(crate) id: KeyId,
    pub(crate) tenant: Tenant,
    pub(crate) cipher: Locked<Cipher>,
}

/// The key as it is stored.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct WrappedTenantKey {
    pub(crate) ciphertext: Ciphertext,
    /// An empty message that the key sealed, in hex. A service that answers with another key must
    /// not make records look damaged, nor have new ones sealed with that.
    check: String,
}

/// Names a tenant's data key. Random, so that none is ever used again.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct KeyId(pub(crate) [u8; Self::BYTES]);

impl TenantCipher {
    pub(crate) async fn generate(
        service: &dyn KeyService,
        external: &ExternalKey,
    ) -> Result<(Self, WrappedTenantKey), KeyFault> {
        let (key, ciphertext) = external.generate(service).await?;
        let made = Self::new(KeyId(random()), external, &key)?;
        let check = hex::encode(made.cipher.seal(&[], &made.binding(), &[]));
        Ok((made, WrappedTenantKey { ciphertext, check }))
    }

    pub(crate) async fn recover(
        service: &dyn KeyService,
        external: &ExternalKey,
        id: KeyId,
        wrapped: &WrappedTenantKey,
    ) -> Result<Self, KeyFault> {
        let opened =
            Self::new(id, external, &external.recover(service, &wrapped.ciphertext).await?)?;
        let check = hex::decode(&wrapped.check).unwrap_or_default();
        opened.cipher.open(&opened.binding(), &check).map(|_| opened).ok_or(OTHER_KEY)
    }

    fn new(id: KeyId, external: &ExternalKey, key: &Key) -> Result<Self, KeyFault> {
        let tenant = external.tenant.clone().ok_or(KeyFault::Refused("the key is no tenant's"))?;
        Ok(Self { id, tenant, cipher: Locked::new(Cipher::new(key.expose())) })
    }

    fn binding(&self) -> Vec<u8> {
        let Tenant { environment, id } = &self.tenant;
        Transcript::new("tenant key").bytes(self.id.0).bytes(environment).bytes(id).finish()
    }
}

impl KeyId {
    pub(crate) const BYTES: usize = 16;

    /// Reads the id of a key's record.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        hex::decode(text).ok()?.try_into().ok().map(Self)
    }
}

impl fmt::Display for KeyId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}
