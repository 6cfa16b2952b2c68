//! No input ends the server, and what one tenant takes leaves the others their share.

mod budget;
mod connections;
mod expressions;
mod sizes;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::support::*;

/// What the shipped Kubernetes manifest allows. A server that asks for more is aborted.
const ONE_GIB: &[&str] = &["prlimit", "--data=1073741824"];

const FILE: &str = "
resources:
  items:
    list: {path: /items, response_path: items}
    get: {path: '/{{id}}'}
    create: {method: POST, path: /items}
unified:
  crm:
    endless:
      get: {resource: items, response_mapping: '($f := function($n) { $f($n + 1) }; $f(0))'}
    items:
      get: {response_mapping: {n: response.n}}
      create: {request_body_mapping: '{\"size\": $count(body.items[$ != null])}'}
";

fn setup(provider: &Provider, flags: &[&str]) -> culvert::Setup {
    Culvert::builder().integration(acme(provider, FILE)).under(ONE_GIB).args(flags)
}

async fn metric(culvert: &Culvert, name: &str) -> usize {
    let text = culvert.get("/metrics").await.text();
    let value = text.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
    value.unwrap().parse().unwrap()
}

/// Waits until the budget holds an amount that `is_expected`.
async fn reserved(culvert: &Culvert, is_expected: impl Fn(usize) -> bool) {
    let now = async || metric(culvert, "culvert_memory_reserved_bytes").await;
    eventually("so much is reserved", async || is_expected(now().await).then_some(())).await;
}

/// A connection on which `bytes` were sent, as far as the server took them.
async fn sending(url: &str, bytes: &[&[u8]]) -> TcpStream {
    let mut tcp = TcpStream::connect(url.split_once("://").unwrap().1).await.unwrap();
    for part in bytes {
        drop(tcp.write_all(part).await);
    }
    tcp
}

/// A post of `size` bytes that lacks its last one.
async fn unfinished(url: &str, path: &str, headers: &str, size: usize) -> TcpStream {
    let head =
        format!("POST {path} HTTP/1.1\r\nhost: x\r\n{headers}content-length: {size}\r\n\r\n");
    sending(url, &[head.as_bytes(), &vec![b' '; size - 1]]).await
}

/// The first bytes that come back, or none if the connection is closed.
async fn first_bytes(tcp: &mut TcpStream) -> String {
    let mut bytes = [0; 1024];
    let length = tcp.read(&mut bytes).await.unwrap_or(0);
    String::from_utf8_lossy(&bytes[..length]).into_owned()
}

#[track_caller]
fn expect_busy(reply: &Reply, flag: &str) {
    let message = reply.expect_error(503, "unavailable");
    assert!(message.contains(flag), "{message}");
    assert_eq!(reply.header("retry-after"), Some("1"));
}
