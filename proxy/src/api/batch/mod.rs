//! Many calls in one request. Every call goes down the one path, and nothing is stored.
//!
//! ```text
//! node (read) → check (the whole request) → run, requests (in order) → reply (JSON, or a file)
//! ```

mod check;
mod ledger;
mod node;
mod record;
mod reply;
mod requests;
mod run;
mod variables;

use axum::extract::State;
use axum::response::{IntoResponse, Response};
use axum::routing::post;
use serde::Deserialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Caller, Input};
use crate::error::{Error, Result};
use crate::log::RequestLog;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(run_batch)).route("/batch-requests", post(run_batch))
}

/// Nodes to run for one account.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct BatchRequest {
    /// The account, unless the token is bound to one.
    integrated_account_id: Option<String>,
    /// What templates and expressions see as `args`.
    #[schema(value_type = Option<Object>)]
    args: Option<Map<String, Value>>,
    /// The nodes, in the order in which they run: requests, and those with the `type`
    /// `add_context`, `spool` or `transform`.
    #[schema(value_type = Vec<Object>)]
    resources: Value,
}

/// Runs requests that depend on each other, and gives their records or a file made of them.
#[utoipa::path(post, path = "/batch-request", tag = "Batches", request_body = BatchRequest, responses(
    (status = OK, description = "The records and errors of each resource, or the file that a node made", content(
        (reply::BatchReply = "application/json"),
        ("application/pdf"),
    )),
))]
async fn run_batch(
    State(app): State<App>,
    Caller(caller): Caller,
    request_log: RequestLog,
    Input(asked): Input<BatchRequest>,
) -> Result<Response> {
    let id = asked.integrated_account_id.as_ref().or(caller.scope.account.as_ref());
    let id = id.ok_or_else(|| {
        Error::invalid("name the account, by `integrated_account_id` in the body")
    })?;
    let session = app
        .engine
        .connect(app.engine.store.account(&caller, id).await?.into_inner(), &request_log)?;
    let session = session.for_principal(&caller);
    let nodes = app.engine.compile(move || node::read_all(asked.resources)).await?.0?;
    let variables = variables::Variables::new(
        session.public_context(),
        asked.args.unwrap_or_default(),
        &app.engine.limits,
    );
    check::all(&nodes, &caller, &session, &variables).await?;

    let outcome = run::all(&nodes, &session, variables).await;
    Ok((session.rate_limit_headers(), reply::write(&nodes, outcome, &request_log)).into_response())
}
