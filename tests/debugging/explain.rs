//! `culvert_explain`: what it shows, what it sends, and who may ask.

use super::*;

const FILE: &str = r#"
headers: {x-version: "2"}
pagination: {type: cursor, cursor_param: after, cursor_path: next, limit_param: size}
resources:
  notes:
    list: {path: /notes, response_path: data}
    get: {path: "/notes/{{id}}"}
    create: {method: POST, path: /notes, description: Create a note.}
    update: {method: PUT, path: "/notes/{{id}}", body_format: form}
    delete: {method: DELETE, path: "/notes/{{id}}"}
  exports:
    list: {method: POST, path: /exports, pagination: none, job: {poll: {path: /exports/1}}}
unified:
  crm:
    notes:
      list: {query_mapping: {q: query.text}}
      create: {request_body_mapping: {title: $uppercase(body.name)}}
    replies:
      create:
        resource: notes
        before: [{name: parent, request: {resource: notes, id: body.parent}}]
        request_body_mapping: {thread: steps.parent.thread}
    drafts:
      create:
        resource: notes
        before: [{name: made, request: {resource: notes, method: create, body: {draft: true}}}]
"#;

fn notes() -> Provider {
    Provider::start(|seen| {
        let id = seen.param("after").unwrap_or_default() + "1";
        Mock::json(json!({"data": [{"id": id}], "next": id, "thread": "t-9"}))
    })
}

#[tokio::test]
async fn it_shows_the_request_that_a_real_call_then_sends() {
    let provider = notes();
    let (_culvert, account) = connect(&provider, FILE).await;
    let cursor = account.get("/proxy/notes?tag=a").await.expect(200)["next_cursor"].take();
    let later_page = format!("/proxy/notes?limit=5&next_cursor={}", cursor.as_str().unwrap());
    for (method, target) in [
        ("GET", "/raw/a%20b?x=1&x=2"),
        ("POST", "/raw/notes?x"),
        ("DELETE", "/custom/notes/1?x=1"),
        ("GET", "/proxy/notes?limit=2&tag=a"),
        ("GET", &later_page),
        ("GET", "/proxy/notes?culvert_response_format=raw"),
        ("GET", "/proxy/notes/a%2Fb?x=1"),
        ("POST", "/proxy/notes?x=1"),
        ("PATCH", "/proxy/notes/1?x=1"),
        ("DELETE", "/proxy/notes/1?x=1"),
        ("GET", "/unified/crm/notes?text=Zo%C3%AB"),
        ("POST", "/unified/crm/notes?"),
    ] {
        let call = |more: &str| {
            let call = account.call(method, &format!("{target}{more}"));
            if method.starts_with('P') { call.json(&json!({"name": "n"})) } else { call }
        };
        let before = provider.seen().len();
        let request = explained(call("&culvert_explain=true")).await;
        assert_eq!(provider.seen().len(), before, "{method} {target}");

        call("&culvert_explain=false").await.expect(200);
        let sent = provider.last();
        assert!(!sent.target.contains("culvert"), "{}", sent.target);
        let headers =
            sent.headers.iter().filter(|(name, _)| *name != "host" && *name != "content-length");
        let headers = headers.map(|(name, value)| {
            (name.as_str(), value.to_str().unwrap().replace(API_KEY, "[redacted]"))
        });
        let body = if sent.json().is_null() && !sent.body.is_empty() {
            sent.text().into()
        } else {
            sent.json()
        };
        let url = format!("{}{}", provider.url, sent.target);
        let headers = Value::from_iter(headers);
        assert_eq!(
            request,
            json!({"method": sent.method, "url": url, "headers": headers, "body": body})
        );
    }
}

#[tokio::test]
async fn steps_read_but_never_write_and_no_job_is_submitted() {
    let provider = notes();
    let (_culvert, account) = connect(&provider, FILE).await;
    let create = |resource: &str| {
        let path = format!("/unified/crm/{resource}?culvert_explain=true");
        account.call("POST", &path).json(&json!({"parent": 7}))
    };
    let reply = create("replies").await.expect(200);
    assert_eq!(reply["request"]["body"], json!({"thread": "t-9"}));
    let url = format!("{}/v1/notes/7", provider.url);
    assert_eq!(reply["sent"], json!([{"method": "GET", "url": url, "status": 200}]));

    let reply = create("drafts").await.expect(200);
    assert_eq!(reply["request"]["body"], json!({"draft": true}));
    assert!(reply["notes"][0].as_str().unwrap().contains("`before` step"), "{reply}");
    let request = explained(account.get("/proxy/exports?culvert_explain=1")).await;
    assert_eq!(request["method"], "POST");
    assert_eq!(provider.seen().len(), 1);
}

#[tokio::test]
async fn an_sdks_call_is_explained_without_its_token_and_no_login_finds_the_host() {
    let provider = notes();
    let late = format!(
        "name: late\nbase_url: '{{{{instance_url}}}}/v1'\nallowed_hosts: [127.0.0.1]\n\
         auth: {{type: oauth2_client_credentials, token_url: {}/token, keep: [instance_url]}}",
        provider.url
    );
    let culvert = Culvert::builder().integration(acme(&provider, FILE)).integration(late).start();
    let ask = async |account: &Account, role: &str, path: &str| {
        let token = json!({"role": role, "integrated_account_id": account.id, "sdk": true});
        let call = Call::new("POST", &culvert.url, &format!("{path}?culvert_explain=true"));
        call.header("x-key", culvert.token(token).await["token"].as_str().unwrap()).await
    };
    let account = culvert.account("acme", json!({"api_key": API_KEY})).await;
    for path in ["/v1/notes", "/upload"] {
        let reply = ask(&account, "admin", &format!("/origin{path}")).await;
        assert_eq!(reply.expect(200)["request"]["url"], format!("{}{path}", provider.url));
        assert!(!reply.text().contains("culvert_"), "{}", reply.text());
    }
    ask(&account, "write", "/origin/v1/notes").await.expect_error(403, "forbidden");

    let late = culvert.account("late", json!({"client_id": "id", "client_secret": API_KEY})).await;
    let on_raw = late.get("/raw/notes?culvert_explain=true").await;
    for reply in [on_raw, ask(&late, "admin", "/origin/v1/notes").await] {
        assert!(reply.expect_error(400, "invalid_request").contains("with the first token"));
    }
    assert!(provider.seen().is_empty());
}

#[tokio::test]
async fn a_body_that_is_not_json_is_shown_as_text_or_base64_or_not_at_all() {
    let provider = notes();
    let (_culvert, account) = connect(&provider, FILE).await;
    for (body, shown, note) in [
        (b"a,b".to_vec(), json!("a,b"), ""),
        (vec![0xff, 0], json!("/wA="), "base64"),
        (vec![b'a'; (1 << 20) + 1], Value::Null, "not shown"),
    ] {
        let call = account.call("PUT", "/raw/files?culvert_explain=true");
        let reply = call.body("application/octet-stream", body).http2().await.expect(200);
        assert_eq!(reply["request"]["body"], shown);
        assert!(reply["notes"][0].as_str().unwrap_or_default().contains(note));
    }
    assert!(provider.seen().is_empty());
}

#[tokio::test]
async fn what_only_resembles_the_parameter_is_never_a_real_call() {
    let provider = notes();
    let (_culvert, account) = connect(&provider, FILE).await;
    for query in [
        "culvert_explain",
        "culvert_explain=",
        "culvert_explain=yes",
        "culvert_explain=true&culvert_explain=false",
        "culvert_explain[]=true",
        "Culvert_Explain=true",
        "culvert-explain=true",
        "culvert_explian=true",
        "truto_explain=true",
        "remote_query[culvert_explain]=true",
    ] {
        for path in ["/raw/notes", "/proxy/notes", "/unified/crm/notes"] {
            let reply = account.call("POST", &format!("{path}?{query}")).json(&json!({})).await;
            assert!(reply.expect_error(400, "invalid_request").contains("`culvert_explain`"));
        }
    }
    explained(account.call("POST", "/raw/notes?culvert%5F%65xplain=TRUE")).await;
    assert!(provider.seen().is_empty());
}

#[tokio::test]
async fn a_route_that_cannot_explain_does_nothing() {
    let provider = notes();
    let (culvert, account) = connect(&provider, FILE).await;
    let write = json!({"resource": "notes", "method": "create", "body": {}});
    let asking = json!({"resource": "notes", "method": "list", "query": {"culvert_explain": true}});
    let batch = |path, nodes: Value| {
        culvert.post(path, json!({"integrated_account_id": account.id, "resources": nodes}))
    };
    let made = account.manage("POST", "/mcp").json(&json!({"name": "agent"})).await.expect(201);
    let mcp = format!("/mcp/{}", made["token"].as_str().unwrap());
    let rpc =
        |method, params| json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params});
    let tools = culvert.post(&mcp, rpc("tools/list", json!({}))).await.expect(200);
    let tool = |arguments| {
        rpc(
            "tools/call",
            json!({"name": tools["result"]["tools"][0]["name"], "arguments": arguments}),
        )
    };
    for call in [
        batch("/batch-request?culvert_explain=true", json!([write])),
        batch("/batch-request", json!([write, asking])),
        culvert.post(&format!("{mcp}?culvert_explain=true"), tool(json!({}))),
        account.manage("DELETE", "?culvert_explain=true"),
    ] {
        assert!(call.await.expect_error(400, "invalid_request").contains("works only in the URL"));
    }
    let reply = culvert.post(&mcp, tool(json!({"culvert_explain": true}))).await.expect(200);
    assert!(reply["result"]["isError"] == true && reply.to_string().contains("culvert_explain"));
    assert!(provider.seen().is_empty());
    account.manage("GET", "").await.expect(200);
}

#[tokio::test]
async fn a_policy_closes_it_wherever_it_could_show_more_than_the_call() {
    let provider = notes();
    let (culvert, account) = connect(&provider, FILE).await;
    let admin = culvert.token(json!({"role": "admin", "environment_id": "default"})).await;
    let save =
        async |policy: Value| culvert.call("PUT", "/policy/p").json(&policy).await.expect(200);
    let ask = async |method, path: &str| {
        let call = account.call(method, &format!("{path}?culvert_explain=true"));
        call.token(admin["token"].as_str().unwrap()).await.status
    };
    save(json!({"allow": [{"resource": "crm/*"}]})).await;
    account.manage("PATCH", "").json(&json!({"policy": "p"})).await.expect(200);
    assert_eq!(ask("GET", "/unified/crm/notes").await, 200);
    assert_eq!(ask("GET", "/proxy/notes").await, 403);
    assert_eq!(ask("GET", "/raw/notes").await, 403);
    assert_eq!(ask("POST", "/unified/crm/drafts").await, 403);
    for limit in [json!({"fields": ["id"]}), json!({"hash": ["id"]}), json!({"where": "id = 1"})] {
        let mut rule = limit;
        rule["resource"] = "crm/notes".into();
        save(json!({"allow": [rule]})).await;
        assert_eq!(ask("GET", "/unified/crm/notes").await, 403);
    }
    assert!(provider.seen().is_empty());
}

#[tokio::test]
async fn the_trail_tells_of_an_explanation_and_not_of_a_write() {
    let provider = notes();
    let setup = Culvert::builder().integration(acme(&provider, FILE));
    let culvert = setup.args(["--access-trail", "required"]).start();
    let account = culvert.account("acme", json!({"api_key": API_KEY})).await;
    explained(account.call("POST", "/proxy/notes?culvert_explain=true")).await;
    let event = eventually("the event has ended", async || {
        let event = culvert.get("/access-event").await.expect(200)["result"][0].clone();
        (event["status"] == 200).then_some(event)
    });
    let event = event.await;
    assert_eq!(
        json!([event["resource"], event["method"], event["records"]]),
        json!(["notes", "culvert_explain", 0])
    );
}

#[tokio::test]
async fn the_data_commands_take_explain() {
    let provider = notes();
    let (culvert, account) = connect(&provider, FILE).await;
    for (args, method) in [
        (&["proxy", "notes", "1", "--method", "delete"][..], "DELETE"),
        (&["unified", "crm/notes", "--method", "create", "--body", "{}"], "POST"),
        (&["export", "notes", "--output", "csv"], "GET"),
        (&["diff", "notes", "theirs.json"], "GET"),
    ] {
        let printed = run(culvert.command(args).args(["--account", &account.id, "--explain"]), "");
        assert_eq!(printed.unwrap().parse::<Value>().unwrap()["request"]["method"], method);
    }
    assert!(provider.seen().is_empty());
}
