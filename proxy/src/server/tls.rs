//! TLS to callers.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use arc_swap::ArcSwap;
use culvert_config::source::decode;
use rustls::ServerConfig;
use rustls::server::{ClientHello, ResolvesServerCert};
use rustls::sign::CertifiedKey;
use tokio_rustls::TlsAcceptor;
use zeroize::Zeroizing;

use crate::socket::alpn_protocols;
use crate::upstream::tls::{certified_key, provider};

/// The certificate that callers are shown.
#[derive(Debug)]
pub struct Certificate(ArcSwap<CertifiedKey>);

impl Certificate {
    /// Reads a chain and its key.
    pub fn load(chain: &Path, key: &Path) -> Result<Self> {
        let certified = certified_key(&read_pem(chain)?, &read_pem(key)?)
            .map_err(|cause| anyhow!("--tls-cert and --tls-key: {cause}"))?;
        Ok(Self(ArcSwap::from_pointee(certified)))
    }

    /// Shakes hands with this certificate.
    pub fn acceptor(self: Arc<Self>) -> Result<TlsAcceptor> {
        let mut config = ServerConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()?
            .with_no_client_auth()
            .with_cert_resolver(self);
        config.alpn_protocols = alpn_protocols();
        Ok(Arc::new(config).into())
    }
}

impl ResolvesServerCert for Certificate {
    fn resolve(&self, _: ClientHello) -> Option<Arc<CertifiedKey>> {
        Some(self.0.load_full())
    }
}

/// A PEM file as UTF-8, however it was saved.
pub fn read_pem(path: &Path) -> Result<Zeroizing<Vec<u8>>> {
    let bytes =
        Zeroizing::new(fs::read(path).with_context(|| format!("cannot read {}", path.display()))?);
    Ok(decode(&path.display().to_string(), &bytes)?.as_bytes().to_vec().into())
}
