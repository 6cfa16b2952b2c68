//! An HTTP/1.1 connection (RFC 9112), on hyper.
//!
//! It has no task of its own. The call that uses it drives it, so a reply crosses no thread, and
//! dropping the call closes the connection.

mod io;

use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};
use std::time::Instant;

use futures_util::FutureExt;
use http::header::{CONNECTION, CONTENT_LENGTH, TRANSFER_ENCODING};
use http::response::Parts;
use http::{HeaderMap, Method, Version};
use hyper::client::conn::http1::{self, SendRequest};
use hyper_util::rt::TokioIo;

use self::io::{Io, ReplyStart};
use super::connection::Sent;
use super::transport::{Status, Transport};
use super::upload::RequestBody;
use crate::error::{Code, Result};
use crate::sync::lock;
use crate::wire::header_tokens;

/// A connection that carries one request at a time.
pub(super) struct Connection {
    sender: SendRequest<RequestBody>,
    /// `None` once it has closed.
    driver: Option<Driver>,
    reply_start: Arc<Mutex<ReplyStart>>,
    pub status: Arc<Status>,
    pub opened: Instant,
    /// Whether hyper's buffers have held a request.
    is_used: bool,
    /// Whether a request was queued since the last poll, so that there can be no reply yet.
    has_new_request: bool,
    /// Whether the last reply left no doubt about where it ends.
    is_in_step: bool,
}

type Driver = http1::Connection<TokioIo<Io>, RequestBody>;

impl Connection {
    pub fn open(transport: Transport) -> Option<Self> {
        let (status, reply_start) = (transport.status(), Arc::<Mutex<ReplyStart>>::default());
        let (sender, driver) = handshake(Io::new(transport, reply_start.clone()))?;
        let (driver, opened) = (Some(driver), Instant::now());
        Some(Self {
            sender,
            driver,
            reply_start,
            status,
            opened,
            is_used: false,
            has_new_request: false,
            is_in_step: true,
        })
    }

    /// Queues `request`. It leaves as the connection is driven.
    pub fn send(
        &mut self,
        request: http::Request<RequestBody>,
    ) -> impl Future<Output = Sent> + use<> {
        *lock(&self.reply_start) = ReplyStart::default();
        (self.is_used, self.has_new_request) = (true, true);
        self.sender.send_request(request)
    }

    /// Writes and reads what it can. A failure reaches the reply, or its body.
    pub fn drive(&mut self, cx: &mut Context) {
        if self.driver.as_mut().is_some_and(|driver| Pin::new(driver).poll(cx).is_ready()) {
            self.driver = None;
        }
    }

    /// Drives the connection until `output`, one of hyper's channels, has something.
    ///
    /// Both ends of such a channel are in this task, which would wake itself with every item. So
    /// its waker is left only with the socket, and only when there is nothing else to do.
    pub fn poll<T>(
        &mut self,
        cx: &mut Context,
        mut output: impl FnMut(&mut Context) -> Poll<T>,
    ) -> Poll<T> {
        if !std::mem::take(&mut self.has_new_request) {
            let mut silent = Context::from_waker(Waker::noop());
            if let ready @ Poll::Ready(_) = output(&mut silent) {
                return ready;
            }
            self.drive(&mut silent);
            if let ready @ Poll::Ready(_) = output(&mut silent) {
                return ready;
            }
        }
        self.drive(cx);
        output(cx)
    }

    /// Judges the framing of a reply to `method`, where Culvert is stricter than hyper.
    pub fn check_reply(&mut self, method: &Method, reply: &Parts) -> Result<()> {
        let (start, headers) = (*lock(&self.reply_start), &reply.headers);
        let has_codings = headers.contains_key(TRANSFER_ENCODING);
        // RFC 9112 §9.3: HTTP/1.0 closes unless it says otherwise. §6.1: it has no chunks.
        let persists = !start.is_http10
            || (!has_codings && header_tokens(headers, CONNECTION).any(is_any(&["keep-alive"])));
        // RFC 9112 §6.3: Transfer-Encoding with Content-Length may be smuggling.
        let is_ambiguous = has_codings && !start.lacks_content_length;
        self.is_in_step = persists && !is_ambiguous && reply.version == Version::HTTP_11;

        if method == Method::HEAD || matches!(reply.status.as_u16(), 204 | 304) {
            // Such a reply has no body, but a server that speaks of one may yet send it.
            let length = headers.get(CONTENT_LENGTH);
            self.is_in_step &=
                !has_codings && length.map_or(method != Method::HEAD, |length| length == "0");
        } else if has_codings && !is_plain_or_chunked(headers) {
            return Err(Code::UpstreamMalformed
                .error("the host's reply has a Transfer-Encoding other than `chunked`"));
        }
        Ok(())
    }

    /// Whether both messages have ended, and another request may follow.
    pub fn is_idle(&self) -> bool {
        self.is_in_step && self.sender.is_ready() && !self.status.has_write_failed()
    }

    /// Frees hyper's buffers, which hold the last request's head, and so has them wiped. False if
    /// the server has closed the connection or sent something unasked.
    pub fn wipe(&mut self) -> bool {
        self.drive(&mut Context::from_waker(Waker::noop()));
        if self.is_idle()
            && std::mem::take(&mut self.is_used)
            && let Some(used) = self.driver.take()
            && let Some((sender, driver)) = handshake(used.into_parts().io.into_inner())
        {
            (self.sender, self.driver) = (sender, Some(driver));
        }
        self.is_idle()
    }
}

/// HTTP/1.1 has no handshake on the wire, so this is done at once.
fn handshake(io: Io) -> Option<(SendRequest<RequestBody>, Driver)> {
    let handshake = http1::Builder::new()
        // Letter case should not matter, but a server that minds it expects `Content-Type`.
        .title_case_headers(true)
        .allow_spaces_after_header_name_in_responses(true)
        .allow_obsolete_multiline_headers_in_responses(true)
        // A header with a stray control character is dropped, and does not fail the reply.
        .ignore_invalid_headers_in_responses(true)
        .max_headers(MAX_HEADERS)
        .max_header_size(MAX_HEAD_BYTES)
        .max_buf_size(MAX_HEAD_BYTES)
        .handshake(TokioIo::new(io));
    handshake.now_or_never()?.ok()
}

/// Whether hyper gives the body as the server meant it. It undoes one final `chunked`, and would
/// pass on any other coding unlabelled. None was offered (RFC 9110 §10.1.4).
fn is_plain_or_chunked(headers: &HeaderMap) -> bool {
    let codings = || header_tokens(headers, TRANSFER_ENCODING);
    let is_chunked = is_any(&["chunked"]);
    let changes_nothing = is_any(&["", "identity", "none", "binary", "8bit", "7bit"]);
    let ends_chunked = codings().last().is_some_and(is_chunked);
    // Gateways repeat the header, and not the chunking.
    codings().all(|coding| changes_nothing(coding) || (ends_chunked && is_chunked(coding)))
}

fn is_any(words: &'static [&str]) -> impl Fn(&[u8]) -> bool + Copy {
    move |token| words.iter().any(|word| token.eq_ignore_ascii_case(word.as_bytes()))
}

const MAX_HEADERS: usize = 256;
pub(super) const MAX_HEAD_BYTES: usize = 1 << 20;
