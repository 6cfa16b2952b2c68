//! What a tenant's key covers, and what happens while it cannot be used.

use super::*;

#[tokio::test]
async fn a_disabled_key_stops_its_tenant_alone_until_it_is_enabled() {
    let rig = Rig::new();
    let (ann, bob) = (rig.keyed_account("ann").await, rig.keyed_account("bob").await);
    let plain = rig.account("cat").await;
    let anns = rig.culvert.token(json!({"role": "read", "tenant_id": "ann"})).await;
    let bobs = rig.culvert.token(json!({"role": "admin", "tenant_id": "bob"})).await;
    assert_serves(&ann, "ann").await;

    assert!(rig.take_key("ann", Fault::Disabled, &ann).await.contains("disabled"));
    let calls = rig.provider.seen().len();
    let new = json!({"integration_name": "acme", "tenant_id": "ann", "context": {"api_key": "k"}});
    for call in [
        ann.get("/proxy/items"),
        ann.manage("GET", ""),
        ann.manage("DELETE", ""),
        rig.culvert.get("/ping").token(text(&anns["token"])),
        rig.culvert.post("/integrated-account", new),
        rig.key("DELETE", "ann"),
    ] {
        call.await.expect_error(503, "key_unavailable");
    }
    assert_eq!(rig.provider.seen().len(), calls);
    assert_eq!(rig.key("GET", "ann").await.expect(200)["status"], "key_unavailable");
    rig.culvert.logged("key_service_failed").await;

    assert_serves(&bob, "bob").await;
    assert_serves(&plain, "cat").await;
    rig.account("bob").await;
    rig.culvert.get("/readyz").await.expect(200);
    // Another tenant does not learn that the account exists.
    ann.get("/raw/me").token(text(&bobs["token"])).await.expect_error(404, "not_found");

    rig.transit.mend("ann");
    assert_serves(&ann, "ann").await;
    assert_eq!(shown(&ann).await["status"], "active");
    ann.get("/raw/me").token(text(&anns["token"])).await.expect(200);
    assert!(!rig.culvert.log().contains("token-of-"));
}

#[tokio::test]
async fn a_key_is_not_kept_past_its_time() {
    let rig = Rig::new();
    let ann = rig.keyed_account("ann").await;
    assert_serves(&ann, "ann").await;
    rig.transit.fail("ann", Fault::Disabled);
    // Twice the time to live, since a reply of the key service may have been on its way.
    tokio::time::sleep(std::time::Duration::from_secs(2)).await;
    ann.get("/raw/me").await.expect_error(503, "key_unavailable");
}

#[tokio::test]
async fn a_cached_call_asks_no_key_service_and_cold_ones_share_one_request() {
    let mut rig = Rig::with(|setup| setup.without_env("CULVERT_TENANT_KEY_TTL"));
    let ann = rig.keyed_account("ann").await;
    let token = rig.culvert.token(json!({"role": "read", "tenant_id": "ann"})).await;
    rig.culvert.restart();
    let before = rig.transit.requests();
    let call = ann.at(&rig.culvert).get("/raw/me").token(text(&token["token"]));
    for _ in 0..3 {
        let replies = futures_util::future::join_all((0..10).map(|_| call.clone().into_future()));
        assert!(replies.await.iter().all(|reply| reply.status == 200));
    }
    assert_eq!(rig.transit.requests(), before + 1);
}

#[tokio::test]
async fn a_key_covers_all_that_is_the_tenants_and_follows_an_account_that_moves() {
    let rig = Rig::new();
    let (ann, _) = (rig.account("ann").await, rig.account("bob").await);
    let elsewhere = json!({"integration_name": "acme", "environment_id": "other", "tenant_id": "ann", "context": {"api_key": "k"}});
    rig.culvert.account_from(elsewhere).await;
    let write_override = || ann.manage("PATCH", "").json(&json!({"integration_override": {}}));
    write_override().await.expect(200);
    ann.manage("POST", "/mcp").json(&json!({"name": "agent"})).await.expect(201);
    rig.culvert.post("/link-token", json!({"tenant_id": "ann"})).await.expect(201);
    rig.culvert.token(json!({"role": "read", "tenant_id": "ann"})).await;

    let key = rig.transit.set_for(&rig.culvert, "ann").await;
    assert_eq!([&key["records"], &key["pending_records"]], [5, 0]);
    write_override().await.expect(200);
    let all = ["account", "api_token", "link", "mcp_url", "override", "override"];
    assert_eq!(rig.kinds_under_keys(), all);

    ann.manage("PATCH", "").json(&json!({"tenant_id": "bob"})).await.expect(200);
    assert_eq!(rig.kinds_under_keys(), all[1..4]);
    ann.manage("PATCH", "").json(&json!({"tenant_id": "ann"})).await.expect(200);
    assert_eq!(rig.kinds_under_keys(), all);

    rig.key("DELETE", "ann").await.expect(200);
    assert!(rig.kinds_under_keys().is_empty());
    rig.key("GET", "ann").await.expect_error(404, "not_found");
    rig.transit.fail("ann", Fault::Destroyed);
    assert_serves(&ann, "ann").await;
    assert_eq!(ann.manage("GET", "/override/versions").await.expect(200)["result_count"], 2);
}

#[tokio::test]
async fn lists_show_what_cannot_be_opened_and_a_token_can_still_be_revoked() {
    let rig = Rig::new();
    let (ann, _) = (rig.keyed_account("ann").await, rig.account("bob").await);
    let token = rig.culvert.token(json!({"role": "read", "tenant_id": "ann"})).await;
    let link = rig.culvert.post("/link-token", json!({"tenant_id": "ann"})).await.expect(201);
    let bobs = rig.culvert.token(json!({"role": "admin", "tenant_id": "bob"})).await;
    rig.take_key("ann", Fault::Disabled, &ann).await;

    for (path, id) in [("/integrated-account", &*ann.id), ("/api-token", text(&token["id"]))] {
        let listed = rig.culvert.get(path).await.expect(200);
        let sealed = json!({"id": id, "environment_id": "default", "tenant_id": "ann", "status": "key_unavailable"});
        assert_eq!(listed["result_count"], 2);
        assert!(listed["result"].as_array().unwrap().contains(&sealed), "{listed}");
    }
    for (path, made) in [("/api-token", &token), ("/link-token", &link)] {
        let revoke = rig.culvert.call("DELETE", &format!("{path}/{}", text(&made["id"])));
        revoke.clone().token(text(&bobs["token"])).await.expect_error(404, "not_found");
        revoke.await.expect(200);
    }
    rig.transit.mend("ann");
    assert_serves(&ann, "ann").await;
    ann.get("/raw/me").token(text(&token["token"])).await.expect(401);
}

#[tokio::test]
async fn a_key_service_that_hangs_or_lies_harms_nobody_else_and_damages_nothing() {
    let mut rig = Rig::new();
    let (ann, bob) = (rig.keyed_account("ann").await, rig.keyed_account("bob").await);
    assert!(rig.take_key("ann", Fault::Lying, &ann).await.contains("something other"));
    ann.manage("DELETE", "").await.expect_error(503, "key_unavailable");

    rig.transit.fail("ann", Fault::Hanging);
    rig.culvert.restart();
    let before = rig.transit.requests();
    let new = json!({"name": "n", "role": "read", "tenant_id": "ann"});
    let waiting = tokio::spawn(rig.culvert.post("/api-token", new).try_send());
    let is_asked = async || (rig.transit.requests() > before).then_some(());
    eventually("the key service is asked", is_asked).await;
    assert_serves(&bob.at(&rig.culvert), "bob").await;
    rig.account("bob").await;
    assert!(!waiting.is_finished());

    rig.transit.mend("ann");
    rig.culvert.restart();
    assert_serves(&ann.at(&rig.culvert), "ann").await;
}

#[tokio::test]
async fn rotation_and_rekeying_need_no_tenants_key() {
    let mut rig = Rig::new();
    let ann = rig.keyed_account("ann").await;
    rig.take_key("ann", Fault::Disabled, &ann).await;
    let setup = rig.culvert.setup.clone();
    vault(&setup, &["rotate"]).await.ok();
    let other = "ab".repeat(32);
    vault(&setup.clone().env("CULVERT_NEW_MASTER_KEY", &other), &["rekey", "--new-root"])
        .await
        .ok();
    rig.culvert.setup = setup.env("CULVERT_MASTER_KEY", other);
    let status = vault(&rig.culvert.setup, &["status", "--json"]).await.json();
    assert_eq!(status["data_keys"], json!([{"version": 3, "records": 2}]));

    rig.transit.mend("ann");
    rig.culvert.restart();
    assert_serves(&ann.at(&rig.culvert), "ann").await;
}

#[tokio::test]
async fn yesterdays_backup_opens_for_all_but_the_tenant_whose_key_is_destroyed() {
    let mut rig = Rig::new();
    let (ann, bob) = (rig.account("ann").await, rig.keyed_account("bob").await);
    let (plain, setup) = (rig.account("cat").await, rig.culvert.setup.clone());
    let [before_key, yesterday] =
        ["before-key", "yesterday"].map(|name| setup.path(name).display().to_string());
    vault(&setup, &["backup", &before_key]).await.ok();
    rig.transit.set_for(&rig.culvert, "ann").await;
    vault(&setup, &["backup", &yesterday]).await.ok();
    rig.transit.fail("ann", Fault::Destroyed);

    rig.culvert.setup = setup.clone().env("CULVERT_DATA", setup.path("restored").display());
    vault(&rig.culvert.setup, &["restore", &yesterday]).await.ok();
    rig.culvert.restart();
    assert_serves(&bob.at(&rig.culvert), "bob").await;
    assert_serves(&plain.at(&rig.culvert), "cat").await;
    let refusal = ann.at(&rig.culvert).get("/raw/me").await.expect_error(503, "key_unavailable");
    assert!(refusal.contains("no such key"), "{refusal}");

    // The master key does not help either.
    #[expect(deprecated, reason = "most age keys in use are X25519")]
    let identity = age::x25519::Identity::generate();
    let (to, file) = (identity.to_public().to_string(), setup.path("export"));
    let export = ["export", "--to", &to, "-o", file.to_str().unwrap()];
    vault(&rig.culvert.setup, &export).await.fails("1 accounts were left out");
    let rows = age::decrypt(&identity, &std::fs::read(file).unwrap()).unwrap();
    let has = |tenant| String::from_utf8_lossy(&rows).contains(&format!("key-of-{tenant}"));
    assert_eq!(["ann", "bob", "cat"].map(has), [false, true, true]);

    // As the manual says, a backup from before the key was set is not affected.
    rig.culvert.setup = setup.env("CULVERT_DATA", before_key);
    rig.culvert.restart();
    assert_serves(&ann.at(&rig.culvert), "ann").await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_replicas_follow_a_key_that_is_set_changed_and_disabled() {
    let postgres = cluster::Postgres::new().await;
    let rig = Rig::with(|setup| setup.env("CULVERT_DATABASE", &postgres.url));
    let replica = rig.culvert.setup.clone().start();
    let ann = rig.account("ann").await.at(&replica);
    assert_serves(&ann, "ann").await;
    rig.transit.set_for(&rig.culvert, "ann").await;
    rig.take_key("ann", Fault::Disabled, &ann).await;
    rig.transit.mend("ann");
    assert_serves(&ann, "ann").await;

    let change_keys = async {
        for name in ["second", "third", "fourth"] {
            rig.key("PUT", "ann").json(&rig.transit.key(name)).await.expect(200);
        }
    };
    let serve = async {
        loop {
            ann.get("/raw/me").await.expect(200);
            ann.manage("PATCH", "").json(&json!({"context": {"note": "n"}})).await.expect(200);
        }
    };
    tokio::select! { () = change_keys => {}, _ = serve => {} }
    rig.take_key("fourth", Fault::Disabled, &ann).await;
}
