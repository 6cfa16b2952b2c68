//! The access trail: who reached which resource of which account.

use axum::Json;
use axum::extract::State;
use culvert_vault::{AccessFilter, AccessVerdict};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::audit::{TrailFilter, TrailReader, TrailVerifier};
use super::extract::{EnvironmentFilter, Params};
use super::listing::{List, Paging};
use crate::error::Result;
use crate::log::RequestLog;
use crate::store::principal::narrow;
use crate::trail::{AccessEvent, Decision, Mode, Search};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(list_access_events)).routes(routes!(verify_access_trail))
}

/// Narrows access events by what was decided.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct DecisionFilter {
    /// Only events with this decision.
    #[param(inline)]
    decision: Option<Decision>,
}

/// The state of the access trail.
#[derive(Serialize, ToSchema)]
struct AccessTrailState {
    /// `{verdict: "intact", events, gaps}` or `{verdict: "broken", sequence, fault}`.
    #[serde(flatten)]
    #[schema(value_type = Object)]
    verdict: AccessVerdict,
    /// This server's `--access-trail`.
    mode: Mode,
    /// Its `--access-trail-days`.
    retention_days: usize,
}

/// Lists the access events within the caller's own scope, oldest first.
#[utoipa::path(
    get, path = "/access-event", tag = "Audit",
    params(EnvironmentFilter, TrailFilter, DecisionFilter, Paging),
    responses((status = OK, body = List<AccessEvent>)),
)]
async fn list_access_events(
    State(app): State<App>,
    TrailReader(caller): TrailReader,
    request_log: RequestLog,
    Params(environment): Params<EnvironmentFilter>,
    Params(asked): Params<TrailFilter>,
    Params(DecisionFilter { decision }): Params<DecisionFilter>,
    Params(paging): Params<Paging>,
) -> Result<Json<List<AccessEvent>>> {
    let (scope, [since, until]) = (&caller.scope, asked.period()?);
    let account = asked.integrated_account_id.as_deref();
    let filter = AccessFilter {
        environment: environment.within(&caller)?,
        tenant: narrow("tenant_id", &scope.tenant, asked.tenant_id.as_deref())?,
        account: narrow("integrated_account_id", &scope.account, account)?,
        token: asked.token_id,
        since: since.map(Timestamp::as_microsecond),
        until: until.map(Timestamp::as_microsecond),
    };
    let lists_gaps = decision.is_none()
        && [&filter.tenant, &filter.account, &filter.token].iter().all(|label| label.is_none());
    let (search, limit) = (Search { filter, decision, after: paging.after()? }, paging.limit()?);

    let vault = &app.engine.store.vault;
    let found = search.run(vault, limit + 1).await?;
    if !app.engine.trail.is_on() {
        request_log.warn("this server records no access, since --access-trail is off");
    }
    if let Some(block) = found.damaged {
        request_log
            .warn(format!("block {block} of the trail is damaged, so events are missing here"));
    }
    if !lists_gaps && search.meets_gap(vault).await? {
        request_log.warn("the trail has a gap in this period, so events may be missing here");
    }
    Ok(Json(List::page(found.events, limit, |(at, _)| at.to_string(), |(_, event)| event)))
}

/// Checks the whole chain of the access trail.
#[utoipa::path(
    get, path = "/access-event/verify", tag = "Audit",
    responses((status = OK, body = AccessTrailState)),
)]
async fn verify_access_trail(
    State(app): State<App>,
    _: TrailVerifier,
) -> Result<Json<AccessTrailState>> {
    let (trail, verdict) = (&app.engine.trail, app.engine.store.vault.verify_access().await?);
    Ok(Json(AccessTrailState { verdict, mode: trail.mode, retention_days: trail.days }))
}
