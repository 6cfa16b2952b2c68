use bytes::{Buf, BytesMut};
use http::{HeaderMap, Method};
use rand::prelude::*;

use super::*;

#[derive(Debug, PartialEq)]
enum Read {
    /// The body, and whether the connection can be used again.
    Whole(Vec<u8>, bool),
    CutShort,
    Refused,
}

/// Reads a reply that arrives in `pieces`, after which the connection closes.
fn read<'a>(method: &Method, pieces: impl IntoIterator<Item = &'a [u8]>) -> Read {
    let (mut input, mut head, mut body) = (BytesMut::new(), None, Vec::new());
    for piece in pieces {
        input.extend_from_slice(piece);
        if head.is_none() {
            let Ok(parsed) = ReplyHead::parse(&input, method) else { return Read::Refused };
            head = parsed.inspect(|head| input.advance(head.size));
        }
        match head.as_mut().map(|head| head.framing.take(&mut input)) {
            Some(Ok(bytes)) => body.extend(bytes),
            Some(Err(Malformed)) => return Read::Refused,
            None => {}
        }
    }
    let Some(mut head) = head else { return Read::CutShort };
    head.framing.close();
    match head.framing.is_done() {
        true => Read::Whole(body, head.keeps_alive && input.is_empty()),
        false => Read::CutShort,
    }
}

/// Checks `reply` whole, and one byte at a time.
#[track_caller]
fn check(reply: &str, expected: Read) {
    assert_eq!(read(&Method::GET, [reply.as_bytes()]), expected, "{reply:?}");
    assert_eq!(read(&Method::GET, reply.as_bytes().chunks(1)), expected, "{reply:?}");
}

fn whole(body: &str, keeps_alive: bool) -> Read {
    Read::Whole(body.into(), keeps_alive)
}

const OK: &str = "HTTP/1.1 200 OK\r\n";
const CHUNKED: &str = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n";

#[test]
fn a_body_ends_where_its_framing_says() {
    check(&format!("{OK}Content-Length: 2\r\n\r\nab"), whole("ab", true));
    check(&format!("{OK}content-length: 2, 2\r\ncontent-length : 2\r\n\r\nab"), whole("ab", true));
    check(
        &format!("{CHUNKED}1;a=b\r\na\r\nA \r\n0123456789\r\n00\r\nx: y\r\n\r\n"),
        whole("a0123456789", true),
    );
    check("HTTP/1.1 204\r\n\r\n", whole("", true));
    check("HTTP/1.1 304 Not Modified\r\ncontent-length: 0\r\n\r\n", whole("", true));
    check(
        "HTTP/1.0 200 OK\r\nconnection: Keep-Alive\r\ncontent-length: 1\r\n\r\na",
        whole("a", true),
    );
}

#[test]
fn a_connection_in_any_doubt_is_not_used_again() {
    let chunks = "\r\n\r\n2\r\nab\r\n0\r\n\r\n";
    for reply in [
        format!("{OK}\r\nab"),
        format!("{OK}content-length: 2\r\n\r\nabc"),
        format!("{OK}connection: x, Close\r\ncontent-length: 2\r\n\r\nab"),
        format!("{OK}transfer-encoding: chunked, gzip\r\n\r\nab"),
        format!("{OK}transfer-encoding:\r\ncontent-length: 1\r\n\r\nab"),
        format!("{OK}content-length: 1\r\ntransfer-encoding: chunked{chunks}"),
        format!("{OK}transfer-encoding: chunked{chunks}\r\n"),
        format!("HTTP/1.0 200 OK\r\nconnection: keep-alive\r\ntransfer-encoding: chunked{chunks}"),
        "HTTP/1.0 200 OK\r\ncontent-length: 2\r\n\r\nab".to_owned(),
    ] {
        check(&reply, whole("ab", false));
    }
    check("HTTP/1.1 204 No Content\r\ncontent-length: 2\r\n\r\n", whole("", false));
    for reply in [CHUNKED, &format!("{OK}\r\n")] {
        assert_eq!(read(&Method::HEAD, [reply.as_bytes()]), whole("", false));
    }
}

#[test]
fn bad_framing_is_refused() {
    for length in ["", "+2", "-2", "2 2", "0x2", "2, 3", "2,", "18446744073709551616"] {
        check(&format!("{OK}content-length: {length}\r\n\r\nab"), Read::Refused);
    }
    for size in ["", " 2", "+2", "0x2", "2 2", ";a", "2;\r", "10000000000000002"] {
        check(&format!("{CHUNKED}{size}\r\nab\r\n0\r\n\r\n"), Read::Refused);
    }
    for chunks in ["2\nab\r\n", "2\r\nab\n", "2\r\nabc\r\n", "2;a\nb\r\nab\r\n", "0\r\n\n"] {
        check(&format!("{CHUNKED}{chunks}0\r\n\r\n"), Read::Refused);
    }
    for head in
        ["220 ready\r\n", "HTTP/2 200\r\n", "HTTP/1.1 099 Odd\r\n", "HTTP/1.1 200 OK\r\na: \0\r\n"]
    {
        check(&format!("{head}\r\n"), Read::Refused);
    }
}

#[test]
fn a_line_or_a_head_cannot_grow_without_end() {
    let long = "a".repeat(1 << 20);
    for reply in [
        format!("{OK}a: {long}"),
        format!("{CHUNKED}1;{long}"),
        format!("{CHUNKED}0\r\n{}", "a: b\r\n".repeat(20_000)),
        OK.to_owned() + &"a: b\r\n".repeat(300),
    ] {
        assert_eq!(read(&Method::GET, reply.as_bytes().chunks(1 << 16)), Read::Refused);
    }
}

#[test]
fn a_folded_header_becomes_one_line() {
    let reply = format!("{OK}a: one\r\n\t two\r\nb:\r\nb: caf\u{e9}\r\n\r\n");
    let headers = ReplyHead::parse(reply.as_bytes(), &Method::GET).unwrap().unwrap().headers;
    let values: Vec<_> = headers.values().map(|value| value.as_bytes()).collect();
    assert_eq!(values, [&b"one two"[..], b"", "caf\u{e9}".as_bytes()]);
}

#[test]
fn any_chunks_in_any_pieces_give_the_body_and_no_part_of_them_is_whole() {
    let mut random = StdRng::seed_from_u64(9112);
    for _ in 0..500 {
        let (mut reply, mut body) = (CHUNKED.as_bytes().to_vec(), Vec::new());
        for _ in 0..random.gen_range(0..8) {
            let size = random.gen_range(1..300);
            let bytes: Vec<u8> =
                (0..size).map(|_| *b"0a\r\n".choose(&mut random).unwrap()).collect();
            body.extend(&bytes);
            let mut framed = chunk(bytes.into());
            reply.extend(framed.copy_to_bytes(framed.remaining()));
        }
        reply.extend(LAST_CHUNK);
        let size = random.gen_range(1..=reply.len());
        assert_eq!(read(&Method::GET, reply.chunks(size)), Read::Whole(body, true));
        let cut = random.gen_range(0..reply.len());
        assert_eq!(read(&Method::GET, reply[..cut].chunks(size)), Read::CutShort);
    }
}

#[test]
fn a_request_keeps_its_values_and_their_order() {
    let mut headers = HeaderMap::new();
    for (name, value) in [("host", "a"), ("x-api-key", "lower"), ("x-api-key", "UPPER")] {
        headers.append(name, value.parse().unwrap());
    }
    assert_eq!(
        request_head(&Method::PUT, &"/a%2Fb?c[]=+".parse().unwrap(), &headers),
        b"PUT /a%2Fb?c[]=+ HTTP/1.1\r\nHost: a\r\nX-Api-Key: lower\r\nX-Api-Key: UPPER\r\n\r\n"
    );
}
