//! A token that only reads, for an SDK that posts its reads.

use super::*;

const FILE: &str = r#"
resources:
  users:
    list: {method: POST, path: /users.list, body_format: form, body: {team: "{{query.team?:}}"}}
    get: {method: POST, path: "/users/{{id}}"}
    create: {method: POST, path: /users.create}
  rows:
    list: {method: POST, path: "/tables/{{query.table}}/query"}
    get: {path: "/rows/{{id}}"}
  shared:
    list: {method: POST, path: /shared}
    create: {method: POST, path: /shared}
  by_body:
    list: {method: POST, path: /by-body, body: {action: list}}
  by_query:
    list: {method: POST, path: /by-query, query: {action: list}}
  by_header:
    list: {method: POST, path: /by-header, headers: {x-target: List}}
  soap:
    list: {method: POST, path: /soap, body_format: xml, body: "<List/>"}
  issues:
    list: {path: /graphql, graphql: {query: "{ issues { id } }"}}
    create: {path: /graphql, graphql: {query: "mutation { add { id } }"}}
"#;

#[tokio::test]
async fn a_post_is_a_read_only_where_the_path_alone_shows_that() {
    let provider = Provider::answering(json!({}));
    let rig = Rig::start(&provider, FILE).await;
    let token = rig.token("read").await;
    let post = |path: &str| rig.call("POST", path).token(&token).body(FORM, "cursor=a");
    for call in [
        post("/v1/users.list"),
        post("/v1/tables/t-1/query"),
        rig.call("GET", "/v2/any").token(&token),
    ] {
        call.await.expect(200);
    }
    assert_eq!(provider.seen()[0].text(), "cursor=a");

    let paths = [
        "/v1/users.create",
        "/v1/undeclared",
        "/users.list",
        "/v2/users.list",
        "/v1/users.list/x",
        "/v1/users.list;/x",
        "/v1/users/7",
        "/v1/tables//query",
        "/v1/tables/a%2Fdelete%3F/query",
        "/v1/tables/../query",
        "/v1/shared",
        "/v1/by-body",
        "/v1/by-query?action=list",
        "/v1/by-header",
        "/v1/soap",
        "/v1/users.list?_method=DELETE",
    ];
    let list = post("/v1/users.list");
    let others = [
        list.clone().header("x-http-method-override", "DELETE"),
        list.clone().body(FORM, "_method=delete"),
        list.clone().header("content-encoding", "gzip"),
        list.body(FORM, "a".repeat(70_000)),
        rig.call("GET", "/v2/any?_method=DELETE").token(&token),
        rig.call("PUT", "/v1/users.list").token(&token),
        rig.call("DELETE", "/v1/users.list").token(&token),
    ];
    for (at, call) in paths.map(post).into_iter().chain(others).enumerate() {
        let reply = call.await;
        assert!(matches!(reply.status, 400 | 403) && provider.seen().len() == 3, "{at}: {reply:?}");
    }

    let plain = json!({"role": "read", "integrated_account_id": rig.account.id});
    let plain = rig.culvert.token(plain).await;
    let on_raw =
        rig.culvert.call("POST", "/raw/users.list").token(plain["token"].as_str().unwrap());
    on_raw.await.expect_error(403, "forbidden");
}

#[tokio::test]
async fn a_graphql_query_is_a_read_and_a_mutation_is_not() {
    let provider = Provider::answering(json!({}));
    let rig = Rig::start(&provider, FILE).await;
    let token = rig.token("read").await;
    let (json, query) =
        ("application/json", r#"{"query": "{ me { id } }", "variables": {"a": "mutation"}}"#);
    for (path, content_type, body, status) in [
        ("", json, query, 200),
        ("", json, r#"{"query": "mutation { add { id } }"}"#, 403),
        (
            "",
            json,
            r#"{"query": "query A { a } \u006dutation B { b }", "operationName": "B"}"#,
            403,
        ),
        ("", json, r#"{"query": "{ a }", "query": "mutation { b }"}"#, 403),
        ("", json, r#"{"query": "{ a }", "documentId": "7"}"#, 403),
        ("", json, r#"["{ a }", {"query": "mutation { b }"}, null]"#, 403),
        ("?query=mutation%7Bb%7D", json, query, 403),
        ("", FORM, query, 403),
        ("", "application/json; charset=utf-7", query, 403),
    ] {
        let call = rig.call("POST", &format!("/v1/graphql{path}")).body(content_type, body);
        assert_eq!(call.token(&token).await.status, status, "{path} {content_type} {body}");
    }
    assert_eq!(provider.seen().len(), 1);
}

#[tokio::test]
async fn slack_writes_on_a_get_so_a_reader_is_held_to_the_files_reads() {
    let provider = Provider::start_tls(&["slack.com"], |_| Mock::json(json!({"ok": true})));
    let culvert = Culvert::builder().trusting_test_ca().resolve("slack.com", &provider).start();
    let rig = Rig { account: culvert.account("slack", json!({"api_key": API_KEY})).await, culvert };
    let token = rig.token("read").await;
    let expect = async |name: &str, status: u16| {
        for method in ["GET", "POST"] {
            for prefix in ["/origin/api", "/raw"] {
                let call = rig.culvert.call(method, &format!("{prefix}/{name}?channel=C1"));
                assert_eq!(call.token(&token).await.status, status, "{method} {prefix}/{name}");
            }
        }
    };
    for name in ["auth.test", "users.list", "conversations.history", "conversations.info"] {
        expect(name, 200).await;
    }
    for name in ["chat.postMessage", "chat.delete", "conversations.kick", "team.info"] {
        expect(name, 403).await;
    }
    assert_eq!(provider.seen().len(), 16);

    let team = json!({"team": {"get": {"method": "POST", "path": "/team.info"}}});
    let change = json!({"integration_override": {"resources": team}});
    rig.culvert.call("PUT", "/integration/slack/override").json(&change).await.expect(200);
    expect("team.info", 200).await;
}
