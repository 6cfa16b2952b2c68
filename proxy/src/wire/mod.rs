//! Pieces of HTTP, as pure functions of bytes and a clock.

pub mod link;
pub mod query;
pub mod rate_limit;
pub mod redact;

/// Headers from lines of `name: value`.
#[cfg(test)]
fn headers(lines: &str) -> http::HeaderMap {
    let fields = lines.lines().filter_map(|line| line.trim().split_once(": "));
    let value = |text: &str| http::HeaderValue::from_bytes(text.as_bytes()).unwrap();
    fields.map(|(name, text)| (name.parse().unwrap(), value(text))).collect()
}
