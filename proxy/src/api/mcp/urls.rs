//! An account's MCP URLs: make, list and revoke them, and see their tools.

use axum::Json;
use axum::extract::State;
use culvert_vault::Filter;
use http::StatusCode;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::api::extract::{Admin, Input, Params, Path};
use crate::api::listing::{Deleted, List, Paging};
use crate::api::{App, writing};
use crate::error::{Code, Result};
use crate::mcp::account::Tool;
use crate::random;
use crate::store::mcp_url::{McpConfig, McpUrl};
use crate::store::principal::{Role, Scope};
use crate::store::{Saved, Store, check_label};
use crate::wire::query;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(create_mcp_url, list_mcp_urls))
        .routes(routes!(revoke_mcp_url))
        .routes(routes!(list_tools))
}

/// An MCP URL to make.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewMcpUrl {
    name: String,
    config: Option<McpConfig>,
    /// A policy of the account's environment, which binds the URL's tools.
    policy: Option<String>,
    #[schema(value_type = Option<String>, format = DateTime)]
    expires_at: Option<Timestamp>,
}

/// An MCP URL.
#[derive(Serialize, ToSchema)]
#[schema(as = McpUrl)]
struct UrlView {
    id: String,
    /// The URL itself. It is a secret, and is shown once, when it is made.
    #[serde(skip_serializing_if = "Option::is_none")]
    url: Option<String>,
    /// The last part of the URL, shown with it.
    #[serde(skip_serializing_if = "Option::is_none")]
    token: Option<String>,
    name: String,
    integrated_account_id: Option<String>,
    config: McpConfig,
    policy: Option<String>,
    /// The policies of the token that made it, which bind it too.
    inherited_policies: Vec<String>,
    #[schema(value_type = Option<String>, format = DateTime)]
    expires_at: Option<Timestamp>,
    /// The API token that made it, unless the operator did. Revoking that ends the URL too.
    created_by: Option<String>,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ToolFilter {
    /// As in an MCP URL's `config`, with commas between.
    #[param(value_type = Option<String>)]
    methods: Option<Value>,
    /// As in an MCP URL's `config`, with commas between.
    #[param(value_type = Option<String>)]
    tags: Option<Value>,
}

/// Makes a URL at which MCP clients get the account's tools.
#[utoipa::path(
    post, path = "/integrated-account/{id}/mcp", tag = "MCP",
    params(("id" = String, Path)),
    request_body = NewMcpUrl,
    responses((status = CREATED, body = UrlView)),
)]
async fn create_mcp_url(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
    Input(NewMcpUrl { name, config, policy, expires_at }): Input<NewMcpUrl>,
) -> Result<(StatusCode, Json<UrlView>)> {
    let (store, config) = (&app.engine.store, config.unwrap_or_default());
    let account = store.account(&caller, &id).await?;
    check_label("name", &name)?;
    Tool::check_filter(
        &Tool::all_of(&app.engine, &account, &McpConfig::default()).await?,
        &config,
    )?;
    let authority =
        caller.delegate(random::id(), Role::Write, Scope::for_account(&account), expires_at)?;
    let authority = store.with_policy(authority, policy).await?;
    let (token, hash) = store.mint::<McpUrl>(&authority.id);
    let mut saved =
        Saved::new(McpUrl { name, config, authority, hash, created_at: Timestamp::now() });
    writing::save(store, &caller, &mut saved, "mcp_url.created", Vec::new()).await?;
    let url = format!("{}{}/{token}", app.public_url, super::PATH);
    Ok((
        StatusCode::CREATED,
        Json(UrlView { url: Some(url), token: Some(token), ..UrlView::new(saved) }),
    ))
}

/// Lists the account's MCP URLs, without their secrets.
#[utoipa::path(
    get, path = "/integrated-account/{id}/mcp", tag = "MCP",
    params(("id" = String, Path), Paging),
    responses((status = OK, body = List<UrlView>)),
)]
async fn list_mcp_urls(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
    Params(paging): Params<Paging>,
) -> Result<Json<List<UrlView>>> {
    let store = &app.engine.store;
    store.account(&caller, &id).await?;
    paging
        .page(store, &Filter { owner: Some(id), ..Filter::default() }, UrlView::new)
        .await
        .map(Json)
}

/// Revokes an MCP URL.
#[utoipa::path(
    delete, path = "/integrated-account/{id}/mcp/{mcp_id}", tag = "MCP",
    params(("id" = String, Path), ("mcp_id" = String, Path)),
    responses((status = OK, body = Deleted)),
)]
async fn revoke_mcp_url(
    State(app): State<App>,
    Admin(caller): Admin,
    Path((account, id)): Path<(String, String)>,
) -> Result<Json<Deleted>> {
    let store = &app.engine.store;
    store.account(&caller, &account).await?;
    writing::delete(store, &caller, find(store, &account, &id).await, "mcp_url.revoked").await?;
    Ok(Json(Deleted { id }))
}

/// Lists the account's tools, as an MCP URL with these filters would.
#[utoipa::path(
    get, path = "/integrated-account/{id}/tools", tag = "MCP",
    params(("id" = String, Path), ToolFilter),
    responses((status = OK, body = List<Tool>)),
)]
async fn list_tools(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
    Params(ToolFilter { methods, tags }): Params<ToolFilter>,
) -> Result<Json<List<Tool>>> {
    let account = app.engine.store.account(&caller, &id).await?;
    let config = McpConfig { methods: words(methods), tags: words(tags), ..McpConfig::default() };
    let tools = Tool::for_caller(&app.engine, &account, &config, &caller).await?;
    Ok(Json(tools.into_iter().filter(Tool::is_allowed).collect()))
}

async fn find(store: &Store, account: &str, id: &str) -> Result<Saved<McpUrl>> {
    let url = store.get::<McpUrl>(id).await?;
    url.filter(|url| url.authority.scope.account.as_deref() == Some(account))
        .ok_or_else(|| Code::NotFound.error("this account has no such MCP URL"))
}

impl UrlView {
    fn new(saved: Saved<McpUrl>) -> Self {
        let McpUrl { name, config, mut authority, created_at, .. } = saved.into_inner();
        Self {
            id: authority.id,
            url: None,
            token: None,
            name,
            integrated_account_id: authority.scope.account,
            config,
            policy: authority.policy,
            inherited_policies: authority.inherited_policies,
            expires_at: authority.expires_at,
            created_by: authority.ancestors.pop(),
            created_at,
        }
    }
}

/// The words of a parameter that is repeated, has brackets, or has commas.
fn words(parameter: Option<Value>) -> Vec<String> {
    let texts = query::flatten(&Map::from_iter(parameter.map(|value| (String::new(), value))));
    texts.iter().flat_map(|(_, text)| text.split(',')).map(|word| word.trim().to_owned()).collect()
}
