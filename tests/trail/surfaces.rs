//! What each surface records, and what none does.

use std::fs;

use futures_util::{StreamExt, stream};
use http_body_util::BodyExt;

use super::*;

const MARK: &str = "markedpayload5d1c";
const WHAT: &[&str] = &["surface", "resource", "method", "records", "status", "decision"];

async fn mcp_url(account: &Account) -> String {
    let made = account.manage("POST", "/mcp").json(&json!({"name": "agent"})).await.expect(201);
    format!("/mcp/{}", made["token"].as_str().unwrap())
}

fn tool_call(name: &str, arguments: Value) -> Value {
    json!({"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": {"name": name, "arguments": arguments}})
}

#[tokio::test]
async fn an_event_says_who_reached_what_for_whom() {
    let provider = provider();
    let culvert = setup(&provider, "on").start();
    let account = account_of(&culvert, "t1").await;
    let (id, secret) = token(&culvert, json!({"name": "payroll sync", "role": "read"})).await;
    let before = Timestamp::now();
    let call = account.get("/unified/hris/employees").token(&secret);
    let reply = call.header("x-forwarded-for", "203.0.113.9").header("x-request-id", "mine").await;

    let [event] = &settled(&culvert, 1).await[..] else { unreachable!() };
    let created_at: Timestamp = event["created_at"].as_str().unwrap().parse().unwrap();
    assert!(before <= created_at && created_at <= Timestamp::now());
    let expected = json!({
        "created_at": created_at, "request_id": reply.header("x-request-id"), "token_id": id,
        "token_name": "payroll sync", "client_address": "127.0.0.1", "environment_id": "default",
        "tenant_id": "t1", "integrated_account_id": account.id, "integration": "acme",
        "surface": "unified", "resource": "hris/employees", "method": "list", "records": 3,
        "status": 200, "decision": "allowed", "policy": null, "block": 1,
    });
    assert_eq!(*event, expected);
}

#[tokio::test]
async fn every_surface_gives_one_event_for_each_resource_that_it_reached() {
    for mode in ["on", "required"] {
        let provider = provider();
        let culvert = setup(&provider, mode).start();
        let account = account_of(&culvert, "t1").await;
        let id = &account.id;
        let batch = json!({"integrated_account_id": id, "resources": [
            {"resource": "teams", "method": "list"},
            {"resource": "people", "method": "get", "loop_on": "{{args.ids}}", "id": "{{args.ids}}"},
        ], "args": {"ids": [1, 2, 3, 4]}});
        let preview = json!({"mapping": "id", "integrated_account_id": id, "resource": "teams"});
        let link = json!({"tenant_id": "t2", "integration_name": "acme"});
        let link = culvert.post("/link-token", link).await.expect(201);
        let entered = json!({"integration": "acme", "authentication_method": "bearer", "values": {"api_key": API_KEY}});
        let calls = [
            account.get("/raw/people/7"),
            account.get("/raw/people/me"),
            account.call("DELETE", "/custom/elsewhere"),
            account.get("/proxy/people").http2(),
            account.get("/proxy/people/missing"),
            account.call("POST", "/proxy/people").json(&json!({})),
            account.get("/unified/hris/employees/7"),
            culvert.post("/batch-request", batch),
            culvert.post(&mcp_url(&account).await, tool_call("list_all_acme_people", json!({}))),
            culvert.post("/mapping-preview", preview),
            account.manage("POST", "/validate"),
            webhook(&culvert, &account, &json!([{"event": "hired"}, {"event": "left"}])),
            culvert
                .post("/connect-account/credentials", entered)
                .token(link["link_token"].as_str().unwrap()),
        ];
        for call in calls {
            let reply = call.await;
            assert!(matches!(reply.status, 200 | 201 | 404), "{}", reply.text());
        }

        let events = settled(&culvert, 14).await;
        let expected = json!([
            ["raw", "people", "GET", null, 200, "allowed"],
            ["raw", "me", "GET", null, 200, "allowed"],
            ["custom", null, "DELETE", null, 200, "allowed"],
            ["proxy", "people", "list", 3, 200, "allowed"],
            ["proxy", "people", "get", 0, 404, "allowed"],
            ["proxy", "people", "create", 1, 200, "allowed"],
            ["unified", "hris/employees", "get", 1, 200, "allowed"],
            ["batch", "teams", "list", 2, 200, "allowed"],
            ["batch", "people", "get", 4, 200, "allowed"],
            ["mcp", "people", "list", 3, 200, "allowed"],
            ["preview", "teams", "list", 1, 200, "allowed"],
            ["management", null, "health", null, 200, "allowed"],
            ["webhook", null, "relay", 2, 200, "allowed"],
            ["connect", null, "health", null, 200, "allowed"],
        ]);
        assert_eq!(columns(&events, WHAT), expected, "{mode}");
        assert_eq!(events[7]["request_id"], events[8]["request_id"]);
        let who = columns(&events[9..], &["token_name", "tenant_id"]);
        let expected = json!([
            ["agent", "t1"],
            ["operator", "t1"],
            ["operator", "t1"],
            [null, "t1"],
            [null, "t2"]
        ]);
        assert_eq!((who, &events[13]["token_id"]), (expected, &link["id"]));
        assert_eq!(
            columns(&[verdict(&culvert).await], &["verdict", "events"]),
            json!([["intact", 14]])
        );
    }
}

#[tokio::test]
async fn a_call_that_its_role_forbids_is_denied_on_the_record() {
    let provider = provider();
    let culvert = setup(&provider, "on").start();
    let account = account_of(&culvert, "t1").await;
    let (_, reader) = token(&culvert, json!({"name": "reader", "role": "read"})).await;
    let batch = json!({"integrated_account_id": account.id, "resources": [
        {"resource": "teams", "method": "list"}, {"resource": "people", "method": "create"},
    ]});
    for call in [
        account.call("POST", "/raw/people"),
        account.get("/raw/teams?_method=DELETE"),
        account.call("POST", "/proxy/people"),
        culvert.post("/batch-request", batch),
    ] {
        call.token(&reader).await.expect_error(403, "forbidden");
    }
    let expected = json!([
        ["raw", "people", "POST", 0, 403, "denied"],
        ["raw", "teams", "GET", 0, 403, "denied"],
        ["proxy", "people", "create", 0, 403, "denied"],
        ["batch", "people", "create", 0, 403, "denied"],
    ]);
    assert_eq!((columns(&settled(&culvert, 4).await, WHAT), provider.seen().len()), (expected, 0));
}

#[tokio::test]
async fn a_caller_who_leaves_is_recorded_with_what_it_was_sent() {
    let provider = Provider::serve(None, async |seen| {
        if seen.path() == "/v1/teams" {
            std::future::pending::<()>().await;
        }
        let start = stream::iter([bytes::Bytes::from(r#"[{"id": 1}, {"id": 2}, {"#)]);
        Mock::stream("application/json", start.chain(stream::pending()).map(Ok))
    });
    let culvert = setup(&provider, "on").start();
    let account = account_of(&culvert, "t1").await;
    let mut list = account.get("/proxy/people").open().await.unwrap();
    list.body_mut().frame().await.unwrap().unwrap();
    drop(list);
    let asked = async || (provider.seen().len() == 2).then_some(());
    tokio::select! {
        _ = account.get("/proxy/teams").into_future() => panic!("the provider answered"),
        () = eventually("the provider is asked", asked) => {}
    }
    let expected = json!([["people", 2, 200], ["teams", 0, 499]]);
    assert_eq!(columns(&settled(&culvert, 2).await, &["resource", "records", "status"]), expected);
}

#[tokio::test]
async fn no_path_query_id_or_value_reaches_the_trail() {
    let provider = Provider::answering(json!([{"id": MARK, MARK: MARK}]));
    let any = FILE.replace("resources:", "resources:\n  '*': {list: {path: '/{{resource}}'}}");
    let setup = Culvert::builder().integration(acme(&provider, &any));
    let mut culvert = setup.args(["--access-trail=required", "--trusted-proxy=127.0.0.1"]).start();
    let account = account_of(&culvert, "t1").await;
    let node = json!({"name": MARK, "resource": MARK, "method": "list", "query": {MARK: MARK}});
    let calls = [
        account.get(&format!("/raw/{MARK}/{MARK}?{MARK}={MARK}")),
        account.call(MARK, &format!("/raw/people/{MARK}")),
        account.get(&format!("/proxy/{MARK}?{MARK}={MARK}")),
        account.get(&format!("/proxy/people/{MARK}")),
        account.call("POST", &format!("/proxy/people/{MARK}")).json(&json!({MARK: MARK})),
        account.get(&format!("/unified/{MARK}/{MARK}")),
        culvert.post(
            "/batch-request",
            json!({"integrated_account_id": account.id, "resources": [node]}),
        ),
        culvert.post(
            &mcp_url(&account).await,
            tool_call("get_single_acme_person_by_id", json!({"id": MARK})),
        ),
        webhook(&culvert, &account, &json!({"id": MARK, "event": MARK, "data": {MARK: MARK}})),
    ];
    let count = calls.len();
    for call in calls {
        call.header("x-forwarded-for", MARK)
            .header("user-agent", MARK)
            .header("x-request-id", MARK)
            .await;
    }
    assert!(!json!(settled(&culvert, count).await).to_string().contains(MARK));
    assert!(culvert.stop().await.success());
    let files = fs::read_dir(culvert.setup.path("data")).unwrap();
    let stored: Vec<u8> = files.flat_map(|file| fs::read(file.unwrap().path()).unwrap()).collect();
    let stored = String::from_utf8_lossy(&stored);
    assert!(stored.contains(r#""webhook",null,"relay""#));
    assert!(!stored.contains(MARK) && !stored.contains(API_KEY));
}

#[tokio::test]
async fn only_a_trusted_proxy_can_name_the_client() {
    let provider = provider();
    let culvert = setup(&provider, "on").args(["--trusted-proxy=127.0.0.1,10.0.0.0/8"]).start();
    let account = account_of(&culvert, "t1").await;
    let cases = [
        ("203.0.113.9", "203.0.113.9"),
        ("198.51.100.1, 203.0.113.9:4711, 10.1.1.1", "203.0.113.9"),
        ("[2001:db8::1]:443", "2001:db8::1"),
        ("203.0.113.9, unknown", "127.0.0.1"),
    ];
    for (forwarded, _) in cases {
        account.get("/raw/people").header("x-forwarded-for", forwarded).await.expect(200);
    }
    let expected = json!(cases.map(|(_, client)| [client]));
    assert_eq!(columns(&settled(&culvert, 4).await, &["client_address"]), expected);
}

#[tokio::test]
async fn off_by_default_it_stores_nothing_and_says_so() {
    let provider = provider();
    let (mut culvert, account) = connect(&provider, FILE).await;
    account.get("/proxy/people").await.expect(200);
    let reply = culvert.get("/access-event").await;
    assert_eq!(reply.expect(200), json!({"result": [], "next_cursor": null, "result_count": 0}));
    assert!(reply.header("culvert-warning").unwrap().contains("--access-trail is off"));
    let state =
        json!({"verdict": "intact", "events": 0, "gaps": 0, "mode": "off", "retention_days": 90});
    assert_eq!(verdict(&culvert).await, state);
    assert!(culvert.stop().await.success());
    let tables = "SELECT count(*) FROM sqlite_schema WHERE type = 'table'";
    assert_eq!(database(&culvert.setup).query_row(tables, [], |row| row.get(0)), Ok(3));
}
