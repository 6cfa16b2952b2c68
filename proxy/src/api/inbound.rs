//! The URLs that providers send webhooks to. They take no API token: a signature is the proof.

use axum::Json;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use http::header;
use http::request::Parts;
use serde_json::Value;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::Path;
use crate::error::Result;
use crate::log::RequestLog;
use crate::webhooks::{Acknowledgement, Address, Received, Relayed};

pub fn routes() -> OpenApiRouter<App> {
    // Some providers send their challenge as a GET.
    OpenApiRouter::new()
        .routes(routes!(receive_for_account))
        .route("/integrated-account-webhook/{id}", axum::routing::get(receive_for_account))
        .routes(routes!(receive_for_app))
        .route(
            "/environment-integration-webhook/{environment}/{name}",
            axum::routing::get(receive_for_app),
        )
}

/// Takes a provider's events for one account, and answers once the subscribers have taken them.
#[utoipa::path(
    post, path = "/integrated-account-webhook/{id}", tag = "Webhooks", security(()),
    params(("id" = String, Path)),
    request_body = Object,
    responses((status = OK, body = Relayed)),
)]
async fn receive_for_account(
    State(app): State<App>,
    request_log: RequestLog,
    Path(id): Path<String>,
    head: Parts,
    body: Bytes,
) -> Result<Response> {
    receive(&app, Address::Account(id), head, body, &request_log).await
}

/// Takes a provider's events for any account of an environment's OAuth app.
#[utoipa::path(
    post, path = "/environment-integration-webhook/{environment}/{name}", tag = "Webhooks",
    security(()),
    params(("environment" = String, Path), ("name" = String, Path)),
    request_body = Object,
    responses((status = OK, body = Relayed)),
)]
async fn receive_for_app(
    State(app): State<App>,
    request_log: RequestLog,
    Path((environment, name)): Path<(String, String)>,
    head: Parts,
    body: Bytes,
) -> Result<Response> {
    receive(&app, Address::App(environment, name), head, body, &request_log).await
}

async fn receive(
    app: &App,
    address: Address,
    head: Parts,
    body: Bytes,
    request_log: &RequestLog,
) -> Result<Response> {
    let url =
        [&*app.public_url, head.uri.path_and_query().map_or("", |target| target.as_str())].concat();
    let request = Received { method: head.method, url, headers: head.headers, body };
    let answer = match app.webhooks.receive(&address, &request, request_log).await? {
        Acknowledgement::Relayed(relayed) => {
            (relayed.headers.clone(), Json(relayed)).into_response()
        }
        Acknowledgement::Challenge(Value::String(text)) => text.into_response(),
        Acknowledgement::Challenge(value) => Json(value).into_response(),
    };
    Ok(([(header::X_CONTENT_TYPE_OPTIONS, "nosniff")], answer).into_response())
}

/// Whether `path` is one of these URLs, whose bodies have a limit of their own.
pub fn is_inbound(path: &str) -> bool {
    [ACCOUNT_PATH, APP_PATH].iter().any(|prefix| super::is_under(path, prefix))
}

pub const ACCOUNT_PATH: &str = "/integrated-account-webhook";
pub const APP_PATH: &str = "/environment-integration-webhook";
