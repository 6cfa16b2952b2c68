//! TLS to providers: whom we trust, and the certificate that an account may show.

use std::sync::Arc;

use ring::digest;
use rustls::client::Resumption;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{ClientConfig, RootCertStore};
use tokio_rustls::TlsConnector;
use zeroize::Zeroizing;

use super::verifier::Verifier;
use crate::error::{Error, Result};
use crate::socket::alpn_protocols;

/// Makes TLS clients that trust the system's roots and the operator's.
#[derive(Clone)]
pub struct Tls(Arc<ClientConfig>);

/// A client certificate and its key, as PEM.
#[derive(Clone)]
pub struct Identity {
    chain: String,
    key: Zeroizing<String>,
}

impl Tls {
    /// Trusts the certificates in the PEM text `extra_roots` too.
    pub fn new(extra_roots: Option<&[u8]>) -> Result<Self, &'static str> {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(
            rustls_native_certs::load_native_certs().unwrap_or_default(),
        );
        let extra = extra_roots.map(certificates).transpose()?.unwrap_or_default();
        for root in &extra {
            roots.add(root.clone()).map_err(|_| "a certificate cannot be read")?;
        }
        let roots = Arc::new(roots);
        let mut config = ClientConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()
            .map_err(|_| "TLS is not available")?
            .with_root_certificates(roots.clone())
            .with_no_client_auth();
        if !extra.is_empty() {
            config.dangerous().set_certificate_verifier(Arc::new(Verifier::new(roots, extra)?));
        }
        config.alpn_protocols = alpn_protocols();
        Ok(Self(Arc::new(config)))
    }

    /// A client that shows `identity`, if there is one.
    pub fn connector(&self, identity: Option<&Identity>) -> Result<TlsConnector> {
        let Some(identity) = identity else { return Ok(self.0.clone().into()) };
        let mut config = ClientConfig::clone(&self.0);
        config.client_auth_cert_resolver = Arc::new(SingleCertAndKey::from(identity.check()?));
        // A resumed session would carry over whichever identity began it.
        config.resumption = Resumption::disabled();
        Ok(Arc::new(config).into())
    }

    /// The same, which offers only HTTP/1.1.
    pub(super) fn http1_connector(&self, identity: Option<&Identity>) -> Result<TlsConnector> {
        let mut config = ClientConfig::clone(self.connector(identity)?.config());
        config.alpn_protocols.retain(|protocol| protocol != b"h2");
        Ok(Arc::new(config).into())
    }
}

impl Identity {
    /// An identity that is not yet checked.
    pub fn new(chain: String, key: String) -> Self {
        Self { chain, key: key.into() }
    }

    /// Checks that the texts are a certificate and its key.
    pub fn check(&self) -> Result<CertifiedKey> {
        certified_key(self.chain.as_bytes(), self.key.as_bytes()).map_err(|cause| {
            Error::invalid(format!("the client certificate cannot be used: {cause}"))
        })
    }

    /// Tells this identity from all others. The key is part of it, so that an account with a copy
    /// of another's certificate cannot ride on that one's connection.
    pub fn fingerprint(&self) -> Vec<u8> {
        [&self.chain, &*self.key]
            .iter()
            .flat_map(|text| digest::digest(&digest::SHA256, text.as_bytes()).as_ref().to_vec())
            .collect()
    }
}

/// Reads a chain and the key of its first certificate from PEM.
pub fn certified_key(chain: &[u8], key: &[u8]) -> Result<CertifiedKey, &'static str> {
    let key = PrivateKeyDer::from_pem_slice(key)
        .map_err(|_| "the key is not an unencrypted private key in PEM")?;
    CertifiedKey::from_der(certificates(chain)?, key, &provider())
        .map_err(|_| "the certificate or the key cannot be read, or they do not belong together")
}

/// The cryptography of all TLS.
#[expect(
    deprecated,
    reason = "ring has no post-quantum key exchange, but builds with a C compiler alone"
)]
pub fn provider() -> Arc<rustls::crypto::CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

fn certificates(pem: &[u8]) -> Result<Vec<CertificateDer<'static>>, &'static str> {
    let read: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(pem).collect();
    read.ok()
        .filter(|certificates| !certificates.is_empty())
        .ok_or("there is no certificate in PEM")
}
