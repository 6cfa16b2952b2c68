//! JSON-RPC messages, read leniently: some SDKs omit `jsonrpc`, and the `id` of `initialize`.

use serde_json::{Map, Value, json};

/// A message that wants a response.
pub struct Request {
    pub method: String,
    pub params: Map<String, Value>,
}

/// Why a request has no result.
pub struct RpcError {
    pub kind: Kind,
    pub message: String,
    pub data: Option<Value>,
}

/// The error codes of JSON-RPC and of MCP.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Parse = -32700,
    InvalidRequest = -32600,
    MethodNotFound = -32601,
    InvalidParams = -32602,
    HeaderMismatch = -32020,
    UnsupportedRevision = -32022,
}

impl Request {
    /// Reads `message`. A notification or a response is no request, and needs no answer.
    pub fn read(message: Value) -> Result<Option<Self>, RpcError> {
        let invalid = |cause: &str| Err(Kind::InvalidRequest.fault(cause));
        let Value::Object(mut message) = message else {
            return invalid("a message must be a JSON object");
        };
        if message.get("jsonrpc").is_some_and(|version| version != "2.0") {
            return invalid("`jsonrpc` must be \"2.0\"");
        }
        let method = match message.remove("method") {
            Some(Value::String(method)) => method,
            None if message.contains_key("result") || message.contains_key("error") => {
                return Ok(None);
            }
            _ => return invalid("`method` must be a string"),
        };
        let params = match message.remove("params") {
            Some(Value::Object(params)) => params,
            None | Some(Value::Null) => Map::new(),
            Some(_) => return invalid("`params` must be an object"),
        };
        match message.get("id") {
            Some(id) if is_id(id) => {}
            None | Some(Value::Null) if method == "initialize" => {}
            None => return Ok(None),
            Some(_) => return invalid("`id` must be a string or a number"),
        }
        Ok(Some(Self { method, params }))
    }

    /// The parameter `name`, if it is text.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.params.get(name)?.as_str()
    }
}

impl Kind {
    pub fn fault(self, message: impl Into<String>) -> RpcError {
        RpcError { kind: self, message: message.into(), data: None }
    }
}

/// The id to answer `message` by: null if it has no good one.
pub fn id_of(message: &Value) -> Value {
    message.get("id").filter(|id| is_id(id)).cloned().unwrap_or_default()
}

/// The response to the request `id`.
pub fn response(id: Value, outcome: Result<Value, RpcError>) -> Value {
    let mut response = json!({"jsonrpc": "2.0", "id": id});
    match outcome {
        Ok(result) => response["result"] = result,
        Err(RpcError { kind, message, data }) => {
            // MCP's schema lets an error have no id, but not a null one.
            if let Some(members) = response.as_object_mut().filter(|it| it["id"].is_null()) {
                members.shift_remove("id");
            }
            response["error"] = json!({"code": kind as i32, "message": message});
            if let Some(data) = data {
                response["error"]["data"] = data;
            }
        }
    }
    response
}

fn is_id(id: &Value) -> bool {
    id.is_string() || id.is_number()
}
