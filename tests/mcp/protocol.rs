//! The revisions of MCP, and messages that break their rules.

use super::*;

async fn start() -> (Culvert, Server) {
    let (culvert, account) = connect(&Provider::answering(json!([])), RESOURCES).await;
    (culvert, Server::new(&account, json!({})).await)
}

/// A request as clients make it from 2026-07-28 on.
fn standalone(server: &Server, revision: &str, method: &str, mut params: Value) -> Call {
    params["_meta"] = json!({
        "io.modelcontextprotocol/protocolVersion": revision,
        "io.modelcontextprotocol/clientCapabilities": {},
    });
    server
        .request(method, params)
        .header("mcp-protocol-version", revision)
        .header("mcp-method", method)
}

#[tokio::test]
async fn each_revision_with_a_handshake_is_agreed_to() {
    let (_culvert, server) = start().await;
    let known =
        ["2024-11-05", "2025-03-26", "2025-06-18", "2025-11-25"].map(|known| (known, known));
    for (wanted, agreed) in
        known.into_iter().chain([("2026-07-28", "2025-11-25"), ("1999", "2025-11-25")])
    {
        let reply = server.request("initialize", json!({"protocolVersion": wanted})).await;
        assert_eq!(reply.expect(200)["result"]["protocolVersion"], agreed);
        assert_eq!(reply.header("mcp-session-id"), None);
        let noted =
            server.post(&json!({"jsonrpc": "2.0", "method": "notifications/initialized"})).await;
        assert_eq!((noted.status, noted.body.len()), (202, 0));
        let pong = server.request("ping", json!({})).header("mcp-protocol-version", agreed).await;
        assert_eq!(pong.expect(200), json!({"jsonrpc": "2.0", "id": 1, "result": {}}));
    }
    assert_eq!(
        server.request("prompts/list", json!({})).await.expect(200)["error"]["code"],
        -32601
    );
}

#[tokio::test]
async fn a_request_that_stands_alone_must_agree_with_its_headers() {
    let (_culvert, server) = start().await;
    let request = |method, params| standalone(&server, "2026-07-28", method, params);
    let found = request("server/discover", json!({})).await.expect(200)["result"].take();
    assert_eq!(
        (&found["supportedVersions"][0], &found["resultType"]),
        (&json!("2026-07-28"), &json!("complete"))
    );
    assert_eq!(
        request("tools/list", json!({})).await.expect(200)["result"]["cacheScope"],
        "private"
    );
    let call = request("tools/call", json!({"name": "create_a_acme_order"}));
    let encoded = call.clone().header("mcp-name", "=?base64?Y3JlYXRlX2FfYWNtZV9vcmRlcg==?=");
    assert_eq!(encoded.await.expect(200)["result"]["resultType"], "complete");

    for (refused, status, code) in [
        (call.clone(), 400, -32020),
        (call.header("mcp-name", "list_all_acme_orders"), 400, -32020),
        (request("tools/list", json!({})).header("mcp-method", "ping"), 400, -32020),
        (
            request("tools/list", json!({})).header("mcp-protocol-version", "2025-11-25"),
            400,
            -32020,
        ),
        (server.list().header("mcp-protocol-version", "2026-07-28"), 400, -32602),
        (server.list().header("mcp-protocol-version", "1999"), 400, -32022),
        (request("ping", json!({})), 404, -32601),
    ] {
        assert_eq!(refused.await.expect(status)["error"]["code"], code);
    }
    let later = standalone(&server, "2031-01-01", "tools/list", json!({})).await.expect(400);
    assert_eq!(
        later["error"]["data"],
        json!({"supported": found["supportedVersions"], "requested": "2031-01-01"})
    );
}

#[tokio::test]
async fn batches_are_answered_in_the_revisions_that_have_them() {
    let (_culvert, server) = start().await;
    let batch = server
        .post(&json!([{"id": "a", "method": "ping"}, {"method": "notifications/cancelled"}, 7]));
    let responses = batch.clone().await.expect(200);
    assert_eq!(responses.as_array().unwrap().len(), 2);
    assert_eq!(
        (&responses[0]["id"], &responses[1]["error"]["code"]),
        (&json!("a"), &json!(-32600))
    );
    batch.header("mcp-protocol-version", "2025-06-18").await.expect(400);
    server.post(&json!(vec![json!({"id": 1, "method": "ping"}); 17])).await.expect(400);
}

#[tokio::test]
async fn only_initialize_is_served_without_an_id() {
    let provider = Provider::answering(json!([]));
    let (_culvert, account) = connect(&provider, RESOURCES).await;
    let server = Server::new(&account, json!({})).await;
    let greeting = server.post(&json!({"method": "initialize"})).await.expect(200);
    assert_eq!(greeting["result"]["serverInfo"]["name"], "culvert-acme");
    let call = json!({"method": "tools/call", "params": {"name": "list_all_acme_orders"}});
    assert_eq!((server.post(&call).await.status, provider.seen().len()), (202, 0));
}

#[tokio::test]
async fn malformed_messages_get_the_errors_of_json_rpc() {
    let (_culvert, server) = start().await;
    for (text, status, code) in [
        ("{", 400, -32700),
        (&"[".repeat(5000), 400, -32700),
        ("", 400, -32600),
        ("[]", 400, -32600),
        (r#"{"jsonrpc": "1.0", "id": 1, "method": "ping"}"#, 400, -32600),
        (r#"{"id": {}, "method": "ping"}"#, 400, -32600),
        (r#"{"id": 1, "method": "ping", "params": []}"#, 400, -32600),
        (r#"{"id": 1, "method": "tools/call"}"#, 200, -32602),
        (
            r#"{"id": 1, "method": "tools/call", "params": {"name": "list_all_acme_orders", "arguments": 1}}"#,
            200,
            -32602,
        ),
    ] {
        let reply = server.list().body("application/json", text.to_owned()).await;
        assert_eq!(reply.expect(status)["error"]["code"], code, "{text:.80}");
    }
}

#[tokio::test]
async fn there_is_no_stream_to_open_and_no_use_from_another_origin() {
    let (_culvert, server) = start().await;
    for method in ["GET", "DELETE"] {
        let reply = Call::new(method, &server.origin, &server.path).await;
        assert_eq!((reply.status, reply.header("allow")), (405, Some("POST")));
    }
    server
        .list()
        .header("origin", "https://elsewhere.example")
        .await
        .expect_error(403, "forbidden");
    server.list().header("origin", &server.origin).await.expect(200);
}

#[tokio::test]
async fn an_error_has_the_requests_id_or_none() {
    let (_culvert, server) = start().await;
    for (text, id) in [
        ("{", None),
        ("[]", None),
        (r#"{"id": null, "method": "ping"}"#, None),
        (r#"{"id": {}, "method": "ping"}"#, None),
        (r#"{"id": 0, "method": 7}"#, Some(json!(0))),
    ] {
        let response = server.list().body("application/json", text).await.expect(400);
        assert_eq!((response.get("id"), response["error"].is_object()), (id.as_ref(), true));
    }
    let in_batch = server.post(&json!([7])).await.expect(200)[0].take();
    assert_eq!((in_batch.get("id"), in_batch["error"].is_object()), (None, true));
}

#[tokio::test]
async fn a_client_that_looks_for_oauth_finds_none() {
    let (_culvert, server) = start().await;
    for name in ["oauth-protected-resource", "oauth-authorization-server", "openid-configuration"] {
        let (known, own) = (format!("/.well-known/{name}"), &server.path);
        for path in [format!("{known}{own}"), format!("{own}{known}"), known] {
            let reply = Call::new("GET", &server.origin, &path).await;
            assert_eq!((reply.status, reply.header("www-authenticate")), (404, None), "{path}");
        }
    }
    Call::new("GET", &server.origin, "/.well-known/../ping").await.expect(404);
}
