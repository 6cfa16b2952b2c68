//! The bytes of a request. Each part has a type that cannot hold a line break.

use bytes::{Buf, Bytes};
use http::uri::PathAndQuery;
use http::{HeaderMap, Method};

/// The request line and the headers, up to the empty line.
pub fn request_head(method: &Method, path: &PathAndQuery, headers: &HeaderMap) -> Vec<u8> {
    let line = [method.as_str(), " ", path.as_str(), " HTTP/1.1\r\n"];
    let fields = headers.iter().map(|(name, value)| name.as_str().len() + value.len() + 4);
    let mut head =
        Vec::with_capacity(line.into_iter().map(str::len).chain(fields).sum::<usize>() + 2);
    line.iter().for_each(|part| head.extend_from_slice(part.as_bytes()));
    for (name, value) in headers {
        // Letter case should not matter, but a server that minds it expects `Content-Type`.
        let mut before = b'-';
        head.extend(name.as_str().bytes().map(|byte| {
            let starts_word = std::mem::replace(&mut before, byte) == b'-';
            if starts_word { byte.to_ascii_uppercase() } else { byte }
        }));
        for part in [b": ", value.as_bytes(), b"\r\n"] {
            head.extend_from_slice(part);
        }
    }
    head.extend_from_slice(b"\r\n");
    head
}

/// `bytes` as one chunk of a chunked body. An empty one would end the body.
pub fn chunk(bytes: Bytes) -> impl Buf {
    Bytes::from(format!("{:x}\r\n", bytes.len())).chain(bytes).chain(&b"\r\n"[..])
}

/// The end of a chunked body.
pub const LAST_CHUNK: &[u8] = b"0\r\n\r\n";
