//! MCP for each account. The official clients are in `interop/mcp.test.js`.

mod access;
pub mod clients;
mod protocol;
mod schemas;
mod tools;

use crate::support::*;

const RESOURCES: &str = r#"
resources:
  orders:
    tags: [buying]
    list:
      path: /orders
      description: List orders.
      query_schema: {type: object, properties: {status: {type: string}}}
    get: {path: "/orders/{{id}}", description: Get an order.}
    create:
      method: POST
      path: /orders
      description: Create an order.
      query_schema: {type: object, properties: {draft: {type: boolean}}}
      body_schema: {type: object, required: [item], properties: {item: {type: string}, draft: {type: string}}}
    update: {method: PUT, path: "/orders/{{id}}", description: Change an order.}
    delete: {method: DELETE, path: "/orders/{{id}}", description: Delete an order.}
    cancel: {method: PUT, path: "/orders/{{body.id}}/cancel", description: Cancel an order.}
    purge: {method: POST, path: /orders/purge}
  companies:
    tags: [directory]
    get: {path: "/companies/{{id}}", description: Get a company.}
    read: {method: POST, path: /companies/read, description: Mark all as read.}
  "*":
    list: {path: "/{{resource}}", description: List anything.}
"#;

/// An MCP URL, and a client of it.
struct Server {
    origin: String,
    id: String,
    path: String,
    token: Option<String>,
}

impl Server {
    async fn new(account: &Account, config: Value) -> Self {
        Self::made_by(
            account.manage("POST", "/mcp").json(&json!({"name": "agent", "config": config})),
        )
        .await
    }

    async fn made_by(request: Call) -> Self {
        let made = request.await.expect(201);
        let path = format!("/mcp/{}", made["token"].as_str().unwrap());
        let origin = made["url"].as_str().unwrap().strip_suffix(&path).unwrap().to_owned();
        Self { origin, id: made["id"].as_str().unwrap().to_owned(), path, token: None }
    }

    fn post(&self, message: &Value) -> Call {
        let call = Call::new("POST", &self.origin, &self.path).json(message);
        self.token.iter().fold(call, |call, token| call.token(token))
    }

    fn request(&self, method: &str, params: Value) -> Call {
        self.post(&json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}))
    }

    fn list(&self) -> Call {
        self.request("tools/list", json!({}))
    }

    async fn names(&self) -> Vec<String> {
        names(&self.list().await.expect(200)["result"]["tools"])
    }

    /// The whole response to a call.
    async fn call(&self, name: &str, arguments: Value) -> Value {
        self.request("tools/call", json!({"name": name, "arguments": arguments})).await.expect(200)
    }

    /// The JSON of a call's result, which is an error exactly if `is_error`.
    async fn result(&self, name: &str, arguments: Value, is_error: bool) -> Value {
        let response = self.call(name, arguments).await;
        assert_eq!(response["result"]["isError"], is_error, "{response}");
        response["result"]["content"][0]["text"].as_str().unwrap().parse().unwrap()
    }
}

fn names(tools: &Value) -> Vec<String> {
    tools.as_array().unwrap().iter().map(|tool| tool["name"].as_str().unwrap().to_owned()).collect()
}
