//! A provider's requests to an account's own URL.

use super::*;

const HMAC: &str = "{type: hmac, secret: '{{webhook_secret}}', header: x-signature}";

/// An account whose file has `verify` and `rest`, and a subscriber that came after it.
async fn rig(verify: &str, rest: &str) -> (Culvert, String, Receiver) {
    let events = if rest.contains("events:") { "" } else { "  events: body" };
    let culvert = Culvert::builder()
        .integration(file(&format!("  verify: {verify}\n  {rest}\n{events}")))
        .start();
    let new = json!({"integration_name": "acme", "tenant_id": "t1", "context": {"webhook_secret": SECRET}});
    let url = url_of(&culvert.account_from(new).await);
    let receiver = Receiver::subscribe(&culvert, json!({"event_types": ["order:*"]})).await;
    (culvert, url, receiver)
}

fn order(id: &str) -> Value {
    json!({"id": id, "event": "order:paid", "data": {"note": "canary-3e9f"}})
}

#[tokio::test]
async fn events_are_mapped_and_delivered_and_unmapped_types_are_skipped() {
    let events = r#"events: 'body.{"id": id, "event": $lookup({"paid": "order:paid", "x": "other"}, type), "data": $}'"#;
    let (culvert, url, receiver) = rig(HMAC, events).await;
    let paid = json!({"id": 7, "type": "paid", "total": 9007199254740993u64});
    let body = json!([paid, {"id": 8, "type": "viewed"}, {"id": 9, "type": "x"}]);
    assert_eq!(signed(&culvert, &url, SECRET, &body).await.expect(200), json!({"events": 2}));
    let [event] = &receiver.events()[..] else { panic!("expected one event") };
    let expected = json!({
        "id": "7", "event": "order:paid", "created_at": event["created_at"], "environment_id": "default",
        "tenant_id": "t1", "integrated_account_id": url.rsplit('/').next(),
        "data": {"id": 7, "type": "paid", "total": "9007199254740993"},
    });
    assert_eq!(*event, expected);
}

#[tokio::test]
async fn every_refusal_looks_the_same_and_only_the_log_says_why() {
    let (mut culvert, url, receiver) = rig(HMAC, "").await;
    let body = order("1");
    let mut refused = vec![
        post(&culvert, &url, &body.to_string()),
        signed(&culvert, &url, "another", &body),
        signed(&culvert, &url, SECRET, &body).json(&order("2")),
        signed(&culvert, &url, SECRET, &body).header("x-signature", ""),
        signed(&culvert, "/integrated-account-webhook/nobody", SECRET, &body),
        signed(&culvert, "/environment-integration-webhook/default/acme", SECRET, &body),
        signed(&culvert, "/environment-integration-webhook/nowhere/nothing", SECRET, &body),
    ];
    for (context, key) in [
        (json!({}), ""),
        (json!({"webhook_secret": ""}), ""),
        (json!({"webhook_secret": " "}), " "),
    ] {
        refused.push(signed(
            &culvert,
            &url_of(&culvert.account("acme", context).await),
            key,
            &body,
        ));
    }
    for call in refused {
        let message = call.await.expect_error(403, "forbidden");
        assert_eq!(message, "the request could not be verified; the server's log says why");
    }
    assert!(receiver.events().is_empty());
    let large = post(&culvert, &url, &" ".repeat((2 << 20) + 1)).await;
    assert!(large.expect_error(413, "too_large").contains("--max-webhook-size"));
    culvert.stop().await;
    let log = culvert.log();
    assert!(
        log.contains("no webhook secret is set")
            && !log.contains("nobody")
            && !log.contains("nowhere")
    );
}

#[tokio::test]
async fn with_a_subscriber_down_the_provider_gets_503_nothing_is_stored_and_the_id_stays() {
    let (mut culvert, url, healthy) = rig(HMAC, "").await;
    let failing = Receiver::subscribe(&culvert, json!({})).await;
    failing.answer(500);
    let files = || {
        ["vault.db", "vault.db-wal"]
            .map(|name| std::fs::read(culvert.setup.path("data").join(name)).ok())
    };
    let before = files();
    // An event with no id of its own.
    let send = || signed(&culvert, &url, SECRET, &order(""));
    let reply = send().await;
    reply.expect_error(503, "unavailable");
    assert!(reply.header("retry-after").is_some());
    assert_eq!((healthy.events().len(), failing.events().len()), (1, 3));

    failing.answer(200);
    send().await.expect(200);
    let ids =
        |seen: Seen| (seen.json()["id"].clone(), seen.header("webhook-id").unwrap().to_owned());
    let all: Vec<_> =
        healthy.server.seen().into_iter().chain(failing.server.seen()).map(ids).collect();
    assert_eq!(all, vec![all[0].clone(); 6]);

    drop(failing);
    send().await.expect_error(503, "unavailable");
    assert!(before[0].is_some() && before == files(), "the vault was written to");
    culvert.stop().await;
    assert!(
        !on_disk(&culvert).contains("canary-3e9f") && !on_disk(&culvert).contains("order:paid")
    );
}

#[tokio::test]
async fn with_no_active_subscriber_the_provider_gets_200() {
    let (culvert, url, receiver) = rig(HMAC, "").await;
    let pause = culvert
        .call("PATCH", &format!("/webhook/{}", receiver.id))
        .json(&json!({"is_active": false}));
    pause.await.expect(200);
    signed(&culvert, &url, SECRET, &order("1")).await.expect(200);
    assert!(receiver.events().is_empty());
}

#[tokio::test]
async fn one_account_can_neither_pass_for_another_nor_for_culvert() {
    let (culvert, url, receiver) = rig(HMAC, "").await;
    let other = url_of(&culvert.account("acme", json!({"webhook_secret": "other"})).await);
    signed(&culvert, &url, SECRET, &order("1")).await.expect(200);
    signed(&culvert, &other, SECRET, &order("1")).await.expect(403);
    signed(&culvert, &other, "other", &order("1")).await.expect(200);
    let [first, second] = &receiver.server.seen()[..] else { panic!("expected two events") };
    assert_ne!(first.header("webhook-id"), second.header("webhook-id"));
    for body in [json!({"event": "integrated_account:deleted"}), json!({"event": 1}), json!("text")]
    {
        signed(&culvert, &url, SECRET, &body).await.expect_error(422, "mapping_failed");
    }
}

#[tokio::test]
async fn basic_and_bearer_secrets_are_checked_and_never_passed_on() {
    let basic = |pair: &str| format!("Basic {}", BASE64_STANDARD.encode(pair));
    for (verify, name, right, wrong) in [
        (
            "basic, username: hook, password",
            "authorization",
            basic(&format!("hook:{SECRET}")),
            basic(&format!("x:{SECRET}")),
        ),
        ("bearer, token", "authorization", format!("bearer {SECRET}"), format!("Bearer {SECRET}x")),
        ("bearer, header: X-Key, token", "x-key", SECRET.to_owned(), SECRET[1..].to_owned()),
    ] {
        let verify = format!("{{type: {verify}: '{{{{webhook_secret}}}}'}}");
        let (culvert, url, receiver) =
            rig(&verify, r#"events: '{"event": "order:paid", "data": headers}'"#).await;
        let call = post(&culvert, &url, "{}");
        assert_eq!(
            (call.clone().await.status, call.clone().header(name, &wrong).await.status),
            (403, 403)
        );
        call.header(name, &right).await.expect(200);
        let headers = &receiver.each("data")[0];
        assert!(headers["content-type"].is_string() && headers[name].is_null());
    }
}

#[tokio::test]
async fn a_challenge_is_answered_only_once_verified() {
    let verify = "{type: bearer, token: '{{webhook_secret}}'}";
    let (culvert, url, receiver) =
        rig(verify, r#"challenge: 'body.ping ? {"pong": body.ping} : query.echo'"#).await;
    let get = Call::new("GET", &culvert.url, &format!("{url}?echo=%3Cb%3E"));
    get.clone().await.expect(403);
    let echo = get.token(SECRET).await;
    assert_eq!(
        (&*echo.text(), echo.header("content-type")),
        ("<b>", Some("text/plain; charset=utf-8"))
    );
    assert_eq!(
        post(&culvert, &url, r#"{"ping": 1}"#).token(SECRET).await.expect(200),
        json!({"pong": 1})
    );
    assert!(receiver.events().is_empty());
}

#[tokio::test]
async fn bodies_in_any_format_are_signed_as_bytes_and_read_as_values() {
    let (culvert, url, receiver) =
        rig(HMAC, r#"events: '{"event": "order:paid", "data": body.order.who}'"#).await;
    let send = |kind, body: &'static [u8]| {
        post(&culvert, &url, "")
            .body(kind, body)
            .header("x-signature", &hex::encode(sha256(SECRET, body)))
    };
    send("application/json", b"\xef\xbb\xbf{\"order\": {\"who\": \"Zo\xc3\xab\"}}\r\n")
        .await
        .expect(200);
    send("text/xml; charset=iso-8859-1", b"<order><who>Zo\xeb</who></order>").await.expect(200);
    send("application/x-www-form-urlencoded", b"order[who]=Zo%C3%AB").await.expect(200);
    send("application/json", b"{\"order\":").await.expect_error(400, "invalid_request");
    assert_eq!(receiver.each("data"), ["Zoë"; 3]);
}

#[tokio::test]
async fn a_handshake_reaches_only_those_who_ask_and_only_until_a_secret_is_set() {
    let (culvert, with_secret, _receiver) = rig(HMAC, "handshake: body.token").await;
    let url = url_of(&culvert.account("acme", json!({})).await);
    let everything = Receiver::subscribe(&culvert, json!({"event_types": ["*"]})).await;
    let body = r#"{"token": "first-secret"}"#;
    post(&culvert, &url, body).await.expect(403);
    let asker = Receiver::subscribe(&culvert, json!({"event_types": ["webhook:handshake"]})).await;
    post(&culvert, &with_secret, body).await.expect(403);
    post(&culvert, &url, body).await.expect(200);
    assert_eq!(asker.each("data"), [json!({"integration_name": "acme", "token": "first-secret"})]);
    assert!(everything.events().is_empty());
}
