//! How this server is protected: its sandbox, and where its keys live.

use std::sync::OnceLock;

use axum::Json;
use axum::extract::State;
use culvert_vault::{Status, TenantKey};
use jiff::Timestamp;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::Operator;
use crate::error::Result;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(get_status))
}

/// The state of the replica that answers, and of its vault. It holds no secret.
#[derive(Serialize, ToSchema)]
struct ServerStatus {
    version: &'static str,
    public_url: String,
    #[schema(value_type = String, format = DateTime)]
    time: Timestamp,
    /// The protections that the system did not grant. Null if no sandbox was asked for.
    sandbox_lacks: Option<Vec<String>>,
    /// As `culvert vault status --json` has it.
    #[schema(value_type = Object)]
    vault: Status,
    /// Where the master key is held, if in a key service.
    master_key_uri: Option<String>,
    #[schema(value_type = Vec<Object>)]
    tenant_keys: Vec<TenantKey>,
}

/// Tells the sandbox's state and where the keys live. It needs the operator's token.
#[utoipa::path(
    get, path = "/status", tag = "Operations",
    responses((status = OK, body = ServerStatus)),
)]
async fn get_status(State(app): State<App>, _: Operator) -> Result<Json<ServerStatus>> {
    let vault = &app.engine.store.vault;
    Ok(Json(ServerStatus {
        version: env!("CARGO_PKG_VERSION"),
        public_url: app.public_url.to_string(),
        time: Timestamp::now(),
        sandbox_lacks: SANDBOX_LACKS.get().cloned(),
        vault: vault.status().await?,
        master_key_uri: vault.master_key_uri(),
        tenant_keys: vault.tenant_keys(None).await?,
    }))
}

/// Set once, as the sandbox is a property of the process.
pub(crate) static SANDBOX_LACKS: OnceLock<Vec<String>> = OnceLock::new();
