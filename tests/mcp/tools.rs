//! Which tools there are, and what a call to one does.

use super::*;

#[tokio::test]
async fn described_methods_are_tools_over_mcp_and_rest() {
    let (_culvert, account) = connect(&Provider::answering(json!([])), RESOURCES).await;
    let server = Server::new(&account, json!({})).await;
    let tools = server.list().await.expect(200)["result"]["tools"].take();
    let hints = |tool: &Value| {
        ["readOnlyHint", "destructiveHint"].map(|hint| tool["annotations"][hint] == true)
    };
    let expected = [
        ("list_all_acme_orders", [true, false]),
        ("get_single_acme_order_by_id", [true, false]),
        ("create_a_acme_order", [false, false]),
        ("update_a_acme_order_by_id", [false, true]),
        ("delete_a_acme_order_by_id", [false, true]),
        ("acme_orders_cancel", [false, true]),
        ("get_single_acme_company_by_id", [true, false]),
        ("acme_companies_read", [false, true]),
    ];
    let listed =
        tools.as_array().unwrap().iter().map(|tool| (tool["name"].as_str().unwrap(), hints(tool)));
    assert_eq!(listed.collect::<Vec<_>>(), expected);
    let properties = tools[0]["inputSchema"]["properties"].as_object().unwrap();
    assert_eq!(properties.keys().collect::<Vec<_>>(), ["status", "limit", "next_cursor"]);
    assert_eq!(tools[2]["inputSchema"]["properties"]["draft"]["type"], "boolean");
    assert_eq!(tools[5]["inputSchema"]["required"], json!(["id"]));

    let rest = account.manage("GET", "/tools").await.expect(200);
    assert_eq!(names(&rest["result"]), names(&tools));
    assert_eq!(rest["result"][2]["inputSchema"], tools[2]["inputSchema"]);
    for filter in ["methods=get,create&tags=directory", "methods[0]=read&tags[]=directory"] {
        let rest = account.manage("GET", &format!("/tools?{filter}")).await.expect(200);
        assert_eq!(names(&rest["result"]), ["get_single_acme_company_by_id"]);
    }
}

#[tokio::test]
async fn a_key_alone_is_enough_where_a_file_has_two_ways_to_send_it() {
    let provider = Provider::answering(json!([]));
    let auth = "auth: [{type: header, headers: {x-key: '{{api_key}}'}}, {type: bearer, token: '{{api_key}}'}]";
    let (_culvert, account) = connect(&provider, &format!("{auth}{RESOURCES}")).await;
    Server::new(&account, json!({})).await.result("list_all_acme_orders", json!({}), false).await;
    assert_eq!(provider.last().header("x-key"), Some(API_KEY));
}

#[tokio::test]
async fn arguments_are_split_between_path_query_and_body() {
    let provider = Provider::answering(json!({"id": 7}));
    let (_culvert, account) = connect(&provider, RESOURCES).await;
    let server = Server::new(&account, json!({})).await;
    for (tool, arguments, line, body) in [
        (
            "create_a_acme_order",
            json!({"item": "pen", "draft": true, "note": null}),
            "POST /v1/orders?draft=true",
            json!({"item": "pen", "note": null}),
        ),
        (
            "get_single_acme_order_by_id",
            json!({"id": "a/b?c", "expand": "lines", "x": null}),
            "GET /v1/orders/a%2Fb%3Fc?expand=lines",
            Value::Null,
        ),
        (
            "update_a_acme_order_by_id",
            json!({"id": 9007199254740993_u64, "item": "ink"}),
            "PUT /v1/orders/9007199254740993",
            json!({"item": "ink"}),
        ),
        ("delete_a_acme_order_by_id", json!({"id": "7"}), "DELETE /v1/orders/7", Value::Null),
        ("acme_orders_cancel", json!({"id": 7}), "PUT /v1/orders/7/cancel", json!({"id": 7})),
    ] {
        server.result(tool, arguments, false).await;
        let seen = provider.last();
        assert_eq!(
            (format!("{} {}", seen.method, seen.target), seen.json()),
            (line.to_owned(), body)
        );
    }
}

#[tokio::test]
async fn bad_arguments_are_explained_and_reach_no_provider() {
    let provider = Provider::answering(json!({}));
    let (_culvert, account) = connect(&provider, RESOURCES).await;
    let server = Server::new(&account, json!({})).await;
    for (tool, arguments, cause) in [
        ("create_a_acme_order", json!({}), "`item` is required"),
        ("delete_a_acme_order_by_id", json!({"id": ""}), "`id` must be"),
        ("get_single_acme_order_by_id", json!({"id": [1]}), "`id` must be"),
        ("list_all_acme_orders", json!({"limit": 0}), "`limit`"),
        ("list_all_acme_orders", json!({"next_cursor": "made-up"}), "cursor"),
        ("list_all_acme_orders", json!({"culvert_response_format": "raw"}), "no argument"),
        ("list_all_acme_orders", json!({"integrated_account_id": "other"}), "no argument"),
    ] {
        let error = server.result(tool, arguments, true).await;
        assert!(error["message"].as_str().unwrap().contains(cause), "{error}");
    }
    assert!(provider.seen().is_empty());
}

#[tokio::test]
async fn a_result_is_the_rest_reply_to_the_byte() {
    let record = r#"{"id": 12345678901234567890, "total": 1.10}"#;
    let provider = Provider::start(move |_| Mock::bytes("application/json", record));
    let (_culvert, account) = connect(&provider, RESOURCES).await;
    let response = Server::new(&account, json!({}))
        .await
        .call("get_single_acme_order_by_id", json!({"id": 1}))
        .await;
    assert_eq!(response["result"]["content"], json!([{"type": "text", "text": record}]));
}

#[tokio::test]
async fn a_providers_failure_is_a_result_and_a_limit_says_how_long_to_wait() {
    let provider = Provider::start(|seen| match seen.path() {
        "/v1/orders" => Mock::json(json!({})).status(429).header("retry-after", 17),
        _ => Mock::json(json!({"echo": API_KEY})).status(422),
    });
    let (_culvert, account) = connect(&provider, RESOURCES).await;
    let server = Server::new(&account, json!({})).await;
    let error = server.result("get_single_acme_order_by_id", json!({"id": 1}), true).await;
    assert_eq!((&error["statusCode"], &error["code"]), (&json!(422), &json!("upstream_error")));
    assert!(error["raw_response"]["echo"].is_string() && !error.to_string().contains(API_KEY));

    let limited = server.call("list_all_acme_orders", json!({})).await["result"].take();
    assert_eq!(limited["isError"], true);
    assert_eq!(limited["content"][1]["text"], "Wait 17 seconds before the next call.");
}

#[tokio::test]
async fn a_result_that_is_too_large_says_how_to_ask_for_less() {
    let provider = Provider::start(|seen| match (&*seen.method, seen.path()) {
        ("GET", "/v1/orders") => Mock::json(records(0..5000)),
        _ => Mock::json(json!({"id": 1, "blob": "x".repeat(5000)})),
    });
    let setup = Culvert::builder().integration(acme(&provider, RESOURCES));
    let culvert = setup.args(["--max-tool-result-size", "4KiB"]).start();
    let server =
        Server::new(&culvert.account("acme", json!({"api_key": API_KEY})).await, json!({})).await;
    for (tool, arguments, advice) in [
        ("list_all_acme_orders", json!({}), "smaller `limit`"),
        ("get_single_acme_order_by_id", json!({"id": 1}), "`culvert_exclude_fields`"),
        ("create_a_acme_order", json!({"item": "pen"}), "do not repeat it"),
    ] {
        let error = server.result(tool, arguments, true).await;
        assert!(
            error["code"] == "too_large" && error["message"].as_str().unwrap().contains(advice),
            "{error}"
        );
    }
    let page = server.result("list_all_acme_orders", json!({"limit": 3}), false).await;
    assert_eq!(page["result"], json!(records(0..3)));
    let less = json!({"id": 1, "culvert_exclude_fields": "blob"});
    assert_eq!(server.result("get_single_acme_order_by_id", less, false).await, json!({"id": 1}));
}

#[tokio::test]
async fn an_override_adds_a_tool_to_a_url_that_exists() {
    let provider = Provider::answering(json!({}));
    let (_culvert, account) = connect(&provider, RESOURCES).await;
    let server = Server::new(&account, json!({})).await;
    let closed =
        json!({"type": "object", "properties": {"reason": {}}, "additionalProperties": false});
    let resources = json!({"orders": {
        "purge": {"description": "Purge.", "body_schema": closed},
        "import": {"method": "POST", "path": "/import", "description": "Import.", "body_schema": {"type": "array"}},
    }});
    account
        .manage("PATCH", "")
        .json(&json!({"integration_override": {"resources": resources}}))
        .await
        .expect(200);

    server.result("acme_orders_import", json!({"body": [1, 2]}), false).await;
    assert_eq!(provider.last().json(), json!([1, 2]));
    let error = server.result("acme_orders_purge", json!({"reson": "old"}), true).await;
    assert_eq!(error["message"], "there is no argument `reson`; did you mean `reason`?");
}
