//! Accounts in bulk. A batch is one commit, and each of its rows gets an outcome of its own.

mod attempt;
mod names;
mod policy;
mod row;

use std::collections::HashMap;

use axum::Json;
use axum::extract::State;
use indexmap::IndexSet;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use self::attempt::Attempt;
pub(crate) use self::names::INTEGRATION as INTEGRATION_COLUMNS;
pub use self::names::{names_integration, plain};
pub use self::row::KIND_MEMBER;
use super::App;
use super::extract::{Admin, InEnvironment, Input, Params};
use crate::error::{Code, Result};
use crate::log::RequestLog;
use crate::store::account::AccountSecrets;
use crate::warning::quoted;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(import_accounts))
}

/// A batch of rows.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ImportBatch {
    /// Up to 1,000 accounts, in Culvert's shape or a vendor's, or rows of `culvert vault export`.
    #[schema(value_type = Vec<Object>)]
    rows: Vec<AccountSecrets>,
    /// Says what would happen, and saves nothing.
    #[serde(default)]
    dry_run: bool,
    /// Pauses or resumes the refresh of every account of the batch, new or not.
    refresh_paused: Option<bool>,
    /// The environment of every row, whichever the row names.
    environment_id: Option<String>,
    /// Culvert's names for the rows' integrations, authentication methods and fields.
    #[serde(default)]
    rename: HashMap<String, String>,
    /// Tokens that have expired are renewed at random moments within this time: 60 unless given.
    spread_seconds: Option<u16>,
}

/// What became of each row, in order.
#[derive(Serialize, ToSchema)]
struct ImportReport {
    result: Vec<ImportedRow>,
}

/// What became of one row.
#[derive(Serialize, ToSchema)]
struct ImportedRow {
    outcome: ImportOutcome,
    /// The account, unless the row was refused or is not one.
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<String>,
    /// Why the row was refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    /// The row's members or columns that nothing was taken from.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    ignored: Vec<String>,
}

/// `kept` means that the row differs from what is stored, and is not known to be newer.
#[derive(Clone, Copy, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum ImportOutcome {
    Created,
    Updated,
    Unchanged,
    Kept,
    Refused,
}

/// Creates many accounts at once. Sending a row again makes no second account.
#[utoipa::path(
    post, path = "/integrated-account/import", tag = "Accounts",
    params(InEnvironment),
    request_body = ImportBatch,
    responses((status = OK, body = ImportReport)),
)]
async fn import_accounts(
    State(app): State<App>,
    Admin(caller): Admin,
    request_log: RequestLog,
    Params(query): Params<InEnvironment>,
    Input(batch): Input<ImportBatch>,
) -> Result<Json<ImportReport>> {
    let batch = ImportBatch { environment_id: query.or(batch.environment_id)?, ..batch };
    caller.whole_environment(batch.environment_id.as_deref())?;
    if batch.rows.len() > MAX_ROWS {
        return Err(Code::TooLarge.error(format!("send at most {MAX_ROWS} rows at a time")));
    }
    for _ in 0..MAX_ATTEMPTS {
        let mut attempt = Attempt::new(&app, &caller, &batch);
        let mut result = Vec::new();
        for row in &batch.rows {
            let mut ignored = Vec::new();
            result.push(match attempt.take(row, &mut ignored).await {
                Ok((outcome, id)) => ImportedRow { outcome, id, reason: None, ignored },
                Err(error) if error.code() == Code::Unavailable => return Err(error),
                Err(error) => {
                    let reason = Some(error.message().to_owned());
                    ImportedRow { outcome: ImportOutcome::Refused, id: None, reason, ignored }
                }
            });
        }
        if batch.dry_run || app.engine.store.try_commit(attempt.change).await? {
            let ignored: IndexSet<_> = result.iter().flat_map(|row| &row.ignored).collect();
            if !ignored.is_empty() {
                request_log.warn(format!("the import ignored {}", quoted(ignored)));
            }
            return Ok(Json(ImportReport { result }));
        }
    }
    Err(culvert_vault::Error::Conflict.into())
}

impl ImportOutcome {
    /// The outcome of a row that leaves what is stored as it is.
    fn left(is_same: bool) -> Self {
        if is_same { Self::Unchanged } else { Self::Kept }
    }
}

const MAX_ROWS: usize = 1000;
const MAX_ATTEMPTS: usize = 8;
