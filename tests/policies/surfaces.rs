//! What each surface allows and refuses.

use super::*;

#[tokio::test]
async fn what_no_rule_allows_is_refused_before_the_provider_hears_of_it() {
    let world = World::new().await;
    let rules =
        "{resource: hris/employees, methods: [list, peek]}, {resource: payroll, integration: jira},
        {path: /people/*, http_methods: [GET]}";
    let caller = world.caller(rules).await;
    for (method, path) in [
        ("GET", "/unified/hris/employees?remote_query[a]=1"),
        ("GET", "/unified/hris/employees/meta/list"),
        ("GET", "/raw/people/1?a=b"),
        ("HEAD", "/raw/people/1"),
        ("GET", "/custom/people/1"),
    ] {
        assert_eq!(caller.call(method, path).await.status, 200, "{path}");
    }
    // A step reads a resource that the caller may not, and with no limit on records an error is whole.
    assert!(caller.call("POST", "/unified/hris/employees/peek").await.text().contains("MARK"));
    for (method, path) in [
        ("GET", "/unified/hris/employees/1"),
        ("GET", "/unified/hris/employees/meta/get"),
        ("POST", "/unified/hris/employees"),
        ("POST", "/unified/hris/employees/get"),
        ("GET", "/unified/hris/groups"),
        ("GET", "/proxy/people"),
        ("GET", "/proxy/hris%2Femployees"),
        ("GET", "/proxy/payroll"),
        ("GET", "/raw/people"),
        ("GET", "/raw/people/1/pay"),
        ("GET", "/custom/people/1%2Fpay"),
        ("DELETE", "/raw/people/1"),
    ] {
        world.refused(caller.call(method, path)).await;
    }
    let nodes = json!([{"resource": "hris/employees", "method": "list"}, {"resource": "payroll", "method": "list"}]);
    assert!(world.refused(caller.batch(nodes)).await.contains("`list` on `payroll`"));
    let preview =
        json!({"mapping": "$", "integrated_account_id": world.account.id, "resource": "payroll"});
    let admin = world.culvert.token(json!({"role": "admin", "policy": "p"})).await;
    world
        .refused(world.culvert.post("/mapping-preview", preview).token(&text(&admin["token"])))
        .await;
}

#[tokio::test]
async fn a_models_alias_and_a_resources_letter_case_are_no_way_around() {
    let provider = Provider::answering(json!([{"id": 1, "pay": 2}]));
    let file = "resources: {'*': {list: {path: '/{{resource}}'}}}\nunified: {knowledge-base: {pages: {list: {}}}}";
    let (culvert, account) = connect(&provider, file).await;
    let world = World { culvert, provider, account };
    let caller = world
        .caller("{resource: '*'}, {resource: [Worker, knowledge-base/documents], fields: [id]}")
        .await;
    for path in [
        "/proxy/Worker",
        "/proxy/wORKER",
        "/unified/knowledge-base/pages",
        "/unified/documents/documents",
    ] {
        assert_eq!(caller.get(path).await.expect(200)["result"], json!([{"id": 1}]), "{path}");
    }
}

#[tokio::test]
async fn mcp_lists_only_the_tools_and_arguments_that_are_allowed() {
    let world = World::new().await;
    let second = world.token("write", "reader", "{resource: '*', methods: [list, get]}").await;
    world
        .put(
            "agent",
            "allow: [{resource: people, methods: [list, create], fields: [id, first_name]}]",
        )
        .await
        .expect(200);
    let url = async |config: Value| {
        let new = json!({"name": "n", "policy": "agent", "config": config});
        world.account.manage("POST", "/mcp").json(&new).await.expect(201)
    };
    let (plain, guarded) =
        (url(json!({})).await, url(json!({"require_api_token_auth": true})).await);
    assert_eq!(plain["policy"], "agent");

    let tools =
        world.tools(&plain, "tools/list", json!({})).await.expect(200)["result"]["tools"].clone();
    assert_eq!(
        each(tools.as_array().unwrap(), "name"),
        ["list_all_acme_people", "create_a_acme_person"]
    );
    for (tool, arguments) in
        [(0, &["first_name", "limit", "next_cursor"][..]), (1, &["first_name"])]
    {
        let listed = tools[tool]["inputSchema"]["properties"].as_object().unwrap();
        assert_eq!(listed.keys().collect::<Vec<_>>(), arguments);
    }
    let both = world.tools(&guarded, "tools/list", json!({})).token(&second).await.expect(200);
    assert_eq!(each(both["result"]["tools"].as_array().unwrap(), "name"), ["list_all_acme_people"]);

    let call = async |url, name: &str| {
        let reply =
            world.tools(url, "tools/call", json!({"name": name, "arguments": {}})).token(&second);
        text(&reply.await.expect(200)["result"]["content"][0]["text"]).parse::<Value>().unwrap()
    };
    for (url, name) in [(&plain, "list_all_acme_payroll"), (&guarded, "create_a_acme_person")] {
        assert_eq!(call(url, name).await["code"], "forbidden");
    }
    assert!(world.provider.seen().is_empty());
    let listed = call(&guarded, "list_all_acme_people").await;
    assert_eq!(listed["result"][0], json!({"id": "1", "first_name": mark(1, "first_name")}));

    world.bind_account("reader").await;
    let shown = world.account.manage("GET", "/tools").await.expect(200);
    assert_eq!(each(shown["result"].as_array().unwrap(), "method"), ["list", "get", "list"]);
}

#[tokio::test]
async fn an_accounts_policy_decides_which_events_are_relayed_and_what_they_hold() {
    let world = World::new().await;
    let subscriber = world.subscriber().await;
    let rules = r#"allow: [{events: ['acme:hired*']}, {events: acme:changed, fields: [id], where: 'id = "3"'}]"#;
    world.put("events", rules).await.expect(200);
    world.bind_account("events").await;
    for (kind, count) in [("acme:paid", 0), ("acme:changed", 1), ("acme:hired.today", PEOPLE)] {
        assert_eq!(world.announce(kind).await.expect(200), json!({"events": count}));
    }
    let data: Vec<_> = subscriber.seen().iter().map(|seen| seen.json()["data"].clone()).collect();
    assert_eq!((data.len(), &data[0]), (1 + PEOPLE, &json!({"id": "3"})));
    assert!(data.contains(&person(2)));
}

#[tokio::test]
async fn in_the_mode_report_nothing_is_refused_or_hidden_and_the_refusal_is_recorded() {
    let world = World::new().await;
    let caller = world.caller("").await;
    world
        .put("p", "{mode: report, allow: [{resource: people, fields: [id], where: 'false'}]}")
        .await
        .expect(200);
    let allowed = caller.get("/proxy/people/1").await;
    assert_eq!((allowed.expect(200), allowed.header("culvert-warning")), (person(1), None));
    for path in ["/proxy/payroll", "/raw/report", "/proxy/people?salary=marked-query"] {
        let reply = caller.get(path).await;
        assert!(reply.expect(200).to_string().contains(&person(2).to_string()), "{path}");
        assert!(
            reply.header("culvert-warning").unwrap().starts_with("the policy `p` would not allow")
        );
        let id = reply.header("x-request-id").unwrap();
        assert!(world.culvert.logged(id).await.contains("policy_would_deny"));
    }
    assert!(!world.culvert.log().contains("marked-query"));

    world.put("strict", "allow: []").await.expect(200);
    world.bind_account("strict").await;
    assert!(world.refused(caller.get("/proxy/payroll")).await.contains("`strict`"));
}
