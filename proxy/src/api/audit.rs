//! The audit trail: who changed what and when, without values.

use axum::Json;
use axum::extract::State;
use culvert_vault::AuditVerdict;
use jiff::Timestamp;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Admin, EnvironmentFilter, Operator, Params};
use super::listing::{List, Paging};
use crate::error::Result;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(list_audit_events)).routes(routes!(verify_audit_trail))
}

/// One change.
#[derive(Serialize, ToSchema)]
struct AuditEvent {
    /// Its place in the chain.
    sequence: u64,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
    /// The id of the token that asked, `operator`, or `culvert`.
    actor: String,
    /// Such as `integrated_account.updated`.
    action: String,
    /// The id of what was changed.
    subject: String,
    environment_id: Option<String>,
    /// The names of what was changed.
    fields: Vec<String>,
}

/// Lists changes, oldest first.
#[utoipa::path(
    get, path = "/audit-event", tag = "Audit",
    params(EnvironmentFilter, Paging),
    responses((status = OK, body = List<AuditEvent>)),
)]
async fn list_audit_events(
    State(app): State<App>,
    Admin(caller): Admin,
    Params(query): Params<EnvironmentFilter>,
    Params(paging): Params<Paging>,
) -> Result<Json<List<AuditEvent>>> {
    caller.whole_environment(None)?;
    let (environment, limit) = (query.within(&caller)?, paging.limit()?);
    let after = paging.after()?.unwrap_or(0);
    let found =
        app.engine.store.vault.audit_events(environment.as_deref(), after, limit + 1).await?;
    let view = |event: culvert_vault::AuditEvent| AuditEvent {
        sequence: event.sequence,
        created_at: Timestamp::from_millisecond(event.at).unwrap_or_default(),
        actor: event.entry.actor,
        action: event.entry.action,
        subject: event.entry.subject,
        environment_id: event.entry.environment,
        fields: event.entry.fields,
    };
    Ok(Json(List::page(found, limit, |event| event.sequence.to_string(), view)))
}

/// Checks the whole chain: `{verdict: "intact", events}` or `{verdict: "broken", sequence, fault}`.
#[utoipa::path(
    get, path = "/audit-event/verify", tag = "Audit",
    responses((status = OK, body = Object)),
)]
async fn verify_audit_trail(State(app): State<App>, _: Operator) -> Result<Json<AuditVerdict>> {
    Ok(Json(app.engine.store.vault.verify_audit().await?))
}
