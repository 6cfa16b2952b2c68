//! Retention: what goes wrong is told without the bytes that it went wrong on. Every server here
//! logs at its most verbose level.

use std::fs;

use base64::prelude::*;

use crate::bytes::gzip;
use crate::support::client::exchange_bytes;
use crate::support::*;

const MARK: &str = "marked-payload-5d1c";
const KEY_IN_QUERY: &str =
    "auth: {type: query, params: {key: '{{api_key}}'}}\nresources: {items: {list: {path: /items}}}";

/// Stops the server, and checks that it logged `requests` and kept none of `marks` anywhere.
async fn expect_nothing_kept(mut culvert: Culvert, requests: usize, marks: &[&str]) {
    assert!(culvert.stop().await.success());
    assert!(culvert.log().matches(r#""event":"request""#).count() >= requests, "{}", culvert.log());
    for path in fs::read_dir(culvert.setup.path("data"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([culvert.setup.path("log")])
    {
        let content = String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned();
        assert!(
            !marks.iter().any(|mark| content.contains(mark)),
            "{} holds a mark",
            path.display()
        );
    }
}

fn shows(reply: &Reply, text: &str) -> bool {
    format!("{:?}{}", reply.headers, reply.text()).contains(text)
}

#[tokio::test]
async fn a_key_in_the_query_is_in_no_log_and_no_reply() {
    let echoing = Provider::start(|seen| {
        let body = json!({"error": format!("bad request {}", seen.target), "again": BASE64_STANDARD.encode(API_KEY)}).to_string();
        let mock = match seen.param("as").as_deref() {
            Some("gzip") => Mock::bytes("application/json", gzip(body.as_bytes()))
                .header("content-encoding", "gzip"),
            Some("html") => Mock::bytes("text/html", format!("<p>{}{body}", " ".repeat(200_000))),
            _ => Mock::bytes("application/json", body),
        };
        mock.status(400).header("x-echo", &seen.target)
    });
    let (culvert, account) = connect(&echoing, KEY_IN_QUERY).await;
    for path in ["/raw/items", "/custom/items", "/proxy/items"] {
        for form in ["json", "gzip", "html"] {
            let reply = account.get(&format!("{path}?as={form}&key=callers")).await;
            assert_eq!(echoing.last().target, format!("/v1/items?as={form}&key={API_KEY}"));
            assert!(reply.status == 400 && shows(&reply, "key=[redacted]"), "{path} {form}");
            assert!(
                !shows(&reply, API_KEY) && !shows(&reply, &BASE64_STANDARD.encode(API_KEY)),
                "{path} {form}"
            );
        }
    }
    expect_nothing_kept(culvert, 9, &[API_KEY]).await;

    let dropping = Provider::writing("");
    let (culvert, account) = connect(&dropping, KEY_IN_QUERY).await;
    for path in ["/raw/items", "/proxy/items"] {
        assert!(
            !account.get(path).await.expect_error(502, "upstream_unreachable").contains(API_KEY)
        );
    }
    expect_nothing_kept(culvert, 2, &[API_KEY]).await;
}

#[tokio::test]
async fn an_sdks_call_keeps_neither_its_token_nor_its_payload() {
    let provider = Provider::start(|seen| {
        let link = format!("<{}>; rel=next, <https://{MARK}.example>; rel=help", seen.target);
        Mock::json(json!({MARK: seen.target})).header("link", link)
    });
    let setup = Culvert::builder().integration(acme(&provider, KEY_IN_QUERY));
    let culvert = setup.args(["--access-trail=required"]).start();
    let account = culvert.account("acme", json!({"api_key": API_KEY})).await;
    let made = json!({"role": "read", "integrated_account_id": account.id, "sdk": true});
    let made = culvert.token(made).await;
    let token = made["token"].as_str().unwrap();
    for (method, path, status) in [
        ("GET", format!("/v1/{MARK}"), 200),
        ("GET", format!("/{MARK}"), 200),
        ("POST", format!("/v1/{MARK}"), 403),
        ("GET", format!("/{MARK}/{token}"), 400),
        ("GET", format!("/_culvert/{MARK}/{MARK}"), 403),
    ] {
        let call = culvert.call(method, &format!("/origin{path}?key={token}&{MARK}={MARK}"));
        let reply = call.anonymous().json(&json!({"key": token, MARK: MARK})).await;
        assert_eq!(reply.status, status, "{reply:?}");
        assert!(!shows(&reply, API_KEY) && !shows(&reply, token), "{reply:?}");
    }
    expect_nothing_kept(culvert, 5, &[MARK, API_KEY, token]).await;
}

#[tokio::test]
async fn a_token_reply_that_is_cut_short_is_not_logged() {
    for length in ["content-length: 500\r\n", ""] {
        let provider = Provider::writing(format!(
            "HTTP/1.1 200 OK\r\ncontent-type: application/json\r\n{length}\r\n{{\"access_token\": \"{MARK}"
        ));
        let auth = format!(
            "auth: {{type: oauth2_client_credentials, token_url: '{}/token'}}",
            provider.url
        );
        let culvert = Culvert::builder().integration(acme(&provider, &auth)).start();
        let account =
            culvert.account("acme", json!({"client_id": "id", "client_secret": API_KEY})).await;
        assert!(!account.get("/raw/items").await.expect_error(503, "unavailable").contains(MARK));
        assert!(!shows(&account.manage("GET", "").await, MARK));
        expect_nothing_kept(culvert, 2, &[MARK, API_KEY]).await;
    }
}

#[tokio::test]
async fn a_mapping_that_fails_logs_no_value() {
    let provider = Provider::answering(json!([{"id": MARK, MARK: 1}]));
    let file = "
resources: {items: {list: {path: /items}}}
unified:
  crm:
    sums: {list: {resource: items, response_mapping: {n: id + 1}}}
    casts: {list: {resource: items, response_mapping: {n: $number(id)}}}
    dates: {list: {resource: items, response_mapping: {n: {from: id, format: date}}}}
    raises: {list: {resource: items, response_mapping: {n: $error(id)}}}";
    let (culvert, account) = connect(&provider, file).await;
    for resource in ["sums", "casts", "dates", "raises"] {
        let message = account
            .get(&format!("/unified/crm/{resource}"))
            .await
            .expect_error(422, "mapping_failed");
        assert_eq!(message.contains(MARK), resource == "raises", "{message}");
    }
    expect_nothing_kept(culvert, 4, &[MARK]).await;
}

#[tokio::test]
async fn an_explanation_is_not_kept() {
    let provider = Provider::answering(json!([]));
    let (culvert, account) = connect(&provider, KEY_IN_QUERY).await;
    for (method, path) in
        [("POST", "/raw/items"), ("PUT", "/custom/items"), ("GET", "/proxy/items")]
    {
        let call = account.call(method, &format!("{path}?{MARK}={MARK}&culvert_explain=true"));
        let reply = call.header("x-note", MARK).json(&json!({"note": MARK})).await;
        assert!(reply.status == 200 && shows(&reply, MARK) && !shows(&reply, API_KEY));
        assert_eq!(reply.header("cache-control"), Some("no-store"));
    }
    expect_nothing_kept(culvert, 3, &[MARK, API_KEY]).await;
}

#[tokio::test]
async fn a_malformed_request_or_reply_logs_none_of_its_bytes() {
    let provider = Provider::writing(format!("HTTP/1.1 {MARK}\r\n\x01{MARK}\r\n\r\n"));
    let (culvert, account) =
        connect(&provider, "resources: {'*': {get: {path: '/{{resource}}/{{id}}'}}}").await;
    account
        .get(&format!("/raw/{MARK}?{MARK}={MARK}"))
        .header("x-note", MARK)
        .await
        .expect_error(502, "upstream_malformed");
    account.get(&format!("/proxy/{MARK}/{MARK}")).await.expect_error(502, "upstream_malformed");
    account
        .call("POST", &format!("/proxy/items/{MARK}"))
        .body("application/json", format!("{{{MARK}"))
        .await
        .expect_error(400, "invalid_request");
    account.get(&format!("/unified/{MARK}/{MARK}")).await.expect_error(404, "not_found");
    culvert
        .get(&format!("/raw/a?integrated_account_id={MARK}"))
        .await
        .expect_error(404, "not_found");
    culvert.get(&format!("/{MARK}")).token(MARK).await.expect_error(401, "unauthorized");
    for request in [
        format!("{MARK}\x01 / HTTP/1.1\r\n\r\n"),
        format!("GET / HTTP/1.1\r\n{MARK}\r\n\r\n"),
        format!("{MARK} / HTTP/1.1\r\nhost: x\r\nconnection: close\r\n\r\n"),
    ] {
        let reply = exchange_bytes(&culvert.url, request.as_bytes()).await;
        assert!(reply.starts_with("HTTP/1.1 40") && !reply.contains(MARK), "{reply}");
    }
    expect_nothing_kept(culvert, 9, &[MARK, API_KEY, ADMIN_TOKEN]).await;
}

#[tokio::test]
async fn a_line_of_the_log_has_its_fixed_fields_and_no_more() {
    let provider = Provider::answering(json!(records(0..3)));
    let (mut culvert, account) = connect(&provider, KEY_IN_QUERY).await;
    let reply = account.get("/proxy/items?q=1").await;
    culvert.stop().await;
    let log = culvert.log();
    let mut line: Value = log
        .lines()
        .find(|line| line.contains(reply.header("x-request-id").unwrap()))
        .unwrap()
        .parse()
        .unwrap();
    for varying in ["time", "duration_ms", "request_id"] {
        line.as_object_mut().unwrap().remove(varying).unwrap();
    }
    let expected = json!({
        "level": "info", "event": "request", "token_id": "operator", "account_id": account.id, "integration": "acme",
        "route": "/proxy", "resource": "items", "method": "list", "status": 200, "records": 3, "bytes": reply.body.len(),
    });
    assert_eq!(line, expected);
}
