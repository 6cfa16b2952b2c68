//! The HTTP surfaces, one module each.
//!
//! A request needs a token unless its path is in `PUBLIC`. The data routes are matched by hand,
//! since they stream and are the hot path; all others are an axum router, from which the OpenAPI
//! document is generated.

mod access_events;
mod accounts;
mod audit;
mod batch;
mod branding;
mod caller;
mod connect;
mod data;
mod erasure;
mod extract;
mod health;
pub mod import;
mod inbound;
mod integrations;
mod links;
mod listing;
mod mcp;
mod meta;
mod oauth_apps;
pub mod openapi;
mod origin;
mod overrides;
mod policies;
mod preview;
pub(crate) mod status;
mod stray;
mod subscriptions;
mod tenant_keys;
mod tokens;
mod writing;

use std::sync::Arc;

use axum::extract::MatchedPath;
use axum::{Router, middleware};
use http::request::Parts;
use http::{StatusCode, header};
use http_body_util::BodyExt;
use secrecy::{ExposeSecret, SecretString};
use tower_service::Service;
use utoipa_axum::router::OpenApiRouter;

use self::caller::authenticate;
pub(crate) use self::origin::Mount;
use crate::body::{Body, Reply};
use crate::call::Engine;
use crate::error::{Code, Error, Result};
use crate::log::RequestLog;
use crate::memory;
use crate::store::principal::{Principal, Role};
use crate::store::token::{ApiToken, SecretHash};
use crate::webhooks::Webhooks;

/// Answers requests.
#[derive(Clone)]
pub struct Api {
    app: App,
    operator: Arc<ApiToken>,
    /// The token that reads `/metrics` alone.
    scraper: Option<SecretHash>,
    origin: Mount,
    router: Router,
}

/// What handlers share.
#[derive(Clone)]
pub struct App {
    /// The call path, with the store.
    pub engine: Arc<Engine>,
    /// Receives and delivers events.
    pub webhooks: Arc<Webhooks>,
    /// Where browsers and providers reach this server, without a trailing slash.
    pub public_url: Arc<str>,
}

impl Api {
    /// The API of a server whose operator's token has the hash `operator`.
    pub fn new(app: App, operator: SecretHash) -> Self {
        let router = Router::from(routes())
            .route_layer(middleware::from_fn(stray::check))
            .route_layer(middleware::from_fn(policies::guard::check))
            .route_layer(middleware::map_request(note_route))
            .fallback(async || no_route())
            .method_not_allowed_fallback(async || wrong_method())
            .layer(axum::extract::DefaultBodyLimit::disable())
            .with_state(app.clone());
        let authority = Principal::operator();
        let (name, created_at) = (authority.id.clone(), jiff::Timestamp::now());
        let operator = Arc::new(ApiToken { name, authority, hash: operator, created_at });
        let origin = Mount::beside_routes(&app.public_url, Some(&app.public_url));
        Self { app, operator, scraper: None, origin, router }
    }

    pub(crate) fn with_scraper(self, token: Option<SecretString>) -> Self {
        Self { scraper: token.map(|it| self.app.engine.store.hash(it.expose_secret())), ..self }
    }

    pub(crate) fn with_origin(self, origin: Mount) -> Self {
        Self { origin, ..self }
    }

    /// Answers one request.
    pub async fn respond(
        &self,
        mut head: Parts,
        body: Body,
        request_log: &RequestLog,
    ) -> Result<Reply> {
        let store = &self.app.engine.store;
        let trail = &self.app.engine.trail;
        drop_extra_slashes(&mut head);
        if trail.is_on() {
            request_log.note_client(|client| {
                client.address =
                    client.address.map(|peer| trail.client_address(peer, &head.headers))
            });
        }
        if self.origin.holds(head.uri.path()) {
            return Box::pin(self.respond_to_sdk(head, body, request_log)).await;
        }
        if is_under(head.uri.path(), mcp::PATH) {
            let holder = Box::pin(authenticate(store, &self.operator, &mut head)).await;
            let holder = holder.map(|token| token.authority.clone());
            let holder = holder.and_then(|holder| holder.require(Role::Read).map(|()| holder));
            head.extensions.insert(mcp::SecondCredential(holder));
            Box::pin(mcp::admit(store, head.uri.path())).await?;
        }
        let is_scrape = health::admit_scraper(store, self.scraper.as_ref(), &mut head);
        if is_scrape || PUBLIC.iter().any(|public| is_under(head.uri.path(), public)) {
            return Box::pin(self.route(head, body, request_log)).await;
        }
        let token = authenticate(store, &self.operator, &mut head).await?;
        let caller = &token.authority;
        self.note_caller(&token, request_log);
        if caller.role == Role::Auditor && !TRAILS.iter().any(|it| is_under(head.uri.path(), it)) {
            caller.require(Role::Read)?;
        }
        if let Some(surface) = data::Surface::from_path(head.uri.path()) {
            return data::respond(&self.app.engine, caller, surface, &head, body, request_log)
                .await;
        }
        memory::admit(caller.payer()).await?;
        head.extensions.insert(caller.clone());
        Box::pin(self.route(head, body, request_log)).await
    }

    fn note_caller(&self, token: &ApiToken, request_log: &RequestLog) {
        request_log.note(|entry| entry.token_id = Some(token.authority.id.clone()));
        if self.app.engine.trail.is_on() {
            request_log.note_client(|client| client.token_name = Some(token.name.as_str().into()));
        }
    }

    async fn route(&self, mut head: Parts, body: Body, request_log: &RequestLog) -> Result<Reply> {
        crate::call::explain::refuse(head.uri.query())?;
        let limits = &self.app.engine.limits;
        let body = match inbound::is_inbound(head.uri.path()) {
            true => body.read(limits.max_webhook_size, "--max-webhook-size").await?,
            false => body.read(limits.max_body_size, "--max-body-size").await?,
        };
        head.extensions.insert(request_log.clone());
        let is_read = head.method.is_safe();
        let request = http::Request::from_parts(head, axum::body::Body::from(body));
        let responding = self.router.clone().call(request);
        let Ok(response) = self.app.engine.run_in_lane(responding).await?;
        let (mut head, body) = response.into_parts();
        head.headers.remove(header::CONTENT_LENGTH);
        if let Some(error) = head.extensions.remove::<Error>() {
            return Err(error.with_headers(head.headers));
        }
        let body = body
            .collect()
            .await
            .map_err(|_| Code::Internal.error("a reply could not be written"))?
            .to_bytes();
        if is_read {
            memory::cover(body.len()).await?;
        }
        head.headers
            .entry(header::CACHE_CONTROL)
            .or_insert(http::HeaderValue::from_static("no-store"));
        Ok(Reply { status: head.status, headers: head.headers, body: Body::Whole(body) })
    }
}

fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .merge(access_events::routes())
        .merge(accounts::routes())
        .merge(audit::routes())
        .merge(connect::routes())
        .merge(batch::routes())
        .merge(branding::routes())
        .merge(erasure::routes())
        .merge(health::routes())
        .merge(inbound::routes())
        .merge(import::routes())
        .merge(integrations::routes())
        .merge(links::routes())
        .merge(mcp::routes())
        .merge(oauth_apps::routes())
        .merge(openapi::routes())
        .merge(overrides::routes())
        .merge(policies::routes())
        .merge(preview::routes())
        .merge(status::routes())
        .merge(subscriptions::routes())
        .merge(tenant_keys::routes())
        .merge(tokens::routes())
}

/// Each route as its method and the pattern that the log shows. A data surface counts as two.
pub fn operations() -> Vec<(http::Method, String)> {
    use http::Method;
    let mut all = Vec::new();
    for (path, item) in routes().into_openapi().paths.paths {
        let methods = [
            (Method::GET, item.get),
            (Method::POST, item.post),
            (Method::PUT, item.put),
            (Method::PATCH, item.patch),
            (Method::DELETE, item.delete),
        ];
        all.extend(
            methods.into_iter().filter_map(|(method, it)| it.map(|_| (method, path.clone()))),
        );
    }
    for prefix in data::Surface::ALL.map(data::Surface::prefix).into_iter().chain([origin::PATH]) {
        all.extend([Method::GET, Method::POST].map(|method| (method, prefix.into())));
    }
    all
}

async fn note_route(route: MatchedPath, request: axum::extract::Request) -> axum::extract::Request {
    if let Some(request_log) = request.extensions().get::<RequestLog>() {
        request_log.note(|entry| entry.route = Some(route.as_str().to_owned().into()));
    }
    request
}

/// Some SDKs join a base URL that ends in a slash to a path that starts with one.
fn drop_extra_slashes(head: &mut Parts) {
    let target = head.uri.path_and_query().map_or("", |target| target.as_str());
    if let Some(Ok(uri)) =
        target.starts_with("//").then(|| format!("/{}", target.trim_start_matches('/')).parse())
    {
        head.uri = uri;
    }
}

fn is_under(path: &str, prefix: &str) -> bool {
    path.strip_prefix(prefix).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

fn no_route() -> Error {
    Code::NotFound.error("there is no such route")
}

fn wrong_method() -> Error {
    Error::invalid("this route does not take this HTTP method")
        .with_status(StatusCode::METHOD_NOT_ALLOWED)
}

/// All that the role `auditor` may reach.
const TRAILS: [&str; 2] = ["/audit-event", "/access-event"];
/// The paths that answer without an API token, with all below them.
const PUBLIC: &[&str] = &[
    "/healthz",
    "/readyz",
    connect::PATH,
    inbound::ACCOUNT_PATH,
    inbound::APP_PATH,
    mcp::PATH,
    mcp::DISCOVERY_PATH,
];
