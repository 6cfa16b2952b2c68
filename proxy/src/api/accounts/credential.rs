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
use crate::call::conceal;
use crate::credentials::{Renewal, is_renewable};
use crate::error::{Code, Result};
use crate::log::RequestLog;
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
    /// A 401, to a credential that cannot be renewed.
    KeyRefused,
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
    Ok(Json(AccountView::new(store, &account)))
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
    request_log: RequestLog,
    Path(id): Path<String>,
) -> Result<Json<Validation>> {
    let store = &app.engine.store;
    let account = store.account(&caller, &id).await?.into_inner();
    // Only a refusal says something of the credential. Any other failure is the answer itself.
    let session = app.engine.connect(account, &request_log)?.under_policies_of(&caller);
    let outcome = session.check_health().await;
    let tested = session.account();
    let verdict = match outcome {
        Ok(()) => Verdict::Accepted,
        Err(error)
            if error.is_provider_refusal() && !is_renewable(&session.integration, &tested) =>
        {
            Verdict::KeyRefused
        }
        Err(error) if error.code() == Code::UpstreamError && error.status().is_client_error() => {
            Verdict::Refused(error.status())
        }
        Err(error) if error.code() == Code::NeedsReauth => Verdict::NeedsReauth,
        Err(error) if session.has_policy() => return Err(conceal(error)),
        Err(error) => return Err(error),
    };
    let mut account = store.account(&caller, &id).await?;
    if !verdict.apply(&mut account.clone(), &tested).is_empty() {
        let noting = store.edit_account(&id, |account, change| {
            let fields = verdict.apply(account, &tested);
            account.audit(change, &caller.id, "integrated_account.updated", fields);
            Ok(())
        });
        account = noting.await?;
    }
    let valid = verdict == Verdict::Accepted;
    Ok(Json(Validation { valid, account: AccountView::new(store, &account) }))
}

impl Verdict {
    /// Notes the verdict on `account`, if that still has the credential that was `tested`. Gives the
    /// fields that changed. A success does not clear the `last_error` of a refresh.
    fn apply(self, account: &mut Account, tested: &Account) -> Vec<String> {
        let (status, last_error) = (account.status, account.last_error.clone());
        let is_active = status == Status::Active;
        match self {
            _ if account.context != tested.context => {}
            Self::Accepted if account.is_key_refused() => account.mark_working(),
            Self::Accepted if is_active && account.backoff.is_none() => account.last_error = None,
            Self::KeyRefused if is_active => account.mark_key_refused(),
            Self::Refused(status) if is_active => {
                account.last_error = Some(format!("the health call answered {}", status.as_u16()))
            }
            _ => {}
        }
        [("status", status != account.status), ("last_error", last_error != account.last_error)]
            .into_iter()
            .filter(|(_, is_changed)| *is_changed)
            .map(|(name, _)| name.to_owned())
            .collect()
    }
}
