//! Who may make and use an MCP URL, for how long, and what is kept of it.

use jiff::{SignedDuration, Timestamp};

use super::*;

async fn secret(culvert: &Culvert, body: Value) -> String {
    culvert.token(body).await["token"].as_str().unwrap().to_owned()
}

#[tokio::test]
async fn filters_bind_calls_as_well_as_the_list() {
    let provider = Provider::answering(json!({}));
    let (_culvert, account) = connect(&provider, RESOURCES).await;
    let all = Server::new(&account, Value::Null).await.names().await;
    for (config, offered) in [
        (json!({"methods": ["read"]}), &[0, 1, 6][..]),
        (json!({"methods": ["write"]}), &[2, 3, 4]),
        (json!({"methods": ["custom"], "tags": []}), &[5, 7]),
        (json!({"methods": ["get", "cancel"], "tags": ["buying"]}), &[1, 5]),
    ] {
        let server = Server::new(&account, config).await;
        let offered: Vec<_> = offered.iter().map(|at| all[*at].clone()).collect();
        assert_eq!(server.names().await, offered);
        for hidden in all.iter().map(String::as_str).chain(["acme_orders_purge"]) {
            if !offered.iter().any(|name| name == hidden) {
                let response = server.call(hidden, json!({"id": 1, "item": "pen"})).await;
                assert_eq!(response["error"]["code"], -32602, "{hidden}");
            }
        }
    }
    assert!(provider.seen().is_empty());
}

#[tokio::test]
async fn a_mistaken_url_is_not_made() {
    let (_culvert, account) = connect(&Provider::answering(json!({})), RESOURCES).await;
    for (body, cause) in [
        (json!({"name": "a", "config": {"methods": ["raed"]}}), "did you mean `read`?"),
        (json!({"name": "a", "config": {"tags": ["bying"]}}), "did you mean `buying`?"),
        (json!({"name": "a", "config": {"method": ["read"]}}), "unknown field `method`"),
        (
            json!({"name": "a", "config": {"methods": ["write"], "tags": ["directory"]}}),
            "no tool matches",
        ),
        (json!({"name": "a", "expires_at": "2020-01-01T00:00:00Z"}), "in the past"),
        (json!({}), "`name`"),
    ] {
        let message =
            account.manage("POST", "/mcp").json(&body).await.expect_error(400, "invalid_request");
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(account.manage("GET", "/mcp").await.expect(200)["result_count"], 0);
}

#[tokio::test]
async fn a_url_ends_with_its_time_its_revocation_its_maker_or_its_account() {
    let (culvert, account) = connect(&Provider::answering(json!({})), RESOURCES).await;
    let make = |body: Value| account.manage("POST", "/mcp").json(&body);
    let soon = Timestamp::now() + SignedDuration::from_secs(5);
    let expiring = Server::made_by(make(json!({"name": "a", "expires_at": soon}))).await;
    let maker = culvert.token(json!({"role": "admin"})).await;
    let descendant =
        Server::made_by(make(json!({"name": "b"})).token(maker["token"].as_str().unwrap())).await;
    let (revoked, last) =
        (Server::new(&account, json!({})).await, Server::new(&account, json!({})).await);

    for (server, ending) in [
        (&revoked, account.manage("DELETE", &format!("/mcp/{}", revoked.id))),
        (
            &descendant,
            culvert.call("DELETE", &format!("/api-token/{}", maker["id"].as_str().unwrap())),
        ),
    ] {
        server.list().await.expect(200);
        ending.await.expect(200);
        server.list().await.expect_error(401, "unauthorized");
    }
    eventually("the URL expires", async || (expiring.list().await.status == 401).then_some(()))
        .await;
    last.list().await.expect(200);
    account.manage("DELETE", "").await.expect(200);
    last.list().await.expect_error(401, "unauthorized");
}

#[tokio::test]
async fn a_urls_token_is_good_for_nothing_else_and_no_other_is_good_for_it() {
    let (culvert, account) = connect(&Provider::answering(json!([])), RESOURCES).await;
    let mut server = Server::new(&account, json!({})).await;
    let token = server.path["/mcp/".len()..].to_owned();
    account.get("/proxy/orders").token(&token).await.expect_error(401, "unauthorized");
    let api_token = secret(&culvert, json!({"role": "admin"})).await;
    for other in [&api_token, ADMIN_TOKEN, &token[..token.len() - 1]] {
        server.path = format!("/mcp/{other}");
        server.list().token(ADMIN_TOKEN).await.expect_error(401, "unauthorized");
    }
}

#[tokio::test]
async fn the_second_tokens_role_and_scope_bind() {
    let provider = Provider::answering(json!([]));
    let (culvert, account) = connect(&provider, RESOURCES).await;
    let mut server =
        Server::new(&account, json!({"require_api_token_auth": true, "tags": ["buying"]})).await;
    server.list().await.expect_error(401, "unauthorized");
    server.list().token("unknown").await.expect_error(401, "unauthorized");
    for outsider in [
        json!({"role": "admin", "tenant_id": "other"}),
        json!({"role": "admin", "environment_id": "other"}),
    ] {
        server.list().token(&secret(&culvert, outsider).await).await.expect_error(404, "not_found");
    }

    server.token = Some(secret(&culvert, json!({"role": "read"})).await);
    assert_eq!(server.names().await, ["list_all_acme_orders", "get_single_acme_order_by_id"]);
    assert_eq!(
        server.result("create_a_acme_order", json!({"item": "pen"}), true).await["code"],
        "forbidden"
    );
    assert!(provider.seen().is_empty());
    server.result("list_all_acme_orders", json!({}), false).await;
    assert_eq!(provider.last().header("authorization"), Some(&*format!("Bearer {API_KEY}")));

    server.token = Some(ADMIN_TOKEN.to_owned());
    assert_eq!(server.names().await.len(), 6);
}

#[tokio::test]
async fn only_an_admin_who_sees_the_account_manages_its_urls() {
    let (culvert, account) = connect(&Provider::answering(json!({})), RESOURCES).await;
    let server = Server::new(&account, json!({})).await;
    let writer = secret(&culvert, json!({"role": "write"})).await;
    let outsider = secret(&culvert, json!({"role": "admin", "tenant_id": "other"})).await;
    let own = format!("/mcp/{}", server.id);
    for (method, rest) in [("POST", "/mcp"), ("GET", "/mcp"), ("DELETE", &own), ("GET", "/tools")] {
        let call = account.manage(method, rest).json(&json!({"name": "a"}));
        call.clone().anonymous().await.expect_error(401, "unauthorized");
        call.clone().token(&writer).await.expect_error(403, "forbidden");
        call.token(&outsider).await.expect_error(404, "not_found");
    }
    let neighbour = culvert.account("acme", json!({"api_key": API_KEY})).await;
    neighbour.manage("DELETE", &own).await.expect_error(404, "not_found");
    assert_eq!(neighbour.manage("GET", "/mcp").await.expect(200)["result_count"], 0);
    assert_eq!(account.manage("GET", "/mcp").await.expect(200)["result"][0]["id"], *server.id);
}

#[tokio::test]
async fn neither_the_token_nor_a_payload_is_kept() {
    const MARK: &str = "mark-5d1c7e90";
    let provider = Provider::answering(json!({"id": MARK}));
    let (mut culvert, account) = connect(&provider, RESOURCES).await;
    let server = Server::new(&account, json!({})).await;
    server.result("create_a_acme_order", json!({"item": MARK}), false).await;
    server
        .result("create_a_acme_order", json!({"item": 1, format!("culvert_{MARK}"): 1}), true)
        .await;
    server.call(MARK, json!({})).await;
    server.request(MARK, json!({})).await;
    Call::new("GET", &server.origin, &server.path).await.expect(405);
    let listed = account.manage("GET", "/mcp").await.text();
    account.manage("DELETE", &format!("/mcp/{}", server.id)).await.expect(200);
    let audit = culvert.get("/audit-event").await.text();
    assert!(audit.contains("mcp_url.created") && audit.contains("mcp_url.revoked"));
    culvert.stop().await;

    let log = culvert.log();
    assert!(
        log.contains(r#""route":"/mcp/{token}","resource":"orders","method":"create""#),
        "{log}"
    );
    let files = std::fs::read_dir(culvert.setup.path("data")).unwrap();
    let files = files.map(|file| {
        String::from_utf8_lossy(&std::fs::read(file.unwrap().path()).unwrap()).into_owned()
    });
    for text in files.chain([log, listed, audit]) {
        assert!(!text.contains(MARK) && !text.contains(&server.path[server.path.len() - 20..]));
    }
}
