//! The HTTP client: every byte that Culvert sends to another server leaves through here, and so
//! passes the address guard.
//!
//! Dialing and pooling are ours, because pingora's connector keys its pool by a certificate's
//! serial number alone and panics on a bad certificate.

mod dial;
pub mod draft;
mod failure;
mod guard;
mod http1;
mod http2;
mod pool;
mod request;
mod response;
mod target;
pub mod tls;

use std::sync::Arc;
use std::time::Duration;

use http::{HeaderMap, HeaderValue, StatusCode, header};
use pingora_core::protocols::http::v2::client::Http2Session;
use tokio::time::timeout;

pub use dial::Dialer;
pub use guard::Guard;
use pool::{Connection, Key, Pool};
pub use request::Request;
use response::Reader;
pub use response::{Response, ResponseBody};
pub use target::Target;

use crate::body::Body;
use crate::error::{Code, Result};
use crate::limits::Limits;
use crate::socket::Socket;

/// Sends requests.
pub struct Upstream {
    dialer: Dialer,
    pool: Arc<Pool>,
    limits: Limits,
}

/// A connection, or a stream of one, that is set aside for one request.
enum Session {
    Http1(Socket),
    Http2(Box<Http2Session>),
}

impl Upstream {
    /// A client with no connections yet.
    pub fn new(dialer: Dialer, limits: Limits) -> Self {
        Self { dialer, pool: Arc::default(), limits }
    }

    /// Sends `request`, and returns when the reply's head has come.
    pub async fn send(&self, mut request: Request) -> Result<Response> {
        let key = Key {
            origin: request.target.origin().to_owned(),
            identity: request.identity.as_ref().map(tls::Identity::fingerprint),
        };
        request.headers.entry(header::USER_AGENT).or_insert(USER_AGENT);
        if let Some(length) = request.body.length()
            && (length > 0 || !request.method.is_safe())
        {
            request.headers.insert(header::CONTENT_LENGTH, length.into());
        }

        // A server may close an idle connection just as we use it. A request that is safe to repeat
        // gets one more try; any other takes only a connection that was in use a moment ago.
        let is_repeatable = request.method.is_safe() && matches!(request.body, Body::Whole(_));
        let freshness =
            if is_repeatable { self.limits.idle_timeout } else { Duration::from_secs(1) };
        let mut pooled = match self.pool.take(&key, freshness) {
            Some(Connection::Http1(socket)) => Some(Session::Http1(socket)),
            Some(Connection::Http2(shared)) => http2::start(shared).await.map(Session::Http2),
            None => None,
        };
        loop {
            let may_retry = is_repeatable && pooled.is_some();
            let session = match pooled.take() {
                Some(session) => session,
                None => {
                    Box::pin(self.connect(&request.target, request.identity.as_ref(), &key)).await?
                }
            };
            match self.exchange(session, &mut request).await {
                Err(error) if may_retry && error.code() == Code::UpstreamUnreachable => {}
                reply => {
                    return Response::new(
                        reply?,
                        self.pool.clone(),
                        key,
                        self.limits.upstream_timeout,
                    );
                }
            }
        }
    }

    /// Checks that `target` resolves to an address that passes the guard, without connecting.
    pub async fn approve(&self, target: &Target) -> Result<()> {
        self.dialer.approve(target).await.map(drop)
    }

    /// Closes idle connections as they grow old. Never returns.
    pub async fn sweep(&self) {
        loop {
            tokio::time::sleep((self.limits.idle_timeout / 4).min(Duration::from_secs(1))).await;
            self.pool.sweep(self.limits.idle_timeout);
        }
    }

    async fn connect(
        &self,
        target: &Target,
        identity: Option<&tls::Identity>,
        key: &Key,
    ) -> Result<Session> {
        let connected = async {
            let socket = self.dialer.dial(target, identity).await?;
            if !socket.is_http2() {
                return Ok(Session::Http1(socket));
            }
            let shared = http2::open(socket).await?;
            self.pool.put(key.clone(), Connection::Http2(shared.clone()));
            http2::start(shared).await.map(Session::Http2).ok_or_else(failure::connection_lost)
        };
        timeout(self.limits.connect_timeout, connected).await.map_err(|_| {
            Code::UpstreamTimeout
                .error("the host did not accept a connection within --connect-timeout")
        })?
    }

    async fn exchange(
        &self,
        session: Session,
        request: &mut Request,
    ) -> Result<(StatusCode, HeaderMap, Reader)> {
        let patience = self.limits.upstream_timeout;
        Ok(match session {
            Session::Http1(socket) => {
                let (status, headers, body) = http1::exchange(socket, request, patience).await?;
                (status, headers, Reader::Http1(body))
            }
            Session::Http2(stream) => {
                let (status, headers, body) =
                    Box::pin(http2::exchange(stream, request, patience)).await?;
                (status, headers, Reader::Http2(body))
            }
        })
    }
}

const USER_AGENT: HeaderValue =
    HeaderValue::from_static(concat!("culvert/", env!("CARGO_PKG_VERSION")));
