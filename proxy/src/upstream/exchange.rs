//! One attempt at a request, on one connection.
//!
//! The reply is watched for while the body leaves, since a server may answer before it has taken
//! all of it (RFC 9112 §9.5, RFC 9113 §8.1).

use std::error::Error as _;
use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;
use std::time::Duration;

use bytes::Bytes;
use futures_util::future::Either;
use http::response::Parts;
use http::uri::{PathAndQuery, Scheme};
use http::{HeaderMap, Method, StatusCode, Uri, Version, header};

use super::Target;
use super::connection::{Connection, Sent};
use super::failure::{Failure, in_time, unsendable};
use super::reader::Reader;
use super::upload::{Content, RequestBody, Upload};
use crate::body::HELD_BYTES;
use crate::error::{Code, Result};

/// All of a request but its body, across its attempts.
pub(super) struct Head {
    method: Method,
    path: PathAndQuery,
    headers: HeaderMap,
}

impl Head {
    /// Takes the path out of `target`.
    pub fn new(method: Method, target: &mut Target, headers: HeaderMap) -> Result<Self> {
        let path = Bytes::from(std::mem::take(&mut target.path));
        let path = PathAndQuery::from_maybe_shared(path).map_err(|_| unsendable())?;
        Ok(Self { method, path, headers })
    }

    fn for_http1(&self, body: RequestBody) -> http::Request<RequestBody> {
        let mut request = http::Request::new(body);
        *request.method_mut() = self.method.clone();
        *request.uri_mut() = self.path.clone().into();
        *request.headers_mut() = self.headers.clone();
        request
    }

    /// RFC 9113 §8.3.1: `:authority` takes the place of `Host`.
    fn for_http2(&self, body: RequestBody, target: &Target) -> Result<http::Request<RequestBody>> {
        let mut request = self.for_http1(body);
        let uri = Uri::builder().scheme(Scheme::HTTPS).authority(target.authority());
        *request.uri_mut() =
            uri.path_and_query(self.path.clone()).build().map_err(|_| unsendable())?;
        request.headers_mut().remove(header::HOST);
        Ok(request)
    }
}

/// Sends a request and reads the head of its reply. Each step may take `timeout`.
pub(super) async fn exchange(
    mut connection: Connection,
    head: &Head,
    target: &Target,
    content: &mut Content,
    timeout: Duration,
) -> Result<(Parts, Reader), Failure> {
    let sent = {
        let mut reply = pin!(match &mut connection {
            Connection::Http1(own) => Either::Left(own.send(head.for_http1(content.start()))),
            Connection::Http2(shared) => {
                let request = head.for_http2(content.start(), target).map_err(Failure::Fatal)?;
                Either::Right(shared.send(request))
            }
        });
        let reply = poll_fn(|cx| connection.poll(cx, |cx| reply.as_mut().poll(cx)));
        match content {
            Content::Small(_) => in_time(timeout, reply).await,
            Content::Large(upload) => Box::pin(while_uploading(reply, upload, timeout)).await,
        }
    };
    let (reply, body) = match sent {
        Ok(Ok(reply)) => reply.into_parts(),
        Ok(Err(error)) => {
            connection.retire();
            return Err(Box::pin(diagnose(connection, error)).await);
        }
        Err(error) => {
            connection.retire();
            return Err(Failure::Fatal(error));
        }
    };
    if reply.status.is_informational() {
        let cause = "the host switched protocols, which Culvert does not support";
        return Err(Failure::Fatal(Code::UpstreamMalformed.error(cause)));
    }
    match &mut connection {
        Connection::Http1(own) => own.check_reply(&head.method, &reply).map_err(Failure::Fatal)?,
        Connection::Http2(shared) => shared.note_reply(),
    }
    let mut reader = Reader::new(connection, body);
    if let Content::Large(upload) = content {
        // RFC 9112 §9.6: a server that closes on an unread upload sends a reset, and not a FIN.
        if !reply.status.is_success() && is_close_delimited(&reply) {
            reader.end_at_reset();
        }
        let outcome = Box::pin(finish_upload(&mut reader, reply.status, upload, timeout)).await;
        if let Some(pipe) = upload.take_unfinished() {
            reader.abandon_upload(pipe);
        }
        outcome.map_err(Failure::Fatal)?;
    }
    Ok((reply, reader))
}

async fn diagnose(connection: Connection, error: hyper::Error) -> Failure {
    // hyper cancels only a request that has not left.
    let is_unsent = error.is_canceled();
    let is_stream_reset = error.source().is_some_and(|source| source.is::<h2::Error>());
    match (connection.failure(&error), &connection) {
        (Failure::Lost, Connection::Http2(shared))
            if !is_stream_reset && shared.ended_for_http1().await =>
        {
            Failure::Http1Required { is_unprocessed: is_unsent }
        }
        (Failure::Lost, _) if is_unsent => Failure::Unprocessed,
        (failure, _) => failure,
    }
}

/// The wait for `reply` begins when the upload ends.
async fn while_uploading(
    mut reply: impl Future<Output = Sent> + Unpin,
    upload: &mut Upload,
    timeout: Duration,
) -> Result<Sent> {
    tokio::select! {
        biased;
        sent = &mut reply => return Ok(sent),
        uploaded = upload.run(timeout) => uploaded?,
    }
    in_time(timeout, reply).await
}

/// Goes on with an upload whose reply has begun, for as long as the server may want it.
async fn finish_upload(
    reader: &mut Reader,
    status: StatusCode,
    upload: &mut Upload,
    timeout: Duration,
) -> Result<()> {
    // The server may hold back the end of its reply until it has the whole request.
    let answered = poll_fn(|cx| match reader.poll_fill(cx, HELD_BYTES) {
        Poll::Ready(()) if status.is_success() && !reader.has_ended() => reader.keep_writing(cx),
        filled => filled,
    });
    tokio::select! {
        biased;
        () = answered => {}
        uploaded = upload.run(timeout) => uploaded?,
    }
    if !status.is_success() || !reader.has_ended() {
        return Ok(());
    }
    // A server that has said yes gets the rest while it reads, and its reply stands if it stops.
    let timeout = timeout.min(ANSWERED_TIMEOUT);
    let uploaded = tokio::select! {
        biased;
        never = poll_fn(|cx| reader.keep_writing(cx)) => never,
        uploaded = upload.run(timeout) => uploaded,
    };
    match uploaded {
        Ok(()) => drop(in_time(timeout, poll_fn(|cx| reader.poll_flush(cx))).await),
        Err(error) if error.code() == Code::UpstreamTimeout => {}
        Err(error) => return Err(error),
    }
    Ok(())
}

fn is_close_delimited(reply: &Parts) -> bool {
    let framing = [header::CONTENT_LENGTH, header::TRANSFER_ENCODING];
    reply.version != Version::HTTP_2 && !framing.iter().any(|name| reply.headers.contains_key(name))
}

const ANSWERED_TIMEOUT: Duration = Duration::from_secs(2);
