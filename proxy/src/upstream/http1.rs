//! One request and its reply over HTTP/1.1.
//!
//! Freed memory is wiped, so a buffer costs its whole size. Each is therefore only as large as the
//! reply needs, and its bytes are handed on without a copy. None outlives the reply.

use std::io;
use std::time::Duration;

use bytes::{Buf, Bytes, BytesMut};
use futures_util::{FutureExt, TryStreamExt};
use http::{HeaderMap, HeaderValue, StatusCode, header};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::failure::{connection_lost, in_time, malformed, unsendable};
use super::request::Request;
use crate::body::Body;
use crate::error::{Code, Error, Result};
use crate::socket::Socket;
use crate::wire::http1::{self, Framing, ReplyHead};

/// A reply's body, on its connection.
pub struct Reader {
    socket: Socket,
    /// Bytes that have come and were not handed on.
    input: BytesMut,
    framing: Framing,
    keeps_alive: bool,
    /// How the connection ended, if it has. What came before that is handed on first.
    end: Option<io::Result<()>>,
}

/// Sends `request` and reads the reply's head. Each step may take `patience`.
pub async fn exchange(
    mut socket: Socket,
    request: &mut Request,
    patience: Duration,
) -> Result<(StatusCode, HeaderMap, Reader)> {
    let is_sent = match write(&mut socket, request, patience).await {
        // A server that refuses an upload may answer and hang up before it has taken all of it.
        Err(error) if error.code() == Code::UpstreamUnreachable && !request.body.is_empty() => {
            false
        }
        outcome => outcome.map(|()| true)?,
    };
    let mut input = BytesMut::new();
    let ReplyHead { status, headers, framing, keeps_alive, .. } =
        in_time(patience, read_head(&mut socket, &mut input, &request.method)).await??;
    let keeps_alive = keeps_alive && is_sent;
    Ok((status, headers, Reader { socket, input, framing, keeps_alive, end: None }))
}

async fn write(socket: &mut Socket, request: &mut Request, patience: Duration) -> Result<()> {
    let Request { method, target, headers, body, .. } = request;
    headers.insert(header::HOST, target.authority().try_into().map_err(|_| unsendable())?);
    if body.length().is_none() {
        headers.insert(header::TRANSFER_ENCODING, HeaderValue::from_static("chunked"));
    }
    let path = target.path.as_str().try_into().map_err(|_| unsendable())?;
    let head = http1::request_head(method, &path, headers);
    match body {
        Body::Whole(bytes) => send(socket, Buf::chain(&head[..], &bytes[..]), patience).await,
        Body::Stream { length, chunks } => {
            // The server would take a byte too many for the start of another request.
            let misstated = || Error::invalid("the body is not as long as its Content-Length says");
            let mut left = *length;
            send(socket, head.as_slice(), patience).await?;
            while let Some(bytes) = chunks.try_next().await? {
                if let Some(left) = &mut left {
                    *left = left.checked_sub(bytes.len() as u64).ok_or_else(misstated)?;
                    send(socket, &bytes[..], patience).await?;
                } else if !bytes.is_empty() {
                    send(socket, http1::chunk(bytes), patience).await?;
                }
            }
            match left {
                None => send(socket, http1::LAST_CHUNK, patience).await,
                Some(0) => Ok(()),
                Some(_) => Err(misstated()),
            }
        }
    }
}

async fn send(socket: &mut Socket, mut bytes: impl Buf, patience: Duration) -> Result<()> {
    let sent = async {
        socket.write_all_buf(&mut bytes).await?;
        socket.flush().await
    };
    in_time(patience, sent).await?.map_err(|_| connection_lost())
}

/// Passes over interim replies, such as `103 Early Hints`.
async fn read_head(
    socket: &mut Socket,
    input: &mut BytesMut,
    method: &http::Method,
) -> Result<ReplyHead> {
    loop {
        input.reserve(SMALL_READ);
        if socket.read_buf(input).await.unwrap_or(0) == 0 {
            return Err(connection_lost());
        }
        while !input.is_empty()
            && let Some(head) = ReplyHead::parse(input, method).map_err(|_| malformed())?
        {
            input.advance(head.size);
            if !matches!(head.status.as_u16(), 100 | 102..200) {
                return Ok(head);
            }
        }
    }
}

impl Reader {
    /// All the bytes that are there, which are none only at the end. Cancelling it loses nothing.
    pub async fn chunk(&mut self) -> Result<Bytes> {
        loop {
            while self.has_room() && self.read().now_or_never().is_some() {}
            let bytes = self.framing.take(&mut self.input).map_err(|_| malformed())?;
            if let Some(Ok(())) = self.end {
                self.framing.close();
            }
            if !bytes.is_empty() || self.is_done() {
                return Ok(bytes);
            } else if self.end.is_some() {
                return Err(connection_lost());
            }
            self.read().await;
        }
    }

    /// Whether the last byte has been handed on.
    pub fn is_done(&self) -> bool {
        self.framing.is_done()
    }

    /// The connection, if it is fit for another request.
    pub fn into_idle(self) -> Option<Socket> {
        let is_in_step = self.is_done() && self.input.is_empty() && self.end.is_none();
        (self.keeps_alive && is_in_step).then_some(self.socket)
    }

    fn has_room(&self) -> bool {
        self.end.is_none() && self.input.len() < self.largest_chunk()
    }

    /// A short remainder goes with the chunk before it.
    fn largest_chunk(&self) -> usize {
        let left = self.framing.left().and_then(|left| usize::try_from(left).ok());
        left.filter(|left| *left < 2 * LARGE_READ).unwrap_or(LARGE_READ)
    }

    async fn read(&mut self) {
        let (held, is_open_ended) = (self.input.len(), self.framing.left().is_none());
        let room = self.input.capacity() - held;
        // A buffer is used up first, since each chunk of it that is still on its way keeps it alive.
        if room == 0 || (!is_open_ended && room < SMALL_READ) {
            // A read that leaves room shows that the socket is drained, which saves asking again.
            let size =
                if is_open_ended && held == 0 { SMALL_READ } else { self.largest_chunk() + 1 };
            if !self.input.try_reclaim(size - held) {
                let earlier = std::mem::replace(&mut self.input, BytesMut::with_capacity(size));
                self.input.extend_from_slice(&earlier);
            }
        }
        match self.socket.read_buf(&mut self.input).await {
            Ok(1..) => {}
            end => self.end = Some(end.map(drop)),
        }
    }
}

const SMALL_READ: usize = 4 << 10;
const LARGE_READ: usize = 60 << 10;
