//! What an operator sees and does: health, request ids, metrics, idle connections and reloads.

use std::fs;

use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::sync::{mpsc, watch};

use crate::support::client::exchange_bytes;
use crate::support::provider::read_head;
use crate::support::*;

fn listing(path: &str) -> String {
    format!("resources: {{items: {{list: {{path: {path}}}}}}}")
}

#[tokio::test]
async fn health_needs_no_token_and_metrics_need_the_operators() {
    let culvert = Culvert::builder().start();
    for path in ["/healthz", "/readyz"] {
        assert_eq!(culvert.get(path).anonymous().await.expect(200)["status"], "ok");
    }
    culvert.get("/metrics").anonymous().await.expect_error(401, "unauthorized");
    let admin = culvert.token(json!({"role": "admin"})).await;
    culvert
        .get("/metrics")
        .token(admin["token"].as_str().unwrap())
        .await
        .expect_error(403, "forbidden");
}

#[tokio::test]
async fn a_request_id_is_our_own_and_finds_the_line_in_the_log() {
    let provider = Provider::start(|_| Mock::json(json!([])).header("x-request-id", "theirs"));
    let (culvert, account) = connect(&provider, "").await;
    let reply = account.get("/raw/items").header("x-request-id", "the-callers").await;
    assert_eq!(reply.header("x-upstream-request-id"), Some("theirs"));
    let line = culvert.logged(reply.header("x-request-id").unwrap()).await;
    let line: Value = serde_json::from_str(&line).unwrap();
    assert_eq!((&line["account_id"], &line["status"]), (&json!(account.id), &json!(200)));
    assert!(!culvert.log().contains("the-callers"));
}

#[tokio::test]
async fn metrics_count_calls_and_no_caller_can_add_a_series() {
    let provider = Provider::answering(json!([1, 2, 3]));
    let (culvert, account) = connect(&provider, "resources: {'*': {list: {path: /items}}}").await;
    let round = async |n: usize| {
        account.get(&format!("/proxy/secret-{n}")).await.expect(200);
        culvert.call(&format!("SECRET{n}"), &format!("/secret-{n}")).await.expect(404);
        let place = r#"{route="/proxy",integration="acme"}"#;
        let counted = format!("culvert_records_total{place} {}\n", 3 * n);
        let scrape = async || Some(culvert.get("/metrics").await.text());
        eventually("it is counted", async || {
            scrape()
                .await
                .filter(|text| text.contains(&counted) && text.contains(r#"route="/metrics""#))
        })
        .await
    };
    let (first, second) = (round(1).await, round(2).await);
    assert_eq!(first.lines().count(), second.lines().count());
    let calls =
        r#"culvert_requests_total{status="2xx",code="",route="/proxy",integration="acme"} 2"#;
    assert!(second.contains(calls) && second.ends_with("# EOF\n"), "{second}");
    assert!(!second.to_lowercase().contains("secret") && !second.contains(&account.id));
}

#[tokio::test]
async fn idle_connections_are_closed_on_both_sides() {
    let (sender, mut closed) = mpsc::unbounded_channel();
    let provider = Provider::sockets(move |mut tcp| {
        let sender = sender.clone();
        async move {
            while !read_head(&mut tcp).await.is_empty() {
                tcp.write_all(b"HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\n[]").await.unwrap();
            }
            sender.send(()).unwrap();
        }
    });
    let culvert =
        Culvert::builder().integration(acme(&provider, "")).args(["--idle-timeout=2s"]).start();
    let account = culvert.account("acme", json!({"api_key": API_KEY})).await;
    account.get("/raw/items").await.expect(200);

    let http2 = client::HTTP2_OPENING;
    let openings: [&[u8]; 4] =
        [b"", b"GET /healthz HTTP/1.1\r\nhost: a\r\n\r\n", &http2[..10], http2];
    let callers = openings.map(|opening| exchange_bytes(&culvert.url, opening));
    let all = async { tokio::join!(futures_util::future::join_all(callers), closed.recv()) };
    let (replies, _) = tokio::time::timeout(std::time::Duration::from_secs(60), all).await.unwrap();
    assert!(replies[1].starts_with("HTTP/1.1 200"));
}

#[tokio::test]
async fn a_changed_file_takes_effect_without_dropping_a_call() {
    let (release, released) = watch::channel(false);
    let provider = Provider::serve(None, move |seen| {
        let mut released = released.clone();
        async move {
            drop(released.wait_for(|released| *released || seen.param("hold").is_none()).await);
            Mock::json([seen.path()])
        }
    });
    let (culvert, account) = connect(&provider, &listing("/old")).await;
    let file = culvert.setup.path("integrations/0.yaml");
    let path = async || account.get("/proxy/items").await.expect(200)["result"][0].clone();
    let held = tokio::spawn(account.get("/proxy/items?hold=1").into_future());
    eventually("it is in flight", async || provider.seen().pop()).await;

    fs::write(&file, acme(&provider, &listing("/new"))).unwrap();
    eventually("the change is seen", async || (path().await == "/v1/new").then_some(())).await;
    release.send_replace(true);
    assert_eq!(held.await.unwrap().expect(200)["result"][0], "/v1/old");

    fs::write(&file, acme(&provider, "resourcez: {}")).unwrap();
    let line = culvert.logged("reload_failed").await;
    assert!(line.contains("0.yaml:4") && line.contains("resourcez"), "{line}");
    assert_eq!(path().await, "/v1/new");

    fs::remove_file(file).unwrap();
    let is_gone = async || (culvert.get("/integration/acme").await.status == 404).then_some(());
    eventually("the integration is gone", is_gone).await;
}

#[tokio::test]
async fn sighup_reloads_at_once() {
    let culvert = Culvert::builder().start();
    culvert.signal("HUP");
    culvert.logged(r#""event":"reloaded""#).await;
    culvert.get("/healthz").await.expect(200);
}

#[tokio::test]
async fn a_new_certificate_is_shown_once_its_key_is_there_too() {
    let setup = Culvert::builder();
    let (cert, key) = (setup.path("cert.pem"), setup.path("key.pem"));
    let (old, new) = (tls::issue(&["127.0.0.1"]), tls::issue(&["127.0.0.1"]));
    fs::write(&cert, &old.cert).unwrap();
    fs::write(&key, &old.key).unwrap();
    let culvert =
        setup.env("CULVERT_TLS_CERT", cert.display()).env("CULVERT_TLS_KEY", key.display()).start();
    let open = async || {
        let tcp = TcpStream::connect(culvert.url.trim_start_matches("https://")).await.unwrap();
        tls::connect(tcp, false).await.unwrap()
    };
    let shown = async || open().await.get_ref().1.peer_certificates().unwrap()[0].to_vec();
    let mut earlier = open().await;

    fs::write(&cert, &new.cert).unwrap();
    assert!(culvert.logged("reload_failed").await.contains("--tls-key"));
    assert_eq!(shown().await, old.der);
    fs::write(&key, &new.key).unwrap();
    eventually("the new one is shown", async || (shown().await == new.der).then_some(())).await;

    earlier.write_all(b"GET /healthz HTTP/1.1\r\nhost: a\r\n\r\n").await.unwrap();
    let mut status = [0; 12];
    tokio::io::AsyncReadExt::read_exact(&mut earlier, &mut status).await.unwrap();
    assert_eq!(&status, b"HTTP/1.1 200");
}
