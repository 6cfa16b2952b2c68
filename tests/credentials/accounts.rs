//! Accounts, API tokens and the audit trail, by route and by command.

use super::*;

#[tokio::test]
async fn a_change_of_host_must_bring_every_secret_that_would_go_there() {
    let files = [
        ("bearer", "{type: bearer, token: '{{api_key}}'}", "", json!({"api_key": "k"})),
        ("path", "{type: none}", "/bot{{bot_token}}", json!({"bot_token": "k"})),
        ("nested", "{type: bearer, token: '{{login.key}}'}", "", json!({"login": {"key": "k"}})),
        ("consent", "{type: oauth2, token_url: 'https://id.acme.example/t'}", "", tokens(1)),
        (
            "params",
            "{type: oauth2_client_credentials, client_auth: none, token_url: 'https://{{site}}.acme.example/t', token_params: {password: '{{password}}'}}",
            "",
            json!({"password": "k"}),
        ),
    ];
    let setup = files.iter().fold(Culvert::builder(), |setup, (name, auth, path, _)| {
        setup.integration(format!(
            "name: {name}\nbase_url: https://{{{{site}}}}.acme.example{path}\nauth: {auth}"
        ))
    });
    let culvert = setup.start();
    for (name, _, _, mut context) in files {
        context["site"] = "ours".into();
        let account = culvert.account(name, context.clone()).await;
        let patch = |context: Value| account.manage("PATCH", "").json(&json!({"context": context}));
        let refusal = patch(json!({"site": "theirs"})).await.expect_error(400, "invalid_request");
        assert!(refusal.starts_with("`site` decides the host"), "{name}: {refusal}");
        patch(json!({"site": "theirs", "login": {}})).await.expect_error(400, "invalid_request");
        assert_eq!(
            patch(json!({"site": "ours", "note": 1})).await.expect(200)["context"]["note"],
            1
        );
        context["site"] = "theirs".into();
        assert_eq!(patch(context).await.expect(200)["context"]["site"], "theirs");
    }
}

#[tokio::test]
async fn a_null_in_a_patch_removes_at_any_depth_and_is_never_stored() {
    let provider = Provider::answering(json!({}));
    let (_culvert, account) = connect(&provider, "").await;
    for (patch, expected) in [
        (json!({"a": 1, "b": null}), json!({"a": 1})),
        (json!({"a": {"c": 2, "d": null}, "b": 3}), json!({"a": {"c": 2}, "b": 3})),
        (json!({"a": {"c": null}}), json!({"a": {}, "b": 3})),
    ] {
        let change = account.manage("PATCH", "").json(&json!({"context": {"options": patch}}));
        assert_eq!(change.await.expect(200)["context"]["options"], expected);
    }
}

#[tokio::test]
async fn the_trail_says_who_changed_what_and_no_reply_or_log_holds_a_secret() {
    let issuer = Issuer::start();
    let (culvert, account) = issuer.connect().await;
    let admin = culvert.token(json!({"role": "admin"})).await;
    let patch = json!({"context": {"webhookSecret": "hook-canary", "region": "north"}});
    let changed =
        account.manage("PATCH", "").token(text(&admin["token"])).json(&patch).await.expect(200);
    assert_eq!(changed["context"], json!({"client_id": "client", "region": "north"}));
    let refreshed = refresh_now(&culvert, &account).await.expect(200);
    let listed = culvert.get("/integrated-account").await.expect(200);
    account.manage("DELETE", "").await.expect(200);

    let trail = culvert.get("/audit-event").await.expect(200);
    let events = trail["result"].as_array().unwrap();
    let actions: Vec<_> = events.iter().map(|event| text(&event["action"])).collect();
    assert_eq!(
        actions.join(" "),
        "integrated_account.created api_token.created integrated_account.updated \
         integrated_account.refreshed integrated_account.deleted"
    );
    assert_eq!(events[2]["actor"], admin["id"]);
    assert_eq!(events[2]["fields"], json!(["context.webhookSecret", "context.region"]));
    assert!(!trail.to_string().contains("north"));
    let everything = format!("{refreshed}{listed}{trail}{}", culvert.log());
    for secret in ["canary", "client-secret", "access-", "refresh-1", text(&admin["token"])] {
        assert!(!everything.contains(secret), "{secret}");
    }
    let page = culvert.get("/audit-event?limit=3").await.expect(200);
    let rest =
        culvert.get(&format!("/audit-event?next_cursor={}", text(&page["next_cursor"]))).await;
    assert_eq!(rest.expect(200)["result"], json!(events[3..]));
}

#[tokio::test]
async fn validate_notes_a_refusal_and_clears_it() {
    let provider = Provider::start(|seen| {
        Mock::json(json!({})).status(if seen.header("authorization") == Some("Bearer good") {
            200
        } else {
            401
        })
    });
    let (_culvert, account) = connect(&provider, "health: {path: /me}").await;
    let checked = account.manage("POST", "/validate").await.expect(200);
    assert_eq!(
        (&checked["valid"], text(&checked["last_error"])),
        (&json!(false), "the health call answered 401")
    );
    account.manage("PATCH", "").json(&json!({"context": {"api_key": "good"}})).await.expect(200);
    let checked = account.manage("POST", "/validate").await.expect(200);
    assert_eq!((&checked["valid"], &checked["last_error"]), (&json!(true), &Value::Null));
}

#[tokio::test]
async fn a_token_ends_with_its_time_and_with_the_token_that_made_it() {
    let provider = Provider::answering(json!({}));
    let (culvert, account) = connect(&provider, "").await;
    let parent =
        culvert.token(json!({"role": "admin", "expires_at": "2999-01-01T00:00:00Z"})).await;
    let new = culvert.post("/api-token", json!({"name": "child", "role": "read"}));
    let child = new.token(text(&parent["token"])).await.expect(201);
    assert_eq!(child["expires_at"], parent["expires_at"]);
    let call = |token: &Value| account.get("/raw/x").token(text(&token["token"]));
    call(&child).await.expect(200);
    culvert.call("DELETE", &format!("/api-token/{}", text(&parent["id"]))).await.expect(200);
    call(&child).await.expect_error(401, "unauthorized");
    assert_eq!(culvert.get("/api-token").await.expect(200)["result_count"], 0);

    let brief = run(
        culvert.command(&["tokens", "create", "brief", "--role=read", "--expires=5s", "--json"]),
        "",
    )
    .await
    .json();
    eventually("it has expired", async || (call(&brief).await.status == 401).then_some(())).await;
}

#[tokio::test]
async fn swapped_rows_and_edited_tokens_are_detected_and_can_be_deleted() {
    let provider = Provider::answering(json!({}));
    let (mut culvert, first) = connect(&provider, "").await;
    let second = culvert.account("acme", json!({"api_key": "second-key"})).await;
    let sound = culvert.account("acme", json!({"api_key": "sound-key"})).await;
    let reader = culvert.token(json!({"role": "read"})).await;
    let admin = culvert.token(json!({"role": "admin"})).await;
    let narrow = culvert.token(json!({"role": "read", "tenant_id": "t"})).await;
    culvert.kill();
    // A role is inside the seal, so the way to change one is to take the body of another token.
    let (a, b, ids) =
        (&first.id, &second.id, [&reader, &admin, &narrow].map(|token| text(&token["id"])));
    let edits = format!(
        "CREATE TEMP TABLE old AS SELECT id, sealed FROM culvert_records;
         UPDATE culvert_records SET sealed = (SELECT sealed FROM old WHERE id = '{b}') WHERE id = '{a}';
         UPDATE culvert_records SET sealed = (SELECT sealed FROM old WHERE id = '{a}') WHERE id = '{b}';
         UPDATE culvert_records SET sealed = (SELECT sealed FROM old WHERE id = '{}') WHERE id = '{}';
         UPDATE culvert_records SET tenant = NULL WHERE id = '{}';
         UPDATE culvert_audit SET actor = 'somebody' WHERE sequence = 2;",
        ids[1], ids[0], ids[2]
    );
    database(&culvert.setup).execute_batch(&edits).unwrap();
    culvert.restart();

    let sound = sound.at(&culvert);
    for call in [
        first.at(&culvert).get("/raw/x"),
        second.at(&culvert).get("/raw/x"),
        sound.get("/raw/x").token(text(&reader["token"])),
        sound.get("/raw/x").token(text(&narrow["token"])),
    ] {
        assert!(call.await.expect_error(500, "internal").contains("altered outside Culvert"));
    }
    assert!(provider.seen().is_empty());
    sound.get("/raw/x").await.expect(200);
    let verdict = culvert.get("/audit-event/verify").await.expect(200);
    assert_eq!(verdict, json!({"verdict": "broken", "sequence": 2, "fault": "altered"}));
    run(culvert.setup.command(&["vault", "status"]), "").await.fails("breaks at event 2");
    run(culvert.setup.command(&["vault", "rotate"]), "").await.fails(a);

    first.at(&culvert).manage("DELETE", "").token(text(&admin["token"])).await.expect(500);
    run(culvert.command(&["accounts", "remove", a, b]), "").await.ok();
    run(culvert.command(&["tokens", "revoke", ids[0], ids[2]]), "").await.ok();
    run(culvert.setup.command(&["vault", "rotate"]), "").await.ok();
}

#[tokio::test]
async fn commands_manage_accounts_and_tokens() {
    let issuer = Issuer::start();
    let culvert = issuer.setup("type: oauth2").start();
    let command = async |args: &[&str]| run(culvert.command(args), "").await;
    let add = || culvert.command(&["accounts", "add", "acme", "--tenant", "a&b", "--json"]);
    run(add(), "{}").await.fails("`context.oauth.token.access_token` is missing");
    let added = run(add(), format!("\u{feff}{}", consented(3600))).await.json();
    let id = text(&added["id"]);
    culvert.account("acme", consented(3600)).await;
    let table = command(&["accounts", "list", "--tenant", "a&b"]).await.ok();
    assert_eq!(table.lines().count(), 2);
    assert!(table.contains(&format!("\n{id}\tacme\tdefault\ta&b\tactive\tfalse\t")), "{table}");
    command(&["accounts", "refresh", id]).await.ok();
    assert_eq!(issuer.exchanges().len(), 1);

    let token =
        command(&["tokens", "create", "ci", "--role", "read", "-a", id, "--expires", "2999-01-31"])
            .await
            .ok();
    culvert.get("/raw/me").token(token.trim()).await.expect(200);
    let listed = command(&["tokens", "list", "--json"]).await.json();
    assert_eq!(
        (&listed[0]["expires_at"], &listed[0]["token"]),
        (&json!("2999-01-31T00:00:00Z"), &Value::Null)
    );
    let mut as_reader = culvert.command(&["accounts", "list"]);
    std::fs::write(culvert.setup.path("token"), &token).unwrap();
    as_reader.env_remove("CULVERT_TOKEN").env("CULVERT_TOKEN_FILE", culvert.setup.path("token"));
    run(as_reader, "").await.fails("role `admin`");
    command(&["tokens", "revoke", text(&listed[0]["id"])]).await.ok();
    culvert.get("/raw/me").token(token.trim()).await.expect(401);

    assert!(
        command(&["accounts", "remove", id, "../api-token"])
            .await
            .fails("no such account")
            .contains(id)
    );
    assert_eq!(command(&["accounts", "list", "--json"]).await.json().as_array().unwrap().len(), 1);
}
