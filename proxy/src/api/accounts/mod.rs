//! Accounts: create, list, get, change and delete.

mod credential;
mod deletion;
mod view;

use std::time::Duration;

use axum::Json;
use axum::extract::State;
use axum::routing::post;
use culvert_vault::Filter;
use http::StatusCode;
use serde::Deserialize;
use serde_json::Value;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use self::view::AccountView;
use super::extract::{Admin, InEnvironment, Input, Params, Path, present};
use super::listing::{List, Listed, Paging};
use super::overrides::{self, OverrideParts};
use super::{App, writing};
use crate::credentials::intake;
use crate::error::{Error, Result};
use crate::log::RequestLog;
use crate::store::Saved;
use crate::store::account::{Account, AccountSecrets, Status, no_account};

pub fn routes() -> OpenApiRouter<App> {
    credential::routes()
        .routes(routes!(create_account, list_accounts))
        .route("/integrated-accounts", post(create_account).get(list_accounts))
        .routes(routes!(get_account, change_account))
        .merge(deletion::routes())
}

/// An account to create.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewAccount {
    /// Also accepted as `integration_id`.
    #[serde(alias = "integration_id")]
    integration_name: String,
    /// Your name for the customer. Also accepted as `external_id`.
    #[serde(alias = "external_id")]
    tenant_id: Option<String>,
    environment_id: Option<String>,
    /// Needed only where the context fits several of the integration's ways to authenticate.
    authentication_method: Option<String>,
    /// The credential, and whatever else the integration's fields ask for.
    #[serde(default)]
    #[schema(value_type = Object)]
    context: AccountSecrets,
    /// Set this while another system still owns the refresh token.
    #[serde(default)]
    refresh_paused: bool,
    /// A policy of the environment, which then binds every caller of the account.
    policy: Option<String>,
}

/// What to change in an account.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct AccountChange {
    /// Merged into the context. Null removes a member.
    #[schema(value_type = Option<Object>)]
    context: Option<AccountSecrets>,
    authentication_method: Option<String>,
    /// Also accepted as `external_id`.
    #[serde(alias = "external_id")]
    tenant_id: Option<String>,
    refresh_paused: Option<bool>,
    /// Replaces the account's policy. Null removes it.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<String>)]
    policy: Option<Option<String>>,
    /// Replaces the account's own mappings. Null removes them.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<Object>)]
    unified_model_override: Option<Value>,
    /// Replaces the account's own resources. Null removes them.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<Object>)]
    integration_override: Option<Value>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct AccountFilter {
    environment_id: Option<String>,
    #[serde(alias = "external_id")]
    tenant_id: Option<String>,
    #[serde(alias = "integration_id", alias = "integration")]
    integration_name: Option<String>,
    #[param(inline)]
    status: Option<Status>,
}

/// Creates an account.
#[utoipa::path(
    post, path = "/integrated-account", tag = "Accounts",
    params(InEnvironment),
    request_body = NewAccount,
    responses((status = CREATED, body = AccountView)),
)]
async fn create_account(
    State(app): State<App>,
    Admin(caller): Admin,
    Params(query): Params<InEnvironment>,
    Input(new): Input<NewAccount>,
) -> Result<(StatusCode, Json<AccountView>)> {
    let store = &app.engine.store;
    let environment = query.or(new.environment_id)?;
    let scope = caller.tenant_scope(environment.as_deref(), new.tenant_id.as_deref())?;
    let integration = store
        .integration(&new.integration_name)
        .map_err(|error| Error::invalid(error.message().to_owned()))?;
    let method = new.authentication_method.as_deref();
    let mut account = Saved::new(intake::draft(&integration, scope, method, new.context)?);
    account.refresh_paused = new.refresh_paused;
    store.require_policy(&account.environment, new.policy.as_deref()).await?;
    account.policy = new.policy;
    let oauth_app = store.oauth_app(&account.environment, &account.integration).await?;
    intake::check(&integration, &mut account, oauth_app.as_deref(), NEW_ACCOUNT_SPREAD)?;

    let mut change = writing::change_by(&caller);
    account.save(store, &mut change);
    account.audit(&mut change, &caller.id, "integrated_account.created", Vec::new());
    store.commit(change).await?;
    Ok((StatusCode::CREATED, Json(AccountView::new(store, &account))))
}

/// Lists the accounts that the token sees.
#[utoipa::path(
    get, path = "/integrated-account", tag = "Accounts",
    params(AccountFilter, Paging),
    responses((status = OK, body = List<Listed<AccountView>>)),
)]
async fn list_accounts(
    State(app): State<App>,
    Admin(caller): Admin,
    Params(wanted): Params<AccountFilter>,
    Params(paging): Params<Paging>,
) -> Result<Json<List<Listed<AccountView>>>> {
    let store = &app.engine.store;
    let agrees = |own: &Option<String>, wanted: &Option<String>| {
        own.is_none() || wanted.is_none() || own == wanted
    };
    if !agrees(&caller.scope.environment, &wanted.environment_id)
        || !agrees(&caller.scope.tenant, &wanted.tenant_id)
    {
        return Ok(Json(List::from_iter([])));
    }
    let filter = Filter {
        environment: wanted.environment_id.or(caller.scope.environment.clone()),
        tenant: wanted.tenant_id.or(caller.scope.tenant.clone()),
        class: wanted.integration_name,
        status: wanted.status.map(|status| status.name().to_owned()),
        ..Filter::default()
    };
    let view = |account: Saved<Account>| AccountView::new(store, &account);
    let Some(own) = &caller.scope.account else {
        return paging.across_tenants(store, &filter, view).await.map(Json);
    };
    let matches = |account: &Saved<Account>| {
        let is = |wanted: &Option<String>, actual: Option<&str>| {
            wanted.is_none() || wanted.as_deref() == actual
        };
        is(&filter.tenant, account.tenant.as_deref())
            && is(&filter.class, Some(&account.integration))
            && is(&filter.status, Some(account.status.name()))
    };
    Ok(Json(
        store
            .get(own)
            .await?
            .filter(|account| caller.sees(account))
            .filter(matches)
            .map(view)
            .map(Listed::Opened)
            .into_iter()
            .collect(),
    ))
}

/// Gets an account.
#[utoipa::path(
    get, path = "/integrated-account/{id}", tag = "Accounts",
    params(("id" = String, Path)),
    responses((status = OK, body = AccountView)),
)]
async fn get_account(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
) -> Result<Json<AccountView>> {
    Ok(Json(AccountView::new(&app.engine.store, &*app.engine.store.account(&caller, &id).await?)))
}

/// Changes an account. New credentials make it active again.
#[utoipa::path(
    patch, path = "/integrated-account/{id}", tag = "Accounts",
    params(("id" = String, Path)),
    request_body = AccountChange,
    responses((status = OK, body = AccountView)),
)]
async fn change_account(
    State(app): State<App>,
    Admin(caller): Admin,
    request_log: RequestLog,
    Path(id): Path<String>,
    Input(asked): Input<AccountChange>,
) -> Result<Json<AccountView>> {
    let store = &app.engine.store;
    let seen = store.account(&caller, &id).await?;
    let integration = store.integration(&seen.integration)?;
    let oauth_app = store.oauth_app(&seen.environment, &seen.integration).await?;
    if asked.tenant_id.is_some() && asked.tenant_id != seen.tenant {
        caller.tenant_scope(Some(&seen.environment), asked.tenant_id.as_deref())?;
    }
    if let Some(policy) = &asked.policy {
        store.require_policy(&seen.environment, policy.as_deref()).await?;
        if seen.consent.is_some() && *policy != seen.policy {
            request_log.warn("what the customer agreed to still binds, until they agree again");
        }
    }
    let fields = asked.field_names();
    let parts = OverrideParts {
        unified_model_override: asked.unified_model_override,
        integration_override: asked.integration_override,
    };
    let document = overrides::amended(&app, &seen, parts, &request_log).await?;

    let changed = store.edit_account(&id, |account, change| {
        if !caller.sees(account) {
            return Err(no_account());
        }
        account.tenant = asked.tenant_id.clone().or(account.tenant.take());
        account.refresh_paused = asked.refresh_paused.unwrap_or(account.refresh_paused);
        if let Some(policy) = asked.policy.as_ref().filter(|policy| **policy != account.policy) {
            caller.require_over_policy(account)?;
            account.policy.clone_from(policy);
        }
        if asked.context.is_some() || asked.authentication_method.is_some() {
            intake::amend(
                &integration,
                account,
                asked.authentication_method.as_deref(),
                asked.context.clone().unwrap_or_default(),
            )?;
            intake::check(&integration, account, oauth_app.as_deref(), NEW_ACCOUNT_SPREAD)?;
        }
        if let Some(document) = &document {
            overrides::save_for_account(
                account,
                seen.override_version,
                document.clone(),
                &caller,
                change,
            )?;
        }
        account.audit(change, &caller.id, "integrated_account.updated", fields.clone());
        Ok(())
    });
    Ok(Json(AccountView::new(store, &*changed.await?)))
}

impl AccountChange {
    /// What the audit trail says was changed.
    fn field_names(&self) -> Vec<String> {
        let given = [
            ("authentication_method", self.authentication_method.is_some()),
            ("tenant_id", self.tenant_id.is_some()),
            ("refresh_paused", self.refresh_paused.is_some()),
            ("policy", self.policy.is_some()),
            ("unified_model_override", self.unified_model_override.is_some()),
            ("integration_override", self.integration_override.is_some()),
        ];
        let in_context = writing::context_fields(self.context.iter().flat_map(|all| all.keys()));
        given
            .into_iter()
            .filter(|(_, is_given)| *is_given)
            .map(|(name, _)| name.to_owned())
            .chain(in_context)
            .collect()
    }
}

/// A token that arrives expired is renewed by the first call, or else within this time.
const NEW_ACCOUNT_SPREAD: Duration = Duration::from_secs(60);
