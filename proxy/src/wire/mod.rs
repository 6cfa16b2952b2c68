//! Pieces of HTTP, as pure functions of bytes and a clock.

#[cfg_attr(not(test), deprecated(note = "Culvert speaks HTTP/1.1 through hyper"))]
#[doc(hidden)]
pub mod http1;
pub mod link;
pub(crate) mod method_override;
pub mod query;
pub mod rate_limit;
pub mod redact;

use culvert_config::headers::is_transport_header;
use http::{HeaderMap, HeaderName, HeaderValue, header};

/// The headers that are not about one connection, by their nature or by its `Connection` header.
pub fn end_to_end(headers: &HeaderMap) -> impl Iterator<Item = (&HeaderName, &HeaderValue)> {
    let is_usual = |token: &&[u8]| token.eq_ignore_ascii_case(b"keep-alive");
    let named: Vec<_> =
        header_tokens(headers, header::CONNECTION).filter(|token| !is_usual(token)).collect();
    headers.iter().filter(move |(name, _)| {
        !is_transport_header(name) && !named.iter().any(|it| it.eq_ignore_ascii_case(name.as_ref()))
    })
}

/// The items of a header that is a list, over all of its lines.
pub fn header_tokens(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &[u8]> {
    let lines = headers.get_all(name).into_iter();
    lines.flat_map(|line| line.as_bytes().split(|byte| *byte == b',')).map(<[u8]>::trim_ascii)
}

/// Headers from lines of `name: value`.
#[cfg(test)]
fn headers(lines: &str) -> HeaderMap {
    let fields = lines.lines().filter_map(|line| line.trim().split_once(": "));
    let value = |text: &str| HeaderValue::from_bytes(text.as_bytes()).unwrap();
    fields.map(|(name, text)| (name.parse().unwrap(), value(text))).collect()
}
