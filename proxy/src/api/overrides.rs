//! Overrides of an environment and of an account: save, show, list versions and roll back. An
//! override is compiled over the level below it before it is saved.

use std::sync::Arc;

use axum::Json;
use axum::extract::{FromRequestParts, State};
use culvert_config::Integration;
use culvert_config::endpoints::Endpoints;
use culvert_config::unified::Level;
use culvert_vault::Change;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Admin, InEnvironment, Input, Params, Path, present};
use super::listing::{List, Paging};
use crate::error::{Code, Error, Result};
use crate::log::RequestLog;
use crate::store::Saved;
use crate::store::account::Account;
use crate::store::overrides::{Current, Override, Subject};
use crate::store::principal::Principal;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(put_override, get_override, delete_override))
        .routes(routes!(list_override_versions))
        .routes(routes!(roll_back_override))
        .routes(routes!(get_account_override))
        .routes(routes!(list_account_override_versions))
        .routes(routes!(roll_back_account_override))
}

/// An override.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OverrideParts {
    /// Shaped like an integration file's `unified`.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<Object>)]
    pub unified_model_override: Option<Value>,
    /// Holds `resources`, shaped like an integration file's.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<Object>)]
    pub integration_override: Option<Value>,
}

/// One version of an override.
#[derive(Serialize, ToSchema)]
struct OverrideVersion {
    version: u64,
    #[schema(value_type = Option<Object>)]
    unified_model_override: Value,
    #[schema(value_type = Option<Object>)]
    integration_override: Value,
    /// The id of the token that saved it.
    created_by: String,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
}

/// Names the version to return to.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Rollback {
    version: u64,
}

/// One integration in an environment that the caller may change as a whole.
struct OverrideRoute {
    app: App,
    caller: Principal,
    name: String,
    subject: Subject,
    request_log: RequestLog,
}

/// Saves a new version of an environment's override. It takes effect at once.
#[utoipa::path(
    put, path = "/integration/{name}/override", tag = "Overrides",
    params(("name" = String, Path), InEnvironment),
    request_body = OverrideParts,
    responses((status = OK, body = OverrideVersion)),
)]
async fn put_override(
    place: OverrideRoute,
    Input(parts): Input<OverrideParts>,
) -> Result<Json<OverrideVersion>> {
    // A request that lost its body would otherwise undo the whole override.
    if parts.is_empty() {
        return Err(Error::invalid(
            "send `unified_model_override` or `integration_override`; DELETE removes an override",
        ));
    }
    place.save(parts.over(Map::new())).await
}

/// Gets the version of an environment's override that is in force.
#[utoipa::path(
    get, path = "/integration/{name}/override", tag = "Overrides",
    params(("name" = String, Path), InEnvironment),
    responses((status = OK, body = OverrideVersion)),
)]
async fn get_override(place: OverrideRoute) -> Result<Json<OverrideVersion>> {
    let current = place.app.engine.store.current_override(&place.subject).await?;
    show(&place.app, &place.subject, current.map(|current| current.version)).await
}

/// Saves an empty version of an environment's override.
#[utoipa::path(
    delete, path = "/integration/{name}/override", tag = "Overrides",
    params(("name" = String, Path), InEnvironment),
    responses((status = OK, body = OverrideVersion)),
)]
async fn delete_override(place: OverrideRoute) -> Result<Json<OverrideVersion>> {
    place.save(json!({})).await
}

/// Lists the versions of an environment's override, oldest first.
#[utoipa::path(
    get, path = "/integration/{name}/override/versions", tag = "Overrides",
    params(("name" = String, Path), InEnvironment, Paging),
    responses((status = OK, body = List<OverrideVersion>)),
)]
async fn list_override_versions(
    place: OverrideRoute,
    Params(paging): Params<Paging>,
) -> Result<Json<List<OverrideVersion>>> {
    paging
        .page(&place.app.engine.store, &place.subject.versions(), OverrideVersion::new)
        .await
        .map(Json)
}

/// Saves an earlier version of an environment's override as a new one.
#[utoipa::path(
    post, path = "/integration/{name}/override/rollback", tag = "Overrides",
    params(("name" = String, Path), InEnvironment),
    request_body = Rollback,
    responses((status = OK, body = OverrideVersion)),
)]
async fn roll_back_override(
    place: OverrideRoute,
    Input(to): Input<Rollback>,
) -> Result<Json<OverrideVersion>> {
    let earlier = place.app.engine.store.override_version(&place.subject, to.version).await?;
    place.save(earlier.into_inner().document).await
}

/// Gets the version of an account's override that is in force.
#[utoipa::path(
    get, path = "/integrated-account/{id}/override", tag = "Overrides",
    params(("id" = String, Path)),
    responses((status = OK, body = OverrideVersion)),
)]
async fn get_account_override(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
) -> Result<Json<OverrideVersion>> {
    let account = app.engine.store.account(&caller, &id).await?;
    show(&app, &Subject::account(&account), account.override_version).await
}

/// Lists the versions of an account's override, oldest first.
#[utoipa::path(
    get, path = "/integrated-account/{id}/override/versions", tag = "Overrides",
    params(("id" = String, Path), Paging),
    responses((status = OK, body = List<OverrideVersion>)),
)]
async fn list_account_override_versions(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(id): Path<String>,
    Params(paging): Params<Paging>,
) -> Result<Json<List<OverrideVersion>>> {
    let subject = Subject::account(&*app.engine.store.account(&caller, &id).await?);
    paging.page(&app.engine.store, &subject.versions(), OverrideVersion::new).await.map(Json)
}

/// Saves an earlier version of an account's override as a new one.
#[utoipa::path(
    post, path = "/integrated-account/{id}/override/rollback", tag = "Overrides",
    params(("id" = String, Path)),
    request_body = Rollback,
    responses((status = OK, body = OverrideVersion)),
)]
async fn roll_back_account_override(
    State(app): State<App>,
    Admin(caller): Admin,
    request_log: RequestLog,
    Path(id): Path<String>,
    Input(to): Input<Rollback>,
) -> Result<Json<OverrideVersion>> {
    let store = &app.engine.store;
    let seen = store.account(&caller, &id).await?;
    let subject = Subject::account(&seen);
    let document = store.override_version(&subject, to.version).await?.into_inner().document;
    check_for_account(&app, &seen, &document, &request_log).await?;
    let saving = store.edit_account(&id, |account, change| {
        save_for_account(account, seen.override_version, document.clone(), &caller, change)
    });
    show(&app, &subject, saving.await?.override_version).await
}

/// The account's override with `parts` in place of its own, checked. `None` if no part is given.
pub async fn amended(
    app: &App,
    account: &Account,
    parts: OverrideParts,
    request_log: &RequestLog,
) -> Result<Option<Value>> {
    if parts.is_empty() {
        return Ok(None);
    }
    let earlier = match account.override_version {
        Some(version) => app
            .engine
            .store
            .override_version(&Subject::account(account), version)
            .await?
            .document
            .as_object()
            .cloned(),
        None => None,
    };
    let document = parts.over(earlier.unwrap_or_default());
    check_for_account(app, account, &document, request_log).await.map(|()| Some(document))
}

/// Makes `document`, which was built on the version `base`, the account's next version.
pub fn save_for_account(
    account: &mut Account,
    base: Option<u64>,
    document: Value,
    caller: &Principal,
    change: &mut Change,
) -> Result<()> {
    caller.require_over_policy(account)?;
    if account.override_version != base {
        return Err(culvert_vault::Error::Conflict.into());
    }
    account.override_version =
        Some(add_version(&Subject::account(account), base, document, caller, change).version);
    Ok(())
}

async fn check_for_account(
    app: &App,
    account: &Account,
    document: &Value,
    request_log: &RequestLog,
) -> Result<()> {
    let integration = app.engine.store.integration(&account.integration)?;
    let below = app.engine.environment_endpoints(&integration, &account.environment).await?;
    check(app, (integration, below), document.clone(), Level::Account, request_log).await
}

/// Compiles `document` over an integration's endpoints, and passes its warnings on.
async fn check(
    app: &App,
    (integration, below): (Arc<Integration>, Arc<Endpoints>),
    document: Value,
    level: Level,
    request_log: &RequestLog,
) -> Result<()> {
    let checking = app.engine.compile(move || integration.check_override(&below, &document, level));
    checking.await?.0?.iter().for_each(|warning| request_log.warn(warning.to_string()));
    Ok(())
}

/// Adds `document` to `change`, as the version after `base`.
pub fn add_version(
    subject: &Subject,
    base: Option<u64>,
    document: Value,
    caller: &Principal,
    change: &mut Change,
) -> Saved<Override> {
    let fields = document.as_object().into_iter().flat_map(Map::keys).cloned().collect();
    let mut saved = subject.next(base, document, &caller.id);
    saved.put(change);
    saved.audit(change, &caller.id, "override.saved", fields);
    saved
}

async fn show(app: &App, subject: &Subject, version: Option<u64>) -> Result<Json<OverrideVersion>> {
    let version = version.ok_or_else(|| Code::NotFound.error("there is no override"))?;
    Ok(Json(OverrideVersion::new(app.engine.store.override_version(subject, version).await?)))
}

impl OverrideRoute {
    async fn save(&self, document: Value) -> Result<Json<OverrideVersion>> {
        let store = &self.app.engine.store;
        let integration = store.integration(&self.name)?;
        let below = (integration.clone(), integration.endpoints.clone());
        check(&self.app, below, document.clone(), Level::Environment, &self.request_log).await?;
        let current = store.current_override(&self.subject).await?;
        let mut change = Change::new();
        let saved = add_version(
            &self.subject,
            current.as_ref().map(|current| current.version),
            document,
            &self.caller,
            &mut change,
        );
        Saved::replacing(
            current,
            Current { subject: self.subject.clone(), version: saved.version },
        )
        .put(&mut change);
        store.commit(change).await?;
        Ok(Json(OverrideVersion::new(saved)))
    }
}

impl FromRequestParts<App> for OverrideRoute {
    type Rejection = Error;

    async fn from_request_parts(head: &mut http::request::Parts, app: &App) -> Result<Self> {
        let Admin(caller) = Admin::from_request_parts(head, app).await?;
        let Path::<String>(name) = Path::from_request_parts(head, app).await?;
        let Params(InEnvironment { environment_id }) =
            Params::from_request_parts(head, app).await?;
        let subject =
            Subject::environment(&caller.whole_environment(environment_id.as_deref())?, &name);
        app.engine.store.integration(&name)?;
        let request_log = RequestLog::from_request_parts(head, app).await?;
        Ok(Self { app: app.clone(), caller, name, subject, request_log })
    }
}

impl OverrideParts {
    fn is_empty(&self) -> bool {
        self.unified_model_override.is_none() && self.integration_override.is_none()
    }

    fn over(self, mut document: Map<String, Value>) -> Value {
        let parts = [
            ("unified_model_override", self.unified_model_override),
            ("integration_override", self.integration_override),
        ];
        document
            .extend(parts.into_iter().filter_map(|(name, part)| Some((name.to_owned(), part?))));
        document.retain(|_, part| !part.is_null());
        document.into()
    }
}

impl OverrideVersion {
    fn new(saved: Saved<Override>) -> Self {
        let Override { version, mut document, created_by, created_at, .. } = saved.into_inner();
        let mut part = |name| document.get_mut(name).map(Value::take).unwrap_or_default();
        Self {
            version,
            unified_model_override: part("unified_model_override"),
            integration_override: part("integration_override"),
            created_by,
            created_at,
        }
    }
}
