//! The table of routes, and who may use each.

use self::Rule::*;

/// Who may use a route. Each acts on the account `{account}`, of tenant `t1` in environment `one`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// It needs no API token, and one changes nothing.
    Public,
    AnyToken,
    /// A token that sees the account, of at least this role.
    OnAccount(&'static str),
    /// The same, if it was made for an SDK.
    ForSdk(&'static str),
    /// Any admin. A list shows only what that one may see.
    Admin,
    /// An admin of the whole tenant.
    OfTenant,
    /// An admin of the whole environment.
    OfEnvironment,
    Operator,
    /// Whom the inner rule lets in, and an auditor who reaches this far.
    OrAuditor(&'static Rule, u8),
}

/// Each route as the document names it, the request that is made for it, and its rule. A request
/// is a path (empty: the route's own, with `{id}` as the account) and perhaps a body.
#[rustfmt::skip]
const ROUTES: &[(&str, &str, Rule)] = &[
    ("GET HEAD /raw/{path}", "/raw/items/1?integrated_account_id={account}", OnAccount("read")),
    ("POST PUT PATCH DELETE OPTIONS /raw/{path}", "/raw/items/1?integrated_account_id={account}", OnAccount("write")),
    ("GET HEAD /custom/{path}", "/custom/items/1?integrated_account_id={account}", OnAccount("read")),
    ("POST PUT PATCH DELETE OPTIONS /custom/{path}", "/custom/items/1?integrated_account_id={account}", OnAccount("write")),
    ("GET HEAD /origin/{path}", "/origin/v1/items/1?integrated_account_id={account}", ForSdk("read")),
    ("POST PUT PATCH DELETE OPTIONS /origin/{path}", "/origin/v1/items/1?integrated_account_id={account}", ForSdk("write")),
    ("GET /proxy/{resource}", "/proxy/items?integrated_account_id={account}", OnAccount("read")),
    ("POST /proxy/{resource}", "/proxy/items?integrated_account_id={account}", OnAccount("write")),
    ("GET /proxy/{resource}/{id}", "/proxy/items/poke?integrated_account_id={account}", OnAccount("read")),
    ("POST PUT PATCH DELETE /proxy/{resource}/{id}", "/proxy/items/poke?integrated_account_id={account}", OnAccount("write")),
    ("GET /unified/{model}/{resource}", "/unified/crm/items?integrated_account_id={account}", OnAccount("read")),
    ("POST /unified/{model}/{resource}", "/unified/crm/items?integrated_account_id={account}", OnAccount("write")),
    ("GET /unified/{model}/{resource}/{id}", "/unified/crm/items/poke?integrated_account_id={account}", OnAccount("read")),
    ("POST PUT PATCH DELETE /unified/{model}/{resource}/{id}", "/unified/crm/items/poke?integrated_account_id={account}", OnAccount("write")),
    ("GET /unified/{model}/{resource}/meta/{method}", "/unified/crm/items/meta/list?integrated_account_id={account}", OnAccount("read")),
    ("GET POST PUT PATCH DELETE OPTIONS /raw/{path}", "/raw/items/1?integrated_account_id={account}&culvert_explain=true", OnAccount("admin")),
    ("GET POST /custom/{path}", "/custom/items/1?integrated_account_id={account}&culvert_explain=true", OnAccount("admin")),
    ("GET POST /proxy/{resource}", "/proxy/items?integrated_account_id={account}&culvert_explain=true", OnAccount("admin")),
    ("GET DELETE /unified/{model}/{resource}/{id}", "/unified/crm/items/1?integrated_account_id={account}&culvert_explain=true", OnAccount("admin")),
    ("POST /batch-request", r#" {"integrated_account_id": "{account}", "resources": [{"resource": "items", "method": "list"}]}"#, OnAccount("read")),
    ("POST /batch-requests", r#" {"integrated_account_id": "{account}", "resources": [{"resource": "items", "method": "list"}, {"resource": "crm/items", "method": "create"}]}"#, OnAccount("write")),

    ("GET /integrated-account", "", Admin),
    ("GET /integrated-accounts", "/integrated-accounts?environment_id=one&tenant_id=t1", Admin),
    ("POST /integrated-account", " {new_account}", OfTenant),
    ("POST /integrated-accounts", " {new_account}", OfTenant),
    ("POST /integrated-account/import", r#" {"rows": [{new_account}]}"#, OfEnvironment),
    ("GET DELETE /integrated-account/{id}", "", OnAccount("admin")),
    ("PATCH /integrated-account/{id}", r#" {"context": {"note": "x"}}"#, OnAccount("admin")),
    ("POST /integrated-account/{id}/validate", "", OnAccount("admin")),
    ("POST /integrated-account/refresh-credentials", r#" {"id": "{account}"}"#, OnAccount("admin")),
    ("POST /integrated-account/token", r#" {"integrated_account_id": "{account}"}"#, OnAccount("admin")),
    ("GET /integrated-account/{id}/override", "", OnAccount("admin")),
    ("GET /integrated-account/{id}/override/versions", "", OnAccount("admin")),
    ("POST /integrated-account/{id}/override/rollback", r#" {"version": 1}"#, OnAccount("admin")),
    ("GET /integrated-account/{id}/tools", "", OnAccount("admin")),
    ("GET /integrated-account/{id}/mcp", "", OnAccount("admin")),
    ("POST /integrated-account/{id}/mcp", r#" {"name": "agent"}"#, OnAccount("admin")),
    ("DELETE /integrated-account/{id}/mcp/{mcp_id}", "/integrated-account/{account}/mcp/{mcp}", OnAccount("admin")),
    ("POST /mapping-preview", r#" {"mapping": "id", "integrated_account_id": "{account}", "resource": "items"}"#, OnAccount("admin")),
    ("POST /link-token", r#" {"integrated_account_id": "{account}"}"#, OnAccount("admin")),
    ("DELETE /link-token/{id}", "/link-token/{link}", OfTenant),
    ("DELETE /tenant/{id}", "/tenant/t1?environment_id=one", OfTenant),
    ("PUT /branding", r#"/branding?environment_id=one {"name": "n"}"#, OfEnvironment),
    ("GET DELETE /branding", "/branding?environment_id={branded}", OfEnvironment),

    ("PUT /tenant/{id}/key", "/tenant/t1/key?environment_id=one {new_key}", OfTenant),
    ("GET DELETE /tenant/{id}/key", "/tenant/{keyed}/key?environment_id=one", OfTenant),

    ("GET /api-token", "", Admin),
    ("POST /api-token", r#" {"name": "n", "role": "admin", "integrated_account_id": "{account}"}"#, OnAccount("admin")),
    ("GET DELETE /api-token/{id}", "/api-token/{token}", OfEnvironment),
    ("GET /integration", "", Admin),
    ("GET /integration/{name}", "/integration/acme", Admin),
    ("GET /unified-model", "", Admin),
    ("GET /coverage", "", Admin),
    ("GET /integration/{name}/coverage", "/integration/acme/coverage", Admin),
    ("GET DELETE /integration/{name}/oauth-app", "/integration/{app}/oauth-app?environment_id=one", OfEnvironment),
    ("PUT /integration/{name}/oauth-app", r#"/integration/acme/oauth-app?environment_id=one {"client_id": "a", "client_secret": "b"}"#, OfEnvironment),
    ("GET DELETE /integration/{name}/override", "/integration/acme/override?environment_id=one", OfEnvironment),
    ("PUT /integration/{name}/override", r#"/integration/acme/override?environment_id=one {"unified_model_override": {}}"#, OfEnvironment),
    ("GET /integration/{name}/override/versions", "/integration/acme/override/versions?environment_id=one", OfEnvironment),
    ("POST /integration/{name}/override/rollback", r#"/integration/acme/override/rollback?environment_id=one {"version": 1}"#, OfEnvironment),
    ("GET /policy", "/policy?environment_id=one", OfEnvironment),
    ("GET DELETE /policy/{name}", "/policy/{policy}?environment_id=one", OfEnvironment),
    ("PUT /policy/{name}", r#"/policy/p?environment_id=one {"allow": []}"#, OfEnvironment),
    ("GET /policy/{name}/versions", "/policy/{policy}/versions?environment_id=one", OfEnvironment),
    ("POST /policy/{name}/rollback", r#"/policy/{policy}/rollback?environment_id=one {"version": 1}"#, OfEnvironment),
    ("GET /webhook", "/webhook?environment_id=one", OfEnvironment),
    ("POST /webhook", " {new_webhook}", OfEnvironment),
    ("GET PATCH DELETE /webhook/{id}", "/webhook/{webhook}", OfEnvironment),
    ("POST /webhook/test", r#" {"id": "{webhook}"}"#, OfEnvironment),
    ("GET /audit-event", "/audit-event?environment_id=one", OrAuditor(&OfEnvironment, 3)),
    ("GET /audit-event/verify", "", OrAuditor(&Operator, 0)),
    ("GET /access-event", "", OrAuditor(&Admin, 0)),
    ("GET /access-event/verify", "", OrAuditor(&Operator, 0)),
    ("GET /metrics", "", Operator),
    ("GET /status", "", Operator),
    ("GET /ping", "", AnyToken),
    ("GET /openapi.json", "", AnyToken),

    ("GET /healthz", "", Public),
    ("GET /readyz", "", Public),
    ("POST /mcp/{token}", r#"/mcp/{own} {"jsonrpc": "2.0", "id": 1, "method": "tools/list"}"#, Public),
    ("GET POST /integrated-account-webhook/{id}", "", Public),
    ("GET POST /environment-integration-webhook/{environment}/{name}", "/environment-integration-webhook/one/acme", Public),
    ("GET /connect-account", "/connect-account?link_token={own}", Public),
    ("GET /connect-account/callback/{name}", "/connect-account/callback/acme?code=c&state={own}", Public),
    ("GET /connect-account/files/{name}", "/connect-account/files/none", Public),
    ("POST /connect-account/credentials", "", Public),
    ("POST /connect-account/form", "", Public),
    ("POST /connect-account/options", "", Public),
];

/// Each method of each row, with its route and its request.
pub fn rows() -> impl Iterator<Item = (&'static str, &'static str, String, Rule)> {
    ROUTES.iter().flat_map(|(route, request, rule)| {
        let (methods, path) = route.rsplit_once(' ').unwrap();
        let own = if request.starts_with('/') {
            String::new()
        } else {
            path.replace("{id}", "{account}")
        };
        methods.split(' ').map(move |method| (method, path, format!("{own}{request}"), *rule))
    })
}
