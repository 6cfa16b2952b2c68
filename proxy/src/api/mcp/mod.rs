//! `/mcp/{token}`: MCP over Streamable HTTP, with JSON replies and no session.

mod urls;

use axum::extract::State;
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use bytes::Bytes;
use http::{HeaderMap, header};
use serde_json::Value;
use url::Url;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::Path;
use crate::call::Payload;
use crate::error::{Code, Result};
use crate::log::RequestLog;
use crate::mcp::account::{AccountTools, Tool};
use crate::mcp::{self, McpResponse};
use crate::memory;
use crate::store::Store;
use crate::store::account::no_account;
use crate::store::mcp_url::McpUrl;
use crate::store::principal::Principal;

pub fn routes() -> OpenApiRouter<App> {
    urls::routes().routes(routes!(serve_mcp))
}

/// Whose API token came beside the URL, or why nobody's did. It counts only if the URL asks for one.
#[derive(Clone)]
pub struct SecondCredential(pub Result<Principal>);

/// A JSON-RPC message of MCP, or a batch of them.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it only names a schema")]
struct McpMessage(Value);

/// Answers an MCP client. The token in the path is the proof; a URL can ask for an API token too.
#[utoipa::path(
    post, path = "/mcp/{token}", tag = "MCP", security((), ("bearer" = [])), params(("token" = String, Path)),
    request_body = McpMessage,
    responses(
        (status = OK, description = "The response.", body = McpMessage),
        (status = ACCEPTED, description = "A notification was taken."),
        (status = BAD_REQUEST, description = "The message is malformed, or of an unknown revision.", body = McpMessage),
        (status = NOT_FOUND, description = "There is no such method, or the API token cannot see the account.", body = McpMessage),
    ),
)]
async fn serve_mcp(
    State(app): State<App>,
    Path(token): Path<String>,
    Extension(SecondCredential(second)): Extension<SecondCredential>,
    request_log: RequestLog,
    headers: HeaderMap,
    body: Bytes,
) -> Result<Response> {
    check_origin(&headers, &app.public_url)?;
    let engine = &app.engine;
    let url = engine.store.redeem::<McpUrl>(&token).await?;
    let url = url.ok_or_else(|| {
        super::caller::unauthorized("this MCP URL is unknown, expired or revoked")
    })?;
    request_log.note(|entry| entry.token_id = Some(url.authority.id.clone()));
    request_log.note_client(|client| client.token_name = Some(url.name.as_str().into()));
    // A URL has the role `write`, which allows every tool, so the second token's is the tighter.
    let mut caller = url.authority.clone();
    if url.config.require_api_token_auth {
        caller = second?;
        caller.inherited_policies.extend(url.authority.policies().map(String::from));
    }
    let id = url.authority.scope.account.as_ref().ok_or_else(no_account)?;
    let account = engine.store.account(&url.authority, id).await?;
    if !caller.sees(&account) {
        return Err(no_account());
    }

    let tools = Tool::for_caller(engine, &account, &url.config, &caller).await?;
    let tools =
        AccountTools { engine, account: &account, tools, caller: &caller, trace: &request_log };
    let message = Payload::read(body, &headers, &engine.limits).and_then(|body| body.value());
    let message = message.map_err(|error| error.message().to_owned());
    Ok(match mcp::answer(&tools, message, Some(&headers)).await {
        McpResponse { status, body: Some(body) } => (status, Json(body)).into_response(),
        McpResponse { status, body: None } => status.into_response(),
    })
}

/// Counts a request against its URL's tenant before its body is read, if the URL is a real one.
pub async fn admit(store: &Store, path: &str) -> Result<()> {
    match store.redeem::<McpUrl>(path.rsplit('/').next().unwrap_or_default()).await {
        Ok(Some(url)) => Ok(memory::admit(url.authority.payer()).await?),
        _ => Ok(()),
    }
}

/// MCP has servers refuse other sites' pages, which could reach a private server by DNS rebinding.
fn check_origin(headers: &HeaderMap, public_url: &str) -> Result<()> {
    let is_own = |origin: &http::HeaderValue| {
        Url::parse(public_url).is_ok_and(|own| *origin == own.origin().ascii_serialization())
    };
    match headers.get_all(header::ORIGIN).iter().all(is_own) {
        true => Ok(()),
        false => Err(Code::Forbidden.error("a page of another origin cannot use an MCP URL")),
    }
}

/// Where MCP URLs are.
pub const PATH: &str = "/mcp";
/// Where MCP clients look for an OAuth server (RFC 9728 §3, RFC 8414 §3). Culvert is none, and a
/// 404 tells them so. After a 401 they would start a sign-in.
pub const DISCOVERY_PATH: &str = "/.well-known";
