//! The audit trail: who changed what and when, without values.

use std::collections::HashMap;

use axum::Json;
use axum::extract::{FromRequestParts, State};
use culvert_vault::{AuditFilter, AuditVerdict};
use http::request::Parts;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Caller, EnvironmentFilter, Operator, Params};
use super::listing::{List, Paging};
use crate::error::{Error, Result};
use crate::store::principal::{Principal, Role};
use crate::time::moment;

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
    /// That token's name, also if it has been revoked.
    #[serde(skip_serializing_if = "Option::is_none")]
    actor_name: Option<String>,
    /// Such as `integrated_account.updated`.
    action: String,
    /// The id of what was changed.
    subject: String,
    environment_id: Option<String>,
    /// The names of what was changed.
    fields: Vec<String>,
}

/// Narrows either trail.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct TrailFilter {
    /// Only this tenant's.
    pub tenant_id: Option<String>,
    /// Only this account's.
    pub integrated_account_id: Option<String>,
    /// Only what the token with this id did.
    pub token_id: Option<String>,
    /// From this time on: RFC 3339, a date, or seconds since the epoch.
    since: Option<String>,
    /// Up to this time, and not including it.
    until: Option<String>,
}

/// A caller with the role `admin` or `auditor`.
pub(super) struct TrailReader(pub Principal);

/// Proof that the caller is the operator, or the auditor of a whole environment. A chain spans all
/// environments, but its verdict tells only counts.
pub(super) struct TrailVerifier;

/// Lists changes, oldest first.
#[utoipa::path(
    get, path = "/audit-event", tag = "Audit",
    params(EnvironmentFilter, TrailFilter, Paging),
    responses((status = OK, body = List<AuditEvent>)),
)]
async fn list_audit_events(
    State(app): State<App>,
    TrailReader(caller): TrailReader,
    Params(query): Params<EnvironmentFilter>,
    Params(asked): Params<TrailFilter>,
    Params(paging): Params<Paging>,
) -> Result<Json<List<AuditEvent>>> {
    caller.whole_environment(None)?;
    // An event's time is cut to a millisecond, which must not put it before a time that it followed.
    let [since, until] = asked.period()?.map(|end| end.map(Timestamp::as_millisecond));
    let filter = AuditFilter {
        environment: query.within(&caller)?,
        actor: asked.token_id,
        tenant: asked.tenant_id,
        record: asked.integrated_account_id,
        since,
        until,
    };
    let (store, limit, after) = (&app.engine.store, paging.limit()?, paging.after()?.unwrap_or(0));
    let found = store.vault.find_audit_events(&filter, after, limit + 1).await?;
    let mut names = HashMap::new();
    for actor in found.iter().map(|event| &event.entry.actor) {
        if !names.contains_key(actor) {
            names.insert(actor.clone(), store.token_name(actor).await);
        }
    }
    let view = |event: culvert_vault::AuditEvent| AuditEvent {
        sequence: event.sequence,
        created_at: Timestamp::from_millisecond(event.at).unwrap_or_default(),
        actor_name: names.get(&event.entry.actor).cloned().flatten(),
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
async fn verify_audit_trail(
    State(app): State<App>,
    _: TrailVerifier,
) -> Result<Json<AuditVerdict>> {
    Ok(Json(app.engine.store.vault.verify_audit().await?))
}

impl TrailFilter {
    /// `since` and `until`.
    pub fn period(&self) -> Result<[Option<Timestamp>; 2]> {
        let read = |name: &str, text: &Option<String>| {
            let Some(text) = text else { return Ok(None) };
            // The `+` of an offset that was not escaped has become a space.
            let unescaped =
                || text.rsplit_once(' ').map(|(time, offset)| format!("{time}+{offset}"));
            let time = moment(&text.as_str().into()).or_else(|| moment(&unescaped().into()));
            time.map(Some).ok_or_else(|| {
                Error::invalid(format!("`{name}` must be a time such as 2030-01-31T09:00:00Z"))
            })
        };
        match [read("since", &self.since)?, read("until", &self.until)?] {
            [Some(since), Some(until)] if since > until => {
                Err(Error::invalid("`since` is after `until`"))
            }
            period => Ok(period),
        }
    }
}

impl FromRequestParts<App> for TrailReader {
    type Rejection = Error;

    async fn from_request_parts(head: &mut Parts, app: &App) -> Result<Self> {
        let Caller(caller) = Caller::from_request_parts(head, app).await?;
        if caller.role != Role::Auditor {
            caller.require(Role::Admin)?;
        }
        Ok(Self(caller))
    }
}

impl FromRequestParts<App> for TrailVerifier {
    type Rejection = Error;

    async fn from_request_parts(head: &mut Parts, app: &App) -> Result<Self> {
        let Caller(caller) = Caller::from_request_parts(head, app).await?;
        match caller.role {
            Role::Auditor => caller.whole_environment(None).map(|_| Self),
            _ => Operator::from_request_parts(head, app).await.map(|Operator| Self),
        }
    }
}
