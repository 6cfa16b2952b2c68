//! A reply as it arrives. Its connection goes back to the pool once the body has been read to the
//! end, and is closed if the body is dropped before that.

use std::sync::Arc;

use bytes::{Bytes, BytesMut};
use futures_util::{FutureExt, Stream, stream};
use http::{HeaderMap, StatusCode, header};
use pingora_core::protocols::http::client::HttpSession;

use super::pool::{Connection, Key, Pool};
use super::{failure, timed_out};
use crate::body::header_text;
use crate::error::{Code, Result};
use crate::limits::{Limits, Patience};
use crate::records::ReadError;

/// A reply whose head has come.
pub struct Response {
    /// The status.
    pub status: StatusCode,
    /// The headers, as they came.
    pub headers: HeaderMap,
    /// The body.
    pub body: ResponseBody,
}

/// The bytes of a reply that are still to come.
pub struct ResponseBody {
    /// `None` after the end.
    open: Option<(Box<HttpSession>, Key)>,
    pool: Arc<Pool>,
    patience: Patience,
}

impl Response {
    pub(super) fn new(
        session: HttpSession,
        pool: Arc<Pool>,
        key: Key,
        limits: &Limits,
    ) -> Result<Self> {
        let head = session.response_header().filter(|head| !head.status.is_informational());
        let head = head.ok_or_else(|| {
            Code::UpstreamMalformed
                .error("the host switched protocols, which Culvert does not support")
        })?;
        let (status, headers) = (head.status, head.headers.clone());
        let patience = match header_text(&headers, header::CONTENT_TYPE) {
            Some(kind) if kind.starts_with("text/event-stream") => {
                Patience::for_events(limits.upstream_timeout)
            }
            _ => Patience::new(limits.upstream_timeout),
        };
        let mut body = ResponseBody { open: Some((Box::new(session), key)), pool, patience };
        body.release_if_done();
        Ok(Self { status, headers, body })
    }
}

impl ResponseBody {
    /// The next bytes, or `None` at the end. Cancelling it loses nothing.
    pub async fn chunk(&mut self) -> Result<Option<Bytes>> {
        let Some((session, _)) = &mut self.open else { return Ok(None) };
        let chunk = self
            .patience
            .wait(session.read_response_body())
            .await
            .ok_or_else(timed_out)?
            .map_err(failure)?;
        self.patience.earn(chunk.as_ref().map_or(0, Bytes::len));
        self.release_if_done();
        self.open.take_if(|_| chunk.is_none());
        Ok(chunk)
    }

    /// Whether the last byte has been read.
    pub fn is_done(&self) -> bool {
        self.open.is_none()
    }

    /// All the bytes, of which there may be at most `limit`.
    pub async fn read(&mut self, limit: usize) -> Result<Bytes> {
        let mut read = BytesMut::new();
        while let Some(chunk) = self.chunk().await? {
            if read.len() + chunk.len() > limit {
                return Err(ReadError::TooLarge { limit }.into());
            } else if read.is_empty() && self.is_done() {
                return Ok(chunk);
            }
            read.extend_from_slice(&chunk);
        }
        Ok(read.freeze())
    }

    /// The chunks.
    pub fn into_stream(self) -> impl Stream<Item = Result<Bytes>> + Send + 'static {
        stream::try_unfold(self, |mut body| async {
            Ok(body.chunk().await?.map(|chunk| (chunk, body)))
        })
    }

    fn release_if_done(&mut self) {
        let is_done = |(session, _): &mut (Box<HttpSession>, Key)| match &mut **session {
            // A stream that was reset looks finished too; the next read tells.
            HttpSession::H2(http2) => http2.check_response_end_or_error().unwrap_or(false),
            http1 => http1.response_done(),
        };
        if let Some((session, key)) = self.open.take_if(is_done)
            && let HttpSession::H1(mut http1) = *session
        {
            http1.respect_keepalive();
            if let Some(Some(stream)) = http1.reuse().now_or_never() {
                self.pool.put(key, Connection::Http1(stream));
            }
        }
    }
}
