use std::time::Duration;

use bytes::Bytes;
use futures_util::stream;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::mpsc;

use super::{serve, settles};
use crate::support::client::exchange_bytes;
use crate::support::provider::read_head;
use crate::support::*;

/// The head of a request to `/raw`, without its last line.
fn head(method: &str, account: &Account) -> String {
    let id = &account.id;
    format!(
        "{method} /raw/items HTTP/1.1\r\nhost: a\r\nauthorization: Bearer {ADMIN_TOKEN}\r\nx-integrated-account-id: {id}\r\n"
    )
}

async fn begin(culvert: &Culvert, bytes: &str) -> TcpStream {
    let mut tcp = TcpStream::connect(culvert.url.trim_start_matches("http://")).await.unwrap();
    tcp.write_all(bytes.as_bytes()).await.unwrap();
    tcp
}

#[tokio::test]
async fn one_who_trickles_a_head_is_cut_off() {
    let (culvert, _) = serve(&Provider::answering(json!([])), &["--idle-timeout=2s"]).await;
    let mut tcp = begin(&culvert, "GET /healthz HTTP/1.1\r\nx-slow: ").await;
    eventually("the connection is closed", async || tcp.write_all(b"a").await.err()).await;
    settles(&culvert).await;
}

#[tokio::test]
async fn one_who_stalls_in_a_body_is_told_so() {
    let provider = Provider::answering(json!([]));
    let (culvert, account) = serve(&provider, &["--caller-timeout=2s"]).await;
    let request = format!("{}content-length: 100\r\n\r\nhalf", head("POST", &account));
    let reply = exchange_bytes(&culvert.url, request.as_bytes()).await;
    assert!(reply.starts_with("HTTP/1.1 408") && reply.contains("--caller-timeout"), "{reply}");
    assert!(provider.seen().is_empty());
    settles(&culvert).await;
}

#[tokio::test]
async fn one_who_stops_reading_is_dropped() {
    let endless = || stream::repeat_with(|| Ok(Bytes::from_static(&[b'a'; 1 << 16])));
    let provider = Provider::start(move |_| Mock::stream("text/plain", endless()));
    let (culvert, account) = serve(&provider, &["--caller-timeout=2s"]).await;
    let _unread = account.get("/raw/items").open().await.unwrap();
    culvert.logged("stalled for longer than --caller-timeout").await;
    let _unread = account.get("/raw/items").http2().open().await.unwrap();
    settles(&culvert).await;
}

#[tokio::test]
async fn one_who_leaves_ends_the_call_to_the_provider() {
    let (sender, mut events) = mpsc::unbounded_channel();
    let provider = Provider::sockets(move |mut tcp| {
        let sender = sender.clone();
        async move {
            read_head(&mut tcp).await;
            sender.send("asked").unwrap();
            drop(tcp.read_to_end(&mut Vec::new()).await);
            sender.send("closed").unwrap();
        }
    });
    let (culvert, account) = serve(&provider, &["--upstream-timeout=1h"]).await;
    for call in [account.get("/proxy/items"), account.get("/raw/items").http2()] {
        let caller = tokio::spawn(call.try_send());
        assert_eq!(events.recv().await, Some("asked"));
        caller.abort();
        let closed = tokio::time::timeout(Duration::from_secs(60), events.recv());
        assert_eq!(closed.await, Ok(Some("closed")));
    }
    culvert.logged(r#""status":499"#).await;
    settles(&culvert).await;
}

#[tokio::test]
async fn an_upload_that_is_abandoned_never_looks_whole() {
    let provider = Provider::answering(json!([]));
    let (culvert, account) = serve(&provider, &[]).await;
    let chunk = format!("40000\r\n{}\r\n", "a".repeat(0x40000));
    let start = head("POST", &account);
    drop(begin(&culvert, &format!("{start}transfer-encoding: chunked\r\n\r\n{chunk}")).await);
    culvert.logged(r#""route":"/raw""#).await;
    settles(&culvert).await;
    assert!(provider.seen().is_empty());
}

#[tokio::test]
async fn one_who_speaks_http_1_0_can_tell_a_broken_reply_from_a_whole_one() {
    for (end, is_whole) in [("0\r\n\r\n", true), ("", false)] {
        let provider = Provider::writing(format!(
            "HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n2\r\nab\r\n{end}"
        ));
        let (culvert, account) = serve(&provider, &[]).await;
        let mut tcp =
            begin(&culvert, &(head("GET", &account).replace("HTTP/1.1", "HTTP/1.0") + "\r\n"))
                .await;
        assert_eq!(tcp.read_to_end(&mut Vec::new()).await.is_ok(), is_whole);
    }
}

#[tokio::test]
async fn ambiguous_framing_is_refused_and_smuggles_nothing() {
    let provider = Provider::answering(json!([]));
    let (culvert, account) = serve(&provider, &[]).await;
    let framings = [
        "content-length: 5\r\ntransfer-encoding: chunked",
        "Transfer-Encoding: chunked\r\nContent-Length: 5",
        "content-length: 5\r\ncontent-length: 0",
        "content-length: 0, 5",
        "content-length: +5",
        "content-length: -1",
        "content-length : 5",
        "transfer-encoding: identity",
        "transfer-encoding: gzip, chunked",
        "transfer-encoding: chunked\r\ntransfer-encoding: chunked",
        "transfer-encoding:\r\n chunked",
        "transfer-encoding: chunked\r\n\r\nzz",
    ];
    let (outer, inner) = (head("POST", &account), head("GET", &account));
    for framing in framings {
        let request = format!("{outer}{framing}\r\n\r\n0\r\n\r\n{inner}connection: close\r\n\r\n");
        let reply = exchange_bytes(&culvert.url, request.as_bytes()).await;
        assert!(
            reply.starts_with("HTTP/1.1 400") && reply.contains("invalid_request"),
            "{framing}: {reply}"
        );
        assert_eq!(reply.matches("HTTP/1.1 ").count(), 1, "{framing}: {reply}");
    }
    assert!(provider.seen().is_empty());
    settles(&culvert).await;
}

#[tokio::test]
async fn the_body_of_a_refused_request_is_not_taken_for_the_next() {
    let provider = Provider::answering(json!([]));
    let (culvert, account) = serve(&provider, &["--idle-timeout=2s"]).await;
    let inner = format!("{}\r\n", head("GET", &account));
    let request = format!(
        "POST /raw/a HTTP/1.1\r\nhost: a\r\ncontent-length: {}\r\n\r\n{inner}",
        inner.len()
    );
    let reply = exchange_bytes(&culvert.url, request.as_bytes()).await;
    assert!(reply.starts_with("HTTP/1.1 401"), "{reply}");
    assert!(provider.seen().is_empty());
}
