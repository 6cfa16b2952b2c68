//! API tokens: make, list and revoke.

use std::time::Duration;

use axum::Json;
use axum::extract::State;
use culvert_vault::Filter;
use http::StatusCode;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::{Admin, EnvironmentFilter, InEnvironment, Input, Params, Path};
use super::listing::{Deleted, List, Listed, Paging};
use super::{App, writing};
use crate::error::{Code, Result};
use crate::random;
use crate::store::principal::{Principal, Role, Scope};
use crate::store::token::ApiToken;
use crate::store::{Saved, Store, Stored, check_label};
use crate::time::after;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(create_token, list_tokens))
        .routes(routes!(revoke_token))
        .routes(routes!(create_account_token))
}

/// A token to make.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewToken {
    name: String,
    role: Role,
    environment_id: Option<String>,
    /// Narrows the token to one tenant's accounts.
    tenant_id: Option<String>,
    /// Narrows the token to one account.
    integrated_account_id: Option<String>,
    #[schema(value_type = Option<String>, format = DateTime)]
    expires_at: Option<Timestamp>,
}

/// An API token.
#[derive(Serialize, ToSchema)]
#[schema(as = ApiToken)]
struct TokenView {
    id: String,
    /// The token itself. It is shown once, when it is made.
    #[serde(skip_serializing_if = "Option::is_none")]
    token: Option<String>,
    name: String,
    role: Role,
    environment_id: Option<String>,
    tenant_id: Option<String>,
    integrated_account_id: Option<String>,
    #[schema(value_type = Option<String>, format = DateTime)]
    expires_at: Option<Timestamp>,
    /// The token that made this one, unless the operator did. Revoking it ends this one too.
    created_by: Option<String>,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
}

/// Names the account of a short-lived token.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewAccountToken {
    integrated_account_id: String,
}

/// A token for one account's data routes.
#[derive(Serialize, ToSchema)]
struct AccountToken {
    id: String,
    integrated_account_token: Option<String>,
    #[schema(value_type = Option<String>, format = DateTime)]
    expires_at: Option<Timestamp>,
}

/// Makes an API token.
#[utoipa::path(
    post, path = "/api-token", tag = "Tokens",
    params(InEnvironment),
    request_body = NewToken,
    responses((status = CREATED, body = TokenView)),
)]
async fn create_token(
    State(app): State<App>,
    Admin(caller): Admin,
    Params(query): Params<InEnvironment>,
    Input(new): Input<NewToken>,
) -> Result<(StatusCode, Json<TokenView>)> {
    let new = NewToken { environment_id: query.or(new.environment_id)?, ..new };
    Ok((StatusCode::CREATED, Json(create(&app, &caller, new).await?)))
}

/// Makes a token that can read and write one account's data for 15 minutes.
#[utoipa::path(
    post, path = "/integrated-account/token", tag = "Tokens",
    request_body = NewAccountToken,
    responses((status = CREATED, body = AccountToken)),
)]
async fn create_account_token(
    State(app): State<App>,
    Admin(caller): Admin,
    Input(new): Input<NewAccountToken>,
) -> Result<(StatusCode, Json<AccountToken>)> {
    let new = NewToken {
        name: "integrated account token".to_owned(),
        role: Role::Write,
        environment_id: None,
        tenant_id: None,
        integrated_account_id: Some(new.integrated_account_id),
        expires_at: Some(after(Timestamp::now(), ACCOUNT_TOKEN_LIFE)),
    };
    let TokenView { id, token, expires_at, .. } = create(&app, &caller, new).await?;
    Ok((
        StatusCode::CREATED,
        Json(AccountToken { id, integrated_account_token: token, expires_at }),
    ))
}

/// Lists the tokens within the caller's own scope.
#[utoipa::path(
    get, path = "/api-token", tag = "Tokens",
    params(EnvironmentFilter, Paging),
    responses((status = OK, body = List<Listed<TokenView>>)),
)]
async fn list_tokens(
    State(app): State<App>,
    Admin(caller): Admin,
    Params(query): Params<EnvironmentFilter>,
    Params(paging): Params<Paging>,
) -> Result<Json<List<Listed<TokenView>>>> {
    let filter = Filter { environment: query.within(&caller)?, ..caller.scope.filter() };
    paging
        .across_tenants(&app.engine.store, &filter, |token| TokenView::new(token, None))
        .await
        .map(Json)
}

/// Revokes a token, and with it every token, link and URL that it made.
#[utoipa::path(
    delete, path = "/api-token/{id}", tag = "Tokens",
    params(("id" = String, Path)),
    responses((status = OK, body = Deleted)),
)]
async fn revoke_token(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
) -> Result<Json<Deleted>> {
    let store = &app.engine.store;
    let token = match store.get::<ApiToken>(&id).await {
        Ok(token) => token.filter(|token| caller.covers(&token.authority.scope)),
        Err(error) if error.code() == Code::KeyUnavailable => {
            store.revoke_sealed::<ApiToken>(&caller, &id, "api_token.revoked").await?;
            return Ok(Json(Deleted { id }));
        }
        Err(error) => {
            writing::delete_if_damaged::<ApiToken>(store, &caller, error).await?;
            return Ok(Json(Deleted { id }));
        }
    };
    let token = token.ok_or_else(|| {
        Code::NotFound.error("there is no such token, or this token cannot see it")
    })?;
    let mut ended = descendants(store, &token.authority).await?;
    ended.push(token);
    store.commit(writing::deletion(&caller, &ended, "api_token.revoked")).await?;
    Ok(Json(Deleted { id }))
}

/// The tokens that end with `ancestor`. They would stop working anyway, but stay in the list.
async fn descendants(store: &Store, ancestor: &Principal) -> Result<Vec<Saved<ApiToken>>> {
    let (filter, mut found, mut after) = (ancestor.scope.filter(), Vec::new(), None::<String>);
    loop {
        let page = store.vault.list(ApiToken::KIND, &filter, after.as_deref(), 1000).await?;
        let Some(last) = page.last() else { return Ok(found) };
        after = Some(last.id.clone());
        // A damaged token must not stand in the way of revoking another.
        let tokens = page.iter().filter_map(|record| store.open::<ApiToken>(record).ok());
        found.extend(tokens.filter(|token| token.authority.ancestors.contains(&ancestor.id)));
    }
}

async fn create(app: &App, caller: &Principal, new: NewToken) -> Result<TokenView> {
    let store = &app.engine.store;
    check_label("name", &new.name)?;
    let (environment, tenant) = (new.environment_id.as_deref(), new.tenant_id.as_deref());
    let scope = store
        .named_scope(caller, environment, tenant, new.integrated_account_id.as_deref())
        .await?;
    let authority = caller.delegate(random::id(), new.role, scope, new.expires_at)?;
    let (secret, hash) = store.mint::<ApiToken>(&authority.id);
    let mut token =
        Saved::new(ApiToken { name: new.name, authority, hash, created_at: Timestamp::now() });
    writing::save(store, caller, &mut token, "api_token.created", Vec::new()).await?;
    Ok(TokenView::new(token, Some(secret)))
}

impl TokenView {
    fn new(saved: Saved<ApiToken>, token: Option<String>) -> Self {
        let ApiToken {
            name,
            authority: Principal { id, role, scope, expires_at, mut ancestors },
            created_at,
            ..
        } = saved.into_inner();
        let Scope {
            environment: environment_id,
            tenant: tenant_id,
            account: integrated_account_id,
        } = scope;
        Self {
            id,
            token,
            name,
            role,
            environment_id,
            tenant_id,
            integrated_account_id,
            expires_at,
            created_by: ancestors.pop(),
            created_at,
        }
    }
}

const ACCOUNT_TOKEN_LIFE: Duration = Duration::from_secs(15 * 60);
