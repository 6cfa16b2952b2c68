//! Every MCP tool of every shipped file.

use super::*;
use crate::mcp::clients::assert_accepted;

#[tokio::test]
async fn clients_accept_every_shipped_tool_and_each_refuses_a_wrong_argument() {
    // Whatever went out would go to this proxy, and no further.
    let proxy = Provider::start(|_| Mock::json(()).status(403));
    let culvert = Culvert::builder()
        .args(["--upstream-proxy", &proxy.url, "--upstream-proxy-resolves"])
        .start();
    for name in names_in(SHIPPED) {
        let owner = &Script::read(&path_of(SCRIPTS, &name)).accounts[0];
        let account = json!({
            "integration_name": name,
            "authentication_method": owner.authentication_method,
            "context": owner.context,
            "refresh_paused": true,
        });
        let account = culvert.account_from(account).await;
        let url = account.manage("POST", "/mcp").json(&json!({"name": "agent"})).await.expect(201);
        let path = format!("/mcp/{}", url["token"].as_str().unwrap());
        let send = |message: &Value| Call::new("POST", &culvert.url, &path).json(message);

        let listed = send(&json!({"id": 1, "method": "tools/list"})).await.expect(200);
        let tools = &listed["result"]["tools"];
        assert_accepted(tools);
        let calls: Vec<_> = tools.as_array().unwrap().iter().filter_map(wrong_call).collect();
        for batch in calls.chunks(16) {
            for response in send(&batch.into()).await.expect(200).as_array().unwrap() {
                let text = response["result"]["content"][0]["text"].as_str().unwrap();
                assert!(text.contains("must be of type"), "{response}");
                assert_eq!(response["result"]["isError"], true);
            }
        }
    }
    assert!(proxy.seen().is_empty());
}

/// A call that gives each argument of `tool` a value of another type, unless it has none.
fn wrong_call(tool: &Value) -> Option<Value> {
    let wrong = |schema: &Value| if schema["type"] == "object" { json!([]) } else { json!({}) };
    let listed = tool["inputSchema"]["properties"].as_object().filter(|all| !all.is_empty())?;
    let arguments: Value = listed.iter().map(|(name, schema)| (name, wrong(schema))).collect();
    let params = json!({"name": tool["name"], "arguments": arguments});
    Some(json!({"id": tool["name"], "method": "tools/call", "params": params}))
}
