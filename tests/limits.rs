//! Past a limit there is a clear refusal, and what one account does costs the others nothing.

use futures_util::future::join_all;
use tokio::sync::watch;

use crate::support::*;

/// Starts a server that is aborted if it asks for more than 512 MiB.
pub const CAPPED: &[&str] = &["sh", "-c", r#"ulimit -d 524288 && exec "$@""#, "sh"];

const FILE: &str = "
resources:
  items:
    list: {path: '/{{query.which}}', response_path: items}
    get: {path: '/{{id}}'}
    create: {method: POST, path: /items}
unified:
  crm:
    items:
      get: {response_mapping: '{\"size\": $count(response.items[$ != null])}'}
      create: {request_body_mapping: '{\"size\": $count(body.items[$ != null])}'}
    endless:
      get: {resource: items, response_mapping: '($f := function($n) { $f($n + 1) }; $f(response.n))'}
    doubling:
      get: {resource: items, response_mapping: '($f := function($s) { $f($s & $s) }; $f($string(response)))'}
";

async fn capped(provider: &Provider, flags: &[&str]) -> (Culvert, Account) {
    let culvert =
        Culvert::builder().integration(acme(provider, FILE)).under(CAPPED).args(flags).start();
    let account = culvert.account("acme", json!({"api_key": API_KEY})).await;
    (culvert, account)
}

/// `{"items": [item, item, …]}`.
fn list_of(item: &str, count: usize) -> String {
    format!(r#"{{"items":[{}{item}]}}"#, format!("{item},").repeat(count - 1))
}

#[track_caller]
fn too_large(reply: Reply, flag: &str) {
    let message = reply.expect_error(413, "too_large");
    assert!(message.contains(flag), "{message}");
}

#[tokio::test]
async fn an_oversized_head_is_refused() {
    let provider = Provider::answering(json!({}));
    let (_culvert, account) = capped(&provider, &[]).await;
    for version in [|call| call, Call::http2] {
        let long = |bytes| "a".repeat(bytes);
        too_large(version(account.get(&format!("/raw/{}", long(33_000)))).await, "--max-url-size");
        too_large(
            version(account.get("/raw/a").header("x-a", &long(66_000))).await,
            "--max-header-size",
        );
        version(account.get(&format!("/raw/{}", long(30_000))).header("x-a", &long(60_000)))
            .await
            .expect(200);
    }
    let endless = format!("GET / HTTP/1.1\r\nx-a: {}", "a".repeat(1 << 20));
    assert!(
        client::exchange_bytes(&account.url, endless.as_bytes()).await.starts_with("HTTP/1.1 400")
    );
}

#[tokio::test]
async fn oversized_and_overnested_bodies_are_refused() {
    let provider = Provider::answering(json!({}));
    let (_culvert, account) = capped(&provider, &[]).await;
    let post = |path, body: String| account.call("POST", path).body("application/json", body);
    for path in ["/unified/crm/items", "/mapping-preview"] {
        too_large(post(path, format!("\"{}\"", "a".repeat(10 << 20))).await, "--max-body-size");
        too_large(post(path, "[".repeat(5 << 20)).await, "nested");
        too_large(post(path, list_of("[0]", 2_500_000)).await, "--max-values");
    }
    let nested = format!("/proxy/items?a{}=1", "%5Bb%5D".repeat(4000));
    assert!(account.get(&nested).await.expect_error(400, "invalid_request").contains("nest"));
    assert!(provider.seen().is_empty());
    post("/raw/items", "[".repeat(20 << 20)).await.expect(200);
}

#[tokio::test]
async fn oversized_and_overnested_replies_are_refused() {
    let provider = Provider::start(|seen| match seen.path() {
        "/v1/long" => {
            Mock::bytes("application/json", list_of(&format!("\"{}\"", "a".repeat(17 << 20)), 1))
        }
        "/v1/deep" => Mock::bytes("application/json", list_of(&"[".repeat(5 << 20), 1)),
        "/v1/xml" => Mock::bytes("text/xml", "<items>".repeat(1 << 20)),
        _ => Mock::bytes(
            "application/json",
            format!(r#"{{"items":[],"more":{}}}"#, list_of("[0]", 1_000_000)),
        ),
    });
    let (_culvert, account) = capped(&provider, &[]).await;
    for (which, flag) in
        [("long", "--max-record-size"), ("deep", "--max-depth"), ("xml", "--max-depth")]
    {
        too_large(account.get(&format!("/proxy/items?which={which}")).await, flag);
        too_large(account.get(&format!("/proxy/items/{which}")).await, flag);
    }
    too_large(account.get("/proxy/items?which=dense").await, "--max-values");
    let message = account.get("/unified/crm/items/dense").await.expect_error(422, "mapping_failed");
    assert!(message.contains("--max-values"), "{message}");
    assert_eq!(account.get("/proxy/items/dense").await.status, 200);
}

#[tokio::test]
async fn the_densest_document_that_is_allowed_fits_in_memory() {
    let provider = Provider::start(|seen| Mock::json(seen.json()));
    let (_culvert, account) = capped(&provider, &["--max-expression-time=10m"]).await;
    let post = |count| {
        account
            .call("POST", "/unified/crm/items")
            .body("application/json", list_of(r#"{"a":0}"#, count))
    };
    post(249_999).await.expect(200);
    assert_eq!(provider.last().json()["size"], 249_999);
    too_large(post(250_000).await, "--max-values");
}

#[tokio::test]
async fn an_expression_stops_at_its_time_and_size() {
    let provider = Provider::answering(json!({"n": 1}));
    let limits = [
        ("endless", "--max-expression-time=100ms", "time"),
        ("doubling", "--max-expression-time=10m", "size"),
    ];
    for (resource, flag, cause) in limits {
        let (_culvert, account) = capped(&provider, &[flag]).await;
        let reply = account.get(&format!("/unified/crm/{resource}/1")).await;
        let message = reply.expect_error(422, "mapping_failed");
        assert!(message.contains(cause), "{message}");
    }
}

#[tokio::test]
async fn costly_mappings_stall_no_other_account() {
    let provider = Provider::answering(json!({"n": 1, "items": [1, 2]}));
    let (culvert, costly) = capped(&provider, &["--threads=1", "--max-expression-time=10m"]).await;
    let other = culvert.account("acme", json!({"api_key": API_KEY})).await;
    let calls: Vec<_> =
        (0..8).map(|_| tokio::spawn(costly.get("/unified/crm/endless/1").try_send())).collect();
    eventually("all are mapping", async || (provider.seen().len() == 8).then_some(())).await;
    for _ in 0..20 {
        assert_eq!(other.get("/unified/crm/items/1").await.expect(200)["size"], 2);
    }
    assert!(calls.iter().all(|call| !call.is_finished()));
}

#[tokio::test]
async fn a_slow_provider_fills_only_its_accounts_share_of_calls() {
    let (release, released) = watch::channel(false);
    let provider = Provider::serve(None, move |seen| {
        let mut released = released.clone();
        async move {
            drop(released.wait_for(|released| *released || seen.path() != "/v1/slow").await);
            Mock::json(json!({}))
        }
    });
    let (culvert, first) = capped(&provider, &["--max-account-calls=3", "--max-calls=4"]).await;
    let second = culvert.account("acme", json!({"api_key": API_KEY})).await;
    let mut held = Vec::new();
    let mut hold = async |account: &Account| {
        let before = provider.seen().len();
        held.push(tokio::spawn(account.get("/raw/slow").into_future()));
        eventually("it is in flight", async || (provider.seen().len() > before).then_some(()))
            .await;
    };
    let refused = async |account: &Account, flag| {
        let reply = account.get("/raw/quick").await;
        assert!(reply.expect_error(503, "unavailable").contains(flag));
        assert_eq!(reply.header("retry-after"), Some("1"));
    };

    for _ in 0..3 {
        hold(&first).await;
    }
    refused(&first, "--max-account-calls").await;
    second.get("/raw/quick").await.expect(200);
    hold(&second).await;
    refused(&second, "--max-calls").await;
    culvert.get("/readyz").await.expect(200);

    release.send_replace(true);
    assert!(join_all(held).await.into_iter().all(|reply| reply.unwrap().status == 200));
    first.get("/raw/quick").await.expect(200);
}
