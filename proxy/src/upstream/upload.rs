//! A request's body on its way to hyper.
//!
//! A caller's stream is read only by the call's own task, which hands it on piece by piece and then
//! marks its end. So a call that is dropped aborts its upload, and never completes a short one.

use std::collections::VecDeque;
use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::Bytes;
use futures_util::TryStreamExt;
use futures_util::stream::BoxStream;
use hyper::body::{Frame, SizeHint};
use tokio::sync::mpsc;

use super::failure::in_time;
use crate::body::Body;
use crate::error::{Error, Result};

/// The body of a request, across its attempts.
pub(super) enum Content {
    /// So small that it leaves with the head.
    Small(Bytes),
    Large(Box<Upload>),
}

/// A body that leaves while the reply is awaited.
pub(super) struct Upload {
    length: Option<u64>,
    /// `None` after its end.
    source: Option<BoxStream<'static, Result<Bytes>>>,
    received: u64,
    unsent: VecDeque<Bytes>,
    /// What this attempt has handed on, for another attempt. `None` once that is too much to keep.
    sent: Option<Vec<Bytes>>,
    replay_room: usize,
    pipe: Option<Pipe>,
    has_ended: bool,
}

/// Carries pieces to hyper, and then `None`. Closing it before that aborts the request.
pub(super) type Pipe = mpsc::Sender<Option<Bytes>>;

/// The body of one attempt, as hyper reads it.
pub(super) enum RequestBody {
    Whole(Bytes),
    Piped { pieces: mpsc::Receiver<Option<Bytes>>, length: Option<u64> },
}

impl Content {
    /// Starts an attempt, from the first byte.
    pub fn start(&mut self) -> RequestBody {
        match self {
            Self::Small(bytes) => RequestBody::Whole(bytes.clone()),
            Self::Large(upload) => upload.start(),
        }
    }

    /// Whether every byte that has left is still here.
    pub fn can_resend(&self) -> bool {
        !matches!(self, Self::Large(upload) if upload.sent.is_none())
    }
}

impl From<Body> for Content {
    fn from(body: Body) -> Self {
        let length = body.length();
        let (source, unsent, replay_room) = match body {
            Body::Whole(bytes) if bytes.len() <= PIECE_BYTES => return Self::Small(bytes),
            Body::Stream { length: Some(0), .. } => return Self::Small(Bytes::new()),
            Body::Whole(bytes) => (None, [bytes].into(), usize::MAX),
            Body::Stream { chunks, .. } => (Some(chunks), VecDeque::new(), REPLAY_BYTES),
        };
        Self::Large(Box::new(Upload {
            length,
            source,
            received: 0,
            unsent,
            sent: Some(Vec::new()),
            replay_room,
            pipe: None,
            has_ended: false,
        }))
    }
}

impl Upload {
    fn start(&mut self) -> RequestBody {
        for piece in self.sent.iter_mut().flat_map(|sent| sent.drain(..).rev()) {
            self.replay_room += replay_cost(&piece);
            self.unsent.push_front(piece);
        }
        let (pipe, pieces) = mpsc::channel(1);
        (self.pipe, self.has_ended) = (Some(pipe), false);
        RequestBody::Piped { pieces, length: self.length }
    }

    /// Ends when hyper has taken the whole body or wants no more of it. The host may take
    /// `timeout` for each piece. Cancelling it loses nothing.
    pub async fn run(&mut self, timeout: Duration) -> Result<()> {
        let Some(pipe) = self.pipe.clone() else { return Ok(()) };
        while !self.has_ended
            && let Ok(permit) = in_time(timeout, pipe.reserve()).await?
        {
            let piece = tokio::select! {
                biased;
                () = pipe.closed() => break,
                piece = self.next_piece() => piece?,
            };
            self.has_ended = piece.is_none();
            permit.send(piece);
        }
        in_time(timeout, pipe.closed()).await
    }

    /// The pipe, if hyper still waits on it.
    pub fn take_unfinished(&mut self) -> Option<Pipe> {
        self.pipe.take().filter(|pipe| !pipe.is_closed())
    }

    async fn next_piece(&mut self) -> Result<Option<Bytes>> {
        loop {
            self.unsent.pop_front_if(|bytes| bytes.is_empty());
            if let Some(bytes) = self.unsent.front_mut() {
                let piece = bytes.split_to(bytes.len().min(PIECE_BYTES));
                self.keep(&piece);
                return Ok(Some(piece));
            }
            let Some(source) = &mut self.source else { return Ok(None) };
            let chunk = source.try_next().await?;
            self.received += chunk.as_ref().map_or(0, |chunk| chunk.len() as u64);
            // The server would take a byte too many for the start of another request.
            let is_misstated =
                |length| self.received > length || (chunk.is_none() && self.received < length);
            if self.length.is_some_and(is_misstated) {
                return Err(Error::invalid("the body is not as long as its Content-Length says"));
            }
            match chunk {
                Some(chunk) => self.unsent.push_back(chunk),
                None => self.source = None,
            }
        }
    }

    fn keep(&mut self, piece: &Bytes) {
        match (&mut self.sent, self.replay_room.checked_sub(replay_cost(piece))) {
            (Some(sent), Some(room)) => {
                sent.push(piece.clone());
                self.replay_room = room;
            }
            _ => self.sent = None,
        }
    }
}

impl hyper::body::Body for RequestBody {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        self: Pin<&mut Self>,
        cx: &mut Context,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        match self.get_mut() {
            Self::Whole(bytes) if bytes.is_empty() => Poll::Ready(None),
            Self::Whole(bytes) => Poll::Ready(Some(Ok(Frame::data(std::mem::take(bytes))))),
            Self::Piped { pieces, .. } => pieces.poll_recv(cx).map(|piece| match piece {
                Some(piece) => piece.map(Frame::data).map(Ok),
                None => Some(Err(io::ErrorKind::ConnectionAborted.into())),
            }),
        }
    }

    fn is_end_stream(&self) -> bool {
        matches!(self, Self::Whole(bytes) if bytes.is_empty())
    }

    fn size_hint(&self) -> SizeHint {
        match self {
            Self::Whole(bytes) => SizeHint::with_exact(bytes.len() as u64),
            Self::Piped { length, .. } => length.map(SizeHint::with_exact).unwrap_or_default(),
        }
    }
}

/// A tiny piece takes more memory than its bytes.
fn replay_cost(piece: &Bytes) -> usize {
    piece.len() + 2 * size_of::<Bytes>()
}

/// hyper queues up to 16 pieces, so their size bounds what a stalled upload holds.
const PIECE_BYTES: usize = 16 << 10;
/// More than a server's first flow-control window, which is all that leaves before it can refuse.
const REPLAY_BYTES: usize = 256 << 10;
