//! A TCP connection for rustls, which would otherwise make a system call for every 4 KiB.

use std::cell::Cell;
use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll};

use bytes::{Buf, BytesMut};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio_util::io::poll_read_buf;

/// Reads more than it is asked for. It has a buffer only while some of that is unread.
pub struct ReadAhead {
    tcp: TcpStream,
    unread: BytesMut,
}

impl ReadAhead {
    /// For a connection that carries TLS and nothing else.
    pub fn new(tcp: TcpStream) -> Self {
        Self { tcp, unread: BytesMut::new() }
    }

    pub(super) fn tcp(&self) -> &TcpStream {
        &self.tcp
    }
}

impl AsyncRead for ReadAhead {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let Self { tcp, unread } = self.get_mut();
        let mut outcome = Poll::Ready(Ok(()));
        if unread.is_empty() {
            *unread = SPARE.take();
            unread.reserve(AHEAD_BYTES);
            outcome = poll_read_buf(Pin::new(tcp), cx, unread).map_ok(drop);
        }
        let size = unread.len().min(buffer.remaining());
        buffer.put_slice(&unread[..size]);
        unread.advance(size);
        if unread.is_empty() {
            SPARE.set(std::mem::take(unread));
        }
        outcome
    }
}

impl AsyncWrite for ReadAhead {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.tcp).poll_write(cx, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
        parts: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.tcp).poll_write_vectored(cx, parts)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.tcp).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.tcp).poll_shutdown(cx)
    }
}

const AHEAD_BYTES: usize = 40 << 10;

thread_local! {
    /// The buffer that was last read to its end. It is not wiped, since it has held only what
    /// anyone on the network could see.
    static SPARE: Cell<BytesMut> = Cell::default();
}
