//! One request and its reply, over HTTP/1.1 or HTTP/2: reads the head, feeds the body to the
//! handler, notices a caller who leaves, writes the reply, and logs it.

use std::future::poll_fn;
use std::net::IpAddr;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::Poll;
use std::time::{Duration, Instant};

use bytes::Bytes;
use futures_util::TryStreamExt;
use http::request::Parts;
use http::{HeaderName, HeaderValue, Method, StatusCode, Version, header};
use pingora_core::protocols::http::ServerSession;
use tokio::sync::watch;
use tokio::time::timeout;

use super::feed::incoming;
use super::head;
use crate::body::{Body, Reply};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::log::{Entry, RequestLog};
use crate::memory::connections::Slot;
use crate::memory::{self, Claim};
use crate::socket::Socket;
use crate::{cohort, random};

/// Answers requests.
pub trait Handler: Send + Sync + 'static {
    /// Answers one request.
    fn respond(
        &self,
        head: Parts,
        body: Body,
        request_log: &RequestLog,
    ) -> impl Future<Output = Result<Reply>> + Send;

    /// Hears how a request ended.
    fn finished(&self, _entry: &Entry) {}
}

/// A handler behind pingora's HTTP sessions.
pub struct Service<H> {
    handler: H,
    pub(super) limits: Limits,
}

/// The caller left, or stopped sending or taking bytes.
pub(super) struct CallerGone;

impl<H: Handler> Service<H> {
    /// Serves `handler` within `limits`.
    pub fn new(handler: H, limits: Limits) -> Self {
        Self { handler, limits }
    }

    /// Runs the handler, while its body is read for it and the caller is watched.
    async fn answer(
        &self,
        session: &mut ServerSession,
        request_log: &RequestLog,
    ) -> Result<Result<Reply>, CallerGone> {
        let head = match head::check(session, &self.limits) {
            Ok(head) => head,
            Err(error) => return Ok(Err(error)),
        };
        request_log.note(|entry| entry.method = Some(head::loggable_method(&head.method).into()));
        let (body, feed) =
            if session.is_body_done() { (Body::empty(), None) } else { incoming(&head) };
        let responding = pin!(self.handler.respond(head, body, request_log));
        let watch = pin!(async {
            if let Some(feed) = feed
                && let Err(error) = Box::pin(feed.run(session, self.limits.caller_timeout)).await
            {
                return Ok(Err(error));
            }
            // With the body read, this ends only when the caller leaves.
            drop(session.read_body_or_idle(true).await);
            Err(CallerGone)
        });
        tokio::select! {
            biased;
            reply = responding => Ok(reply),
            interruption = watch => interruption,
        }
    }

    /// Writes `reply`, and gives the error that broke it off, if one did.
    async fn write(
        &self,
        session: &mut ServerSession,
        reply: Reply,
        sent: &mut u64,
        request: Option<(&Method, Version)>,
    ) -> Result<Option<Error>, CallerGone> {
        cohort::end_stage_with_body(reply.body.length()).await;
        let Reply { status, mut headers, body } = reply;
        let has_no_body = matches!(status, StatusCode::NO_CONTENT | StatusCode::NOT_MODIFIED)
            || request.is_some_and(|(method, _)| method == Method::HEAD);
        match body.length() {
            Some(length) if status != StatusCode::NO_CONTENT => {
                drop(headers.insert(header::CONTENT_LENGTH, length.into()))
            }
            None if !has_no_body
                && request.is_some_and(|(_, version)| version == Version::HTTP_11) =>
            {
                headers.insert(header::TRANSFER_ENCODING, HeaderValue::from_static("chunked"));
            }
            _ => {}
        }
        let (mut head, ()) = http::Response::new(()).into_parts();
        (head.status, head.headers) = (status, headers);
        self.in_time(pin!(session.write_response_header(Box::new(head.into())))).await?;

        match body {
            _ if has_no_body => {}
            Body::Whole(bytes) => {
                memory::count_reply(bytes.len());
                self.write_chunk(session, bytes, sent).await?
            }
            Body::Stream { mut chunks, .. } => loop {
                let chunk = tokio::select! {
                    biased;
                    chunk = chunks.try_next() => chunk,
                    _ = session.read_body_or_idle(true), if session.is_body_done() => return Err(CallerGone),
                };
                match chunk {
                    Ok(Some(chunk)) => self.write_chunk(session, chunk, sent).await?,
                    Ok(None) => break,
                    Err(error) => return Ok(Some(error)),
                }
            },
        }
        self.in_time(pin!(session.finish_body())).await.map(|()| None)
    }

    /// Writes in pieces, so that the timeout asks for progress and not for a large reply at once.
    async fn write_chunk(
        &self,
        session: &mut ServerSession,
        mut chunk: Bytes,
        sent: &mut u64,
    ) -> Result<(), CallerGone> {
        while !chunk.is_empty() {
            let piece = chunk.split_to(chunk.len().min(MAX_WRITE));
            *sent += piece.len() as u64;
            self.in_time(pin!(session.write_response_body(piece, false))).await?;
        }
        Ok(())
    }

    /// The outcome of `io`, unless the caller stalls. Most writes are done at once, and need no timer.
    pub(super) async fn in_time<T, E>(
        &self,
        mut io: Pin<&mut impl Future<Output = Result<T, E>>>,
    ) -> Result<T, CallerGone> {
        let outcome = match poll_fn(|cx| Poll::Ready(io.as_mut().poll(cx))).await {
            Poll::Ready(outcome) => outcome,
            Poll::Pending => timeout(self.limits.caller_timeout, io).await.or(Err(CallerGone))?,
        };
        outcome.or(Err(CallerGone))
    }

    /// Serves the request whose head was read, or refuses one whose head could not be. True if the
    /// reply was written whole.
    pub(super) async fn serve(
        &self,
        session: &mut ServerSession,
        is_readable: bool,
        slot: &Arc<Slot>,
        shutdown: &watch::Receiver<bool>,
    ) -> bool {
        let charge = match is_readable {
            true => slot.request_charge(head::length(session), !session.is_body_done()),
            false => slot.request_charge(0, false),
        };
        // Pinned here, its kilobytes are not copied into each wrapper.
        Claim::scope(charge, pin!(self.exchange(session, is_readable, slot.peer, shutdown))).await
    }

    async fn exchange(
        &self,
        session: &mut ServerSession,
        is_readable: bool,
        peer: IpAddr,
        shutdown: &watch::Receiver<bool>,
    ) -> bool {
        let (began, request_id, request_log) =
            (Instant::now(), random::id(), RequestLog::default());
        request_log.note(|entry| entry.request_id = Some(request_id.clone()));
        request_log.note_client(|client| client.address = Some(peer));
        let request = is_readable
            .then(|| (session.req_header().method.clone(), session.req_header().version));
        let answer = if is_readable {
            self.answer(session, &request_log).await
        } else {
            Ok(Err(head::unreadable()))
        };
        let (mut status, mut sent, mut outcome) = (CALLER_LEFT, 0, Err(CallerGone));
        if let Ok(answer) = answer {
            let mut reply = answer.unwrap_or_else(|error| {
                request_log.note(|entry| entry.fail(&error));
                Reply::of_error(&error, &request_id)
            });
            if let Some(providers) = HeaderValue::try_from(request_id)
                .ok()
                .and_then(|id| reply.headers.insert(REQUEST_ID, id))
            {
                reply.headers.insert(UPSTREAM_REQUEST_ID, providers);
            }
            request_log.take_warnings().add_to(&mut reply.headers);
            if *shutdown.borrow() || !is_readable {
                session.set_keepalive(None);
            }
            status = reply.status.as_u16();
            outcome = self
                .write(
                    session,
                    reply,
                    &mut sent,
                    request.as_ref().map(|(method, version)| (method, *version)),
                )
                .await;
        }
        request_log.note(|entry| {
            (entry.status, entry.bytes, entry.duration_ms) =
                (Some(status), Some(sent), Some(began.elapsed().as_micros() as f64 / 1000.0));
            match &outcome {
                Ok(None) => {}
                Ok(Some(error)) => entry.fail(error),
                Err(CallerGone) => {
                    entry.cause =
                        Some("the caller left, or stalled for longer than --caller-timeout")
                }
            }
            self.handler.finished(entry);
        });
        let is_whole = matches!(outcome, Ok(None));
        if !is_whole {
            break_off(session, request.map(|(_, version)| version)).await;
        } else if is_readable && !session.is_body_done() {
            // Closing with bytes unread would reset the connection, perhaps before the reply is read.
            let _ = timeout(LINGER, session.drain_request_body()).await;
        }
        is_whole
    }
}

/// Ends a reply so that the caller cannot take it for a whole one: without its last chunk, or with
/// a reset. HTTP/1.0 has no chunks, and there an orderly close would be the reply's proper end.
async fn break_off(session: &mut ServerSession, version: Option<Version>) {
    match session.stream().and_then(|stream| stream.as_any().downcast_ref::<Socket>()) {
        Some(socket) if version == Some(Version::HTTP_10) => socket.abort(),
        _ => drop(timeout(LINGER, session.shutdown()).await),
    }
}

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const UPSTREAM_REQUEST_ID: HeaderName = HeaderName::from_static("x-upstream-request-id");
/// The status that is logged for a request which got no reply.
const CALLER_LEFT: u16 = 499;
pub(super) const MAX_WRITE: usize = 256 * 1024;
const LINGER: Duration = Duration::from_secs(2);
