//! Checks a request's head before anything acts on it.

use http::request::Parts;
use http::{Method, Version, header};
use pingora_core::protocols::http::ServerSession;

use crate::error::{Code, Error, Result};
use crate::limits::Limits;
use crate::wire::header_tokens;

/// The head of the request, unless it is too large or could be read in two ways.
pub fn check(session: &mut ServerSession, limits: &Limits) -> Result<Parts> {
    let outcome = find_fault(session, limits);
    if outcome.is_err() {
        session.set_keepalive(None);
    }
    outcome.map(|()| copy(session.req_header()))
}

/// pingora's `as_owned_parts` goes through a builder, which copies the whole at each step.
fn copy(head: &Parts) -> Parts {
    let (mut copy, ()) = http::Request::new(()).into_parts();
    (copy.method, copy.uri, copy.version) = (head.method.clone(), head.uri.clone(), head.version);
    copy.headers = head.headers.clone();
    copy
}

/// About how many bytes the head had.
pub fn length(session: &ServerSession) -> usize {
    session.req_header().raw_path().len() + header_bytes(session)
}

fn header_bytes(session: &ServerSession) -> usize {
    let headers = &session.req_header().headers;
    headers.iter().map(|(name, value)| name.as_str().len() + value.len() + 4).sum()
}

fn find_fault(session: &ServerSession, limits: &Limits) -> Result<()> {
    let head = session.req_header();
    if head.raw_path().len() > limits.max_url_size {
        Err(Code::TooLarge.error("the URL is longer than --max-url-size"))
    } else if header_bytes(session) > limits.max_header_size {
        Err(Code::TooLarge.error("the headers are larger than --max-header-size"))
    } else if head.method == Method::CONNECT
        || header_tokens(&head.headers, header::UPGRADE).any(is_websocket)
    {
        // RFC 9110 §7.8: any other offer, such as the `h2c` or `TLS/1.2` of Java's clients, is ignored.
        Err(Error::invalid("Culvert opens no tunnels: CONNECT and WebSocket are refused"))
    } else if !has_valid_host(head) {
        Err(Error::invalid(
            "a request needs exactly one Host header, with a host and at most a port",
        ))
    } else if !head.raw_path_is_utf8() {
        Err(Error::invalid("the URL holds bytes that must be percent-encoded"))
    } else if head.headers.contains_key(header::TRANSFER_ENCODING) && has_ambiguous_framing(session)
    {
        Err(Error::invalid(
            "a request has either Content-Length or `Transfer-Encoding: chunked`, and nothing else",
        ))
    } else {
        Ok(())
    }
}

fn is_websocket(protocol: &[u8]) -> bool {
    protocol
        .split(|byte| *byte == b'/')
        .next()
        .is_some_and(|it| it.eq_ignore_ascii_case(b"websocket"))
}

/// RFC 9112 §3.2. HTTP/1.0 may leave it out, and HTTP/2 has `:authority`.
fn has_valid_host(head: &Parts) -> bool {
    let is_foreign =
        |byte: &u8| !byte.is_ascii_graphic() || matches!(byte, b'/' | b'?' | b'#' | b'@');
    let mut hosts = head.headers.get_all(header::HOST).iter();
    match (hosts.next(), hosts.next()) {
        (None, _) => head.version != Version::HTTP_11,
        (Some(host), None) => !host.as_bytes().iter().any(is_foreign),
        (Some(_), Some(_)) => false,
    }
}

/// pingora drops a `Content-Length` that stands beside `Transfer-Encoding`, so the raw head tells.
fn has_ambiguous_framing(session: &ServerSession) -> bool {
    let codings: Vec<_> =
        session.req_header().headers.get_all(header::TRANSFER_ENCODING).iter().collect();
    let is_chunked =
        matches!(codings[..], [only] if only.as_bytes().eq_ignore_ascii_case(b"chunked"));
    !is_chunked
        || memchr::memmem::find(&session.to_h1_raw().to_ascii_lowercase(), b"\ncontent-length:")
            .is_some()
}

/// The error for a head that is not HTTP.
pub fn unreadable() -> Error {
    Error::invalid(
        "the request is not valid HTTP, its framing is ambiguous, or its head is far too large",
    )
}

/// A method's name is the caller's text, so only the standard ones are logged.
pub fn loggable_method(method: &Method) -> &'static str {
    ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"]
        .into_iter()
        .find(|name| *name == method.as_str())
        .unwrap_or("OTHER")
}
