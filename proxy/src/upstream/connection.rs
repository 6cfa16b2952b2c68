//! A call's hold on a connection of either version of HTTP.

use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use hyper::body::Incoming;

use super::failure::{Failure, connection_lost};
use super::transport::{Status, Transport};
use super::{http1, http2};
use crate::error::Result;

/// A whole connection, or one stream's share of it.
pub(super) enum Connection {
    Http1(Box<http1::Connection>),
    Http2(Arc<http2::Connection>),
}

/// What hyper makes of a request.
pub(super) type Sent = hyper::Result<http::Response<Incoming>>;

impl Connection {
    /// Starts the version that TLS agreed on.
    pub async fn open(transport: Transport, timeout: Duration) -> Result<Self> {
        let opened = match transport.is_http2() {
            true => {
                http2::Connection::open(transport, timeout).await.map(Arc::new).map(Self::Http2)
            }
            false => http1::Connection::open(transport).map(Box::new).map(Self::Http1),
        };
        opened.ok_or_else(connection_lost)
    }

    /// Polls `output`, a reply or its body, and does the work that it waits for.
    pub fn poll<T>(
        &mut self,
        cx: &mut Context,
        mut output: impl FnMut(&mut Context) -> Poll<T>,
    ) -> Poll<T> {
        match self {
            Self::Http1(connection) => connection.poll(cx, output),
            Self::Http2(_) => output(cx),
        }
    }

    /// Keeps a request going out while no reply is polled. Ready when nothing waits to be written.
    pub fn poll_flush(&mut self, cx: &mut Context) -> Poll<()> {
        let Self::Http1(connection) = self else { return Poll::Ready(()) };
        connection.drive(cx);
        if connection.status.is_write_blocked() { Poll::Pending } else { Poll::Ready(()) }
    }

    /// Keeps later calls off this connection. One of HTTP/1.1 closes anyway unless it is released.
    pub fn retire(&self) {
        if let Self::Http2(connection) = self {
            connection.retire();
        }
    }

    /// What `error` means on this connection.
    pub fn failure(&self, error: &hyper::Error) -> Failure {
        self.status().tls_failure().map_or_else(|| error.into(), Failure::Fatal)
    }

    fn status(&self) -> &Status {
        match self {
            Self::Http1(connection) => &connection.status,
            Self::Http2(connection) => &connection.status,
        }
    }
}
