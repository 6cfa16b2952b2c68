//! API tokens: make, list and revoke.

use std::time::Duration;

use axum::Json;
use axum::extract::State;
use culvert_vault::Filter;
use http::StatusCode;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::{Admin, EnvironmentFilter, InEnvironment, Input, Params, Path};
use super::listing::{Deleted, List, Listed, Paging};
use super::{App, writing};
use crate::error::{Code, Error, Result};
use crate::random;
use crate::store::principal::{Principal, Role, Scope};
use crate::store::token::{ApiToken, AuditorToken, no_token};
use crate::store::token_history::{REVOKED, RevokedToken};
use crate::store::{Saved, Store, Stored, check_label};
use crate::time::after;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(create_token, list_tokens))
        .routes(routes!(get_token, revoke_token))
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
    /// A policy of the environment, which binds the token and whatever it makes.
    policy: Option<String>,
    /// Lets the provider's own SDK use the token, on `/origin`. It needs an account.
    sdk: Option<bool>,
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
    policy: Option<String>,
    /// The policies of the tokens that it descends from, which bind it too.
    inherited_policies: Vec<String>,
    /// Whether it may use `/origin`.
    sdk: bool,
    #[schema(value_type = Option<String>, format = DateTime)]
    expires_at: Option<Timestamp>,
    /// The token that made this one, unless the operator did. Revoking it ends this one too.
    created_by: Option<String>,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
    /// When it last authenticated a request, to the second.
    #[schema(value_type = Option<String>, format = DateTime)]
    last_used_at: Option<Timestamp>,
    #[schema(value_type = Option<String>, format = DateTime)]
    revoked_at: Option<Timestamp>,
    /// The token that revoked it.
    revoked_by: Option<String>,
}

/// Chooses between tokens that work and their history.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct StatusFilter {
    /// `active` unless given.
    #[param(inline)]
    status: Option<TokenStatus>,
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum TokenStatus {
    Active,
    Revoked,
}

/// Names the account of a short-lived token.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewAccountToken {
    integrated_account_id: String,
    /// A policy of the account's environment, which binds the token.
    policy: Option<String>,
    /// Lets the provider's own SDK use the token, on `/origin`.
    sdk: Option<bool>,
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
        policy: new.policy,
        sdk: new.sdk,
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
    params(EnvironmentFilter, StatusFilter, Paging),
    responses((status = OK, body = List<Listed<TokenView>>)),
)]
async fn list_tokens(
    State(app): State<App>,
    Admin(caller): Admin,
    Params(query): Params<EnvironmentFilter>,
    Params(StatusFilter { status }): Params<StatusFilter>,
    Params(paging): Params<Paging>,
) -> Result<Json<List<Listed<TokenView>>>> {
    let filter = Filter { environment: query.within(&caller)?, ..caller.scope.filter() };
    let (store, limit, after) = (&app.engine.store, paging.limit()?, paging.after::<String>()?);
    let is_revoked = matches!(status, Some(TokenStatus::Revoked));
    let (kinds, filter) = match is_revoked {
        true => (&[RevokedToken::KIND][..], RevokedToken::filter(filter)),
        false => (&KINDS[..], filter),
    };
    let mut records = Vec::new();
    for kind in kinds {
        records.extend(store.vault.list(kind, &filter, after.as_deref(), limit + 1).await?);
    }
    records.sort_by(|one, other| one.id.cmp(&other.id));
    let ids: Vec<_> = records.iter().map(|record| record.id.as_str()).collect();
    let mut found = Vec::new();
    for (record, last_used_at) in records.iter().zip(store.last_uses(&ids).await?) {
        let used = |view| TokenView { last_used_at, ..view };
        found.push((
            &record.id,
            match is_revoked {
                true => Listed::open(store, record, |it| {
                    used(TokenView::revoked(Saved::into_inner(it)))
                })?,
                false => Listed::open(store, record, |it| {
                    used(TokenView::active(Saved::into_inner(it)))
                })?,
            },
        ));
    }
    Ok(Json(List::page(found, limit, |(id, _)| id.to_string(), |(_, token)| token)))
}

/// Describes a token, also one that was revoked.
#[utoipa::path(
    get, path = "/api-token/{id}", tag = "Tokens",
    params(("id" = String, Path)),
    responses((status = OK, body = TokenView)),
)]
async fn get_token(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
) -> Result<Json<TokenView>> {
    let store = &app.engine.store;
    let is_seen = |authority: &Principal| caller.covers(&authority.scope);
    let found = match find(store, &id).await? {
        Some(token) => is_seen(&token.authority).then(|| TokenView::active(token)),
        None => (store.get::<RevokedToken>(&id).await?)
            .filter(|token| is_seen(&token.authority))
            .map(|token| TokenView::revoked(token.into_inner())),
    };
    let found = found.ok_or_else(no_token)?;
    Ok(Json(TokenView { last_used_at: store.last_uses(&[&id]).await?.pop().flatten(), ..found }))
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
    let token = match find(store, &id).await {
        Ok(token) => token.filter(|token| caller.covers(&token.authority.scope)),
        Err(error) if error.code() == Code::KeyUnavailable => {
            match store.vault.get_sealed(ApiToken::KIND, &id).await? {
                Some(_) => store.revoke_sealed::<ApiToken>(&caller, &id, REVOKED).await?,
                None => store.revoke_sealed::<AuditorToken>(&caller, &id, REVOKED).await?,
            }
            return Ok(Json(Deleted { id }));
        }
        Err(error) => {
            if let Err(error) = writing::delete_if_damaged::<ApiToken>(store, &caller, error).await
            {
                writing::delete_if_damaged::<AuditorToken>(store, &caller, error).await?;
            }
            return Ok(Json(Deleted { id }));
        }
    };
    let token = token.ok_or_else(no_token)?;
    let mut ended = descendants(store, &token.authority).await?;
    ended.push(token);
    store.revoke(&ended, &caller.id).await?;
    Ok(Json(Deleted { id }))
}

/// The token `id`, of whichever role.
async fn find(store: &Store, id: &str) -> Result<Option<ApiToken>> {
    Ok(match store.get::<ApiToken>(id).await? {
        Some(token) => Some(token.into_inner()),
        None => store.get::<AuditorToken>(id).await?.map(|token| token.into_inner().0),
    })
}

/// The tokens that end with `ancestor`. They would stop working anyway, but stay in the list.
async fn descendants(store: &Store, ancestor: &Principal) -> Result<Vec<ApiToken>> {
    let (filter, mut found) = (ancestor.scope.filter(), Vec::new());
    for kind in KINDS {
        let mut after = None::<String>;
        loop {
            let page = store.vault.list(kind, &filter, after.as_deref(), 1000).await?;
            let Some(last) = page.last() else { break };
            after = Some(last.id.clone());
            // A damaged token must not stand in the way of revoking another.
            let tokens = page.iter().filter_map(|record| store.open::<ApiToken>(record).ok());
            let descends = |token: &ApiToken| token.authority.ancestors.contains(&ancestor.id);
            found.extend(tokens.map(Saved::into_inner).filter(descends));
        }
    }
    Ok(found)
}

async fn create(app: &App, caller: &Principal, new: NewToken) -> Result<TokenView> {
    let store = &app.engine.store;
    check_label("name", &new.name)?;
    if new.role == Role::Auditor && new.policy.is_some() {
        return Err(Error::invalid("an auditor reaches no data, so a `policy` would bind nothing"));
    }
    let (environment, tenant) = (new.environment_id.as_deref(), new.tenant_id.as_deref());
    let scope = store
        .named_scope(caller, environment, tenant, new.integrated_account_id.as_deref())
        .await?;
    let sdk = new.sdk.unwrap_or_default();
    if sdk && new.role == Role::Auditor {
        return Err(Error::invalid("an auditor reaches no data, so it cannot serve an SDK"));
    } else if sdk && scope.account.is_none() {
        return Err(Error::invalid(
            "an SDK names no account, so `sdk` needs `integrated_account_id`",
        ));
    }
    let authority = caller.delegate(random::id(), new.role, scope, new.expires_at)?;
    let authority = store.with_policy(Principal { sdk, ..authority }, new.policy).await?;
    let created_at = Timestamp::now();
    let view = TokenView::new(new.name.clone(), authority.clone(), created_at);
    let (secret, hash) = match new.role {
        Role::Auditor => store.mint::<AuditorToken>(&authority.id),
        _ => store.mint::<ApiToken>(&authority.id),
    };
    let token = ApiToken { name: new.name, authority, hash, created_at };
    match new.role {
        Role::Auditor => save_new(store, caller, AuditorToken(token)).await?,
        _ => save_new(store, caller, token).await?,
    }
    Ok(TokenView { token: Some(secret), ..view })
}

async fn save_new(store: &Store, caller: &Principal, token: impl Stored) -> Result<()> {
    writing::save(store, caller, &mut Saved::new(token), "api_token.created", Vec::new()).await
}

impl TokenView {
    fn new(name: String, authority: Principal, created_at: Timestamp) -> Self {
        let Principal {
            id,
            role,
            scope,
            expires_at,
            mut ancestors,
            policy,
            inherited_policies,
            sdk,
        } = authority;
        let Scope {
            environment: environment_id,
            tenant: tenant_id,
            account: integrated_account_id,
        } = scope;
        Self {
            id,
            token: None,
            name,
            role,
            environment_id,
            tenant_id,
            integrated_account_id,
            policy,
            inherited_policies,
            sdk,
            expires_at,
            created_by: ancestors.pop(),
            created_at,
            last_used_at: None,
            revoked_at: None,
            revoked_by: None,
        }
    }

    fn active(token: ApiToken) -> Self {
        Self::new(token.name, token.authority, token.created_at)
    }

    fn revoked(token: RevokedToken) -> Self {
        let (revoked_at, revoked_by) = (Some(token.revoked_at), Some(token.revoked_by));
        Self { revoked_at, revoked_by, ..Self::new(token.name, token.authority, token.created_at) }
    }
}

/// The kinds of record that hold an [`ApiToken`].
const KINDS: [&str; 2] = [ApiToken::KIND, AuditorToken::KIND];
const ACCOUNT_TOKEN_LIFE: Duration = Duration::from_secs(15 * 60);
