//! AES-256-GCM with a random nonce: the one way in which anything is sealed.

use std::fmt;
use std::ops::Deref;

use aes_gcm::{AeadInOut, Aes256Gcm, KeyInit};
use ring::rand::{SecureRandom, SystemRandom};
use zeroize::Zeroizing;

use super::locked::Locked;

/// A key schedule, computed once.
pub(crate) struct Cipher(Aes256Gcm);

impl Cipher {
    pub(super) fn new(key: &[u8; KEY_BYTES]) -> Self {
        Self(Aes256Gcm::new(key.into()))
    }

    /// Returns `prefix ‖ nonce ‖ ciphertext ‖ tag`. The prefix is the caller's to authenticate.
    pub(crate) fn seal(&self, prefix: &[u8], associated: &[u8], plain: &[u8]) -> Vec<u8> {
        let nonce = random::<NONCE_BYTES>();
        // Sized exactly, because growing would leave a copy of the plaintext behind.
        let mut sealed = Vec::with_capacity(prefix.len() + NONCE_BYTES + plain.len() + TAG_BYTES);
        sealed.extend_from_slice(prefix);
        sealed.extend_from_slice(&nonce);
        sealed.extend_from_slice(plain);
        let body = &mut sealed[prefix.len() + NONCE_BYTES..];
        let tag = self.0.encrypt_inout_detached(&nonce.into(), associated, body.into());
        sealed.extend_from_slice(&tag.expect("a message is shorter than GCM's 64 GiB"));
        sealed
    }

    /// Opens `nonce ‖ ciphertext ‖ tag`, unless it or `associated` differs from what was sealed.
    pub(crate) fn open(&self, associated: &[u8], sealed: &[u8]) -> Option<Opened> {
        let (nonce, rest) = sealed.split_first_chunk::<NONCE_BYTES>()?;
        let (ciphertext, tag) = rest.split_last_chunk::<TAG_BYTES>()?;
        let mut plain = Zeroizing::new(ciphertext.to_vec());
        let body = plain.as_mut_slice().into();
        self.0.decrypt_inout_detached(nonce.into(), associated, body, tag.into()).ok()?;
        Some(Opened(plain))
    }
}

/// Plaintext, wiped on drop.
pub struct Opened(Zeroizing<Vec<u8>>);

impl Deref for Opened {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for Opened {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Opened").finish_non_exhaustive()
    }
}

/// The bytes of a key, in locked memory.
pub(super) struct Key(Locked<[u8; KEY_BYTES]>);

impl Key {
    pub(super) fn zeroed() -> Self {
        Self(Locked::new([0; KEY_BYTES]))
    }

    pub(super) fn generate() -> Self {
        let mut key = Self::zeroed();
        fill_randomly(key.expose_mut());
        key
    }

    pub(super) fn from_slice(bytes: &[u8]) -> Option<Self> {
        (bytes.len() == KEY_BYTES).then(|| {
            let mut key = Self::zeroed();
            key.expose_mut().copy_from_slice(bytes);
            key
        })
    }

    pub(super) fn expose(&self) -> &[u8; KEY_BYTES] {
        &self.0
    }

    pub(super) fn expose_mut(&mut self) -> &mut [u8; KEY_BYTES] {
        &mut self.0
    }
}

impl Clone for Key {
    fn clone(&self) -> Self {
        let mut key = Self::zeroed();
        key.expose_mut().copy_from_slice(self.expose());
        key
    }
}

/// Fields to authenticate, encoded so that different fields never give the same bytes.
pub(crate) struct Transcript(Vec<u8>);

impl Transcript {
    pub(crate) fn new(purpose: &str) -> Self {
        Self(Vec::with_capacity(256)).bytes(purpose)
    }

    /// Adds a big-endian 32-bit length and the field.
    pub(crate) fn bytes(mut self, field: impl AsRef<[u8]>) -> Self {
        let field = field.as_ref();
        let length = u32::try_from(field.len()).expect("a field is shorter than 4 GiB");
        self.0.extend_from_slice(&length.to_be_bytes());
        self.0.extend_from_slice(field);
        self
    }

    /// Adds a byte that tells whether the field is there, and then the field.
    pub(crate) fn optional(mut self, field: Option<impl AsRef<[u8]>>) -> Self {
        self.0.push(field.is_some().into());
        field.into_iter().fold(self, Self::bytes)
    }

    pub(crate) fn finish(self) -> Vec<u8> {
        self.0
    }
}

pub(crate) fn random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    fill_randomly(&mut bytes);
    bytes
}

fn fill_randomly(bytes: &mut [u8]) {
    SystemRandom::new().fill(bytes).expect("the system provides random numbers");
}

pub(super) const KEY_BYTES: usize = 32;
const NONCE_BYTES: usize = 12;
const TAG_BYTES: usize = 16;
