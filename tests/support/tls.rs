//! A certificate authority that lives as long as the test binary.

use std::sync::{Arc, LazyLock};

use culvert_proxy::upstream::tls::provider;
use rcgen::{BasicConstraints, CertificateParams, DnType, IsCa, Issuer, KeyPair};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::WebPkiClientVerifier;
use rustls::{ClientConfig, RootCertStore, ServerConfig};
use tokio::net::TcpStream;
use tokio_rustls::{TlsAcceptor, TlsConnector, client};

pub struct Authority {
    pub pem: String,
    issuer: Issuer<'static, KeyPair>,
    roots: Arc<RootCertStore>,
}

/// A certificate and its key.
pub struct Issued {
    pub cert: String,
    pub key: String,
    pub der: Vec<u8>,
}

pub fn authority() -> &'static Authority {
    static AUTHORITY: LazyLock<Authority> = LazyLock::new(|| {
        let (mut params, key, mut roots) =
            (CertificateParams::default(), KeyPair::generate().unwrap(), RootCertStore::empty());
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params.distinguished_name.push(DnType::CommonName, "Test authority");
        let certificate = params.self_signed(&key).unwrap();
        roots.add(certificate.der().clone()).unwrap();
        Authority {
            pem: certificate.pem(),
            issuer: Issuer::new(params, key),
            roots: Arc::new(roots),
        }
    });
    &AUTHORITY
}

/// A certificate for `names`. All have the same serial number, which must not confuse a pool.
pub fn issue(names: &[&str]) -> Issued {
    let mut params =
        CertificateParams::new(names.iter().map(ToString::to_string).collect::<Vec<_>>()).unwrap();
    params.serial_number = Some(7.into());
    let key = KeyPair::generate().unwrap();
    let certificate = params.signed_by(&key, &authority().issuer).unwrap();
    Issued { cert: certificate.pem(), key: key.serialize_pem(), der: certificate.der().to_vec() }
}

/// A server for `hosts` that offers HTTP/2, and takes a client certificate if there is one.
pub fn acceptor(hosts: &[&str]) -> TlsAcceptor {
    acceptor_speaking(hosts, &["h2", "http/1.1"])
}

pub fn acceptor_speaking(hosts: &[&str], protocols: &[&str]) -> TlsAcceptor {
    let issued = issue(hosts);
    let clients =
        WebPkiClientVerifier::builder_with_provider(authority().roots.clone(), provider())
            .allow_unauthenticated()
            .build()
            .unwrap();
    let builder = ServerConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .unwrap();
    let key = PrivateKeyDer::from_pem_slice(issued.key.as_bytes()).unwrap();
    let mut config = builder
        .with_client_cert_verifier(clients)
        .with_single_cert(vec![CertificateDer::from(issued.der)], key)
        .unwrap();
    config.alpn_protocols = protocols.iter().map(|name| name.as_bytes().to_vec()).collect();
    Arc::new(config).into()
}

/// Shakes hands with a server whose certificate is for 127.0.0.1.
pub async fn connect(
    tcp: TcpStream,
    is_http2: bool,
) -> std::io::Result<client::TlsStream<TcpStream>> {
    let builder = ClientConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .unwrap();
    let mut config =
        builder.with_root_certificates(authority().roots.clone()).with_no_client_auth();
    config.alpn_protocols = vec![if is_http2 { b"h2".to_vec() } else { b"http/1.1".to_vec() }];
    TlsConnector::from(Arc::new(config)).connect("127.0.0.1".try_into().unwrap(), tcp).await
}
