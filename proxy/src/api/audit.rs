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
use super::extract::{Admin, InEnvironment, Params};
use super::listing::{List, Paging};
use crate::error::{Code, Result};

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

/// Lists changes, oldest first. The operator sees every environment unless one is named.
#[utoipa::path(get, path = "/audit-event", tag = "Audit", params(InEnvironment, Paging), responses((status = OK, body = List<AuditEvent>)))]
async fn list_audit_events(
    State(app): State<App>,
    Admin(caller): Admin,
    Params(query): Params<InEnvironment>,
    Params(paging): Params<Paging>,
) -> Result<Json<List<AuditEvent>>> {
    let environment = caller.whole_environment(query.environment_id.as_deref())?;
    let environment = Some(environment.as_str())
        .filter(|_| query.environment_id.is_some() || caller.scope.environment.is_some());
    let limit = paging.limit()?;
    let found = app
        .engine
        .store
        .vault
        .audit_events(environment, paging.after()?.unwrap_or(0), limit + 1)
        .await?;
    let last = found.get(limit).and(found.get(limit - 1)).map(|last| last.sequence.to_string());
    let view = |event: culvert_vault::AuditEvent| AuditEvent {
        sequence: event.sequence,
        created_at: Timestamp::from_millisecond(event.at).unwrap_or_default(),
        actor: event.entry.actor,
        action: event.entry.action,
        subject: event.entry.subject,
        environment_id: event.entry.environment,
        fields: event.entry.fields,
    };
    Ok(Json(List::page(found.into_iter().take(limit).map(view).collect(), last)))
}

/// Checks the whole chain: `{verdict: "intact", events}` or `{verdict: "broken", sequence, fault}`.
#[utoipa::path(get, path = "/audit-event/verify", tag = "Audit", responses((status = OK, body = Object)))]
async fn verify_audit_trail(
    State(app): State<App>,
    Admin(caller): Admin,
) -> Result<Json<AuditVerdict>> {
    match caller.scope.environment {
        None => Ok(Json(app.engine.store.vault.verify_audit().await?)),
        Some(_) => Err(Code::Forbidden
            .error("the chain spans all environments, so only the operator's token can check it")),
    }
}
