//! Answers the methods of MCP.

use culvert_config::suggest::suggest;
use http::{HeaderMap, StatusCode};
use serde_json::{Value, json};

use super::revision::{self, REVISIONS, RevisionFamily};
use super::rpc::{self, Kind, Request, RpcError};
use super::{Arguments, ToolResult, Tools};

/// What a message gets.
pub struct McpResponse {
    /// The status, over HTTP.
    pub status: StatusCode,
    /// The response. A notification has none.
    pub body: Option<Value>,
}

/// Answers a message, a batch of them, or the reason why the client's bytes are not JSON. Over
/// HTTP, `headers` are the request's.
pub async fn answer(
    tools: &impl Tools,
    parsed: Result<Value, String>,
    headers: Option<&HeaderMap>,
) -> McpResponse {
    let refuse = |kind: Kind, cause| McpResponse::refusal(Value::Null, kind.fault(cause));
    let batch = match parsed {
        Ok(Value::Array(batch)) => batch,
        Ok(message) => return answer_one(tools, message, headers).await,
        Err(cause) => return refuse(Kind::Parse, cause),
    };
    if !revision::allows_batches(headers) {
        return refuse(Kind::InvalidRequest, "this revision of MCP has no batches".into());
    } else if !(1..=MAX_BATCH).contains(&batch.len()) {
        return refuse(Kind::InvalidRequest, format!("a batch has 1 to {MAX_BATCH} messages"));
    }
    let mut responses = Vec::new();
    for message in batch {
        responses.extend(answer_one(tools, message, headers).await.body);
    }
    match responses.is_empty() {
        true => McpResponse::ACCEPTED,
        false => McpResponse { status: StatusCode::OK, body: Some(responses.into()) },
    }
}

async fn answer_one(
    tools: &impl Tools,
    message: Value,
    headers: Option<&HeaderMap>,
) -> McpResponse {
    let id = rpc::id_of(&message);
    let request = match Request::read(message) {
        Ok(Some(request)) => request,
        Ok(None) => return McpResponse::ACCEPTED,
        Err(fault) => return McpResponse::refusal(id, fault),
    };
    let family = match RevisionFamily::new(&request, headers) {
        Ok(family) => family,
        Err(fault) => return McpResponse::refusal(id, fault),
    };
    let outcome = serve(tools, request, family).await;
    let status = match &outcome {
        // After a handshake, a 404 would mean that the session has ended.
        Err(fault)
            if fault.kind == Kind::MethodNotFound && family == RevisionFamily::PerRequest =>
        {
            StatusCode::NOT_FOUND
        }
        _ => StatusCode::OK,
    };
    McpResponse { status, body: Some(rpc::response(id, outcome)) }
}

async fn serve(
    tools: &impl Tools,
    request: Request,
    family: RevisionFamily,
) -> Result<Value, RpcError> {
    let server = json!({"name": tools.name(), "version": env!("CARGO_PKG_VERSION")});
    let capabilities = json!({"tools": {"listChanged": false}});
    let is_cacheable = request.method != "tools/call";
    let mut result = match (request.method.as_str(), family) {
        ("initialize", RevisionFamily::Handshake) => json!({
            "protocolVersion": revision::negotiate(request.text("protocolVersion")),
            "capabilities": capabilities,
            "serverInfo": server,
            "instructions": tools.instructions(),
        }),
        ("server/discover", RevisionFamily::PerRequest) => json!({
            "supportedVersions": REVISIONS,
            "capabilities": capabilities,
            "instructions": tools.instructions(),
        }),
        ("ping", RevisionFamily::Handshake) => json!({}),
        ("tools/list", _) => json!({"tools": tools.definitions()}),
        ("tools/call", _) => call(tools, request).await?,
        _ => {
            return Err(
                Kind::MethodNotFound.fault("there is no such method; this server has only tools")
            );
        }
    };
    if family == RevisionFamily::PerRequest {
        result["resultType"] = "complete".into();
        result["_meta"] = json!({"io.modelcontextprotocol/serverInfo": server});
        if is_cacheable {
            // An override changes the tools at once.
            result["ttlMs"] = 0.into();
            result["cacheScope"] = "private".into();
        }
    }
    Ok(result)
}

async fn call(tools: &impl Tools, mut request: Request) -> Result<Value, RpcError> {
    let arguments = match request.params.remove("arguments") {
        Some(Value::Object(arguments)) => arguments,
        None | Some(Value::Null) => Arguments::new(),
        Some(_) => return Err(Kind::InvalidParams.fault("`arguments` must be an object")),
    };
    let name =
        request.text("name").ok_or_else(|| Kind::InvalidParams.fault("`name` must name a tool"))?;
    let ToolResult { texts, is_error } = tools.call(name, arguments).await.ok_or_else(|| {
        let advice = suggest(name, tools.definitions().into_iter().map(|tool| tool.name.as_str()));
        Kind::InvalidParams.fault(format!("there is no tool `{name:.100}` here; {advice}"))
    })?;
    let content: Value =
        texts.into_iter().map(|text| json!({"type": "text", "text": text})).collect();
    Ok(json!({"content": content, "isError": is_error}))
}

impl McpResponse {
    const ACCEPTED: Self = Self { status: StatusCode::ACCEPTED, body: None };

    fn refusal(id: Value, fault: RpcError) -> Self {
        Self { status: StatusCode::BAD_REQUEST, body: Some(rpc::response(id, Err(fault))) }
    }
}

/// The results of a batch are held together, so their number is bounded.
const MAX_BATCH: usize = 16;
