//! Ids and secrets, from a cryptographic generator that the system seeds.

use base64::prelude::*;

/// A version 4 UUID.
pub fn id() -> String {
    let id = uuid::Builder::from_random_bytes(rand::random()).into_uuid();
    id.hyphenated().encode_lower(&mut uuid::Uuid::encode_buffer()).to_owned()
}

/// 256 bits as URL-safe text.
pub fn secret() -> String {
    BASE64_URL_SAFE_NO_PAD.encode(rand::random::<[u8; 32]>())
}
