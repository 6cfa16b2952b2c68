//! TLS to callers.

use std::fs;
use std::path::{Path, PathBuf};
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
pub struct Certificate {
    current: ArcSwap<CertifiedKey>,
    chain: PathBuf,
    key: PathBuf,
}

impl Certificate {
    /// Reads a chain and its key.
    pub fn load(chain: &Path, key: &Path) -> Result<Self> {
        Ok(Self { current: read_pair(chain, key)?.into(), chain: chain.into(), key: key.into() })
    }

    /// Reads the files again. If they are bad, the certificate stays as it is.
    pub fn reload(&self) -> Result<()> {
        read_pair(&self.chain, &self.key).map(|pair| self.current.store(pair))
    }

    /// The files that it is read from.
    pub fn files(&self) -> [PathBuf; 2] {
        [self.chain.clone(), self.key.clone()]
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
        Some(self.current.load_full())
    }
}

fn read_pair(chain: &Path, key: &Path) -> Result<Arc<CertifiedKey>> {
    certified_key(&read_pem(chain)?, &read_pem(key)?)
        .map(Arc::new)
        .map_err(|cause| anyhow!("--tls-cert and --tls-key: {cause}"))
}

/// A PEM file as UTF-8, however it was saved.
pub fn read_pem(path: &Path) -> Result<Zeroizing<Vec<u8>>> {
    let bytes =
        Zeroizing::new(fs::read(path).with_context(|| format!("cannot read {}", path.display()))?);
    Ok(decode(&path.display().to_string(), &bytes)?.as_bytes().to_vec().into())
}
