//! Accounts: create, list, get, change and delete, and refresh or check their credentials.

use std::time::Duration;

use axum::Json;
use axum::extract::State;
use axum::routing::post;
use culvert_config::fields::Secrets;
use culvert_vault::{Change, Filter};
use http::StatusCode;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Admin, Input, Params, Path, present};
use super::listing::{Deleted, List, Paging};
use super::overrides::{self, OverrideParts};
use crate::credentials::token::Token;
use crate::credentials::{Renewal, intake};
use crate::error::{Code, Error, Result};
use crate::log::Trace;
use crate::store::account::{Account, Context, Status, no_account};
use crate::store::authority::Authority;
use crate::store::{Saved, Store};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(create_account, list_accounts))
        .route("/integrated-accounts", post(create_account).get(list_accounts))
        .routes(routes!(get_account, change_account, delete_account))
        .routes(routes!(refresh_credentials))
        .routes(routes!(validate_account))
}

/// An account, without its secrets.
#[derive(Serialize, ToSchema)]
#[schema(as = Account)]
pub struct AccountView {
    id: String,
    integration_name: String,
    environment_id: String,
    tenant_id: Option<String>,
    authentication_method: String,
    status: Status,
    /// Why the last refresh or check failed.
    last_error: Option<String>,
    /// Whether another system still owns the refresh token.
    refresh_paused: bool,
    /// When the access token ends.
    #[schema(value_type = Option<String>, format = DateTime)]
    token_expires_at: Option<Timestamp>,
    /// The context, without its secrets.
    #[schema(value_type = Object)]
    context: Map<String, Value>,
    /// The version of the account's override that is in force.
    override_version: Option<u64>,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
    #[schema(value_type = String, format = DateTime)]
    updated_at: Timestamp,
}

/// An account to create.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewAccount {
    /// Also accepted as `integration_id`.
    #[serde(alias = "integration_id")]
    pub integration_name: String,
    /// Your name for the customer. Also accepted as `external_id`.
    #[serde(alias = "external_id")]
    pub tenant_id: Option<String>,
    pub environment_id: Option<String>,
    /// Needed only where the context fits several of the integration's ways to authenticate.
    pub authentication_method: Option<String>,
    /// The credential, and whatever else the integration's fields ask for.
    #[serde(default)]
    #[schema(value_type = Object)]
    pub context: Context,
    /// Set this while another system still owns the refresh token.
    #[serde(default)]
    pub refresh_paused: bool,
}

/// What to change in an account.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct AccountChange {
    /// Merged into the context. Null removes a member.
    #[schema(value_type = Option<Object>)]
    context: Option<Context>,
    authentication_method: Option<String>,
    /// Also accepted as `external_id`.
    #[serde(alias = "external_id")]
    tenant_id: Option<String>,
    refresh_paused: Option<bool>,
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

/// Creates an account.
#[utoipa::path(post, path = "/integrated-account", tag = "Accounts", request_body = NewAccount, responses((status = CREATED, body = AccountView)))]
async fn create_account(
    State(app): State<App>,
    Admin(caller): Admin,
    Input(new): Input<NewAccount>,
) -> Result<(StatusCode, Json<AccountView>)> {
    let mut account = Saved::new(new.check(&app, &caller, NEW_ACCOUNT_SPREAD).await?);
    let mut change = Change::new();
    account.save(&app.engine.store, &mut change);
    account.audit(&mut change, &caller.id, "integrated_account.created", Vec::new());
    app.engine.store.commit(change).await?;
    Ok((StatusCode::CREATED, Json(AccountView::of(&app.engine.store, &account))))
}

/// Lists the accounts that the token sees.
#[utoipa::path(get, path = "/integrated-account", tag = "Accounts", params(AccountFilter, Paging), responses((status = OK, body = List<AccountView>)))]
async fn list_accounts(
    State(app): State<App>,
    Admin(caller): Admin,
    Params(wanted): Params<AccountFilter>,
    Params(paging): Params<Paging>,
) -> Result<Json<List<AccountView>>> {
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
    let view = |account: Saved<Account>| AccountView::of(store, &account);
    let Some(own) = &caller.scope.account else {
        return paging.of(store, &filter, view).await.map(Json);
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
            .into_iter()
            .collect(),
    ))
}

/// Gets an account.
#[utoipa::path(get, path = "/integrated-account/{id}", tag = "Accounts", params(("id" = String, Path)), responses((status = OK, body = AccountView)))]
async fn get_account(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
) -> Result<Json<AccountView>> {
    Ok(Json(AccountView::of(&app.engine.store, &*app.engine.store.account(&caller, &id).await?)))
}

/// Changes an account. New credentials make it active again.
#[utoipa::path(patch, path = "/integrated-account/{id}", tag = "Accounts", params(("id" = String, Path)), request_body = AccountChange, responses((status = OK, body = AccountView)))]
async fn change_account(
    State(app): State<App>,
    Admin(caller): Admin,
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
    let fields = asked.field_names();
    let parts = OverrideParts {
        unified_model_override: asked.unified_model_override,
        integration_override: asked.integration_override,
    };
    let document = overrides::amended(&app, &seen, parts).await?;

    let changed = store.edit_account(&id, |account, change| {
        if !caller.sees(account) {
            return Err(no_account());
        }
        account.tenant = asked.tenant_id.clone().or(account.tenant.take());
        account.refresh_paused = asked.refresh_paused.unwrap_or(account.refresh_paused);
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
    Ok(Json(AccountView::of(store, &*changed.await?)))
}

/// Deletes an account, with its credential and everything that is bound to it.
#[utoipa::path(delete, path = "/integrated-account/{id}", tag = "Accounts", params(("id" = String, Path)), responses((status = OK, body = Deleted)))]
async fn delete_account(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
) -> Result<Json<Deleted>> {
    let store = &app.engine.store;
    loop {
        let account = match store.account(&caller, &id).await {
            Ok(account) => account,
            Err(error) => {
                store.delete_damaged::<Account>(&caller, &id, error).await?;
                return Ok(Json(Deleted { id }));
            }
        };
        let mut change = Change::new();
        account.delete(&mut change);
        account.audit(&mut change, &caller.id, "integrated_account.deleted", Vec::new());
        if store.try_commit(change).await? {
            return Ok(Json(Deleted { id }));
        }
    }
}

/// Exchanges the account's credential for a new token now, and answers once that is saved.
#[utoipa::path(post, path = "/integrated-account/refresh-credentials", tag = "Accounts", request_body = AccountId, responses((status = OK, body = AccountView)))]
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
#[utoipa::path(post, path = "/integrated-account/{id}/validate", tag = "Accounts", params(("id" = String, Path)), responses((status = OK, body = Validation)))]
async fn validate_account(
    State(app): State<App>,
    Admin(caller): Admin,
    trace: Trace,
    Path(id): Path<String>,
) -> Result<Json<Validation>> {
    let store = &app.engine.store;
    let account = store.account(&caller, &id).await?.into_inner();
    // Only a refusal says something of the credential. Any other failure is the answer itself.
    let refusal = match app.engine.connect(account, &trace)?.check_health().await {
        Ok(()) => None,
        Err(error) if error.code() == Code::UpstreamError && error.status().is_client_error() => {
            Some(Some(error.status()))
        }
        Err(error) if error.code() == Code::NeedsReauth => Some(None),
        Err(error) => return Err(error),
    };
    let last_error = |account: &Account| match refusal {
        None if account.backoff.is_none() && account.status == Status::Active => None,
        Some(Some(status)) => Some(format!("the health call answered {}", status.as_u16())),
        _ => account.last_error.clone(),
    };
    let mut account = store.account(&caller, &id).await?;
    if last_error(&account) != account.last_error {
        let noting = store.edit_account(&id, |account, change| {
            account.last_error = last_error(account);
            let fields = vec!["last_error".to_owned()];
            account.audit(change, &caller.id, "integrated_account.updated", fields);
            Ok(())
        });
        account = noting.await?;
    }
    Ok(Json(Validation { valid: refusal.is_none(), account: AccountView::of(store, &account) }))
}

impl AccountView {
    /// What may be shown of `account`.
    pub fn of(store: &Store, account: &Account) -> Self {
        // Without its integration's file, nothing tells which members are secret.
        let strip = |secrets: &Secrets| secrets.strip(&account.context);
        let mut context = store
            .catalog()
            .get(&account.integration)
            .map(|integration| strip(&integration.secrets))
            .unwrap_or_default();
        context.retain(|name, value| {
            name != "oauth" || value.as_object().is_none_or(|rest| !rest.is_empty())
        });
        Self {
            id: account.id.clone(),
            integration_name: account.integration.clone(),
            environment_id: account.environment.clone(),
            tenant_id: account.tenant.clone(),
            authentication_method: account.authentication_method.clone(),
            status: account.status,
            last_error: account.last_error.clone(),
            refresh_paused: account.refresh_paused,
            token_expires_at: Token::of(&account.context).expires_at,
            context,
            override_version: account.override_version,
            created_at: account.created_at,
            updated_at: account.updated_at,
        }
    }
}

impl NewAccount {
    /// The account, checked but not saved. An overdue token is renewed within `spread`.
    pub async fn check(self, app: &App, caller: &Authority, spread: Duration) -> Result<Account> {
        let store = &app.engine.store;
        let scope =
            caller.tenant_scope(self.environment_id.as_deref(), self.tenant_id.as_deref())?;
        let integration = store
            .integration(&self.integration_name)
            .map_err(|error| Error::invalid(error.message().to_owned()))?;
        let mut account = intake::draft(
            &integration,
            scope,
            self.authentication_method.as_deref(),
            self.context,
        )?;
        account.refresh_paused = self.refresh_paused;
        let oauth_app = store.oauth_app(&account.environment, &account.integration).await?;
        intake::check(&integration, &mut account, oauth_app.as_deref(), spread).map(|()| account)
    }
}

impl AccountChange {
    /// What the audit trail says was changed.
    fn field_names(&self) -> Vec<String> {
        let given = [
            ("authentication_method", self.authentication_method.is_some()),
            ("tenant_id", self.tenant_id.is_some()),
            ("refresh_paused", self.refresh_paused.is_some()),
            ("unified_model_override", self.unified_model_override.is_some()),
            ("integration_override", self.integration_override.is_some()),
        ];
        let in_context = self
            .context
            .iter()
            .flat_map(|context| context.keys())
            .take(50)
            .map(|name| format!("context.{name:.64}"));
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
