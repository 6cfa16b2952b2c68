//! What exists: integrations and unified models.

use std::path::Path as FilePath;

use axum::Json;
use axum::extract::State;
use culvert_config::auth::{Auth, Grant};
use culvert_config::{Catalog, Integration};
use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Admin, Path};
use super::listing::List;
use crate::coverage::Coverage;
use crate::error::{Code, Result};
use crate::store::principal::Principal;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(list_integrations))
        .routes(routes!(get_integration))
        .routes(routes!(list_coverage))
        .routes(routes!(get_coverage))
        .routes(routes!(list_models))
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
    /// Present while the file does not load. Calls then use the last version that did.
    #[serde(skip_serializing_if = "Option::is_none")]
    reload_error: Option<ReloadError>,
}

/// What is wrong with an integration's file.
#[derive(Serialize, ToSchema)]
struct ReloadError {
    /// The file's name, without its directory.
    file: String,
    line: u64,
    message: String,
}

/// A way to authenticate.
#[derive(Serialize, ToSchema)]
#[schema(as = AuthenticationMethod)]
struct AuthView {
    name: String,
    label: Option<String>,
    /// For OAuth 2: `authorization_code`, `client_credentials`, `jwt_bearer` or `saml2_bearer`.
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

/// Lists the integrations.
#[utoipa::path(
    get, path = "/integration", tag = "Integrations",
    responses((status = OK, body = List<IntegrationView>)),
)]
async fn list_integrations(
    State(app): State<App>,
    Admin(caller): Admin,
) -> Json<List<IntegrationView>> {
    let catalog = app.engine.store.catalog();
    let view =
        |it: &Integration| IntegrationView::new(it, ReloadError::new(&catalog, &it.name, &caller));
    Json(catalog.iter().map(|integration| view(integration)).collect())
}

/// Gets an integration.
#[utoipa::path(
    get, path = "/integration/{name}", tag = "Integrations",
    params(("name" = String, Path)),
    responses((status = OK, body = IntegrationView)),
)]
async fn get_integration(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(name): Path<String>,
) -> Result<Json<IntegrationView>> {
    let store = &app.engine.store;
    match (store.integration(&name), ReloadError::new(&store.catalog(), &name, &caller)) {
        (Err(_), Some(ReloadError { file, line, message })) => Err(Code::NotFound.error(format!(
            "the file of the integration `{name}` has not loaded: {file}:{line}: {message}"
        ))),
        (integration, failure) => Ok(Json(IntegrationView::new(&*integration?, failure))),
    }
}

/// Lists which resources, fields, filters and writes each integration has.
#[utoipa::path(
    get, path = "/coverage", tag = "Integrations",
    responses((status = OK, body = List<Coverage>)),
)]
async fn list_coverage(State(app): State<App>, _: Admin) -> Json<List<Coverage>> {
    let (catalog, models) = (app.engine.store.catalog(), &app.engine.models);
    Json(catalog.iter().map(|integration| Coverage::new(integration, models)).collect())
}

/// Gets which resources, fields, filters and writes an integration has.
#[utoipa::path(
    get, path = "/integration/{name}/coverage", tag = "Integrations",
    params(("name" = String, Path)),
    responses((status = OK, body = Coverage)),
)]
async fn get_coverage(
    State(app): State<App>,
    _: Admin,
    Path(name): Path<String>,
) -> Result<Json<Coverage>> {
    Ok(Json(Coverage::new(&*app.engine.store.integration(&name)?, &app.engine.models)))
}

/// Lists the unified models.
#[utoipa::path(
    get, path = "/unified-model", tag = "Integrations",
    responses((status = OK, body = List<ModelView>)),
)]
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

impl IntegrationView {
    fn new(integration: &Integration, reload_error: Option<ReloadError>) -> Self {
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
                .map(|auth| AuthView::new(integration, auth))
                .collect(),
            resources: endpoints
                .resources
                .iter()
                .map(|(name, resource)| (name.clone(), resource.methods.keys().cloned().collect()))
                .collect(),
            unified: unified.collect(),
            reload_error,
        }
    }
}

impl ReloadError {
    /// The message can quote the operator's file, so a tenant's or an account's token gets none.
    fn new(catalog: &Catalog, name: &str, caller: &Principal) -> Option<Self> {
        let error = catalog.failure(name).filter(|_| caller.whole_environment(None).is_ok())?;
        let file = FilePath::new(&error.file).file_name()?.to_string_lossy().into_owned();
        Some(Self { file, line: error.line, message: error.cause.clone() })
    }
}

impl AuthView {
    fn new(integration: &Integration, auth: &Auth) -> Self {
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
                _ if source.saml_assertion().is_some() => Some("saml2_bearer"),
                Grant::ClientCredentials(_) => Some("client_credentials"),
                Grant::JwtBearer(..) => Some("jwt_bearer"),
                Grant::Exchange(_) => None,
            }),
            fields: integration.fields_of(auth).into_iter().map(field).collect(),
        }
    }
}
