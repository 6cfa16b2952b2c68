//! Deleting one account. Its grant is revoked only on request, since a vendor that is being left
//! may share it.

use axum::Json;
use axum::extract::State;
use culvert_vault::Change;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::api::erasure::Revoking;
use crate::api::extract::{Admin, Params, Path};
use crate::api::{App, writing};
use crate::credentials::revoke::{Revocation, Revoker};
use crate::error::Result;
use crate::store::account::Account;
use crate::store::principal::Principal;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(delete_account))
}

/// An account that was deleted.
#[derive(Serialize, ToSchema)]
struct DeletedAccount {
    id: String,
    /// Only with `revoke=true`.
    #[serde(skip_serializing_if = "Option::is_none")]
    revocation: Option<Revocation>,
}

/// Deletes an account, with its credential and everything that is bound to it.
#[utoipa::path(
    delete, path = "/integrated-account/{id}", tag = "Accounts",
    params(("id" = String, Path), Revoking),
    responses((status = OK, body = DeletedAccount)),
)]
async fn delete_account(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
    Params(revoking): Params<Revoking>,
) -> Result<Json<DeletedAccount>> {
    let (credentials, revokes) = (app.engine.credentials.clone(), revoking.wanted()? == Some(true));
    let deletion = async move {
        let revocation = delete(&app, &caller, &id, revokes).await?;
        Ok(Json(DeletedAccount { id, revocation }))
    };
    credentials.run_to_end(deletion).await
}

async fn delete(
    app: &App,
    caller: &Principal,
    id: &str,
    revokes: bool,
) -> Result<Option<Revocation>> {
    let (store, mut revoker) = (&app.engine.store, Revoker::new(&app.engine.credentials));
    // A refresh may write the account in between, and must not save it from deletion.
    loop {
        let account = match store.account(caller, id).await {
            Ok(account) => account,
            Err(error) => {
                let revocation = revokes.then(|| Revocation::failed(error.message()));
                writing::delete_if_damaged::<Account>(store, caller, error).await?;
                return Ok(revocation);
            }
        };
        let revocation = revokes.then(|| revoker.outcome(&account)).flatten();
        if revokes && revocation.is_none() {
            revoker.revoke(vec![account.into_inner()]).await?;
            continue;
        }
        let (mut change, fields) = (Change::new(), revocation.iter().map(Revocation::audit_field));
        account.delete(&mut change);
        account.audit(&mut change, &caller.id, "integrated_account.deleted", fields.collect());
        if store.try_commit(change).await? {
            return Ok(revocation);
        }
    }
}
