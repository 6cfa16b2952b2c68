//! The status line and the headers of a reply.

use std::mem::MaybeUninit;

use bytes::Bytes;
use http::header::{CONNECTION, CONTENT_LENGTH, TRANSFER_ENCODING};
use http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode};
use httparse::{ParserConfig, Status};

use super::{Framing, Malformed};
use crate::wire::header_tokens;

/// What precedes a reply's body.
pub struct ReplyHead {
    /// How many bytes it took.
    pub size: usize,
    /// The status.
    pub status: StatusCode,
    /// The headers.
    pub headers: HeaderMap,
    /// How the body ends.
    pub framing: Framing,
    /// Whether another request may follow the body's end.
    pub keeps_alive: bool,
}

impl ReplyHead {
    /// The head that `input` starts with, in reply to `method`, once all of it is there.
    pub fn parse(input: &[u8], method: &Method) -> Result<Option<Self>, Malformed> {
        let mut fields = [const { MaybeUninit::uninit() }; MAX_HEADERS];
        let mut reply = httparse::Response::new(&mut []);
        let parsed = ParserConfig::default()
            .allow_spaces_after_header_name_in_responses(true)
            .allow_obsolete_multiline_headers_in_responses(true)
            .parse_response_with_uninit_headers(&mut reply, input, &mut fields);
        let size = match parsed {
            Ok(Status::Complete(size)) => size,
            Ok(Status::Partial) if input.len() <= MAX_HEAD_BYTES => return Ok(None),
            _ => return Err(Malformed),
        };
        let status =
            reply.code.and_then(|code| StatusCode::from_u16(code).ok()).ok_or(Malformed)?;

        // The values share one copy of the head, so that none of them keeps a body's buffer alive.
        let copy = Bytes::copy_from_slice(&input[..size]);
        let mut headers = HeaderMap::with_capacity(reply.headers.len());
        for field in reply.headers {
            let name = HeaderName::from_bytes(field.name.as_bytes()).map_err(|_| Malformed)?;
            let place = field.value.first().and_then(|first| input.element_offset(first));
            let value = place.map(|at| copy.slice(at..at + field.value.len())).unwrap_or_default();
            let value = HeaderValue::from_maybe_shared(value).or_else(|_| unfolded(field.value))?;
            headers.append(name, value);
        }

        let is_old = reply.version == Some(0);
        let says = |word: &[u8]| {
            header_tokens(&headers, CONNECTION).any(|token| token.eq_ignore_ascii_case(word))
        };
        let mut keeps_alive = !says(b"close") && (!is_old || says(b"keep-alive"));
        let mut framing = match header_tokens(&headers, TRANSFER_ENCODING).last() {
            None => stated_length(&headers)?.map_or(Framing::until_close(), Framing::of_length),
            Some(coding) => {
                let is_chunked = coding.eq_ignore_ascii_case(b"chunked");
                // Something on the way may have framed such a reply otherwise than we do.
                keeps_alive &= headers.remove(CONTENT_LENGTH).is_none() && !is_old;
                if is_chunked { Framing::chunked() } else { Framing::until_close() }
            }
        };
        if method == Method::HEAD || matches!(status.as_u16(), ..200 | 204 | 304) {
            // Such a reply has no body, but a server that speaks of one may yet send it.
            keeps_alive &=
                framing.is_done() || (method != Method::HEAD && framing == Framing::until_close());
            framing = Framing::of_length(0);
        }
        keeps_alive &= framing != Framing::until_close();
        Ok(Some(Self { size, status, headers, framing, keeps_alive }))
    }
}

/// A length may be repeated, but not contradicted.
fn stated_length(headers: &HeaderMap) -> Result<Option<u64>, Malformed> {
    header_tokens(headers, CONTENT_LENGTH).try_fold(None, |earlier, digits| {
        let digits = str::from_utf8(digits).ok().filter(|digits| !digits.starts_with('+'));
        let length = digits.and_then(|digits| digits.parse().ok()).ok_or(Malformed)?;
        if earlier.is_none_or(|earlier| earlier == length) {
            Ok(Some(length))
        } else {
            Err(Malformed)
        }
    })
}

/// A value that goes on over several lines, as one.
fn unfolded(value: &[u8]) -> Result<HeaderValue, Malformed> {
    let lines: Vec<_> = value.split(|byte| *byte == b'\n').map(<[u8]>::trim_ascii).collect();
    HeaderValue::from_bytes(lines.join(&b' ').trim_ascii()).map_err(|_| Malformed)
}

const MAX_HEADERS: usize = 256;
const MAX_HEAD_BYTES: usize = 1 << 20;
