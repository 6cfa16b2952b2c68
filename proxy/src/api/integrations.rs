//! What exists: integrations and unified models. And an environment's OAuth apps.

use axum::Json;
use axum::extract::State;
use culvert_config::Integration;
use culvert_config::auth::{Auth, Grant};
use culvert_vault::Change;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Admin, InEnvironment, Input, Params, Path};
use super::listing::{Deleted, List};
use crate::error::{Code, Error, Result};
use crate::store::Saved;
use crate::store::account::Context;
use crate::store::oauth_app::OauthApp;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(list_integrations))
        .routes(routes!(get_integration))
        .routes(routes!(list_models))
        .routes(routes!(put_oauth_app, get_oauth_app, delete_oauth_app))
}

/// A provider.
#[derive(Serialize, ToSchema)]
#[schema(as = Integration)]
struct IntegrationView {
    name: String,
    label: String,
    description: Option<String>,
    authentication_methods: Vec<AuthView>,
    /// The methods of each of the provider's resources.
    #[schema(value_type = Object)]
    resources: IndexMap<String, Vec<String>>,
    /// The methods of each unified `model/resource`.
    #[schema(value_type = Object)]
    unified: IndexMap<String, Vec<String>>,
}

/// A way to authenticate.
#[derive(Serialize, ToSchema)]
#[schema(as = AuthenticationMethod)]
struct AuthView {
    name: String,
    label: Option<String>,
    /// For OAuth 2: `authorization_code`, `client_credentials` or `jwt_bearer`.
    grant: Option<&'static str>,
    /// What an account gives in its context.
    fields: Vec<FieldView>,
}

/// A member of an account's context.
#[derive(Serialize, ToSchema)]
#[schema(as = Field)]
struct FieldView {
    name: String,
    label: String,
    help_text: Option<String>,
    required: bool,
    secret: bool,
}

/// A unified model.
#[derive(Serialize, ToSchema)]
#[schema(as = UnifiedModel)]
struct ModelView {
    name: String,
    label: String,
    aliases: Vec<String>,
    /// The JSON Schema of each resource.
    #[schema(value_type = Object)]
    resources: IndexMap<String, Value>,
    /// The integrations that map some resource of the model.
    integrations: Vec<String>,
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

/// Lists the integrations.
#[utoipa::path(get, path = "/integration", tag = "Integrations", responses((status = OK, body = List<IntegrationView>)))]
async fn list_integrations(State(app): State<App>, _: Admin) -> Json<List<IntegrationView>> {
    Json(
        app.engine
            .store
            .catalog()
            .iter()
            .map(|integration| IntegrationView::of(integration))
            .collect(),
    )
}

/// Gets an integration.
#[utoipa::path(get, path = "/integration/{name}", tag = "Integrations", params(("name" = String, Path)), responses((status = OK, body = IntegrationView)))]
async fn get_integration(
    State(app): State<App>,
    _: Admin,
    Path(name): Path<String>,
) -> Result<Json<IntegrationView>> {
    Ok(Json(IntegrationView::of(&*app.engine.store.integration(&name)?)))
}

/// Lists the unified models.
#[utoipa::path(get, path = "/unified-model", tag = "Integrations", responses((status = OK, body = List<ModelView>)))]
async fn list_models(State(app): State<App>, _: Admin) -> Json<List<ModelView>> {
    let catalog = app.engine.store.catalog();
    let view = |model: &culvert_config::models::Model| ModelView {
        name: model.name.clone(),
        label: model.label.clone(),
        aliases: model.aliases.keys().cloned().collect(),
        resources: model.resources.clone(),
        integrations: catalog
            .iter()
            .filter(|one| one.endpoints.unified.contains_key(&model.name))
            .map(|one| one.name.clone())
            .collect(),
    };
    Json(app.engine.models.iter().map(view).collect())
}

/// Stores the OAuth client that an environment's accounts use.
#[utoipa::path(put, path = "/integration/{name}/oauth-app", tag = "Integrations", params(("name" = String, Path), InEnvironment), request_body = NewOauthApp, responses((status = OK, body = OauthAppView)))]
async fn put_oauth_app(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(name): Path<String>,
    Params(query): Params<InEnvironment>,
    Input(new): Input<NewOauthApp>,
) -> Result<Json<OauthAppView>> {
    let store = &app.engine.store;
    let environment =
        caller.whole_environment(new.environment_id.or(query.environment_id).as_deref())?;
    store.integration(&name)?;
    let given = [
        ("client_id", Some(new.client_id)),
        ("client_secret", new.client_secret),
        ("private_key", new.private_key),
        ("key_id", new.key_id),
        ("webhook_secret", new.webhook_secret),
    ];
    let client = Context(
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
    let mut change = Change::new();
    saved.put(&mut change);
    saved.audit(&mut change, &caller.id, "oauth_app.saved", fields);
    store.commit(change).await?;
    Ok(Json(OauthAppView::of(&saved, name, environment)))
}

/// Shows which OAuth client an environment has.
#[utoipa::path(get, path = "/integration/{name}/oauth-app", tag = "Integrations", params(("name" = String, Path), InEnvironment), responses((status = OK, body = OauthAppView)))]
async fn get_oauth_app(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(name): Path<String>,
    Params(query): Params<InEnvironment>,
) -> Result<Json<OauthAppView>> {
    let environment = caller.whole_environment(query.environment_id.as_deref())?;
    Ok(Json(OauthAppView::of(&*oauth_app(&app, &environment, &name).await?, name, environment)))
}

/// Deletes an environment's OAuth client.
#[utoipa::path(delete, path = "/integration/{name}/oauth-app", tag = "Integrations", params(("name" = String, Path), InEnvironment), responses((status = OK, body = Deleted)))]
async fn delete_oauth_app(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(name): Path<String>,
    Params(query): Params<InEnvironment>,
) -> Result<Json<Deleted>> {
    let saved =
        oauth_app(&app, &caller.whole_environment(query.environment_id.as_deref())?, &name).await?;
    let mut change = Change::new();
    saved.delete(&mut change);
    saved.audit(&mut change, &caller.id, "oauth_app.deleted", Vec::new());
    app.engine.store.commit(change).await?;
    Ok(Json(Deleted { id: name }))
}

async fn oauth_app(app: &App, environment: &str, name: &str) -> Result<Saved<OauthApp>> {
    app.engine.store.oauth_app(environment, name).await?.ok_or_else(|| {
        Code::NotFound.error("this environment has no OAuth app for this integration")
    })
}

impl IntegrationView {
    fn of(integration: &Integration) -> Self {
        let endpoints = &integration.endpoints;
        let unified = endpoints.unified.iter().flat_map(|(model, resources)| {
            resources.iter().map(move |(resource, methods)| {
                (format!("{model}/{resource}"), methods.keys().cloned().collect())
            })
        });
        Self {
            name: integration.name.clone(),
            label: integration.label.clone(),
            description: integration.description.clone(),
            authentication_methods: integration
                .auth
                .iter()
                .map(|auth| AuthView::of(integration, auth))
                .collect(),
            resources: endpoints
                .resources
                .iter()
                .map(|(name, resource)| (name.clone(), resource.methods.keys().cloned().collect()))
                .collect(),
            unified: unified.collect(),
        }
    }
}

impl AuthView {
    fn of(integration: &Integration, auth: &Auth) -> Self {
        let field = |(name, required): (&str, bool)| FieldView {
            name: name.to_owned(),
            label: integration.fields.get(name).map_or(name, |field| &field.label).to_owned(),
            help_text: integration.fields.get(name).and_then(|field| field.help_text.clone()),
            required,
            secret: integration.secrets.includes(name),
        };
        Self {
            name: auth.name.clone(),
            label: auth.label.clone(),
            grant: auth.token_source().and_then(|source| match source.grant {
                Grant::AuthorizationCode(..) => Some("authorization_code"),
                Grant::ClientCredentials(_) => Some("client_credentials"),
                Grant::JwtBearer(..) => Some("jwt_bearer"),
                Grant::Exchange(_) => None,
            }),
            fields: integration.fields_of(auth).into_iter().map(field).collect(),
        }
    }
}

impl OauthAppView {
    fn of(app: &OauthApp, integration_name: String, environment_id: String) -> Self {
        let client_id =
            app.client.get("client_id").and_then(Value::as_str).unwrap_or_default().to_owned();
        Self { integration_name, environment_id, client_id }
    }
}
