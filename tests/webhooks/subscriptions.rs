//! The routes that manage subscriptions.

use super::*;

#[tokio::test]
async fn a_subscription_is_made_tested_changed_and_deleted_and_shows_its_secret_once() {
    let culvert = Culvert::builder().start();
    let receiver = Receiver::subscribe(&culvert, json!({"event_types": ["order:*"]})).await;
    let path = format!("/webhook/{}", receiver.id);
    let test = async || culvert.post("/webhook/test", json!({"id": receiver.id})).await.expect(200);
    assert_eq!(test().await, json!({"success": true, "status": 200, "error": null}));
    receiver.answer(302);
    assert_eq!(test().await, json!({"success": false, "status": 302, "error": null}));
    assert_eq!(receiver.each("event"), ["webhook:test"; 2]);

    let changed =
        culvert.call("PATCH", &path).json(&json!({"event_types": null, "is_active": false}));
    let changed = changed.await.expect(200);
    assert_eq!((&changed["event_types"], &changed["is_active"]), (&json!([]), &json!(false)));
    assert_eq!(changed.get("secret"), None);
    assert_eq!(culvert.get(&path).await.expect(200), changed);
    assert_eq!(culvert.get("/webhook").await.expect(200)["result"], json!([changed]));
    assert!(!on_disk(&culvert).contains(&receiver.secret[6..]));

    culvert.call("DELETE", &path).await.expect(200);
    culvert.get(&path).await.expect_error(404, "not_found");
    let vault = vault(&culvert).await;
    let trail = vault.audit_events(None, 0, 100).await.unwrap();
    let actions: Vec<_> = trail.iter().map(|event| event.entry.action.as_str()).collect();
    assert_eq!(actions, ["webhook.created", "webhook.updated", "webhook.deleted"]);
}

#[tokio::test]
async fn bad_targets_and_event_types_are_refused_by_name() {
    let culvert = Culvert::builder().start();
    let receiver = Receiver::subscribe(&culvert, json!({})).await;
    let url = &receiver.server.url;
    for (body, cause) in [
        (json!({"target_url": "events"}), "`target_url`"),
        (json!({"target_url": url.replace("http:", "ftp:")}), "`target_url`"),
        (json!({"target_url": url.replace("//", "//me:pw@")}), "user name"),
        (json!({"target_url": url, "event_types": ["*:created"]}), "only at the end"),
        (json!({"target_url": url, "event_types": ["integrated_account:create"]}), ":created"),
    ] {
        for (method, path) in
            [("POST", "/webhook".to_owned()), ("PATCH", format!("/webhook/{}", receiver.id))]
        {
            let message =
                culvert.call(method, &path).json(&body).await.expect_error(400, "invalid_request");
            assert!(message.contains(cause), "{message}");
        }
    }
}

#[tokio::test]
async fn the_address_guard_judges_a_target_when_it_is_saved_and_at_each_delivery() {
    let mut culvert = Culvert::builder().start();
    let receiver = Receiver::subscribe(&culvert, json!({})).await;
    culvert.setup = culvert.setup.clone().without_env("CULVERT_ALLOW_UPSTREAM");
    culvert.restart();
    let again = culvert.post("/webhook", json!({"target_url": receiver.server.url}));
    again.await.expect_error(403, "upstream_not_allowed");
    let test = culvert.post("/webhook/test", json!({"id": receiver.id})).await.expect(200);
    assert!(test["error"].as_str().unwrap().contains("--allow-upstream"));
    assert!(receiver.events().is_empty());
}

#[tokio::test]
async fn only_an_admin_of_the_whole_environment_reaches_its_subscriptions() {
    let culvert = Culvert::builder().start();
    let Receiver { id, server, .. } = Receiver::subscribe(&culvert, json!({})).await;
    let one = format!("/webhook/{id}");
    let calls = [
        culvert.post("/webhook", json!({"target_url": server.url, "environment_id": "default"})),
        culvert.get("/webhook?environment_id=default"),
        culvert.get(&one),
        culvert.call("PATCH", &one),
        culvert.post("/webhook/test", json!({"id": id})),
        culvert.call("DELETE", &one),
    ];
    for (grant, statuses) in [
        (json!({"role": "write"}), [403; 6]),
        (json!({"role": "admin", "tenant_id": "t1"}), [403; 6]),
        (json!({"role": "admin", "environment_id": "other"}), [403, 403, 404, 404, 404, 404]),
        (json!({"role": "admin"}), [201, 200, 200, 200, 200, 200]),
    ] {
        let token = culvert.token(grant.clone()).await;
        for (call, status) in calls.iter().zip(statuses) {
            assert_eq!(call.clone().anonymous().await.status, 401);
            assert_eq!(
                call.clone().token(token["token"].as_str().unwrap()).await.status,
                status,
                "{grant}"
            );
        }
    }
}
