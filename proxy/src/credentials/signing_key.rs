//! The private key that signs an assertion, and its certificate, as people paste them. No IO.

use std::sync::Arc;

use base64::prelude::*;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::CertifiedKey;
use rustls::{InconsistentKeys, SignatureScheme};
use zeroize::Zeroizing;

use crate::error::{Error, Result};

pub(super) struct SigningKey(Arc<dyn rustls::sign::SigningKey>);

impl SigningKey {
    /// Reads any of the three PEM forms of a key, or the base64 inside one.
    pub fn parse(text: &str) -> Option<Self> {
        let text = with_line_breaks(text);
        let der = (PrivateKeyDer::from_pem_slice(text.as_bytes()).ok())
            .or_else(|| bare_base64(&text)?.try_into().ok())?;
        rustls::crypto::ring::sign::any_supported_type(&der).ok().map(Self)
    }

    /// The signature of `message`, unless the key is of another kind than `scheme`.
    pub fn sign(&self, scheme: SignatureScheme, message: &[u8]) -> Option<Vec<u8>> {
        self.0.choose_scheme(&[scheme])?.sign(message).ok()
    }

    /// Reads this key's certificate, from PEM or the base64 inside it.
    pub fn certificate(&self, text: &str) -> Result<CertificateDer<'static>> {
        let text = with_line_breaks(text);
        let certificate = (CertificateDer::from_pem_slice(text.as_bytes()).ok())
            .or_else(|| bare_base64(&text).map(CertificateDer::from))
            .filter(|der| <x509_cert::Certificate as x509_cert::der::Decode>::from_der(der).is_ok())
            .ok_or_else(|| Error::invalid("the certificate is not an X.509 certificate in PEM"))?;
        match CertifiedKey::new(vec![certificate.clone()], self.0.clone()).keys_match() {
            Err(rustls::Error::InconsistentKeys(InconsistentKeys::KeyMismatch)) => {
                Err(Error::invalid("the certificate is not that of the private key"))
            }
            _ => Ok(certificate),
        }
    }
}

/// PEM that was copied out of JSON has `\n` as text.
fn with_line_breaks(text: &str) -> Zeroizing<String> {
    text.trim_start_matches('\u{feff}').replace("\\r", "").replace("\\n", "\n").into()
}

fn bare_base64(text: &str) -> Option<Vec<u8>> {
    BASE64_STANDARD.decode(Zeroizing::new(text.split_whitespace().collect::<String>())).ok()
}
