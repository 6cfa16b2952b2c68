//! Setting, changing and removing a tenant's key.

use super::*;

#[tokio::test]
async fn a_key_that_does_not_work_is_not_set() {
    let rig = Rig::with(|setup| setup.env("CULVERT_KMS_TOKEN", "token-of-ann"));
    let (ann, uri) = (rig.account("ann").await, rig.transit.uri("ann"));
    rig.transit.fail("missing", Fault::Destroyed);
    rig.transit.fail("lying", Fault::Lying);
    let closed = format!("transit+http://127.0.0.1:{}/transit/ann", cluster::free_port());
    for (key, status, cause) in [
        (json!({"uri": uri}), 400, "never used for a tenant"),
        (json!({"uri": uri, "credentials": {"token": " "}}), 400, "needs `credentials`"),
        (json!({"uri": uri, "credentials": {"token": "wrong"}}), 400, "refused the credentials"),
        (json!({"uri": uri, "credentials": {"token": "a\nb"}}), 400, "a header cannot carry"),
        (json!({"uri": rig.transit.provider.url}), 400, "expected transit+https://"),
        (json!({"uri": closed, "credentials": {"token": "t"}}), 503, "cannot be reached"),
        (rig.transit.key("missing"), 400, "no such key"),
        (rig.transit.key("lying"), 400, "something other"),
    ] {
        let refusal = rig.key("PUT", "ann").json(&key).await.expect(status);
        assert!(text(&refusal["message"]).contains(cause), "{refusal}");
    }
    let seen = rig.transit.provider.seen();
    assert!(seen.iter().all(|seen| seen.header("x-vault-token") != Some("token-of-ann")));
    assert!(seen.iter().all(|seen| seen.path() != "/v1/transit/encrypt/missing"));
    rig.key("GET", "ann").await.expect_error(404, "not_found");
    rig.key("DELETE", "ann").await.expect_error(404, "not_found");
    assert_serves(&ann, "ann").await;
}

#[tokio::test]
async fn a_tenants_uri_passes_the_address_guard_each_time() {
    let mut rig = Rig::with(|setup| setup.trusting_test_ca());
    let tls = Transit::start_tls("127.0.0.1");
    let ann = rig.account("ann").await;
    tls.set_for(&rig.culvert, "ann").await;

    rig.culvert.setup = rig.culvert.setup.clone().without_env("CULVERT_ALLOW_UPSTREAM");
    rig.culvert.restart();
    let before = tls.requests();
    for transit in [&tls, &rig.transit] {
        let put = rig.key("PUT", "bob").json(&transit.key("bob"));
        put.await.expect_error(403, "upstream_not_allowed");
    }
    let refusal = ann.at(&rig.culvert).manage("GET", "").await.expect_error(503, "key_unavailable");
    assert!(refusal.contains("--allow-upstream"), "{refusal}");
    assert_eq!([tls.requests(), rig.transit.requests()], [before, 0]);
}

#[tokio::test]
async fn a_key_is_changed_and_a_dead_token_replaced() {
    let rig = Rig::new();
    let ann = rig.keyed_account("ann").await;
    assert!(rig.take_key("ann", Fault::TokenExpired, &ann).await.contains("expired"));
    // Another key cannot take over what it cannot open.
    rig.key("PUT", "ann").json(&rig.transit.key("next")).await.expect_error(503, "key_unavailable");
    let renewed =
        json!({"uri": rig.transit.uri("ann"), "credentials": {"token": "renewed-token-of-ann"}});
    let set = rig.key("PUT", "ann").json(&renewed).await;
    assert!(set.expect(200)["status"] == "active" && !set.text().contains("token-of"));
    assert_serves(&ann, "ann").await;

    rig.key("PUT", "ann").json(&rig.transit.key("next")).await.expect(200);
    let status = vault(&rig.culvert.setup, &["status", "--json"]).await.json();
    assert_eq!(status["records"]["tenant_key"], 1);
    rig.take_key("next", Fault::Disabled, &ann).await;
    let events = rig.culvert.get("/audit-event").await.text();
    assert_eq!(events.matches("tenant_key.set").count(), 3);
}

#[tokio::test]
async fn records_do_not_leave_a_key_that_was_just_disabled() {
    let rig = Rig::with(|setup| setup.without_env("CULVERT_TENANT_KEY_TTL"));
    let ann = rig.keyed_account("ann").await;
    rig.transit.fail("ann", Fault::Disabled);
    assert_serves(&ann, "ann").await;
    rig.key("DELETE", "ann").await.expect_error(503, "key_unavailable");
    assert_eq!(rig.kinds_under_keys(), ["account"]);
}

/// A release without tenants' keys seals what it writes with the vault's key alone.
#[tokio::test]
async fn a_record_that_was_written_without_the_key_is_brought_under_it() {
    let rig = Rig::new();
    let (ann, database) = (rig.account("ann").await, database(&rig.culvert.setup));
    database.execute_batch("CREATE TEMP TABLE earlier AS SELECT * FROM culvert_records").unwrap();
    rig.transit.set_for(&rig.culvert, "ann").await;
    database.execute_batch("REPLACE INTO culvert_records SELECT * FROM earlier").unwrap();
    let is_moved = async || (rig.kinds_under_keys() == ["account"]).then_some(());
    eventually("the record has moved", is_moved).await;
    rig.take_key("ann", Fault::Disabled, &ann).await;
}

#[tokio::test]
async fn commands_set_show_and_remove_a_key_and_status_says_where_it_lives() {
    let rig = Rig::new();
    let (tenant, uri) = ("Ann & Co/1", rig.transit.uri("ann"));
    let ann = rig.account(tenant).await;
    let command = |args: &[&str]| rig.culvert.command(&[&["tenant-keys"], args].concat());
    run(command(&["set", tenant, &uri]), "").await.fails("holds no token");
    let utf16 = "\u{feff}token-of-ann\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for token in [b"token-of-ann\n".to_vec(), utf16, br#"{"token": "token-of-ann"}"#.to_vec()] {
        assert!(run(command(&["set", tenant, &uri]), token).await.ok().contains("active"));
    }
    assert_eq!(run(command(&["show", tenant, "--json"]), "").await.json()["uri"], uri);
    run(command(&["show", tenant, "--environment", "other"]), "").await.fails("no key");
    let status = vault(&rig.culvert.setup, &["status"]).await.ok();
    assert!(status.contains(&format!("Tenant key   {tenant} in default: {uri}")), "{status}");

    run(command(&["remove", tenant]), "").await.ok();
    assert!(!vault(&rig.culvert.setup, &["status"]).await.ok().contains("Tenant key"));
    assert_serves(&ann, tenant).await;
}
