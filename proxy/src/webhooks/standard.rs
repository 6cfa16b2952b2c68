//! The Standard Webhooks signature, which Culvert puts on deliveries and checks on arrivals.

use base64::prelude::*;
use http::HeaderName;
use ring::hmac;
use zeroize::Zeroizing;

/// A secret for a new subscription.
pub fn new_secret() -> String {
    [SECRET_PREFIX, &BASE64_STANDARD.encode(rand::random::<[u8; 32]>())].concat()
}

/// The signature of a message, as it stands in its header. `None` if `secret` holds no key.
pub fn sign(secret: &str, id: &str, timestamp: &str, body: &[u8]) -> Option<String> {
    let encoded = secret.strip_prefix(SECRET_PREFIX).unwrap_or(secret).trim().trim_end_matches('=');
    let key = BASE64_STANDARD_NO_PAD.decode(encoded).ok().filter(|key| !key.is_empty());
    let key = hmac::Key::new(hmac::HMAC_SHA256, &Zeroizing::new(key?));
    let mut mac = hmac::Context::with_key(&key);
    for part in [id.as_bytes(), b".", timestamp.as_bytes(), b".", body] {
        mac.update(part);
    }
    Some(format!("v1,{}", BASE64_STANDARD.encode(mac.sign())))
}

pub const ID: HeaderName = HeaderName::from_static("webhook-id");
pub const TIMESTAMP: HeaderName = HeaderName::from_static("webhook-timestamp");
pub const SIGNATURE: HeaderName = HeaderName::from_static("webhook-signature");

const SECRET_PREFIX: &str = "whsec_";
