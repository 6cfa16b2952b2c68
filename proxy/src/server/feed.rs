//! Carries a request's body from the connection to the handler, one chunk at a time.

use std::time::Duration;

use bytes::Bytes;
use futures_util::{StreamExt, stream};
use http::request::Parts;
use http::{StatusCode, header};
use pingora_core::protocols::http::ServerSession;
use pingora_http::ResponseHeader;
use tokio::sync::{mpsc, oneshot};

use crate::body::{Body, header_text};
use crate::error::{Error, Result};
use crate::limits::MinRateTimeout;

/// The connection's end of a body.
pub struct Feed {
    /// Fires when the handler first reads, for a caller who waits to be told to send.
    wanted: Option<oneshot::Receiver<()>>,
    chunks: mpsc::Sender<Bytes>,
}

/// The body of the request with this `head`, and the feed that must run for it to be read.
pub fn incoming(head: &Parts) -> (Body, Option<Feed>) {
    let (want, wanted) = oneshot::channel();
    let (sender, mut receiver) = mpsc::channel(1);
    let mut want = Some(want);
    let chunks = stream::poll_fn(move |cx| {
        want.take().map(|want| want.send(()));
        receiver.poll_recv(cx)
    });
    let length =
        header_text(&head.headers, header::CONTENT_LENGTH).and_then(|length| length.parse().ok());
    let waits = header_text(&head.headers, header::EXPECT)
        .is_some_and(|expect| expect.eq_ignore_ascii_case("100-continue"));
    (
        Body::Stream { length, chunks: chunks.map(Ok).boxed() },
        Some(Feed { wanted: waits.then_some(wanted), chunks: sender }),
    )
}

impl Feed {
    /// On an error the handler is dropped before it runs again, so a body that was cut short never
    /// looks whole to it.
    pub async fn run(self, session: &mut ServerSession, timeout: Duration) -> Result<()> {
        if let Some(wanted) = self.wanted {
            if wanted.await.is_err() {
                return std::future::pending().await;
            }
            if let Ok(go_on) = ResponseHeader::build(StatusCode::CONTINUE, None) {
                // A caller who cannot be told fails the read that follows.
                let _ = session.write_response_header(Box::new(go_on)).await;
            }
        }
        let mut timeout = MinRateTimeout::new(timeout);
        loop {
            let stalled = || {
                Error::invalid("the body stalled for longer than --caller-timeout")
                    .with_status(StatusCode::REQUEST_TIMEOUT)
            };
            let chunk = timeout.wait(session.read_request_body()).await.ok_or_else(stalled)?;
            let Some(chunk) = chunk.map_err(|_| {
                Error::invalid("the body was cut short, or its framing is not valid")
            })?
            else {
                return Ok(());
            };
            timeout.earn(chunk.len());
            if self.chunks.send(chunk).await.is_err() {
                return std::future::pending().await;
            }
        }
    }
}
