//! The database URL, and the TLS that it asks for.
//!
//! tokio-postgres reads neither `sslrootcert` nor the `verify-` modes, so those are taken out of
//! the URL here and given the meaning that they have in libpq.

use std::sync::Arc;

use percent_encoding::percent_decode_str;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use secrecy::{ExposeSecret, SecretString};
use tokio_postgres::config::SslMode;
use tokio_postgres_rustls::MakeRustlsConnect;
use zeroize::Zeroizing;

use crate::error::{Cause, Error, Result};

/// Where and how to connect.
pub(super) struct Config {
    pub(super) database: tokio_postgres::Config,
    pub(super) tls: MakeRustlsConnect,
}

impl Config {
    pub(super) fn parse(url: &SecretString) -> Result<Self> {
        let url = Url::split(url.expose_secret().trim())?;
        let mut database: tokio_postgres::Config = url.rest.parse().map_err(|_| BAD_URL)?;
        if database.get_hosts().is_empty() {
            return Err(BAD_URL);
        }
        let (mode, trust) = url.tls_policy()?;
        database.ssl_mode(mode);
        if database.get_application_name().is_none() {
            database.application_name("culvert");
        }

        #[allow(deprecated, reason = "ring has no post-quantum exchange, but needs no cmake")]
        let provider = crypto::ring::default_provider();
        let verifier = Verifier { trust, algorithms: provider.signature_verification_algorithms };
        let mut tls = ClientConfig::builder_with_provider(Arc::new(provider))
            .with_safe_default_protocol_versions()
            .map_err(|_| Cause::Tls)?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier))
            .with_no_client_auth();
        tls.alpn_protocols = vec![b"postgresql".to_vec()];
        Ok(Self { database, tls: MakeRustlsConnect::new(tls) })
    }
}

struct Url {
    sslmode: Option<String>,
    sslrootcert: Option<String>,
    /// All but those two, the password included.
    rest: Zeroizing<String>,
}

impl Url {
    fn split(text: &str) -> Result<Self> {
        // The driver takes all that precedes the first `@` for the login, even a `?`. An `@` in
        // the query would make it swallow the TLS options.
        let login = text.split_once('@').map_or("", |(login, _)| login);
        let is_url = text.starts_with("postgres://") || text.starts_with("postgresql://");
        if !is_url || login.contains("sslmode=") || login.contains("sslrootcert=") {
            return Err(BAD_URL);
        }
        let after_login = &text[login.len()..];
        let (place, query) = after_login.split_once('?').unwrap_or((after_login, ""));

        let rest = Zeroizing::new(String::with_capacity(text.len() + 2));
        let mut url = Self { sslmode: None, sslrootcert: None, rest };
        url.rest.extend([login, place, "?"]);
        let decode = |value| Some(percent_decode_str(value).decode_utf8_lossy().into_owned());
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            match pair.split_once('=') {
                Some(("sslmode", value)) => url.sslmode = decode(value),
                Some(("sslrootcert", value)) => url.sslrootcert = decode(value),
                _ => url.rest.extend([pair, "&"]),
            }
        }
        Ok(url)
    }

    fn tls_policy(&self) -> Result<(SslMode, Trust)> {
        let file = self.sslrootcert.as_deref().filter(|file| *file != "system");
        let system = self.sslrootcert.is_some() && file.is_none();
        let default = if system { "verify-full" } else { "prefer" };
        Ok(match (self.sslmode.as_deref().unwrap_or(default), file) {
            ("verify-full", _) => (SslMode::Require, Trust::Name(roots(file)?)),
            // Anybody can get a certificate from a public authority for a name of their own.
            _ if system => return Err(Error::Invalid("sslrootcert=system needs verify-full")),
            ("verify-ca", None) => return Err(Error::Invalid("verify-ca needs sslrootcert")),
            ("verify-ca" | "require", Some(_)) => (SslMode::Require, Trust::Issuer(roots(file)?)),
            ("require", None) => (SslMode::Require, Trust::Anyone),
            ("prefer" | "allow", Some(_)) => (SslMode::Prefer, Trust::Issuer(roots(file)?)),
            ("prefer" | "allow", None) => (SslMode::Prefer, Trust::Anyone),
            ("disable", _) => (SslMode::Disable, Trust::Anyone),
            _ => return Err(BAD_SSLMODE),
        })
    }
}

/// The authorities in `file`, or else the system's.
fn roots(file: Option<&str>) -> Result<RootCertStore> {
    let certificates = match file {
        Some(file) => CertificateDer::pem_file_iter(file).and_then(Iterator::collect).ok(),
        None => rustls_native_certs::load_native_certs().ok(),
    };
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(certificates.unwrap_or_default());
    if roots.is_empty() { Err(NO_ROOTS) } else { Ok(roots) }
}

/// What a server's certificate has to show.
#[derive(Debug)]
enum Trust {
    /// Nothing: the connection is encrypted, to whoever answers.
    Anyone,
    /// That one of these authorities issued it.
    Issuer(RootCertStore),
    /// That, and the host's name.
    Name(RootCertStore),
}

#[derive(Debug)]
struct Verifier {
    trust: Trust,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if let Trust::Issuer(roots) | Trust::Name(roots) = &self.trust {
            let parsed = ParsedCertificate::try_from(certificate)?;
            let algorithms = self.algorithms.all;
            verify_server_cert_signed_by_trust_anchor(&parsed, roots, chain, now, algorithms)?;
            if let Trust::Name(_) = self.trust {
                verify_server_name(&parsed, name)?;
            }
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

const BAD_URL: Error = Error::Invalid(
    "the database URL must be postgres://USER:PASSWORD@HOST:PORT/NAME, with known options only \
     and special characters percent-encoded",
);
const BAD_SSLMODE: Error =
    Error::Invalid("sslmode must be disable, allow, prefer, require, verify-ca or verify-full");
const NO_ROOTS: Error =
    Error::Invalid("no certificate authority could be read from sslrootcert or from the system");

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_password_and_other_options() {
        let url = "postgres://u:p?w%40@db:6000/vault?sslmode=require&application_name=mine";
        let database = Config::parse(&url.into()).unwrap().database;
        assert_eq!(database.get_password(), Some(&b"p?w@"[..]));
        assert_eq!(database.get_dbname(), Some("vault"));
        assert_eq!(database.get_ssl_mode(), SslMode::Require);
        assert_eq!(database.get_application_name(), Some("mine"));
    }

    #[test]
    fn refuses_a_url_that_it_cannot_honour_without_quoting_it() {
        for url in [
            "mysql://u:hunter2@db/vault",
            "postgres://u:hunter2@/vault",
            "postgres://u:hunter2@db:port/vault",
            "postgres://u:hunter2@db/vault?hunter2=1",
            "postgres://u:hunter2@db/vault?sslmode=verify_full",
            "postgres://u:hunter2@db/vault?sslmode=verify-ca",
            "postgres://u:hunter2@db/vault?sslmode=require&sslrootcert=system",
            "postgres://u:hunter2@db/vault?sslmode=verify-full&sslrootcert=/no/such/file",
            "postgres://db/vault?sslmode=verify-full&password=hunter2@db",
        ] {
            let error = Config::parse(&url.into()).err().expect(url);
            assert!(matches!(error, Error::Invalid(text) if !text.contains("hunter2")), "{url}");
        }
    }
}
