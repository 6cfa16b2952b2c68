use std::io::Write;
use std::time::Duration;

use tokio::io::AsyncWriteExt;

use super::{serve, settles, start};
use crate::support::provider::read_head;
use crate::support::*;

const SURFACES: [&str; 4] = ["/raw/items", "/custom/items", "/proxy/items", "/proxy/items/1"];
const OK: &str = "HTTP/1.1 200 OK\r\ncontent-type: application/json\r\n";

async fn fails_everywhere(provider: &Provider, flags: &[&str], status: u16, code: &str) -> String {
    let (culvert, account) = serve(provider, flags).await;
    let mut message = String::new();
    for path in SURFACES {
        message = account.get(path).await.expect_error(status, code);
    }
    settles(&culvert).await;
    message
}

/// `/raw` passes a reply on as it comes, so there a late failure can only break it off.
async fn fails_after_its_head(provider: &Provider, flags: &[&str], status: u16, code: &str) {
    let (culvert, account) = serve(provider, flags).await;
    if let Ok(reply) = account.get("/raw/items").try_send().await {
        reply.expect_error(status, code);
    }
    for path in ["/proxy/items", "/proxy/items/1"] {
        account.get(path).await.expect_error(status, code);
    }
    settles(&culvert).await;
}

#[tokio::test]
async fn one_that_refuses() {
    let closed = tokio::net::TcpSocket::new_v4().unwrap();
    closed.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let mut provider = Provider::answering(json!([]));
    provider.url = format!("http://{}", closed.local_addr().unwrap());
    let message = fails_everywhere(&provider, &[], 502, "upstream_unreachable").await;
    assert!(message.contains("refused"), "{message}");
}

#[tokio::test]
async fn one_that_resets() {
    let provider = Provider::sockets(async |mut tcp| {
        read_head(&mut tcp).await;
        socket2::SockRef::from(&tcp).set_linger(Some(Duration::ZERO)).unwrap();
    });
    let message = fails_everywhere(&provider, &[], 502, "upstream_unreachable").await;
    assert!(message.contains("broke"), "{message}");
}

#[tokio::test]
async fn one_that_speaks_no_http() {
    let provider = Provider::writing("220 mail.example ready\r\n\r\n");
    fails_everywhere(&provider, &[], 502, "upstream_malformed").await;
}

#[tokio::test]
async fn one_that_stalls() {
    let provider = Provider::serve(None, |_| std::future::pending());
    let message =
        fails_everywhere(&provider, &["--upstream-timeout=300ms"], 504, "upstream_timeout").await;
    assert!(message.contains("--upstream-timeout"), "{message}");
}

#[tokio::test]
async fn one_that_trickles_its_head_or_its_body() {
    for opening in [format!("{OK}x-slow: "), format!("{OK}content-length: 9999999\r\n\r\n[")] {
        let provider = Provider::sockets(move |mut tcp| {
            let opening = opening.clone();
            async move {
                read_head(&mut tcp).await;
                tcp.write_all(opening.as_bytes()).await.unwrap();
                while tcp.write_all(b" ").await.is_ok() {
                    tokio::time::sleep(Duration::from_millis(50)).await;
                }
            }
        });
        fails_after_its_head(&provider, &["--upstream-timeout=500ms"], 504, "upstream_timeout")
            .await;
    }
}

#[tokio::test]
async fn one_that_sends_less_than_it_promised() {
    for rest in ["content-length: 100\r\n\r\n[]", "transfer-encoding: chunked\r\n\r\n2\r\n[]\r\n"] {
        let provider = Provider::writing(format!("{OK}{rest}"));
        fails_after_its_head(&provider, &[], 502, "upstream_unreachable").await;
    }
}

#[tokio::test]
async fn one_whose_chunks_are_not_chunks() {
    let provider =
        Provider::writing(format!("{OK}transfer-encoding: chunked\r\n\r\n1\r\n[]\r\n0\r\n\r\n"));
    fails_everywhere(&provider, &[], 502, "upstream_malformed").await;
}

#[tokio::test]
async fn one_whose_unframed_reply_ends_in_a_reset() {
    let provider = Provider::sockets(async |mut tcp| {
        read_head(&mut tcp).await;
        tcp.write_all(format!("{OK}\r\n[]").as_bytes()).await.unwrap();
        socket2::SockRef::from(&tcp).set_linger(Some(Duration::ZERO)).unwrap();
    });
    fails_after_its_head(&provider, &[], 502, "upstream_unreachable").await;
}

#[tokio::test]
async fn one_that_gives_two_lengths() {
    let provider =
        Provider::writing(format!("{OK}content-length: 2\r\ncontent-length: 3\r\n\r\n[] "));
    fails_everywhere(&provider, &[], 502, "upstream_malformed").await;
}

#[tokio::test]
async fn what_follows_the_promised_length_is_nobodys_reply() {
    let provider = Provider::sockets(async |mut tcp| {
        let replies = format!("{OK}content-length: 3\r\n\r\n[1]{OK}content-length: 3\r\n\r\n[2]");
        while !read_head(&mut tcp).await.is_empty()
            && tcp.write_all(replies.as_bytes()).await.is_ok()
        {}
    });
    let (_culvert, account) = serve(&provider, &[]).await;
    for _ in 0..5 {
        assert_eq!(account.get("/raw/items").await.expect(200), json!([1]));
    }
}

#[tokio::test]
async fn one_with_a_bad_certificate_gets_no_request() {
    let (unknown_issuer, other_name) = (Culvert::builder(), Culvert::builder().trusting_test_ca());
    for (setup, name) in [(unknown_issuer, "127.0.0.1"), (other_name, "other.example")] {
        let provider = Provider::start_tls(&[name], |_| Mock::json(json!([])));
        let (culvert, account) = start(setup, &provider).await;
        let message = account.get("/raw/items").await.expect_error(502, "upstream_unreachable");
        assert!(message.contains("certificate"), "{message}");
        assert!(provider.seen().is_empty());
        settles(&culvert).await;
    }
}

#[tokio::test]
async fn gzip_that_expands_a_thousandfold() {
    let gzip = |bytes: &[u8]| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    };
    // A gigabyte, as one gzip member after another.
    let bomb = [gzip(b"[\""), gzip(&vec![b'a'; 4 << 20]).repeat(256)].concat();
    assert!(bomb.len() < (1 << 30) / 1000);
    let sent = bomb.clone();
    let provider = Provider::start(move |_| {
        Mock::bytes("application/json", sent.clone()).header("content-encoding", "gzip")
    });
    let (culvert, account) =
        start(Culvert::builder().under(crate::limits::CAPPED), &provider).await;
    for path in ["/custom/items", "/proxy/items", "/proxy/items/1"] {
        let message = account.get(path).await.expect_error(413, "too_large");
        assert!(message.contains("--max-record-size"), "{message}");
    }
    assert!(account.get("/raw/items").await.body == bomb);
    settles(&culvert).await;
}
