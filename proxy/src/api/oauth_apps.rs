//! An environment's OAuth apps: save, show and delete.

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::{Admin, InEnvironment, Input, Params, Path};
use super::listing::Deleted;
use super::{App, writing};
use crate::error::{Code, Error, Result};
use crate::store::Saved;
use crate::store::account::AccountSecrets;
use crate::store::oauth_app::OauthApp;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(put_oauth_app, get_oauth_app, delete_oauth_app))
}

/// An environment's OAuth client.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewOauthApp {
    client_id: String,
    client_secret: Option<String>,
    /// In place of a secret, for `private_key_jwt`.
    private_key: Option<String>,
    /// The id of that key.
    key_id: Option<String>,
    /// What the provider signs this app's webhooks with, if not the client secret.
    webhook_secret: Option<String>,
    environment_id: Option<String>,
}

/// An OAuth client, without its secrets.
#[derive(Serialize, ToSchema)]
#[schema(as = OauthApp)]
struct OauthAppView {
    integration_name: String,
    environment_id: String,
    client_id: String,
}

/// Stores the OAuth client that an environment's accounts use.
#[utoipa::path(
    put, path = "/integration/{name}/oauth-app", tag = "Integrations",
    params(("name" = String, Path), InEnvironment),
    request_body = NewOauthApp,
    responses((status = OK, body = OauthAppView)),
)]
async fn put_oauth_app(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(name): Path<String>,
    Params(query): Params<InEnvironment>,
    Input(new): Input<NewOauthApp>,
) -> Result<Json<OauthAppView>> {
    let store = &app.engine.store;
    let environment = caller.whole_environment(query.or(new.environment_id)?.as_deref())?;
    store.integration(&name)?;
    let given = [
        ("client_id", Some(new.client_id)),
        ("client_secret", new.client_secret),
        ("private_key", new.private_key),
        ("key_id", new.key_id),
        ("webhook_secret", new.webhook_secret),
    ];
    let client = AccountSecrets(
        given
            .into_iter()
            .filter_map(|(name, text)| {
                Some((name.to_owned(), text.filter(|text| !text.is_empty())?.into()))
            })
            .collect(),
    );
    if !client.contains_key("client_id")
        || !(client.contains_key("client_secret") || client.contains_key("private_key"))
    {
        return Err(Error::invalid(
            "an OAuth app needs `client_id`, and `client_secret` or `private_key`",
        ));
    }
    let fields = client.keys().cloned().collect();
    let mut saved = Saved::replacing(
        store.oauth_app(&environment, &name).await?,
        OauthApp::new(&environment, &name, client),
    );
    writing::save(store, &caller, &mut saved, "oauth_app.saved", fields).await?;
    Ok(Json(OauthAppView::new(&saved, name, environment)))
}

/// Shows which OAuth client an environment has.
#[utoipa::path(
    get, path = "/integration/{name}/oauth-app", tag = "Integrations",
    params(("name" = String, Path), InEnvironment),
    responses((status = OK, body = OauthAppView)),
)]
async fn get_oauth_app(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(name): Path<String>,
    Params(query): Params<InEnvironment>,
) -> Result<Json<OauthAppView>> {
    let environment = caller.whole_environment(query.environment_id.as_deref())?;
    Ok(Json(OauthAppView::new(&*oauth_app(&app, &environment, &name).await?, name, environment)))
}

/// Deletes an environment's OAuth client.
#[utoipa::path(
    delete, path = "/integration/{name}/oauth-app", tag = "Integrations",
    params(("name" = String, Path), InEnvironment),
    responses((status = OK, body = Deleted)),
)]
async fn delete_oauth_app(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(name): Path<String>,
    Params(query): Params<InEnvironment>,
) -> Result<Json<Deleted>> {
    let environment = caller.whole_environment(query.environment_id.as_deref())?;
    let found = oauth_app(&app, &environment, &name).await;
    writing::delete(&app.engine.store, &caller, found, "oauth_app.deleted").await?;
    Ok(Json(Deleted { id: name }))
}

async fn oauth_app(app: &App, environment: &str, name: &str) -> Result<Saved<OauthApp>> {
    app.engine.store.oauth_app(environment, name).await?.ok_or_else(|| {
        Code::NotFound.error("this environment has no OAuth app for this integration")
    })
}

impl OauthAppView {
    fn new(app: &OauthApp, integration_name: String, environment_id: String) -> Self {
        let client_id =
            app.client.get("client_id").and_then(Value::as_str).unwrap_or_default().to_owned();
        Self { integration_name, environment_id, client_id }
    }
}
