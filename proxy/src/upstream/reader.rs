//! Takes a reply's body from hyper, and joins the small pieces that have arrived together.

use std::mem;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::{Bytes, BytesMut};
use hyper::body::{Body, Incoming};

use super::connection::Connection;
use super::failure::{Failure, connection_lost};
use super::upload::Pipe;
use crate::error::{Code, Result};

/// A reply's body, on its connection.
pub(super) struct Reader {
    connection: Connection,
    body: Incoming,
    /// Bytes that have come and were not handed on.
    held: Bytes,
    /// How the body ended, if it has. What came before that is handed on first.
    end: Option<Result<()>>,
    ends_at_reset: bool,
    _unfinished_upload: Option<Pipe>,
}

impl Reader {
    pub fn new(connection: Connection, body: Incoming) -> Self {
        let end = body.is_end_stream().then_some(Ok(()));
        Self {
            connection,
            body,
            held: Bytes::new(),
            end,
            ends_at_reset: false,
            _unfinished_upload: None,
        }
    }

    /// Reads until `enough` bytes are held, or the body ends.
    pub fn poll_fill(&mut self, cx: &mut Context, enough: usize) -> Poll<()> {
        while self.end.is_none() {
            if self.body.is_end_stream() {
                self.end = Some(Ok(()));
            } else if self.held.len() >= enough {
                break;
            } else {
                match ready!(self.connection.poll(cx, |cx| Pin::new(&mut self.body).poll_frame(cx)))
                {
                    // Trailers are dropped (RFC 9110 §6.5.1).
                    Some(Ok(frame)) => self.hold(frame.into_data().unwrap_or_default()),
                    Some(Err(error)) if !self.ends_at_reset => self.fail(&error),
                    Some(Err(_)) | None => self.end = Some(Ok(())),
                }
            }
        }
        Poll::Ready(())
    }

    /// Reads what has arrived. Ready when [`Self::take`] has something to give.
    pub fn poll_chunk(&mut self, cx: &mut Context) -> Poll<()> {
        match self.poll_fill(cx, JOINED_BYTES) {
            Poll::Pending if self.held.is_empty() => Poll::Pending,
            _ => Poll::Ready(()),
        }
    }

    /// The bytes that are held, or else the failure that ended the body.
    pub fn take(&mut self) -> Result<Bytes> {
        match &self.end {
            Some(Err(error)) if self.held.is_empty() => Err(error.clone()),
            _ => Ok(mem::take(&mut self.held)),
        }
    }

    /// How many bytes are still to be handed on, if that is known.
    pub fn length(&self) -> Option<u64> {
        self.body.size_hint().exact()?.checked_add(self.held.len() as u64)
    }

    pub fn has_ended(&self) -> bool {
        self.end.is_some()
    }

    /// Whether the last byte has been handed on.
    pub fn is_done(&self) -> bool {
        self.held.is_empty() && matches!(self.end, Some(Ok(())))
    }

    pub fn poll_flush(&mut self, cx: &mut Context) -> Poll<()> {
        self.connection.poll_flush(cx)
    }

    /// Lets the request go out while the body is not read. Never ready.
    pub fn keep_writing<T>(&mut self, cx: &mut Context) -> Poll<T> {
        _ = self.poll_flush(cx);
        Poll::Pending
    }

    /// Leaves an upload open until the reply has been read, since aborting it would end both.
    pub fn abandon_upload(&mut self, pipe: Pipe) {
        self.connection.retire();
        self._unfinished_upload = Some(pipe);
    }

    /// Takes a broken connection for the end of the body.
    pub fn end_at_reset(&mut self) {
        self.ends_at_reset = true;
    }

    pub fn connection(&self) -> &Connection {
        &self.connection
    }

    pub fn into_connection(self) -> Connection {
        self.connection
    }

    fn hold(&mut self, bytes: Bytes) {
        if self.held.is_empty() {
            self.held = bytes;
        } else {
            let mut joined = BytesMut::from(mem::take(&mut self.held));
            joined.extend_from_slice(&bytes);
            self.held = joined.freeze();
        }
    }

    fn fail(&mut self, error: &hyper::Error) {
        self.connection.retire();
        let error = match self.connection.failure(error) {
            Failure::Fatal(error) => error,
            _ => connection_lost(),
        };
        // Bytes next to bad framing may not be the body's.
        if error.code() == Code::UpstreamMalformed {
            self.held = Bytes::new();
        }
        self.end = Some(Err(error));
    }
}

/// A piece of this size is handed on as it is, without a copy.
const JOINED_BYTES: usize = 16 << 10;
