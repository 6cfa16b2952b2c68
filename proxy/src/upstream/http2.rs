//! One request and its reply over HTTP/2, which pingora frames. Its error texts quote the traffic,
//! so only their type is ever looked at.

use std::time::Duration;

use bytes::Bytes;
use futures_util::TryStreamExt;
use http::{HeaderMap, StatusCode, header};
use pingora_core::connectors::http::v2::{ConnectionRef, H2HandshakeSettings, handshake};
use pingora_core::protocols::http::v2::client::Http2Session;
use pingora_core::{BError, ErrorType};

use super::failure::{connection_lost, in_time, malformed, unsendable};
use super::request::Request;
use crate::body::Body;
use crate::error::{Error, Result};
use crate::socket::Socket;

/// A reply's body, on its stream.
pub struct Reader {
    session: Box<Http2Session>,
    has_ended: bool,
}

/// Starts HTTP/2 on `socket`.
pub async fn open(socket: Socket) -> Result<ConnectionRef> {
    // The connection's window covers every stream's, so one slow caller holds up no other.
    let mut settings = H2HandshakeSettings::new();
    settings.max_streams = STREAMS as usize;
    settings.stream_window_size = Some(STREAM_WINDOW);
    settings.connection_window_size = Some(STREAM_WINDOW * STREAMS);
    handshake(Box::new(socket), settings).await.map_err(failure)
}

/// A new stream of `connection`, if it has room for one.
pub async fn start(connection: ConnectionRef) -> Option<Box<Http2Session>> {
    connection.spawn_stream().await.ok()?.map(Box::new)
}

/// Sends `request` and reads the reply's head. Each step may take `patience`.
pub async fn exchange(
    mut session: Box<Http2Session>,
    request: &mut Request,
    patience: Duration,
) -> Result<(StatusCode, HeaderMap, Reader)> {
    write(&mut session, request, patience).await?;
    in_time(patience, session.read_response_header()).await?.map_err(failure)?;
    let head = session.response_header().ok_or_else(malformed)?;
    Ok((head.status, head.headers.clone(), Reader { session, has_ended: false }))
}

async fn write(
    session: &mut Http2Session,
    request: &mut Request,
    patience: Duration,
) -> Result<()> {
    let (mut head, ()) = http::Request::new(()).into_parts();
    head.method = request.method.clone();
    head.uri = request.target.to_url().try_into().map_err(|_| unsendable())?;
    head.headers = request.headers.clone();
    // A first try over HTTP/1.1 has added it.
    head.headers.remove(header::HOST);
    let is_empty = request.body.is_empty();
    session.write_request_header(Box::new(head.into()), is_empty).map_err(failure)?;
    match &mut request.body {
        _ if is_empty => return Ok(()),
        Body::Whole(bytes) => {
            let written = session.write_request_body(bytes.clone(), true);
            in_time(patience, written).await?.map_err(failure)?;
        }
        Body::Stream { chunks, .. } => {
            while let Some(bytes) = chunks.try_next().await? {
                in_time(patience, session.write_request_body(bytes, false))
                    .await?
                    .map_err(failure)?;
            }
        }
    }
    session.finish_request_body().map_err(failure)
}

impl Reader {
    /// The next bytes, which may be none. Cancelling it loses nothing.
    pub async fn chunk(&mut self) -> Result<Bytes> {
        let bytes = self.session.read_response_body().await.map_err(failure)?;
        self.has_ended = bytes.is_none();
        Ok(bytes.unwrap_or_default())
    }

    /// Whether the last byte has been handed on.
    pub fn is_done(&mut self) -> bool {
        // A stream that was reset looks finished too; the next read tells.
        self.has_ended || self.session.check_response_end_or_error().unwrap_or(false)
    }
}

#[expect(clippy::boxed_local, reason = "this is how pingora gives errors")]
fn failure(error: BError) -> Error {
    match error.etype() {
        ErrorType::InvalidHTTPHeader | ErrorType::InvalidH2 => malformed(),
        _ => connection_lost(),
    }
}

const STREAMS: u32 = 64;
const STREAM_WINDOW: u32 = 256 * 1024;
