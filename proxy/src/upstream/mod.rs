//! The HTTP client: every byte that Culvert sends to another server leaves through here, and so
//! passes the address guard.
//!
//! hyper speaks HTTP/1.1 and HTTP/2 on one connection at a time. Which connection a request takes
//! (`pool`), how one is opened (`dial`) and when a request is sent again (`retry`) are decided here.

mod connection;
mod dial;
pub mod draft;
mod exchange;
mod failure;
mod forward_proxy;
mod guard;
mod http1;
mod http2;
mod pool;
mod reader;
mod request;
mod response;
mod retry;
mod target;
pub mod tls;
mod transport;
mod upload;
mod verifier;

use std::sync::Arc;
use std::time::Duration;

use http::{HeaderValue, header};
use tokio::time::timeout;

use connection::Connection;
pub use dial::Dialer;
use exchange::{Head, exchange};
use failure::Failure;
pub(crate) use forward_proxy::ForwardProxy;
pub use guard::Guard;
use pool::{Checkout, Origin, Pool, Reuse};
pub use request::Request;
pub use response::{Response, ResponseBody};
use retry::Retries;
pub use target::Target;
use upload::Content;

use crate::cohort;
use crate::error::{Code, Result};
use crate::limits::Limits;

/// Sends requests.
pub struct Upstream {
    dialer: Dialer,
    pool: Pool,
    limits: Limits,
}

impl Upstream {
    /// A client with no connections yet.
    pub fn new(dialer: Dialer, limits: Limits) -> Self {
        Self { dialer, pool: Pool::new(limits.idle_timeout), limits }
    }

    /// Sends `request`, and returns when the reply's head has come and the upload is over.
    pub async fn send(&self, request: Request) -> Result<Response> {
        let Request { method, mut target, mut headers, body, identity } = request;
        let origin = self.pool.origin(&target, identity.as_ref())?;
        headers.entry(header::USER_AGENT).or_insert(USER_AGENT);
        headers.insert(header::HOST, origin.host().clone());
        match body.length() {
            Some(0) if method.is_safe() => None,
            Some(length) => headers.insert(header::CONTENT_LENGTH, length.into()),
            None => headers.insert(header::TRANSFER_ENCODING, HeaderValue::from_static("chunked")),
        };
        let mut retries = Retries::new(&method);
        let head = Head::new(method, &mut target, headers)?;
        let mut content = Content::from(body);
        let timeout = self.limits.upstream_timeout;
        cohort::end_stage().await;
        loop {
            let (connection, is_reused) = match origin.checkout(retries.reuse()) {
                Checkout::Pooled(connection) => (connection, true),
                miss => {
                    let reuse = retries.reuse();
                    Box::pin(self.connect(miss, reuse, &origin, &target, identity.as_ref())).await?
                }
            };
            match exchange(connection, &head, &target, &mut content, timeout).await {
                Ok(reply) => return Ok(Response::new(reply, origin, timeout)),
                Err(failure) => {
                    if let Failure::Http1Required { .. } = failure {
                        origin.require_http1();
                    }
                    retries.allow(failure, is_reused, content.can_resend())?;
                }
            }
        }
    }

    /// Checks that `target` resolves to an address that passes the guard, without connecting.
    pub async fn approve(&self, target: &Target) -> Result<()> {
        self.dialer.route(target).await.map(drop)
    }

    /// Wipes the buffers of idle connections, and closes those that grow old. Never returns.
    pub async fn sweep(&self) {
        loop {
            tokio::time::sleep((self.limits.idle_timeout / 4).min(Duration::from_secs(1))).await;
            self.pool.sweep();
        }
    }

    /// A connection for a call that the pool had none for, and whether another call opened it.
    async fn connect(
        &self,
        mut checkout: Checkout,
        reuse: Reuse,
        origin: &Arc<Origin>,
        target: &Target,
        identity: Option<&tls::Identity>,
    ) -> Result<(Connection, bool)> {
        let connected = async {
            let dial = loop {
                match checkout {
                    Checkout::Pooled(connection) => return Ok((connection, true)),
                    Checkout::Wait(dial) => dial.finished().await?,
                    Checkout::Dial(dial) => break dial,
                }
                checkout = origin.checkout(reuse);
            };
            let opened = async {
                let transport = self.dialer.dial(target, identity, origin.offers_http2()).await?;
                Connection::open(transport, self.limits.upstream_timeout).await
            };
            let connection = opened.await.inspect_err(|error| dial.fail(error))?;
            origin.add(&connection, dial);
            Ok((connection, false))
        };
        timeout(self.limits.connect_timeout, connected).await.map_err(|_| {
            Code::UpstreamTimeout
                .error("the host did not accept a connection within --connect-timeout")
        })?
    }
}

pub(crate) const USER_AGENT: HeaderValue =
    HeaderValue::from_static(concat!("culvert/", env!("CARGO_PKG_VERSION")));
