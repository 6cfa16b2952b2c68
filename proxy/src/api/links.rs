//! Links to the connect page: make and revoke.

use std::time::Duration;

use axum::Json;
use axum::extract::State;
use http::StatusCode;
use indexmap::IndexSet;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use url::Url;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::{Admin, InEnvironment, Input, Params, Path};
use super::listing::Deleted;
use super::{App, connect, writing};
use crate::error::{Code, Error, Result};
use crate::random;
use crate::store::link::{Link, Stage};
use crate::store::principal::{Principal, Role};
use crate::store::{Saved, Store};
use crate::time::after;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(create_link)).routes(routes!(revoke_link))
}

/// A link to make. It names a tenant or an account.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewLink {
    /// The customer who gets a new account. Also accepted as `external_id`.
    #[serde(alias = "external_id")]
    tenant_id: Option<String>,
    /// The account to reconnect, or whose form to open again.
    integrated_account_id: Option<String>,
    environment_id: Option<String>,
    /// Without it, the customer chooses. Also accepted as `integration_id`.
    #[serde(alias = "integration_id")]
    integration_name: Option<String>,
    /// Instead, the few that the customer chooses from. Also accepted as `integrations`.
    #[serde(alias = "integrations", alias = "integration_ids")]
    integration_names: Option<Vec<String>>,
    /// Where the browser goes at the end, with `integrated_account_id` and `integration` added.
    redirect_uri: Option<String>,
    /// The origin of the window that opens the link. It is sent a message at the end.
    opener_origin: Option<String>,
    /// A policy of the environment, which the account gets.
    policy: Option<String>,
    /// An earlier end than seven days from now.
    #[schema(value_type = Option<String>, format = DateTime)]
    expires_at: Option<Timestamp>,
}

/// A link. It is shown once.
#[derive(Serialize, ToSchema)]
#[schema(as = Link)]
struct LinkView {
    id: String,
    link_token: String,
    /// The page to send the customer to.
    url: String,
    policy: Option<String>,
    #[schema(value_type = Option<String>, format = DateTime)]
    expires_at: Option<Timestamp>,
}

/// Makes a link with which a customer connects one account in a browser.
#[utoipa::path(
    post, path = "/link-token", tag = "Connecting",
    params(InEnvironment),
    request_body = NewLink,
    responses((status = CREATED, body = LinkView)),
)]
async fn create_link(
    State(app): State<App>,
    Admin(caller): Admin,
    Params(query): Params<InEnvironment>,
    Input(new): Input<NewLink>,
) -> Result<(StatusCode, Json<LinkView>)> {
    let store = &app.engine.store;
    let (environment, tenant) = (query.or(new.environment_id)?, new.tenant_id.as_deref());
    let scope = store
        .named_scope(&caller, environment.as_deref(), tenant, new.integrated_account_id.as_deref())
        .await?;
    if scope.tenant.is_none() && scope.account.is_none() {
        return Err(Error::invalid("name a `tenant_id`, or an `integrated_account_id`"));
    }
    let offered = offered(store, new.integration_name, new.integration_names)?;
    if let Some(id) = scope.account.as_ref().filter(|_| !offered.is_empty())
        && !offered.contains(&store.account(&caller, id).await?.integration)
    {
        return Err(Error::invalid("`integration_name` is not the account's integration"));
    }
    if let (Some(id), Some(_)) = (&scope.account, &new.policy)
        && let account = store.account(&caller, id).await?
        && account.policy != new.policy
    {
        caller.require_over_policy(&account)?;
    }
    let latest = after(Timestamp::now(), LIFE);
    let expires_at = new.expires_at.map_or(latest, |at| at.min(latest));
    let authority = caller.delegate(random::id(), Role::Write, scope, Some(expires_at))?;
    let authority = store.with_policy(authority, new.policy).await?;
    let (link_token, hash) = store.mint::<Link>(&authority.id);
    let mut link = Saved::new(Link {
        authority,
        hash,
        integration: offered.first().cloned(),
        alternatives: offered.into_iter().skip(1).collect(),
        redirect_uri: web_url("redirect_uri", new.redirect_uri)?.map(String::from),
        opener_origin: web_url("opener_origin", new.opener_origin)?
            .map(|url| url.origin().ascii_serialization()),
        stage: Stage::Open,
    });
    writing::save(store, &caller, &mut link, "link_token.created", Vec::new()).await?;
    let view = LinkView {
        id: link.authority.id.clone(),
        url: format!("{}{}?link_token={link_token}", app.public_url, connect::PATH),
        link_token,
        policy: link.authority.policy.clone(),
        expires_at: link.authority.expires_at,
    };
    Ok((StatusCode::CREATED, Json(view)))
}

/// Revokes a link. An account that it connected stays.
#[utoipa::path(
    delete, path = "/link-token/{id}", tag = "Connecting",
    params(("id" = String, Path)),
    responses((status = OK, body = Deleted)),
)]
async fn revoke_link(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
) -> Result<Json<Deleted>> {
    let store = &app.engine.store;
    let action = "link_token.revoked";
    match find(store, &caller, &id).await {
        Err(error) if error.code() == Code::KeyUnavailable => {
            store.revoke_sealed::<Link>(&caller, &id, action).await?;
        }
        found => writing::delete(store, &caller, found, action).await?,
    }
    Ok(Json(Deleted { id }))
}

async fn find(store: &Store, caller: &Principal, id: &str) -> Result<Saved<Link>> {
    let link = store.get::<Link>(id).await?.filter(|link| caller.covers(&link.authority.scope));
    link.ok_or_else(|| Code::NotFound.error("there is no such link, or this token cannot see it"))
}

/// The integrations that a request names, each once. None stands for all.
fn offered(
    store: &Store,
    one: Option<String>,
    few: Option<Vec<String>>,
) -> Result<IndexSet<String>> {
    let names = match (one, few) {
        (Some(_), Some(_)) => {
            return Err(Error::invalid("give `integration_name` or `integration_names`, not both"));
        }
        (_, Some(few)) if few.is_empty() => {
            return Err(Error::invalid("`integration_names` is empty; leave it out to offer all"));
        }
        (one, few) => one.into_iter().chain(few.into_iter().flatten()),
    };
    let known = |name: String| match store.integration(&name) {
        Ok(_) => Ok(name),
        Err(error) => Err(Error::invalid(error.message().to_owned())),
    };
    names.map(known).collect()
}

/// Any other scheme, such as `javascript:`, would run in the page.
fn web_url(field: &str, text: Option<String>) -> Result<Option<Url>> {
    let read = |text: String| {
        let url = Url::parse(&text).ok().filter(|_| text.len() <= 2048 && !text.contains("://*"));
        url.filter(|url| matches!(url.scheme(), "http" | "https")).ok_or_else(|| {
            Error::invalid(format!("`{field}` must be a URL such as https://app.example.com"))
        })
    };
    text.map(read).transpose()
}

const LIFE: Duration = Duration::from_secs(7 * 24 * 60 * 60);
