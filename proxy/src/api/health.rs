//! Whether the server is up, and whether it can serve.

use axum::Json;
use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::Caller;
use crate::error::Result;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(healthz)).routes(routes!(readyz)).routes(routes!(ping))
}

/// All is well.
#[derive(Serialize, ToSchema)]
struct Healthy {
    /// Always `ok`.
    status: &'static str,
}

/// Answers while the process serves.
#[utoipa::path(get, path = "/healthz", tag = "Operations", security(()), responses((status = OK, body = Healthy)))]
async fn healthz() -> Json<Healthy> {
    HEALTHY
}

/// Answers while the vault's database does.
#[utoipa::path(get, path = "/readyz", tag = "Operations", security(()), responses((status = OK, body = Healthy)))]
async fn readyz(State(app): State<App>) -> Result<Json<Healthy>> {
    app.engine.store.vault.check().await?;
    Ok(HEALTHY)
}

/// Answers if the token is good.
#[utoipa::path(get, path = "/ping", tag = "Operations", responses((status = OK, body = Healthy)))]
async fn ping(_: Caller) -> Json<Healthy> {
    HEALTHY
}

const HEALTHY: Json<Healthy> = Json(Healthy { status: "ok" });
