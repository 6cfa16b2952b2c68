//! One HTTP/1 connection: waits for each request in turn.

use std::future::poll_fn;
use std::hint::black_box;
use std::mem::MaybeUninit;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use bytes::BytesMut;
use pingora_core::ErrorType;
use pingora_core::protocols::Stream;
use pingora_core::protocols::http::ServerSession;
use tokio::io::{AsyncRead, ReadBuf};
use tokio::sync::watch;
use tokio::time::{Instant, sleep};

use super::exchange::{Handler, Service};
use crate::cohort;
use crate::memory::connections::Slot;
use crate::socket::Socket;

/// Serves `socket` until either side is done with it.
pub async fn serve<H: Handler>(
    service: &Service<H>,
    socket: Socket,
    slot: Arc<Slot>,
    shutdown: &watch::Receiver<bool>,
) {
    let (mut idle, mut stopped) = (pin!(sleep(Duration::ZERO)), pin!(stopped(shutdown.clone())));
    let (mut stream, mut pipelined): (Stream, _) =
        (Box::new(socket.counted_in(slot.clone())), None);
    loop {
        // Every wait has a timeout of ours. The one here covers a whole head, however it trickles.
        idle.as_mut().reset(Instant::now() + service.limits.idle_timeout);
        slot.expect_head();
        let start = match pipelined.filter(|start: &BytesMut| !start.is_empty()) {
            Some(start) => start,
            None => tokio::select! {
                biased;
                start = poll_fn(|cx| poll_start(&mut stream, cx)) => start,
                () = &mut idle => return,
                () = &mut stopped => return,
            },
        };
        if start.is_empty() {
            return;
        }
        cohort::end_stage().await;
        let mut session = ServerSession::new_http1(stream);
        session.set_read_timeout(None);
        session.set_pipelining_enabled(true);
        session.set_pipelined_prefix(start);
        let is_readable = tokio::select! {
            biased;
            read = session.read_request() => match read {
                Ok(true) => true,
                Err(error) if *error.etype() == ErrorType::InvalidHTTPHeader => false,
                _ => return,
            },
            () = &mut idle => return,
            () = &mut stopped => return,
        };
        if !service.serve(&mut session, is_readable, &slot, shutdown).await {
            return;
        }
        cohort::end_stage().await;
        let finished = service.in_time(pin!(session.finish())).await;
        let Ok(Some(reusable)) = finished else { return };
        (stream, pipelined) = reusable.into_parts();
    }
}

/// The first bytes of a request, or none if the connection has ended.
///
/// pingora would hold 4 KiB for them all the while that the connection is idle, to be wiped whole.
fn poll_start(stream: &mut Stream, cx: &mut Context) -> Poll<BytesMut> {
    let mut room = [MaybeUninit::uninit(); 4096];
    let mut start = ReadBuf::uninit(&mut room);
    // After an error, nothing is filled.
    let _ = ready!(Pin::new(stream).poll_read(cx, &mut start));
    let bytes = start.filled().into();
    start.filled_mut().fill(0);
    black_box(start);
    Poll::Ready(bytes)
}

/// Ends a moment after shutdown begins, so that a request which is on its way is still served.
pub async fn stopped(mut shutdown: watch::Receiver<bool>) {
    drop(shutdown.wait_for(|stopping| *stopping).await);
    sleep(Duration::from_millis(200)).await;
}
