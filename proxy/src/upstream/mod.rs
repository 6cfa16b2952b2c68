//! The HTTP client: every byte that Culvert sends to another server leaves through here, and so
//! passes the address guard.
//!
//! pingora frames the messages. Dialing and pooling are ours, because its connector keys its pool
//! by a certificate's serial number alone and panics on a bad certificate. Its error texts quote
//! the traffic, so only their type is ever looked at.

mod dial;
pub mod draft;
mod guard;
mod pool;
mod response;
mod target;
pub mod tls;

use std::sync::Arc;
use std::time::Duration;

use futures_util::TryStreamExt;
use http::{HeaderMap, HeaderValue, Method, header};
use pingora_core::connectors::http::v2::{H2HandshakeSettings, handshake};
use pingora_core::protocols::http::client::HttpSession;
use pingora_core::protocols::http::v1;
use pingora_core::{BError, ErrorType};
use pingora_http::RequestHeader;
use tokio::time::timeout;

pub use dial::Dialer;
pub use guard::Guard;
use pool::{Connection, Key, Pool};
pub use response::{Response, ResponseBody};
pub use target::Target;

use crate::body::Body;
use crate::error::{Code, Error, Result};
use crate::limits::Limits;

/// Sends requests.
pub struct Upstream {
    dialer: Dialer,
    pool: Arc<Pool>,
    limits: Limits,
}

/// One request.
pub struct Request {
    /// The method.
    pub method: Method,
    /// The address.
    pub target: Target,
    /// The headers, without those of framing.
    pub headers: HeaderMap,
    /// The body.
    pub body: Body,
    /// The client certificate to show.
    pub identity: Option<tls::Identity>,
}

impl Request {
    /// A request with no headers and no body.
    pub fn new(method: Method, target: Target) -> Self {
        Self { method, target, headers: HeaderMap::new(), body: Body::empty(), identity: None }
    }

    /// A copy, unless the body can be read only once.
    pub fn try_clone(&self) -> Option<Self> {
        let (body, headers, identity) =
            (self.body.try_clone()?, self.headers.clone(), self.identity.clone());
        Some(Self {
            body,
            headers,
            identity,
            ..Self::new(self.method.clone(), self.target.clone())
        })
    }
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
        // A server may close an idle connection just as we use it. A request that is safe to repeat
        // gets one more try; any other takes only a connection that was in use a moment ago.
        let is_repeatable = request.method.is_safe() && matches!(request.body, Body::Whole(_));
        let freshness =
            if is_repeatable { self.limits.idle_timeout } else { Duration::from_secs(1) };
        if let Some(pooled) = self.pool.take(&key, freshness)
            && let Some(mut session) = start(pooled).await
        {
            match self.exchange(&mut session, &mut request).await {
                Err(error) if is_repeatable && error.code() == Code::UpstreamUnreachable => {}
                outcome => {
                    return outcome.and_then(|()| {
                        Response::new(session, self.pool.clone(), key, &self.limits)
                    });
                }
            }
        }
        let too_slow = |_| {
            Code::UpstreamTimeout
                .error("the host did not accept a connection within --connect-timeout")
        };
        let mut session = timeout(
            self.limits.connect_timeout,
            Box::pin(self.connect(&request.target, request.identity.as_ref(), &key)),
        )
        .await
        .map_err(too_slow)??;
        self.exchange(&mut session, &mut request).await?;
        Response::new(session, self.pool.clone(), key, &self.limits)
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
    ) -> Result<HttpSession> {
        let stream = self.dialer.dial(target, identity).await?;
        let connection = if stream.selected_alpn_proto().is_some() {
            // The connection's window covers every stream's, so one slow caller holds up no other.
            let mut settings = H2HandshakeSettings::new();
            settings.max_streams = H2_STREAMS as usize;
            settings.stream_window_size = Some(H2_STREAM_WINDOW);
            settings.connection_window_size = Some(H2_STREAM_WINDOW * H2_STREAMS);
            let shared = handshake(stream, settings).await.map_err(failure)?;
            self.pool.put(key.clone(), Connection::Http2(shared.clone()));
            Connection::Http2(shared)
        } else {
            Connection::Http1(stream)
        };
        start(connection).await.ok_or_else(|| Code::UpstreamUnreachable.error(CONNECTION_LOST))
    }

    async fn exchange(&self, session: &mut HttpSession, request: &mut Request) -> Result<()> {
        let written = self.write(session, request).await;
        // A server that refuses an upload may answer and hang up before it has taken all of it.
        let may_have_answered = |error: &Error| {
            error.code() == Code::UpstreamUnreachable && session.as_http1().is_some()
        };
        if request.body.length() == Some(0) || !written.as_ref().is_err_and(may_have_answered) {
            written?;
        }
        self.in_time(async {
            loop {
                session.read_response_header().await?;
                let status = session.response_header().map_or(0, |head| head.status.as_u16());
                if !matches!(status, 100 | 102..200) || session.as_http1().is_none() {
                    return Ok(());
                }
            }
        })
        .await
    }

    async fn write(&self, session: &mut HttpSession, request: &mut Request) -> Result<()> {
        let head = head(request, session.as_http2().is_some())?;
        let is_empty = request.body.length() == Some(0);
        match session {
            HttpSession::H2(http2) => {
                http2.write_request_header(head, is_empty).map_err(failure)?
            }
            _ => self.in_time(session.write_request_header(head)).await?,
        }
        match &mut request.body {
            _ if is_empty => return Ok(()),
            Body::Whole(bytes) => {
                self.in_time(session.write_request_body(bytes.clone(), true)).await?
            }
            Body::Stream { chunks, .. } => {
                while let Some(chunk) = chunks.try_next().await? {
                    // An empty chunk would end a chunked body.
                    if !chunk.is_empty() {
                        self.in_time(session.write_request_body(chunk, false)).await?;
                    }
                }
            }
        }
        self.in_time(session.finish_request_body()).await
    }

    async fn in_time(&self, io: impl Future<Output = Result<(), BError>>) -> Result<()> {
        timeout(self.limits.upstream_timeout, io).await.map_err(|_| timed_out())?.map_err(failure)
    }
}

async fn start(connection: Connection) -> Option<HttpSession> {
    match connection {
        Connection::Http1(stream) => Some(HttpSession::H1(v1::client::HttpSession::new(stream))),
        Connection::Http2(shared) => shared.spawn_stream().await.ok()?.map(HttpSession::H2),
    }
}

fn head(request: &Request, is_http2: bool) -> Result<Box<RequestHeader>> {
    let unsendable =
        || Error::invalid("the path or query holds a character that must be percent-encoded");
    let (mut head, ()) = http::Request::new(()).into_parts();
    head.method = request.method.clone();
    head.headers = request.headers.clone();
    head.headers
        .entry(header::USER_AGENT)
        .or_insert(HeaderValue::from_static(concat!("culvert/", env!("CARGO_PKG_VERSION"))));
    if is_http2 {
        head.uri = request.target.to_url().try_into().map_err(|_| unsendable())?;
    } else {
        head.uri = request.target.path.as_str().try_into().map_err(|_| unsendable())?;
        head.headers
            .insert(header::HOST, request.target.authority().try_into().map_err(|_| unsendable())?);
    }
    match request.body.length() {
        Some(0) if request.method.is_safe() => None,
        Some(length) => head.headers.insert(header::CONTENT_LENGTH, length.into()),
        None if is_http2 => None,
        None => head.headers.insert(header::TRANSFER_ENCODING, HeaderValue::from_static("chunked")),
    };
    Ok(Box::new(head.into()))
}

#[expect(clippy::boxed_local, reason = "this is how pingora gives errors")]
fn failure(error: BError) -> Error {
    match error.etype() {
        ErrorType::InvalidHTTPHeader | ErrorType::InvalidH2 => {
            Code::UpstreamMalformed.error("the host's reply is not valid HTTP")
        }
        _ => Code::UpstreamUnreachable.error(CONNECTION_LOST),
    }
}

fn timed_out() -> Error {
    Code::UpstreamTimeout
        .error("the host stalled, or sent too slowly, for longer than --upstream-timeout")
}

const CONNECTION_LOST: &str = "the connection to the host broke before its reply was complete";
const H2_STREAMS: u32 = 64;
const H2_STREAM_WINDOW: u32 = 256 * 1024;
