//! One HTTP/1 connection: waits for each request in turn.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use pingora_core::ErrorType;
use pingora_core::protocols::Stream;
use pingora_core::protocols::http::ServerSession;
use tokio::sync::watch;
use tokio::time::{Instant, sleep};

use super::exchange::{Handler, Service};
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
        let mut session = ServerSession::new_http1(stream);
        // Every wait has a timeout of ours. The one here covers a whole head, however it trickles.
        session.set_read_timeout(None);
        session.set_pipelining_enabled(true);
        if let Some(start) = pipelined {
            session.set_pipelined_prefix(start);
        }
        idle.as_mut().reset(Instant::now() + service.limits.idle_timeout);
        slot.expect_head();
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
        let finished = service.in_time(pin!(session.finish())).await;
        let Ok(Some(reusable)) = finished else { return };
        (stream, pipelined) = reusable.into_parts();
    }
}

/// Ends a moment after shutdown begins, so that a request which is on its way is still served.
pub async fn stopped(mut shutdown: watch::Receiver<bool>) {
    drop(shutdown.wait_for(|stopping| *stopping).await);
    sleep(Duration::from_millis(200)).await;
}
