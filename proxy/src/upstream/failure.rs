//! The ways in which an exchange fails, in the same words for both versions of HTTP.

use std::time::Duration;

use futures_util::TryFutureExt;

use crate::error::{Code, Error, Result};

/// The outcome of `io`, unless it takes longer than `patience`.
pub fn in_time<T>(
    patience: Duration,
    io: impl Future<Output = T>,
) -> impl Future<Output = Result<T>> {
    tokio::time::timeout(patience, io).map_err(|_| timed_out())
}

pub fn timed_out() -> Error {
    Code::UpstreamTimeout
        .error("the host stalled, or sent too slowly, for longer than --upstream-timeout")
}

pub fn connection_lost() -> Error {
    Code::UpstreamUnreachable
        .error("the connection to the host broke before its reply was complete")
}

pub fn malformed() -> Error {
    Code::UpstreamMalformed.error("the host's reply is not valid HTTP")
}

pub fn unsendable() -> Error {
    Error::invalid("the path or query holds a character that must be percent-encoded")
}
