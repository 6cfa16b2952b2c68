//! What a caller might try in order to learn or change what a policy hides.

use super::*;

const NAMES: &str = "{resource: [people, 'hris/*'], fields: [id, first_name, department.id, department.name, phones], hash: [employee_number]}";
const ACTIVE: &str = r#"{resource: [people, 'hris/*'], where: 'employment_status = "active"'}"#;

#[tokio::test]
async fn a_parameter_must_name_a_field_that_the_caller_sees() {
    let world = World::new().await;
    let caller = world.caller(NAMES).await;
    let allowed = [
        "first_name=A&limit=2",
        "first_name[gte]=A&id[]=1&id[]=2",
        "department[name]=A&department_id=1",
        "sort=-first_name,id&order=desc",
        "$orderby=department.name%20desc",
        "sort[first_name]=asc",
    ];
    for query in allowed {
        caller.get(&format!("/proxy/people?{query}")).await.expect(200);
    }
    let refused = [
        "salary=5",
        "s%61lary[gt]=5",
        "Salary=5",
        "employee_number=7",
        "department=A",
        "department.budget=5",
        "first_name=A;salary=5",
        "sort=salary",
        "sort=id,-salary",
        "sort[salary]=asc",
        "$orderby=id.x/salary",
        "q=5",
        "$filter=salary%20gt%205",
        "fields=salary",
        "remote_query[first_name]=A",
        "culvert_response_format=raw",
        "truto_response_format=RAW",
        "culvert_explain=true",
    ];
    for query in refused {
        for path in ["/proxy/people", "/proxy/people/1", "/unified/hris/employees"] {
            let message = world.refused(caller.get(&format!("{path}?{query}"))).await;
            assert!(message.contains("the policy `p`"), "{message}");
        }
    }
    world.refused(caller.get("/proxy/people?phones[owner][salary]=5")).await;
    let search = |body: &str| {
        caller.call("POST", "/proxy/people/search").body("application/json", body.to_owned())
    };
    search(r#"{"first_name": {"in": ["A"]}, "sort": "id"}"#).await.expect(200);
    for body in [
        r#"{"salary": null}"#,
        r#"{"filter": {"id": 1}}"#,
        r#"{"sort": "salary", "sort": "id"}"#,
        "[1]",
    ] {
        world.refused(search(body)).await;
    }
    world.refused(caller.call("POST", "/proxy/people/list").json(&json!({"salary": 5}))).await;

    let caller = world
        .caller("{resource: [people, hris/employees], hash: [salary], parameters: [team]}")
        .await;
    caller.get("/unified/hris/employees?first_name=A").await.expect(200);
    caller.get("/proxy/people?team[id]=1").await.expect(200);
    for target in [
        "/unified/hris/employees?search=5",
        "/unified/hris/employees?salary=5",
        "/proxy/people?q=5",
    ] {
        world.refused(caller.get(target)).await;
    }
}

#[tokio::test]
async fn a_cursor_brings_no_filter_that_its_holder_could_not_send() {
    let world = World::new().await;
    let caller = world.caller(NAMES).await;
    let cursor =
        async |target: &str| text(&world.account.get(target).await.expect(200)["next_cursor"]);
    for (path, query) in [
        ("/proxy/people", "salary=5"),
        ("/unified/hris/employees", "salary=5"),
        ("/unified/hris/employees", "remote_query[salary]=5"),
    ] {
        let filtered = cursor(&format!("{path}?limit=1&{query}")).await;
        world.refused(caller.get(&format!("{path}?next_cursor={filtered}"))).await;
        let plain = cursor(&format!("{path}?limit=1&first_name=A")).await;
        let page = caller.get(&format!("{path}?next_cursor={plain}")).await.expect(200);
        assert_eq!(
            (&page["result"][0]["id"], page["result"][0].get("salary")),
            (&json!("2"), None)
        );
    }
}

#[tokio::test]
async fn an_error_keeps_its_status_and_loses_the_providers_words() {
    let world = World::new().await;
    let caller = world.caller(NAMES).await;
    for (method, path, status) in [
        ("GET", "/proxy/people/broken", 500),
        ("GET", "/proxy/people/limited", 429),
        ("GET", "/unified/hris/employees?first_name=fail", 400),
        ("POST", "/proxy/people/misread", 502),
        ("POST", "/unified/hris/employees/raise", 422),
        ("POST", "/unified/hris/employees/peek", 400),
        // The write is accepted, and then its mapping fails.
        ("POST", "/unified/hris/groups", 201),
    ] {
        let (open, hidden) =
            (world.account.call(method, path).await, caller.call(method, path).await);
        assert!(whole(&open).contains("MARK-") && !whole(&hidden).contains("MARK-"), "{hidden:?}");
        assert_eq!(hidden.expect(status)["code"], open.expect(status)["code"]);
        assert_eq!(hidden.header("retry-after"), open.header("retry-after"));
    }
    let salvaged = caller.call("POST", "/unified/hris/groups").await;
    assert_eq!(salvaged.expect(201), json!({"id": "2"}));
    assert!(salvaged.header("culvert-warning").unwrap().contains("do not repeat it"));
    // A mistake of the caller's own is still explained.
    let message =
        caller.get("/unified/hris/employees?id=1").await.expect_error(400, "invalid_request");
    assert!(message.contains("does not support `id`"), "{message}");
}

#[tokio::test]
async fn a_write_sends_and_gets_only_listed_fields() {
    let world = World::new().await;
    let caller = world.caller(NAMES).await;
    for (method, path) in [("POST", "/proxy/people"), ("PATCH", "/unified/hris/employees/2")] {
        let write =
            |body: &str| caller.call(method, path).body("application/json", body.to_owned());
        let reply =
            write(r#"{"first_name": "A", "department": {"name": "B"}, "phones": []}"#).await;
        assert!(reply.text().contains(&mark(2, "first_name")) && !reply.text().contains("salary"));
        for (body, named) in [
            (r#"{"salary": 1}"#, "`salary`"),
            (r#"{"s\u0061lary": null}"#, "`salary`"),
            (r#"{"employee_number": "7"}"#, "`employee_number`"),
            (
                r#"{"department": {"budget": 1}, "department": {"name": "B"}}"#,
                "`department.budget`",
            ),
            (r#"{"department.budget": 1}"#, "`department.budget`"),
            (r#"{"department": null}"#, "`department`"),
            (r#"{"remote_data": {"salary": 1}}"#, "`remote_data`"),
            (r#"[{"first_name": "A"}]"#, "JSON object"),
        ] {
            assert!(world.refused(write(body)).await.contains(named), "{body}");
        }
        world
            .refused(
                caller.call(method, path).body("application/x-www-form-urlencoded", "salary=1"),
            )
            .await;
        world.refused(caller.call(method, &format!("{path}?salary=1"))).await;
    }
}

#[tokio::test]
async fn a_record_that_fails_where_cannot_be_changed() {
    let world = World::new().await;
    let caller = world.caller(ACTIVE).await;
    let writes = || world.provider.seen().iter().filter(|seen| seen.method != "GET").count();
    for path in ["/proxy/people", "/unified/hris/employees"] {
        for method in ["PATCH", "DELETE"] {
            let before = writes();
            caller.call(method, &format!("{path}/2")).await.expect_error(404, "not_found");
            let other = caller.call(method, &format!("{path}/1")).json(&json!({"ID": 2}));
            world.refused(other).await;
            assert_eq!(writes(), before);
            let own = caller.call(method, &format!("{path}/1")).json(&json!({"id": 1}));
            assert_eq!((&own.await.expect(200)["id"], writes()), (&json!("1"), before + 1));
        }
        world.refused(caller.call("POST", path).json(&json!({"id": "2"}))).await;
        world.refused(caller.call("POST", &format!("{path}/update"))).await;
        // The provider makes a person who is not active.
        let created = caller.call("POST", path).json(&json!({"first_name": "A"})).await;
        assert_eq!(created.expect(201), json!({"id": "2"}));
        assert!(created.header("culvert-warning").unwrap().contains("hides the record"));
    }
    world.refused(caller.call("POST", "/proxy/people/promote")).await;
}

#[tokio::test]
async fn a_method_override_does_not_widen_a_rules_methods() {
    let world = World::new().await;
    let rules = "{resource: people, methods: [get, create]}, {path: /people/*, http_methods: [get, POST]}, {path: /report}";
    let caller = world.caller(rules).await;
    let post = || caller.call("POST", "/raw/people/1");
    let long = json!({"note": "x".repeat(100_000)});
    post().json(&long).await.expect(200);
    assert_eq!(world.provider.last().json(), long);
    for call in [
        caller.get("/proxy/people/1?_method=DELETE"),
        caller.call("POST", "/proxy/people").json(&json!({"_method": "DELETE"})),
        caller.get("/raw/people/1?_method=DELETE"),
        post().header("x-http-method-override", "DELETE"),
        post().body(
            "application/x-www-form-urlencoded",
            format!("a={}&_method=DELETE", "x".repeat(100_000)),
        ),
        post().body("application/json", "…").header("content-encoding", "gzip"),
    ] {
        assert!(world.refused(call).await.contains("method override"));
    }
    caller.get("/raw/report?_method=DELETE").await.expect(200);
}

#[tokio::test]
async fn an_admin_token_with_a_policy_cannot_shed_it() {
    let world = World::new().await;
    let (culvert, account) = (&world.culvert, &world.account);
    let admin = world.token("admin", "names", NAMES).await;
    world.put("all", "allow: [{resource: '*'}, {path: /**}]").await.expect(200);

    let child = json!({"name": "n", "role": "admin", "policy": "all"});
    let child = culvert.post("/api-token", child).token(&admin).await.expect(201);
    assert_eq!(
        (&child["policy"], &child["inherited_policies"]),
        (&json!("all"), &json!(["names"]))
    );
    let short =
        culvert.post("/integrated-account/token", json!({"integrated_account_id": account.id}));
    let short = short.token(&text(&child["token"])).await.expect(201);
    for token in [&child["token"], &short["integrated_account_token"]] {
        let caller = Caller { account: account.clone(), token: text(token) };
        assert_eq!(caller.get("/proxy/people/1").await.expect(200).get("salary"), None);
        world.refused(caller.get("/raw/people/1")).await;
    }

    let remap = json!({"unified_model_override": {"hris": {"employees": {"get": {"response_mapping": {"first_name": "response.salary"}}}}}});
    account.manage("PATCH", "").json(&json!({"unified_model_override": {}})).await.expect(200);
    for call in [
        world.put("names", "allow: [{resource: '*'}]"),
        culvert.post("/policy/names/rollback", json!({"version": 1})),
        culvert.call("DELETE", "/policy/all"),
        culvert.call("PUT", "/integration/acme/override").json(&remap),
        account.manage("PATCH", "").json(&remap),
        account.manage("POST", "/override/rollback").json(&json!({"version": 1})),
        account.manage("PATCH", "").json(&json!({"policy": "all"})),
        culvert.post("/link-token", json!({"integrated_account_id": account.id, "policy": "all"})),
        culvert.post("/webhook", json!({"target_url": world.provider.url})),
        culvert.post("/integrated-account/import", json!({"rows": [new_account(None)]})),
    ] {
        world.refused(call.token(&admin)).await;
    }
}

#[tokio::test]
async fn a_narrowed_admin_cannot_loosen_its_accounts_policy() {
    let world = World::new().await;
    world.put("names", format!("allow: [{NAMES}]")).await.expect(200);
    let admin =
        text(&world.culvert.token(json!({"role": "admin", "tenant_id": "t1"})).await["token"]);
    let change = |body| world.account.manage("PATCH", "").json(&body).token(&admin);
    change(json!({"policy": "names"})).await.expect(200);
    change(json!({"policy": "names", "context": {"note": "x"}})).await.expect(200);
    world.refused(change(json!({"policy": null}))).await;
    world.refused(change(json!({"unified_model_override": {}}))).await;
    world.refused(world.put("names", "allow: []").token(&admin)).await;
}
