//! The role `auditor`, revoked tokens, and last uses. `access` holds every route against the role.

use super::*;

#[tokio::test]
async fn a_trail_shows_a_token_only_what_is_in_its_scope() {
    let provider = provider();
    let culvert = setup(&provider, "on").start();
    let accounts = [
        account_of(&culvert, "t1").await,
        account_of(&culvert, "t1").await,
        account_of(&culvert, "t2").await,
    ];
    for account in &accounts {
        account.get("/raw/people").await.expect(200);
    }
    settled(&culvert, 3).await;
    for role in ["auditor", "admin"] {
        for (mut scope, sees, foreign) in [
            (json!({}), 3, "environment_id=other".to_owned()),
            (json!({"environment_id": "other"}), 0, "environment_id=default".to_owned()),
            (json!({"tenant_id": "t1"}), 2, "tenant_id=t2".to_owned()),
            (
                json!({"integrated_account_id": accounts[0].id}),
                1,
                format!("integrated_account_id={}", accounts[1].id),
            ),
        ] {
            (scope["name"], scope["role"]) = ("review".into(), role.into());
            let (_, secret) = token(&culvert, scope.clone()).await;
            let list = |query: &str| culvert.get(&format!("/access-event?{query}")).token(&secret);
            assert_eq!(list("").await.expect(200)["result_count"], sees, "{scope}");
            assert_eq!(
                list("token_id=operator").await.expect(200)["result_count"],
                sees,
                "{scope}"
            );
            list(&foreign).await.expect_error(403, "forbidden");
        }
    }
}

#[tokio::test]
async fn an_auditor_is_no_second_credential_and_no_token_of_the_released_kind() {
    let provider = provider();
    let culvert = setup(&provider, "on").start();
    let account = account_of(&culvert, "t1").await;
    let made = run(&mut culvert.command(&["tokens", "create", "review", "--role", "auditor"]), "")
        .unwrap();
    let url = json!({"name": "agent", "config": {"require_api_token_auth": true}});
    let url = account.manage("POST", "/mcp").json(&url).await.expect(201);
    let list = json!({"jsonrpc": "2.0", "id": 1, "method": "tools/list"});
    let call = culvert.post(&format!("/mcp/{}", url["token"].as_str().unwrap()), list);
    call.token(made.trim()).await.expect_error(403, "forbidden");

    let bound = json!({"name": "review", "role": "auditor", "policy": "any"});
    assert!(
        culvert
            .post("/api-token", bound)
            .await
            .expect_error(400, "invalid_request")
            .contains("bind nothing")
    );

    // An earlier release looks for `culvert_api_…` among the records of this kind, and nowhere else.
    let released = "SELECT count(*) FROM culvert_records WHERE kind = 'api_token'";
    assert_eq!(database(&culvert.setup).query_row(released, [], |row| row.get(0)), Ok(0));
    let disguised = made.trim().replace("culvert_auditor_", "culvert_api_");
    culvert.get("/access-event").token(&disguised).await.expect_error(401, "unauthorized");
}

#[tokio::test]
async fn a_revoked_token_and_those_that_it_made_stay_readable() {
    let provider = provider();
    let culvert = setup(&provider, "on").start();
    let account = account_of(&culvert, "t1").await;
    let (id, secret) =
        token(&culvert, json!({"name": "deploy", "role": "admin", "tenant_id": "t1"})).await;
    let auditor = json!({"name": "review", "role": "auditor", "integrated_account_id": account.id});
    let auditor = culvert.post("/api-token", auditor).token(&secret).await.expect(201);
    let (_, stranger) =
        token(&culvert, json!({"name": "other", "role": "admin", "tenant_id": "t2"})).await;
    assert_eq!(account.list_all("/api-token", Some(1)).await.len(), 3);
    account.get("/raw/people").token(&secret).await.expect(200);
    culvert.call("DELETE", &format!("/api-token/{id}")).await.expect(200);
    account.manage("DELETE", "").await.expect(200);

    for secret in [&secret, auditor["token"].as_str().unwrap()] {
        culvert.get("/access-event").token(secret).await.expect_error(401, "unauthorized");
    }
    culvert.call("DELETE", &format!("/api-token/{id}")).await.expect_error(404, "not_found");
    assert_eq!(columns(&account.list_all("/api-token", None).await, &["name"]), json!([["other"]]));
    assert_eq!(
        columns(&settled(&culvert, 1).await, &["token_id", "token_name"]),
        json!([[id, "deploy"]])
    );
    let mut revoked = account.list_all("/api-token?status=revoked", Some(1)).await;
    revoked.sort_by_key(|token| token["name"].to_string());
    let shown =
        columns(&revoked, &["name", "role", "tenant_id", "integrated_account_id", "revoked_by"]);
    let expected = json!([
        ["deploy", "admin", "t1", null, "operator"],
        ["review", "auditor", "t1", account.id, "operator"]
    ]);
    assert_eq!(shown, expected);
    assert!(revoked[0]["revoked_at"].is_string() && revoked[0]["last_used_at"].is_string());
    assert_eq!(culvert.get(&format!("/api-token/{id}")).await.expect(200), revoked[0]);
    culvert.get(&format!("/api-token/{id}")).token(&stranger).await.expect_error(404, "not_found");
    assert_eq!(
        culvert.get("/api-token?status=revoked").token(&stranger).await.expect(200)["result_count"],
        0
    );
    assert!(
        run(&mut culvert.command(&["tokens", "list", "--revoked"]), "")
            .unwrap()
            .contains("\tdeploy\t")
    );
}

#[tokio::test]
async fn a_token_shows_its_last_use_also_after_a_restart() {
    for mode in ["off", "on"] {
        let mut culvert = setup(&provider(), mode).start();
        let (id, secret) = token(&culvert, json!({"name": "sync", "role": "read"})).await;
        let last_use = async |culvert: &Culvert| {
            let token = culvert.get("/api-token").await.expect(200)["result"][0].take();
            assert_eq!(token, culvert.get(&format!("/api-token/{id}")).await.expect(200));
            token["last_used_at"].as_str().map(|time| time.parse::<Timestamp>().unwrap())
        };
        culvert.get("/ping").token(&format!("{secret}x")).await.expect(401);
        assert_eq!(last_use(&culvert).await, None);
        let before = Timestamp::now().as_second();
        culvert.get("/ping").token(&secret).await.expect(200);
        let first = last_use(&culvert).await;
        assert!((before..=Timestamp::now().as_second()).contains(&first.unwrap().as_second()));

        assert!(culvert.stop().await.success());
        let culvert = culvert.setup.clone().start();
        assert_eq!(last_use(&culvert).await, first);
        culvert.get("/ping").token(&secret).await.expect(200);
        assert!(last_use(&culvert).await > first);
    }
}
