//! What stands between hyper and the transport of an HTTP/1.1 connection.
//!
//! It bounds hyper's read buffer, and looks at the start of each reply for what hyper would refuse
//! or would not tell.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, ReadBuf, Take};

use crate::sync::lock;
use crate::upstream::transport::Transport;

pub(super) struct Io {
    transport: Take<Transport>,
    reply_start: Arc<Mutex<ReplyStart>>,
    has_written: bool,
}

/// What the first bytes of a reply showed.
#[derive(Clone, Copy, Default)]
pub(super) struct ReplyStart {
    /// How much of `HTTP/1.x` has passed.
    position: usize,
    /// hyper is told HTTP/1.1 all the same. It would refuse an HTTP/1.0 reply in chunks, which some
    /// gateways send, and would leave a body of unknown length out of the next request.
    pub is_http10: bool,
    /// Whether the head certainly has no `Content-Length`. hyper drops one beside `Transfer-Encoding`.
    pub lacks_content_length: bool,
}

impl Io {
    pub fn new(transport: Transport, reply_start: Arc<Mutex<ReplyStart>>) -> Self {
        Self { transport: transport.take(0), reply_start, has_written: false }
    }

    fn writer(self: Pin<&mut Self>) -> Pin<&mut Transport> {
        Pin::new(self.get_mut().transport.get_mut())
    }
}

impl ReplyStart {
    fn inspect(&mut self, bytes: &mut [u8]) {
        if self.position == 0 {
            self.lacks_content_length = lacks_content_length(bytes);
        }
        for byte in bytes {
            match (self.position, *byte) {
                (0, b'\r' | b'\n') => continue,
                (MINOR_VERSION, b'0') => (self.is_http10, *byte) = (true, b'1'),
                (..=MINOR_VERSION, _) => {}
                _ => break,
            }
            self.position += 1;
        }
    }
}

/// Whether `bytes` start with the whole head of a final reply that states no length.
fn lacks_content_length(bytes: &[u8]) -> bool {
    const NAME: &[u8] = b"content-length";
    let is_final = bytes.starts_with(b"HTTP/1.") && bytes.get(9).is_some_and(|class| *class > b'1');
    let mut lines = memchr::memchr_iter(b'\n', bytes).map(|end| &bytes[end + 1..]);
    let verdict = lines.find_map(|rest| match rest {
        [b'\n', ..] | [b'\r', b'\n', ..] => Some(true),
        [b'C' | b'c', ..] => rest.get(..NAME.len())?.eq_ignore_ascii_case(NAME).then_some(false),
        _ => None,
    });
    is_final && verdict == Some(true)
}

impl AsyncRead for Io {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let Self { transport, reply_start, has_written } = self.get_mut();
        // A server may answer as soon as it accepts. hyper takes that only after the request.
        if !*has_written {
            cx.waker().wake_by_ref();
            return Poll::Pending;
        }
        let (mut start, before) = (lock(reply_start), buffer.filled().len());
        transport.set_limit(if start.position == 0 { FIRST_READ } else { LATER_READ });
        ready!(Pin::new(transport).poll_read(cx, buffer))?;
        start.inspect(&mut buffer.filled_mut()[before..]);
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Io {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
        parts: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        self.has_written = true;
        self.writer().poll_write_vectored(cx, parts)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        self.writer().poll_flush(cx)
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        self.writer().poll_shutdown(cx)
    }
}

const MINOR_VERSION: usize = "HTTP/1.".len();
/// hyper doubles its buffer whenever a read fills it. One byte short of a power of two stops that.
/// A stream whose caller has stalled holds up to three such buffers.
const LATER_READ: u64 = (32 << 10) - 1;
/// A reply of about 64 KiB is still read, and so passed on, in one piece.
const FIRST_READ: u64 = (128 << 10) - 1;
