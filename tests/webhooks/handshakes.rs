//! The first requests of Microsoft Graph, Zoom and Asana.

use super::*;
use crate::protocols::example_in;

async fn documented(mark: &str, context: Value) -> (Culvert, Account) {
    let example = example_in(include_str!("../../docs/webhooks.md"), mark);
    let file = file(example.strip_prefix("webhook:\n").unwrap());
    let culvert = Culvert::builder().integration(file).start();
    let account = culvert.account("acme", context).await;
    (culvert, account)
}

#[tokio::test]
async fn graph_gets_its_validation_token_back_and_must_show_the_client_state() {
    let mut context = json!({"directory_id": "t1", "client_id": "c1", "client_secret": API_KEY});
    context["webhook_secret"] = SECRET.into();
    let (culvert, documented) =
        documented("validationToken", json!({"webhook_secret": SECRET})).await;
    let receiver =
        Receiver::subscribe(&culvert, json!({"event_types": ["entra:*", "graph:*"]})).await;
    for url in [url_of(&documented), url_of(&culvert.account("entra", context).await)] {
        let validate =
            |url: &str| post(&culvert, &format!("{url}?validationToken=Is+it%3A+%3Cb%3E"), "");
        let echo = validate(&url).await;
        assert_eq!((echo.status, echo.text()), (200, "Is it: <b>".into()));
        assert!(echo.header("content-type").unwrap().starts_with("text/plain"));
        assert_eq!(echo.header("x-content-type-options"), Some("nosniff"));
        validate("/integrated-account-webhook/none").await.expect(403);

        let notify = |states: &[Value]| {
            let data = json!({"@odata.type": "#Microsoft.Graph.User", "id": "u1"});
            let one = |state| json!({"clientState": state, "changeType": "updated", "resource": "Users/u1", "resourceData": data});
            post(
                &culvert,
                &url,
                &json!({"value": states.iter().map(one).collect::<Value>()}).to_string(),
            )
        };
        let right = json!(SECRET);
        for states in [
            &[][..],
            &[json!("other")],
            &[right.clone(), json!("other")],
            &[right.clone(), Value::Null],
        ] {
            notify(states).await.expect(403);
        }
        assert_eq!(notify(&[right.clone(), right]).await.expect(200)["events"], 2);
    }
    assert_eq!(
        receiver.each("event"),
        ["graph:updated", "graph:updated", "entra:user.updated", "entra:user.updated"]
    );
    assert!(!json!(receiver.events()).to_string().contains(SECRET));
}

#[tokio::test]
async fn zoom_gets_the_hmac_of_its_token_only_for_a_signed_request() {
    let (culvert, account) = documented("plainToken", json!({"webhook_secret": SECRET})).await;
    let send = |secret: &str, body: Value| {
        let time = now().to_string();
        let signature = hex::encode(sha256(secret, format!("v0:{time}:{body}")));
        post(&culvert, &url_of(&account), &body.to_string())
            .header("x-zm-request-timestamp", &time)
            .header("x-zm-signature", &format!("v0={signature}"))
    };
    let challenge = json!({"event": "endpoint.url_validation", "payload": {"plainToken": "p1"}});
    let answer = json!({"plainToken": "p1", "encryptedToken": hex::encode(sha256(SECRET, "p1"))});
    assert_eq!(send(SECRET, challenge.clone()).await.expect(200), answer);
    send("another", challenge).await.expect(403);
    let event = json!({"event": "meeting.started", "payload": {"plainToken": "p1"}});
    assert_eq!(send(SECRET, event).await.expect(200), json!({"events": 1}));
}

#[tokio::test]
async fn asana_gets_its_secret_back_once_and_signs_with_it() {
    let (culvert, account) = documented("x-hook-secret", json!({})).await;
    let receiver = Receiver::subscribe(&culvert, json!({"event_types": ["asana:*"]})).await;
    let url = url_of(&account);
    let offer = |secret: &str| post(&culvert, &url, "").header("x-hook-secret", secret);
    let event = |secret: &str| {
        let body = json!({"events": [{"action": "added", "resource": {"resource_type": "task"}}]})
            .to_string();
        post(&culvert, &url, &body).header("x-hook-signature", &hex::encode(sha256(secret, &body)))
    };
    event(SECRET).await.expect(403);
    let answer = offer(SECRET).await;
    assert_eq!((answer.status, answer.header("x-hook-secret")), (200, Some(SECRET)));
    let second = offer("a-strangers-secret").await;
    assert_eq!((second.status, second.header("x-hook-secret")), (403, None));
    event("a-strangers-secret").await.expect(403);
    event(SECRET).await.expect(200);
    assert_eq!(receiver.each("event"), ["asana:task.added"]);
    assert!(!(on_disk(&culvert) + &account.manage("GET", "").await.text()).contains(SECRET));
    assert!(culvert.get("/audit-event").await.text().contains("context.webhook_secret"));
}

#[tokio::test]
async fn without_save_the_secret_goes_only_to_who_asks_for_handshakes() {
    let keys = "  verify: {type: hmac, secret: '{{webhook_secret}}', header: x-signature}
  handshake: {header: x-hook-secret}
  events: body";
    let culvert = Culvert::builder().integration(file(keys)).start();
    let url = url_of(&culvert.account("acme", json!({})).await);
    let asker = Receiver::subscribe(&culvert, json!({"event_types": ["webhook:handshake"]})).await;
    let answer = post(&culvert, &url, "").header("x-hook-secret", SECRET).await;
    assert_eq!(answer.header("x-hook-secret"), Some(SECRET));
    assert_eq!(asker.each("data")[0]["token"], SECRET);
    signed(&culvert, &url, SECRET, &json!({"event": "a:b"})).await.expect(403);
}
