//! A body in either direction: whole, or arriving in chunks.

use bytes::Bytes;
use futures_util::stream::{self, BoxStream};
use futures_util::{Stream, StreamExt, TryStreamExt};
use http::{HeaderMap, HeaderValue, StatusCode, header};
use serde::Serialize;

use crate::error::{Code, Error, Result};
use crate::memory::Buffer;
use crate::records::ReadError;

/// The bytes of a request or a reply.
pub enum Body {
    /// All of them.
    Whole(Bytes),
    /// Read on demand, so that a slow taker slows the giver. An error breaks the body off.
    Stream {
        /// The length, if it is known ahead.
        length: Option<u64>,
        /// The bytes.
        chunks: BoxStream<'static, Result<Bytes>>,
    },
}

/// What a caller gets.
pub struct Reply {
    /// The status.
    pub status: StatusCode,
    /// The headers, without those of framing.
    pub headers: HeaderMap,
    /// The body.
    pub body: Body,
}

/// A provider's body, as it arrives.
pub(crate) trait Chunks: Sized + Send + 'static {
    /// The next bytes, or `None` at the end.
    fn next_chunk(&mut self) -> impl Future<Output = Result<Option<Bytes>>> + Send;

    /// Whether the last byte has been read.
    fn has_ended(&self) -> bool;
}

impl Body {
    /// No bytes.
    pub const fn empty() -> Self {
        Self::Whole(Bytes::new())
    }

    /// `first`, and then `rest`.
    pub fn continuing(
        first: Bytes,
        rest: impl Stream<Item = Result<Bytes>> + Send + 'static,
        length: Option<u64>,
    ) -> Self {
        Self::Stream { length, chunks: stream::iter([Ok(first)]).chain(rest).boxed() }
    }

    /// The length, if it is known.
    pub fn length(&self) -> Option<u64> {
        match self {
            Self::Whole(bytes) => Some(bytes.len() as u64),
            Self::Stream { length, .. } => *length,
        }
    }

    /// Whether it is known to have no bytes.
    pub fn is_empty(&self) -> bool {
        self.length() == Some(0)
    }

    /// A copy, unless the body can be read only once.
    pub fn try_clone(&self) -> Option<Self> {
        match self {
            Self::Whole(bytes) => Some(Self::Whole(bytes.clone())),
            Self::Stream { .. } => None,
        }
    }

    /// The whole body if it has at most `limit` bytes, and else the same stream.
    pub async fn whole_if_within(self, limit: usize) -> Result<Self> {
        let (length, mut chunks) = match self {
            Self::Stream { length, chunks }
                if length.is_none_or(|length| length <= limit as u64) =>
            {
                (length, chunks)
            }
            other => return Ok(other),
        };
        let mut read = Buffer::expecting(length.map_or(limit, |length| length as usize));
        while let Some(chunk) = chunks.try_next().await? {
            read.push(&chunk).await?;
            if read.len() > limit {
                return Ok(Self::continuing(read.finish(), chunks, length));
            }
        }
        Ok(Self::Whole(read.finish()))
    }

    /// All the bytes. More than `limit` is an error, which names the `flag` that sets it.
    pub async fn read(self, limit: usize, flag: &str) -> Result<Bytes> {
        match self.whole_if_within(limit).await? {
            Self::Whole(bytes) if bytes.len() <= limit => Ok(bytes),
            _ => Err(Code::TooLarge.error(format!(
                "the body is larger than {limit} bytes, the limit that {flag} sets"
            ))),
        }
    }
}

impl Reply {
    /// A reply whose body is the JSON text `json`.
    pub fn of_json_text(status: StatusCode, mut headers: HeaderMap, json: Bytes) -> Self {
        headers.insert(header::CONTENT_TYPE, JSON);
        Self { status, headers, body: Body::Whole(json) }
    }

    /// A 200 whose body is `value`.
    pub fn json(value: &impl Serialize) -> Self {
        Self::of_json_text(StatusCode::OK, HeaderMap::new(), to_json(value).into())
    }

    /// The reply that tells of `error`.
    pub fn of_error(error: &Error, request_id: &str) -> Self {
        Self::of_json_text(
            error.status(),
            error.headers().clone(),
            to_json(&error.body(request_id)).into(),
        )
    }
}

/// All the bytes of `body`, of which there may be at most `limit`. A lone chunk is not copied.
pub(crate) async fn read_chunks(body: &mut impl Chunks, limit: usize) -> Result<Bytes> {
    let mut read = Buffer::expecting(limit);
    while let Some(chunk) = body.next_chunk().await? {
        if read.len() + chunk.len() > limit {
            return Err(ReadError::TooLarge { limit }.into());
        } else if read.len() == 0 && body.has_ended() {
            return Ok(chunk);
        }
        read.push(&chunk).await?;
    }
    Ok(read.finish())
}

/// The chunks of `body`.
pub(crate) fn stream_chunks(
    body: impl Chunks,
) -> impl Stream<Item = Result<Bytes>> + Send + 'static {
    stream::try_unfold(body, |mut body| async {
        Ok(body.next_chunk().await?.map(|chunk| (chunk, body)))
    })
}

/// `value` as JSON. Only a map with keys that are not text can fail, and this program has none.
pub fn to_json(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).unwrap_or_default()
}

/// The value of a header, if it is text.
pub fn header_text(headers: &HeaderMap, name: impl header::AsHeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

/// Whether `headers` say that their body is a form.
pub fn is_form(headers: &HeaderMap) -> bool {
    let media_type = header_text(headers, header::CONTENT_TYPE).and_then(|it| it.split(';').next());
    media_type.is_some_and(|it| it.trim().as_bytes().eq_ignore_ascii_case(FORM.as_bytes()))
}

/// The content type of a form.
pub const FORM: HeaderValue = HeaderValue::from_static("application/x-www-form-urlencoded");

/// The content type of JSON.
pub const JSON: HeaderValue = HeaderValue::from_static("application/json");

/// How much of a body is held before any of it is passed on. It is enough to judge a reply and to
/// replay a request, and a small body leaves in one write.
pub const HELD_BYTES: usize = 64 * 1024;
