#![no_main]

use bytes::{Buf, BytesMut};
use culvert_proxy::wire::http1::{Malformed, ReplyHead};
use http::{HeaderMap, Method};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&size, rest)) = input.split_first() else { return };
    for start in ["", "HTTP/1.1 200 OK\r\n", "HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n"] {
        let reply = [start.as_bytes(), rest].concat();
        assert_eq!(read(&reply, usize::from(size) + 1), read(&reply, reply.len() + 1));
    }
});

/// The headers, the body and what follows it, of a reply that arrives in pieces of `size`.
fn read(reply: &[u8], size: usize) -> Result<Option<(HeaderMap, Vec<u8>, BytesMut)>, Malformed> {
    let (mut input, mut head, mut body) = (BytesMut::new(), None, Vec::new());
    for piece in reply.chunks(size) {
        input.extend_from_slice(piece);
        if head.is_none() {
            head = ReplyHead::parse(&input, &Method::GET)?.inspect(|head| input.advance(head.size));
        }
        if let Some(head) = &mut head {
            body.extend(head.framing.take(&mut input)?);
        }
    }
    Ok(head.map(|head| (head.headers, body, input)))
}
