//! What the operator holds: a master key, a passphrase that is stretched into one, or the right to
//! have a key service decrypt one.

use std::fmt;

use argon2::{Algorithm, Argon2, Block, Params, Version};
use base64::Engine;
use base64::engine::general_purpose::{STANDARD_NO_PAD, URL_SAFE_NO_PAD};
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize};
use tokio::task::spawn_blocking;
use zeroize::Zeroizing;

use super::cipher::{KEY_BYTES, Key, random};
use super::service::{Ciphertext, ExternalKey, KeyService};
use crate::error::{Error, Result, joined};

/// The secret that opens a vault. The vault does not keep it.
#[derive(Clone, Debug)]
pub enum Unlock {
    /// 32 random bytes.
    Key(MasterKey),
    /// Stretched with Argon2id.
    Passphrase(SecretString),
}

/// 32 bytes in locked memory, wiped on drop.
#[derive(Clone)]
pub struct MasterKey {
    key: Key,
    held: Option<HeldKey>,
}

/// A master key as a key service has encrypted it. Stored in clear, beside the root key.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct HeldKey {
    /// Only ever shown. Nothing authenticates it, so no credential is sent there on its word.
    pub(crate) uri: String,
    pub(crate) ciphertext: Ciphertext,
}

impl MasterKey {
    /// Draws a key from the system's random numbers.
    pub fn generate() -> Self {
        Self { key: Key::generate(), held: None }
    }

    /// Draws a key and has `external` encrypt it. A vault that is created or rekeyed with it stores
    /// that ciphertext, from which [`Self::recover`] gets it back.
    pub async fn generate_in(service: &dyn KeyService, external: &ExternalKey) -> Result<Self> {
        let (key, ciphertext) = external.generate(service).await.map_err(Error::KeyService)?;
        Ok(Self { key, held: Some(HeldKey { uri: external.uri.clone(), ciphertext }) })
    }

    pub(crate) async fn from_held(
        service: &dyn KeyService,
        external: &ExternalKey,
        held: HeldKey,
    ) -> Result<Self> {
        match external.recover(service, &held.ciphertext).await {
            Ok(key) => Ok(Self { key, held: Some(HeldKey { uri: external.uri.clone(), ..held }) }),
            Err(fault) if held.uri == external.uri => Err(Error::KeyService(fault)),
            Err(fault) => Err(Error::HeldElsewhere { uri: held.uri, fault: Some(fault) }),
        }
    }

    /// Reads hex or base64 (either alphabet), ignoring a byte order mark and outer whitespace.
    pub fn parse(text: &str) -> Result<Self, ParseKeyError> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        if text.is_empty() {
            return Err(ParseKeyError::Empty);
        }
        let mut bytes = Zeroizing::new(vec![0; text.len()]);
        let length = if text.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            let length = text.len() / 2;
            hex::decode_to_slice(text, &mut bytes[..length]).ok().map(|()| length)
        } else {
            let unpadded = text.trim_end_matches('=');
            let mut alphabets = [STANDARD_NO_PAD, URL_SAFE_NO_PAD].into_iter();
            alphabets.find_map(|alphabet| alphabet.decode_slice(unpadded, &mut bytes).ok())
        };
        let length = length.ok_or(ParseKeyError::Encoding)?;
        let key = Key::from_slice(&bytes[..length]).ok_or(ParseKeyError::Length(length))?;
        Ok(Self { key, held: None })
    }

    /// The key as 64 hex digits.
    pub fn to_hex(&self) -> SecretString {
        let mut digits = Zeroizing::new([0; 2 * KEY_BYTES]);
        hex::encode_to_slice(self.key.expose(), &mut *digits).expect("two digits for each byte");
        str::from_utf8(&*digits).expect("hex digits are ASCII").into()
    }
}

impl fmt::Debug for MasterKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MasterKey").finish_non_exhaustive()
    }
}

/// Why a text is not a master key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ParseKeyError {
    /// There is nothing but whitespace.
    #[error("the master key is empty")]
    Empty,
    /// It does not decode.
    #[error("the master key is neither hex nor base64; `openssl rand -hex 32` makes one")]
    Encoding,
    /// It decodes to this many bytes.
    #[error("the master key has {0} bytes and needs 32; `openssl rand -hex 32` makes one")]
    Length(usize),
}

/// The key that wraps the root key, and how to derive it again.
pub(crate) struct WrappingKey {
    pub(super) key: Key,
    pub(super) stretch: Option<Argon2Params>,
    pub(super) held: Option<HeldKey>,
}

impl WrappingKey {
    /// For locking a vault anew: a passphrase gets a fresh salt and today's costs.
    pub(crate) async fn fresh(unlock: &Unlock) -> Result<Self> {
        let stretch = match unlock {
            Unlock::Key(_) => None,
            Unlock::Passphrase(phrase) if phrase.expose_secret().is_empty() => {
                return Err(Error::Invalid("the passphrase is empty"));
            }
            Unlock::Passphrase(_) => Some(Argon2Params::fresh()),
        };
        Self::derive(unlock, stretch).await
    }

    pub(super) async fn derive(unlock: &Unlock, stretch: Option<Argon2Params>) -> Result<Self> {
        let (key, held) = match (unlock.clone(), stretch) {
            (Unlock::Key(MasterKey { key, held }), None) => (key, held),
            (Unlock::Passphrase(phrase), Some(stretch)) => {
                let damaged = || Error::damaged("vault", "keys");
                let stretching = spawn_blocking(move || stretch.apply(&phrase).ok_or_else(damaged));
                (joined(stretching).await?, None)
            }
            _ => return Err(Error::WrongKey),
        };
        Ok(Self { key, stretch, held })
    }
}

/// Argon2id's salt and costs, stored in clear.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Argon2Params {
    salt: [u8; 16],
    memory_kib: u32,
    passes: u32,
    lanes: u32,
}

impl Argon2Params {
    /// The second recommendation of RFC 9106.
    fn fresh() -> Self {
        Self { salt: random(), memory_kib: 64 * 1024, passes: 3, lanes: 4 }
    }

    fn apply(&self, passphrase: &SecretString) -> Option<Key> {
        // The costs are read before anything is authenticated, so they must not be able to hang us.
        if self.memory_kib > 1024 * 1024 || self.passes > 16 || self.lanes > 16 {
            return None;
        }
        let params = Params::new(self.memory_kib, self.passes, self.lanes, None).ok()?;
        let mut memory = Zeroizing::new(vec![Block::default(); params.block_count()]);
        let mut key = Key::zeroed();
        let phrase = passphrase.expose_secret().as_bytes();
        Argon2::new(Algorithm::Argon2id, Version::V0x13, params)
            .hash_password_into_with_memory(phrase, &self.salt, key.expose_mut(), &mut *memory)
            .ok()?;
        Some(key)
    }
}

#[cfg(test)]
mod tests {
    use base64::engine::general_purpose::STANDARD;

    use super::*;

    #[test]
    fn reads_a_key_in_every_usual_spelling() {
        let bytes = [0xfb; 32];
        for text in [
            hex::encode(bytes),
            hex::encode_upper(bytes),
            format!("\u{feff} {}\r\n", hex::encode(bytes)),
            STANDARD.encode(bytes),
            URL_SAFE_NO_PAD.encode(bytes),
        ] {
            let key = MasterKey::parse(&text).unwrap();
            assert_eq!(key.to_hex().expose_secret(), hex::encode(bytes));
        }
    }

    #[test]
    fn says_what_is_wrong_with_a_key() {
        let refusal = |text: &str| MasterKey::parse(text).unwrap_err();
        assert_eq!(refusal(" \n"), ParseKeyError::Empty);
        assert_eq!(refusal("correct horse"), ParseKeyError::Encoding);
        assert_eq!(refusal(&"a".repeat(63)), ParseKeyError::Encoding);
        assert_eq!(refusal(&"ab".repeat(16)), ParseKeyError::Length(16));
        assert_eq!(refusal(&STANDARD.encode([0xfb; 33])), ParseKeyError::Length(33));
    }

    #[test]
    fn refuses_stored_costs_that_would_exhaust_the_machine() {
        let stretch = Argon2Params { memory_kib: u32::MAX, ..Argon2Params::fresh() };
        assert!(stretch.apply(&"a passphrase".into()).is_none());
    }
}
