//! An account's credential at its provider: renewed now, or put to the test.

use axum::Json;
use axum::extract::State;
use http::StatusCode;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::view::AccountView;
use crate::api::App;
use crate::api::extract::{Admin, Input, Path};
use crate::credentials::Renewal;
use crate::error::{Code, Result};
use crate::log::Trace;
use crate::store::account::{Account, Status};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(refresh_credentials)).routes(routes!(validate_account))
}

/// Names an account.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct AccountId {
    #[serde(alias = "integrated_account_id")]
    id: String,
}

/// The outcome of the integration's health call.
#[derive(Serialize, ToSchema)]
struct Validation {
    /// Whether the provider accepted the credential.
    valid: bool,
    #[serde(flatten)]
    account: AccountView,
}

/// What a health call told of a credential.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Accepted,
    Refused(StatusCode),
    /// No token can be had, and the account already says why.
    NeedsReauth,
}

/// Exchanges the account's credential for a new token now, and answers once that is saved.
#[utoipa::path(
    post, path = "/integrated-account/refresh-credentials", tag = "Accounts",
    request_body = AccountId,
    responses((status = OK, body = AccountView)),
)]
async fn refresh_credentials(
    State(app): State<App>,
    Admin(caller): Admin,
    Input(AccountId { id }): Input<AccountId>,
) -> Result<Json<AccountView>> {
    let store = &app.engine.store;
    let integration = store.integration(&store.account(&caller, &id).await?.integration)?;
    let account =
        app.engine.credentials.renew(&integration, &id, Renewal::Requested(caller.id)).await?;
    Ok(Json(AccountView::of(store, &account)))
}

/// Makes the integration's health call with the account's credential.
#[utoipa::path(
    post, path = "/integrated-account/{id}/validate", tag = "Accounts",
    params(("id" = String, Path)),
    responses((status = OK, body = Validation)),
)]
async fn validate_account(
    State(app): State<App>,
    Admin(caller): Admin,
    trace: Trace,
    Path(id): Path<String>,
) -> Result<Json<Validation>> {
    let store = &app.engine.store;
    let account = store.account(&caller, &id).await?.into_inner();
    // Only a refusal says something of the credential. Any other failure is the answer itself.
    let verdict = match app.engine.connect(account, &trace)?.check_health().await {
        Ok(()) => Verdict::Accepted,
        Err(error) if error.code() == Code::UpstreamError && error.status().is_client_error() => {
            Verdict::Refused(error.status())
        }
        Err(error) if error.code() == Code::NeedsReauth => Verdict::NeedsReauth,
        Err(error) => return Err(error),
    };
    let mut account = store.account(&caller, &id).await?;
    if verdict.last_error(&account) != account.last_error {
        let noting = store.edit_account(&id, |account, change| {
            account.last_error = verdict.last_error(account);
            let fields = vec!["last_error".to_owned()];
            account.audit(change, &caller.id, "integrated_account.updated", fields);
            Ok(())
        });
        account = noting.await?;
    }
    let valid = verdict == Verdict::Accepted;
    Ok(Json(Validation { valid, account: AccountView::of(store, &account) }))
}

impl Verdict {
    /// What the `last_error` of `account` becomes. A success does not clear that of a refresh.
    fn last_error(self, account: &Account) -> Option<String> {
        match self {
            Self::Accepted if account.backoff.is_none() && account.status == Status::Active => None,
            Self::Refused(status) => Some(format!("the health call answered {}", status.as_u16())),
            Self::Accepted | Self::NeedsReauth => account.last_error.clone(),
        }
    }
}
