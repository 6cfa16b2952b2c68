//! An HTTP/2 connection (RFC 9113), on hyper. Calls of all accounts share it.

use std::future::poll_fn;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, maybe_done};
use hyper::client::conn::http2::{self, SendRequest};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::sync::{oneshot, watch};
use tokio::time::{sleep, timeout};

use super::connection::Sent;
use super::failure::Failure;
use super::http1::MAX_HEAD_BYTES;
use super::transport::{Status, Transport};
use super::upload::RequestBody;
use crate::sync::lock;

/// The pool holds one reference to it, and each call in flight another. It closes with the last.
pub(super) struct Connection {
    sender: SendRequest<RequestBody>,
    /// The server's limit on streams.
    stated_streams: Arc<AtomicUsize>,
    /// Once the connection has ended: whether that was with `HTTP_1_1_REQUIRED`.
    wants_http1: watch::Receiver<Option<bool>>,
    pub status: Arc<Status>,
    pub opened: Instant,
    has_answered: AtomicBool,
    is_retired: AtomicBool,
}

/// The half of hyper that turns requests into streams.
type Dispatcher = http2::Connection<TokioIo<Transport>, RequestBody, Executor>;

/// The half of hyper that reads and writes frames.
type Framing = BoxFuture<'static, ()>;

/// Keeps the [`Framing`] that hyper starts in its handshake, and spawns the tasks of requests.
#[derive(Clone)]
struct Executor(Arc<Mutex<Option<oneshot::Sender<Framing>>>>);

impl Connection {
    /// Starts HTTP/2. A server that falls silent is found out well within a call's `timeout`.
    pub async fn open(transport: Transport, timeout: Duration) -> Option<Self> {
        let (status, (keep, mut framing)) = (transport.status(), oneshot::channel());
        let handshake = http2::Builder::new(Executor(Arc::new(Some(keep).into())))
            .timer(TokioTimer::new())
            // RFC 9113 §6.7: a PING tells a slow answer from a dead connection.
            .keep_alive_interval((timeout / 4).min(PING_INTERVAL))
            .keep_alive_timeout((timeout / 2).clamp(MIN_PING_TIMEOUT, MAX_PING_TIMEOUT))
            .keep_alive_while_idle(true)
            // Further requests wait for the server's SETTINGS, which may allow no more.
            .initial_max_send_streams(1)
            // The connection's window covers every stream's, so one slow caller holds up no other.
            .initial_stream_window_size(STREAM_WINDOW)
            .initial_connection_window_size(STREAM_WINDOW * MAX_STREAMS as u32)
            .max_send_buf_size(SEND_BUFFER)
            .max_header_list_size(MAX_HEAD_BYTES as u32)
            .handshake(TokioIo::new(transport));
        let (sender, dispatcher) = handshake.await.ok()?;
        let stated_streams = Arc::new(AtomicUsize::new(1));
        let (ended, wants_http1) = watch::channel(None);
        tokio::spawn(run(framing.try_recv().ok()?, dispatcher, stated_streams.clone(), ended));
        Some(Self {
            sender,
            stated_streams,
            wants_http1,
            status,
            opened: Instant::now(),
            has_answered: false.into(),
            is_retired: false.into(),
        })
    }

    pub fn send(&self, request: http::Request<RequestBody>) -> impl Future<Output = Sent> + use<> {
        self.sender.clone().send_request(request)
    }

    /// Takes note of a reply, and so of the SETTINGS before it.
    pub fn note_reply(&self) {
        self.has_answered.store(true, Relaxed);
    }

    /// How many calls may use it at once (RFC 9113 §5.1.2).
    pub fn max_streams(&self) -> usize {
        match self.stated_streams.load(Relaxed) {
            1 if !self.has_answered.load(Relaxed) => MAX_STREAMS,
            stated => stated.min(MAX_STREAMS),
        }
    }

    /// Takes no more calls. Those in flight go on.
    pub fn retire(&self) {
        self.is_retired.store(true, Relaxed);
    }

    pub fn is_open(&self) -> bool {
        !self.is_retired.load(Relaxed) && !self.sender.is_closed()
    }

    /// Whether the connection has just ended in a GOAWAY with `HTTP_1_1_REQUIRED`. A stream that
    /// the server had already taken sees only that it broke.
    pub async fn ended_for_http1(&self) -> bool {
        let mut wants_http1 = self.wants_http1.clone();
        let ended = timeout(END_NOTICE, wants_http1.wait_for(Option::is_some)).await;
        matches!(ended, Ok(Ok(wants)) if *wants == Some(true))
    }
}

/// Runs both halves of hyper, in turn, until the last call has ended.
///
/// At a GOAWAY the dispatcher fails the request in its hands. If the halves ran side by side, that
/// request might have just left and been taken. In turn, it is one that has certainly not left.
async fn run(
    framing: Framing,
    mut dispatcher: Dispatcher,
    stated_streams: Arc<AtomicUsize>,
    ended: watch::Sender<Option<bool>>,
) {
    let mut framing = maybe_done(framing);
    let outcome = poll_fn(|cx| {
        _ = framing.poll_unpin(cx);
        stated_streams.store(dispatcher.current_max_send_streams(), Relaxed);
        dispatcher.poll_unpin(cx)
    })
    .await;
    drop(dispatcher);
    let failure = outcome.err().map(|error| Failure::from(&error));
    ended.send_replace(Some(matches!(failure, Some(Failure::Http1Required { .. }))));
    tokio::select! {
        () = framing => {}
        // An orderly close takes a moment, but a server that does not read would hold it up for ever.
        () = ended.closed().then(|()| sleep(LINGER)) => {}
    }
}

impl<F: Future<Output = ()> + Send + 'static> hyper::rt::Executor<F> for Executor {
    fn execute(&self, task: F) {
        let keep = lock(&self.0).take();
        match keep {
            Some(keep) => drop(keep.send(task.boxed())),
            None => drop(tokio::spawn(task)),
        }
    }
}

pub(super) const MAX_STREAMS: usize = 64;
const STREAM_WINDOW: u32 = 256 << 10;
const SEND_BUFFER: usize = 128 << 10;
const PING_INTERVAL: Duration = Duration::from_secs(10);
const MIN_PING_TIMEOUT: Duration = Duration::from_secs(1);
const MAX_PING_TIMEOUT: Duration = Duration::from_secs(20);
const END_NOTICE: Duration = Duration::from_secs(2);
const LINGER: Duration = Duration::from_secs(1);
