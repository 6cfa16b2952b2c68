//! Whether the server is up, whether it can serve, and how it is doing.

use axum::Json;
use axum::extract::State;
use axum::response::IntoResponse;
use http::header;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Caller, Operator};
use crate::error::Result;
use crate::log;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(healthz))
        .routes(routes!(readyz))
        .routes(routes!(ping))
        .routes(routes!(metrics))
}

/// All is well.
#[derive(Serialize, ToSchema)]
struct Healthy {
    /// Always `ok`.
    status: &'static str,
}

/// Answers while the process serves.
#[utoipa::path(
    get, path = "/healthz", tag = "Operations", security(()),
    responses((status = OK, body = Healthy)),
)]
async fn healthz() -> Json<Healthy> {
    HEALTHY
}

/// Answers while the vault's database does.
#[utoipa::path(
    get, path = "/readyz", tag = "Operations", security(()),
    responses((status = OK, body = Healthy)),
)]
async fn readyz(State(app): State<App>) -> Result<Json<Healthy>> {
    app.engine.store.vault.check().await?;
    Ok(HEALTHY)
}

/// Answers if the token is good.
#[utoipa::path(get, path = "/ping", tag = "Operations", responses((status = OK, body = Healthy)))]
async fn ping(_: Caller) -> Json<Healthy> {
    HEALTHY
}

/// Metrics for Prometheus. They cover every environment, so only the operator's token reads them.
#[utoipa::path(
    get, path = "/metrics", tag = "Operations",
    responses((status = OK, body = String, content_type = "application/openmetrics-text")),
)]
async fn metrics(State(app): State<App>, _: Operator) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, OPEN_METRICS)], log::metrics::render(app.engine.calls_in_flight()))
}

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";
const HEALTHY: Json<Healthy> = Json(Healthy { status: "ok" });
