//! Signs the assertions of `jwt_bearer` and `private_key_jwt`.

use base64::prelude::*;
use culvert_config::auth::{Algorithm, Assertion};
use culvert_config::template::{Place, Values};
use jiff::Timestamp;
use ring::digest::{SHA1_FOR_LEGACY_USE_ONLY, SHA256, digest};
use rustls::SignatureScheme;
use serde_json::{Map, Value, json};
use zeroize::Zeroizing;

use super::signing_key::SigningKey;
use crate::body::to_json;
use crate::error::{Error, Result};
use crate::random;

/// A compact JWT for `audience`. The file's claims go over the usual ones.
pub fn sign(
    assertion: &Assertion,
    values: Values,
    client_id: Option<&str>,
    audience: &str,
) -> Result<String> {
    let mut header = json!({"alg": format!("{:?}", assertion.algorithm), "typ": "JWT"});
    if let Some(key_id) =
        assertion.key_id.as_ref().map(|id| id.value(values)).transpose()?.flatten()
    {
        header["kid"] = key_id;
    }
    let key = Zeroizing::new(assertion.key.render(values, Place::Plain)?);
    if let Some(certificate) = assertion.certificate() {
        for (name, hash) in thumbprints(&certificate.render(values, Place::Plain)?, &key)? {
            header[name] = BASE64_URL_SAFE_NO_PAD.encode(hash).into();
        }
    }
    let now = Timestamp::now().as_second();
    let mut claims: Map<String, Value> = client_id
        .into_iter()
        .flat_map(|id| ["iss", "sub"].map(|claim| (claim.to_owned(), id.into())))
        .collect();
    let usual = [
        ("aud", json!(audience)),
        ("jti", json!(random::id())),
        ("iat", json!(now)),
        ("exp", json!(now + LIFE_SECONDS)),
    ];
    claims.extend(usual.map(|(name, value)| (name.to_owned(), value)));
    claims.extend(assertion.claims.render_table(values)?);
    claims.retain(|_, value| !value.is_null());

    let message = [to_json(&header), to_json(&claims)]
        .map(|part| BASE64_URL_SAFE_NO_PAD.encode(part))
        .join(".");
    let unusable = || {
        Error::invalid(format!(
            "the key is not an unencrypted PEM private key for {:?}",
            assertion.algorithm
        ))
    };
    let signature =
        signature(assertion.algorithm, &key, message.as_bytes()).ok_or_else(unusable)?;
    Ok(format!("{message}.{}", BASE64_URL_SAFE_NO_PAD.encode(signature)))
}

/// The header's names for the certificate of `key` (RFC 7515 §4.1.7 and §4.1.8). `certificate` may
/// be only its thumbprint in hex, as a provider's console shows it.
fn thumbprints(certificate: &str, key: &str) -> Result<Vec<(&'static str, Vec<u8>)>> {
    let digits: String = certificate.chars().filter(|c| *c != ':' && !c.is_whitespace()).collect();
    Ok(match (hex::decode(digits), SigningKey::parse(key)) {
        (Ok(hash), _) if hash.is_empty() => Vec::new(),
        (Ok(hash), _) if hash.len() == 20 => vec![("x5t", hash)],
        (Ok(hash), _) if hash.len() == 32 => vec![("x5t#S256", hash)],
        (_, None) => return Err(Error::invalid("the key is not an unencrypted PEM private key")),
        (_, Some(key)) => {
            let der = key.certificate(certificate)?;
            let hash = |algorithm| digest(algorithm, &der).as_ref().to_vec();
            vec![("x5t", hash(&SHA1_FOR_LEGACY_USE_ONLY)), ("x5t#S256", hash(&SHA256))]
        }
    })
}

fn signature(algorithm: Algorithm, key: &str, message: &[u8]) -> Option<Vec<u8>> {
    let (scheme, curve_bytes) = match algorithm {
        Algorithm::HS256 => {
            return Some(
                ring::hmac::sign(
                    &ring::hmac::Key::new(ring::hmac::HMAC_SHA256, key.as_bytes()),
                    message,
                )
                .as_ref()
                .to_vec(),
            );
        }
        Algorithm::RS256 => (SignatureScheme::RSA_PKCS1_SHA256, None),
        Algorithm::RS384 => (SignatureScheme::RSA_PKCS1_SHA384, None),
        Algorithm::RS512 => (SignatureScheme::RSA_PKCS1_SHA512, None),
        Algorithm::PS256 => (SignatureScheme::RSA_PSS_SHA256, None),
        Algorithm::ES256 => (SignatureScheme::ECDSA_NISTP256_SHA256, Some(32)),
        Algorithm::ES384 => (SignatureScheme::ECDSA_NISTP384_SHA384, Some(48)),
    };
    let signed = SigningKey::parse(key)?.sign(scheme, message)?;
    match curve_bytes {
        Some(width) => fixed_width(&signed, width),
        None => Some(signed),
    }
}

/// TLS writes an ECDSA signature as a DER sequence of two integers; JWS puts them side by side.
fn fixed_width(der: &[u8], width: usize) -> Option<Vec<u8>> {
    let mut rest = der.get(2..)?;
    let mut out = Vec::new();
    while let [_tag, length, tail @ ..] = rest {
        let (integer, tail) = tail.split_at_checked(usize::from(*length))?;
        let digits = &integer[integer.len().saturating_sub(width)..];
        out.extend(std::iter::repeat_n(0, width - digits.len()).chain(digits.iter().copied()));
        rest = tail;
    }
    Some(out)
}

/// Some servers refuse an assertion that lives longer than three minutes.
const LIFE_SECONDS: i64 = 170;
