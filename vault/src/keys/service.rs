//! Keys that are held elsewhere. A key service never gives its key out: it encrypts one of ours,
//! and decrypts that again for as long as the key's holder allows.

use std::fmt;

use async_trait::async_trait;
use secrecy::SecretString;
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use super::cipher::Key;
use crate::error::KeyFault;

/// The way to key services. The vault knows neither their protocols nor their URIs' syntax.
#[async_trait]
pub trait KeyService: Send + Sync {
    /// Encrypts `plain` under `key`.
    async fn encrypt(&self, key: &ExternalKey, plain: &[u8]) -> Result<Ciphertext, KeyFault>;

    /// Decrypts the text of a [`Ciphertext`].
    async fn decrypt(&self, key: &ExternalKey, text: &str) -> Result<Zeroizing<Vec<u8>>, KeyFault>;
}

/// A key in a key service, and on whose behalf it is used.
#[derive(Clone)]
pub struct ExternalKey {
    /// Where it is. This is shown, so it must hold no secret.
    pub uri: String,
    /// What the service is shown, in a form that only the [`KeyService`] reads.
    pub credentials: Option<SecretString>,
    /// Whose it is. `None` for the master key.
    pub tenant: Option<Tenant>,
}

/// The records that have these two labels.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tenant {
    /// The `environment` label.
    pub environment: String,
    /// The `tenant` label.
    pub id: String,
}

/// What a key service made of a key of ours.
#[derive(Clone, Serialize, Deserialize)]
pub struct Ciphertext {
    /// What it takes back.
    pub text: String,
    /// Its own name for the key that it used, which is the same for every URI of that key. Needed
    /// only from a service that can be used without [`ExternalKey::credentials`].
    pub key_name: Option<String>,
}

impl ExternalKey {
    /// A new key of ours, and its ciphertext. That is decrypted once, because the right to encrypt
    /// alone would seal records for good.
    pub(super) async fn generate(
        &self,
        service: &dyn KeyService,
    ) -> Result<(Key, Ciphertext), KeyFault> {
        let key = Key::generate();
        let ciphertext = service.encrypt(self, key.expose()).await?;
        let returned = self.recover(service, &ciphertext).await?;
        if returned.expose() == key.expose() { Ok((key, ciphertext)) } else { Err(OTHER_KEY) }
    }

    pub(super) async fn recover(
        &self,
        service: &dyn KeyService,
        ciphertext: &Ciphertext,
    ) -> Result<Key, KeyFault> {
        Key::from_slice(&service.decrypt(self, &ciphertext.text).await?).ok_or(OTHER_KEY)
    }
}

impl fmt::Debug for ExternalKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExternalKey").field("uri", &self.uri).finish_non_exhaustive()
    }
}

pub(super) const OTHER_KEY: KeyFault =
    KeyFault::Refused("the key service gave back something other than what it had encrypted");
