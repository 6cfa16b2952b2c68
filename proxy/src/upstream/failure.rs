//! The ways in which an exchange fails, in the same words for both versions of HTTP.
//!
//! The errors of hyper, h2 and rustls can quote traffic. Only their kind is looked at, and every
//! message is a constant.

use std::error::Error as _;
use std::io::{self, ErrorKind};
use std::time::Duration;

use futures_util::TryFutureExt;
use h2::Reason;
use rustls::{AlertDescription, CertificateError};

use crate::error::{Code, Error, Result};

/// Why an attempt brought no reply, as far as that decides on another.
pub(super) enum Failure {
    /// The request never left, or the host said that it did not act on it (RFC 9113 §8.7).
    Unprocessed,
    /// The host wants HTTP/1.1 in place of HTTP/2 (RFC 9113 §7).
    Http1Required { is_unprocessed: bool },
    /// The connection or the stream broke, and the host may have acted.
    Lost,
    /// Another attempt would end the same way.
    Fatal(Error),
}

impl From<&hyper::Error> for Failure {
    fn from(error: &hyper::Error) -> Self {
        let source = error.source();
        if let Some(error) = source.and_then(|source| source.downcast_ref::<h2::Error>()) {
            return match error.reason() {
                Some(_) if error.is_library() => Self::Fatal(malformed()),
                Some(Reason::HTTP_1_1_REQUIRED) => Self::Http1Required { is_unprocessed: true },
                Some(Reason::REFUSED_STREAM) => Self::Unprocessed,
                // RFC 9113 §6.8: a GOAWAY fails only the streams after the last one that was taken.
                Some(_) if !error.is_reset() => Self::Unprocessed,
                _ => Self::Lost,
            };
        }
        let kind = source.and_then(|source| source.downcast_ref()).map(io::Error::kind);
        let has_bad_chunk = matches!(kind, Some(ErrorKind::InvalidInput | ErrorKind::InvalidData));
        if error.is_parse() || has_bad_chunk { Self::Fatal(malformed()) } else { Self::Lost }
    }
}

/// The outcome of `io`, unless it takes longer than `timeout`.
pub(super) fn in_time<T>(
    timeout: Duration,
    io: impl Future<Output = T>,
) -> impl Future<Output = Result<T>> {
    tokio::time::timeout(timeout, io).map_err(|_| timed_out())
}

/// What went wrong, if `error` is one of TLS.
pub(super) fn tls_cause(error: &io::Error) -> Option<&'static str> {
    use AlertDescription as Alert;
    use rustls::Error::*;
    Some(match error.get_ref()?.downcast_ref()? {
        InvalidCertificate(
            CertificateError::Expired
            | CertificateError::ExpiredContext { .. }
            | CertificateError::NotValidYet
            | CertificateError::NotValidYetContext { .. },
        ) => "the host's TLS certificate has expired, or is not valid yet",
        InvalidCertificate(
            CertificateError::NotValidForName | CertificateError::NotValidForNameContext { .. },
        ) => "the host's TLS certificate is for another name",
        InvalidCertificate(_) => {
            "the host's TLS certificate is not trusted; --upstream-ca adds it, or its issuer"
        }
        AlertReceived(
            Alert::CertificateRequired
            | Alert::BadCertificate
            | Alert::CertificateExpired
            | Alert::CertificateRevoked
            | Alert::CertificateUnknown
            | Alert::UnsupportedCertificate
            | Alert::UnknownCA,
        ) => "the host wants a TLS client certificate, or refused the account's",
        AlertReceived(Alert::ProtocolVersion) => OLD_VERSION,
        AlertReceived(Alert::HandshakeFailure | Alert::InsufficientSecurity) => {
            "the host refused the TLS handshake: it wants a client certificate, or has no cipher suite with ECDHE and AES-GCM or ChaCha20; Culvert has no CBC suites"
        }
        PeerIncompatible(_) => OLD_VERSION,
        InvalidMessage(_) => "the host does not speak TLS on this port",
        _ => "TLS with the host failed",
    })
}

pub(super) fn unreachable(cause: &'static str) -> Error {
    Code::UpstreamUnreachable.error(cause)
}

pub(super) fn timed_out() -> Error {
    Code::UpstreamTimeout
        .error("the host stalled, or sent too slowly, for longer than --upstream-timeout")
}

pub(super) fn connection_lost() -> Error {
    unreachable("the connection to the host broke before its reply was complete")
}

pub(super) fn malformed() -> Error {
    Code::UpstreamMalformed.error("the host's reply is not valid HTTP")
}

pub(super) fn unsendable() -> Error {
    Error::invalid("the path or query holds a character that must be percent-encoded")
}

const OLD_VERSION: &str =
    "the host's TLS is too old: Culvert needs version 1.2 or 1.3, with ECDHE and no CBC suites";
