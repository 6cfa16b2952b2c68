//! What a policy is bound to, and how that is stored.

use super::*;

const IDS: &str = "allow: [{resource: people, fields: [id]}]";

#[tokio::test]
async fn a_policy_that_anything_is_bound_to_cannot_be_deleted() {
    let world = World::new().await;
    let culvert = &world.culvert;
    world.put("p", IDS).await.expect(200);
    for (path, mut body) in [
        ("/api-token", json!({"name": "n", "role": "read"})),
        ("/link-token", json!({"tenant_id": "t1"})),
        (&format!("/integrated-account/{}/mcp", world.account.id), json!({"name": "n"})),
        ("/integrated-account", new_account(None)),
    ] {
        for missing in ["q", "P", ""] {
            body["policy"] = missing.into();
            assert!(
                culvert
                    .post(path, body.clone())
                    .await
                    .expect_error(400, "invalid_request")
                    .contains("no policy")
            );
        }
        body["policy"] = "p".into();
        let made = culvert.post(path, body).await.expect(201);
        assert_eq!(made["policy"], "p");
        let id = text(&made["id"]);
        assert!(
            culvert
                .call("DELETE", "/policy/p")
                .await
                .expect_error(409, "invalid_request")
                .contains(&id)
        );
        culvert.call("DELETE", &format!("{path}/{id}")).await.expect(200);
    }
    let elsewhere =
        json!({"name": "n", "role": "read", "environment_id": "staging", "policy": "p"});
    culvert.post("/api-token", elsewhere).await.expect_error(400, "invalid_request");
    culvert.call("DELETE", "/policy/p").await.expect(200);
}

#[tokio::test]
async fn an_accounts_policy_binds_the_operator_too_and_a_change_holds_at_once() {
    let world = World::new().await;
    let get = || world.account.get("/proxy/people/1");
    world.put("p", IDS).await.expect(200);
    world.bind_account("p").await;
    world.account.manage("PATCH", "").json(&json!({"context": {"note": "x"}})).await.expect(200);
    assert_eq!(get().await.expect(200), json!({"id": "1"}));
    world.put("p", "allow: []").await.expect(200);
    world.refused(get()).await;
    world.bind_account(Value::Null).await;
    assert_eq!(get().await.expect(200), person(1));
}

#[tokio::test]
async fn a_link_gives_its_policy_to_the_account_that_it_makes() {
    let provider = Provider::start(answer);
    let (culvert, account) =
        connect(&provider, "resources: {people: {get: {path: '/people/{{id}}'}}}").await;
    let world = World { culvert, provider, account };
    world.put("p", IDS).await.expect(200);
    for mut link in [json!({"tenant_id": "t1"}), json!({"integrated_account_id": world.account.id})]
    {
        (link["policy"], link["integration_name"]) = ("p".into(), "acme".into());
        let link = world.culvert.post("/link-token", link).await.expect(201);
        let page = format!("/connect-account?link_token={}", text(&link["link_token"]));
        let page = world.culvert.get(&page).await.text();
        let agreed = &page.split_once(r#""digest":""#).unwrap().1[..64];
        let entered = json!({"integration": "acme", "authentication_method": "bearer", "values": {"api_key": "k"}, "agreed": agreed});
        let entering = world.culvert.post("/connect-account/credentials", entered);
        entering.token(&text(&link["link_token"])).await.expect(200);
    }
    let accounts = world.culvert.get("/integrated-account").await.expect(200);
    assert_eq!(each(accounts["result"].as_array().unwrap(), "policy"), ["p", "p"]);
    assert_eq!(world.account.get("/proxy/people/1").await.expect(200), json!({"id": "1"}));
}

/// The release 9b32eaa reads a record's body as JSON, passes over members of an account that it does
/// not know, and refuses any member of an `authority` but these.
#[tokio::test]
async fn whatever_has_a_policy_is_stored_so_that_the_last_release_cannot_read_it() {
    const KNOWN: [&str; 5] = ["id", "role", "scope", "expires_at", "ancestors"];
    let world = World::new().await;
    let (culvert, vault) = (&world.culvert, crate::webhooks::vault(&world.culvert).await);
    let parent = world.token("admin", "p", "").await;
    let is_readable = async |kind, made: Value| {
        let record = vault.get_fresh(kind, &text(&made["id"])).await.unwrap().unwrap();
        serde_json::from_slice::<Value>(&vault.unseal(&record).unwrap()).is_ok_and(|body| {
            body["authority"]
                .as_object()
                .is_none_or(|it| it.keys().all(|key| KNOWN.contains(&&**key)))
        })
    };
    for (kind, path, body) in [
        ("api_token", "/api-token", json!({"name": "n", "role": "read"})),
        ("link", "/link-token", json!({"tenant_id": "t1"})),
        ("mcp_url", &format!("/integrated-account/{}/mcp", world.account.id), json!({"name": "n"})),
        ("account", "/integrated-account", new_account(None)),
    ] {
        let mut bound = body.clone();
        bound["policy"] = "p".into();
        assert!(
            is_readable(kind, culvert.post(path, body.clone()).await.expect(201)).await,
            "{kind}"
        );
        assert!(!is_readable(kind, culvert.post(path, bound).await.expect(201)).await, "{kind}");
        let inherited = culvert.post(path, body).token(&parent).await.expect(201);
        assert_eq!(is_readable(kind, inherited).await, kind == "account", "{kind}");
    }
}

#[tokio::test]
async fn an_export_carries_policies_and_no_account_arrives_without_its_own() {
    let (here, there) = (World::new().await, World::new().await);
    here.put("p", "allow: []").await.expect(200);
    here.put("p", IDS).await.expect(200);
    here.bind_account("p").await;
    let key = age::pq::Identity::generate();
    let export = here
        .culvert
        .setup
        .command(&["vault", "export", "--to", &key.to_public().to_string()])
        .output();
    let lines = String::from_utf8(age::decrypt(&key, &export.unwrap().stdout).unwrap()).unwrap();
    let rows: Vec<Value> = lines.lines().map(|line| line.parse().unwrap()).collect();
    // The last release refuses a row of a kind that it does not know.
    assert_eq!(each(&rows, "culvert_export"), ["policy", "restricted_account"]);

    let import = async |rows: &[Value]| {
        let report = there
            .culvert
            .post("/integrated-account/import", json!({"rows": rows}))
            .await
            .expect(200);
        each(report["result"].as_array().unwrap(), "outcome")
    };
    assert_eq!(import(&rows[1..]).await, ["refused"]);
    assert_eq!(import(&rows).await, ["created", "created"]);
    assert_eq!(import(&rows).await, ["unchanged", "unchanged"]);
    assert_eq!(there.culvert.get("/policy/p").await.expect(200)["version"], 2);
    assert_eq!(
        here.account.at(&there.culvert).get("/proxy/people/1").await.expect(200),
        json!({"id": "1"})
    );

    assert_eq!(
        import(&[new_account(Some("p")), new_account(Some("q"))]).await,
        ["created", "refused"]
    );
}
