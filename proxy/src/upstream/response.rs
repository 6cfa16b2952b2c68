//! A reply as it arrives. Its connection goes back to the pool once the body has been read to the
//! end, and is closed if the body is dropped before that.

use std::future::poll_fn;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use bytes::Bytes;
use futures_util::Stream;
use http::response::Parts;
use http::{HeaderMap, StatusCode, header};

use super::failure::timed_out;
use super::pool::Origin;
use super::reader::Reader;
use crate::body::{Chunks, header_text, read_chunks, stream_chunks};
use crate::error::Result;
use crate::limits::MinRateTimeout;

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
    open: Option<Reader>,
    origin: Arc<Origin>,
    timeout: MinRateTimeout,
}

impl Response {
    pub(super) fn new(
        (Parts { status, headers, .. }, reader): (Parts, Reader),
        origin: Arc<Origin>,
        timeout: Duration,
    ) -> Self {
        let timeout = match header_text(&headers, header::CONTENT_TYPE) {
            Some(kind) if kind.starts_with("text/event-stream") => {
                MinRateTimeout::for_events(timeout)
            }
            _ => MinRateTimeout::new(timeout),
        };
        let mut body = ResponseBody { open: Some(reader), origin, timeout };
        body.release_if_done();
        Self { status, headers, body }
    }
}

impl ResponseBody {
    /// The next bytes, or `None` at the end. Cancelling it loses nothing.
    pub async fn chunk(&mut self) -> Result<Option<Bytes>> {
        let Some(reader) = &mut self.open else { return Ok(None) };
        // Bytes that are there already need no timer.
        if poll_fn(|cx| Poll::Ready(reader.poll_chunk(cx))).await.is_pending()
            && self.timeout.wait(poll_fn(|cx| reader.poll_chunk(cx))).await.is_none()
        {
            reader.connection().retire();
            return Err(timed_out());
        }
        let chunk = reader.take()?;
        self.timeout.earn(chunk.len());
        self.release_if_done();
        Ok(Some(chunk).filter(|chunk| !chunk.is_empty() || !self.is_done()))
    }

    /// How many bytes are still to come, if that is known.
    pub(crate) fn length(&self) -> Option<u64> {
        self.open.as_ref().map_or(Some(0), Reader::length)
    }

    /// Whether the last byte has been read.
    pub fn is_done(&self) -> bool {
        self.open.is_none()
    }

    /// All the bytes, of which there may be at most `limit`.
    pub async fn read(&mut self, limit: usize) -> Result<Bytes> {
        read_chunks(self, limit).await
    }

    /// The chunks.
    pub fn into_stream(self) -> impl Stream<Item = Result<Bytes>> + Send + 'static {
        stream_chunks(self)
    }

    fn release_if_done(&mut self) {
        if let Some(reader) = self.open.take_if(|reader| reader.is_done()) {
            self.origin.release(reader.into_connection());
        }
    }
}

impl Chunks for ResponseBody {
    fn next_chunk(&mut self) -> impl Future<Output = Result<Option<Bytes>>> + Send {
        self.chunk()
    }

    fn has_ended(&self) -> bool {
        self.is_done()
    }
}
