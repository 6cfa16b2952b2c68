//! Policies: save, show, list versions, roll back and delete. One is compiled before it is saved.

pub(super) mod guard;

use std::collections::HashSet;
use std::sync::Arc;

use axum::Json;
use axum::extract::{FromRequestParts, State};
use bytes::Bytes;
use culvert_config::node::{Parsed, Problem};
use culvert_config::{Integration, source};
use culvert_vault::Change;
use http::StatusCode;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Admin, EnvironmentFilter, InEnvironment, Input, Params, Path};
use super::listing::{Deleted, List, Paging};
use crate::error::{Code, Error, Result};
use crate::log::RequestLog;
use crate::memory;
use crate::policy::{Mode, Policy, Vocabulary};
use crate::records::{items, members, string_text};
use crate::store::Saved;
use crate::store::policy::{PolicyHead, PolicyVersion};
use crate::store::principal::Principal;
use crate::warning::quoted;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(list_policies))
        .routes(routes!(put_policy, get_policy, delete_policy))
        .routes(routes!(list_policy_versions))
        .routes(routes!(roll_back_policy))
}

/// What a policy allows. It may be sent as YAML too.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it only names a schema")]
struct PolicyDocument {
    mode: Option<Mode>,
    /// Rules, each with `resource`, `path` or `events`.
    #[schema(value_type = Vec<Object>)]
    allow: Value,
}

/// One version of a policy.
#[derive(Serialize, ToSchema)]
#[schema(as = Policy)]
struct PolicyView {
    name: String,
    environment_id: String,
    version: u64,
    #[schema(value_type = Mode)]
    mode: Value,
    #[schema(value_type = Vec<Object>)]
    allow: Value,
    /// The id of the token that saved this version.
    created_by: String,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
}

/// Names the version to return to.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct PolicyRollback {
    version: u64,
}

/// One policy in an environment that the caller may change as a whole.
struct PolicyRoute {
    app: App,
    caller: Principal,
    environment: String,
    name: String,
    request_log: RequestLog,
}

/// Lists policies.
#[utoipa::path(
    get, path = "/policy", tag = "Policies",
    params(EnvironmentFilter, Paging),
    responses((status = OK, body = List<PolicyView>)),
)]
async fn list_policies(
    State(app): State<App>,
    Admin(caller): Admin,
    Params(query): Params<EnvironmentFilter>,
    Params(paging): Params<Paging>,
) -> Result<Json<List<PolicyView>>> {
    let environment = query.within(&caller)?;
    caller.whole_environment(environment.as_deref())?;
    paging
        .page(&app.engine.store, &PolicyHead::filter(environment), PolicyView::new)
        .await
        .map(Json)
}

/// Saves a new version of a policy. It takes effect at once.
#[utoipa::path(
    put, path = "/policy/{name}", tag = "Policies",
    params(("name" = String, Path), InEnvironment),
    request_body = PolicyDocument,
    responses((status = OK, body = PolicyView)),
)]
async fn put_policy(route: PolicyRoute, body: Bytes) -> Result<Json<PolicyView>> {
    if body.len() > MAX_DOCUMENT_BYTES {
        return Err(Code::TooLarge.error("a policy is at most 256 KiB"));
    }
    route.save(body).await
}

/// Gets the version of a policy that is in force.
#[utoipa::path(
    get, path = "/policy/{name}", tag = "Policies",
    params(("name" = String, Path), InEnvironment),
    responses((status = OK, body = PolicyView)),
)]
async fn get_policy(route: PolicyRoute) -> Result<Json<PolicyView>> {
    Ok(Json(PolicyView::new(route.policy().await?)))
}

/// Deletes a policy that nothing is bound to. Its versions stay readable.
#[utoipa::path(
    delete, path = "/policy/{name}", tag = "Policies",
    params(("name" = String, Path), InEnvironment),
    responses((status = OK, body = Deleted)),
)]
async fn delete_policy(route: PolicyRoute) -> Result<Json<Deleted>> {
    let (store, mut policy) = (&route.app.engine.store, route.policy().await?);
    if let Some((kind, id)) = store.policy_user(&policy).await? {
        let cause = format!("the policy is in use, as by the {kind} {id}");
        return Err(Error::invalid(cause).with_status(StatusCode::CONFLICT));
    }
    let mut change = Change::new();
    policy.retire(&route.caller.id, &mut change);
    store.commit(change).await?;
    Ok(Json(Deleted { id: policy.into_inner().name }))
}

/// Lists the versions of a policy, oldest first.
#[utoipa::path(
    get, path = "/policy/{name}/versions", tag = "Policies",
    params(("name" = String, Path), InEnvironment, Paging),
    responses((status = OK, body = List<PolicyView>)),
)]
async fn list_policy_versions(
    route: PolicyRoute,
    Params(paging): Params<Paging>,
) -> Result<Json<List<PolicyView>>> {
    let store = &route.app.engine.store;
    store.policy_head(&route.environment, &route.name).await?.ok_or_else(|| route.missing())?;
    let filter = PolicyVersion::filter(&route.environment, &route.name);
    paging.page(store, &filter, PolicyView::from_version).await.map(Json)
}

/// Saves an earlier version of a policy as a new one.
#[utoipa::path(
    post, path = "/policy/{name}/rollback", tag = "Policies",
    params(("name" = String, Path), InEnvironment),
    request_body = PolicyRollback,
    responses((status = OK, body = PolicyView)),
)]
async fn roll_back_policy(
    route: PolicyRoute,
    Input(to): Input<PolicyRollback>,
) -> Result<Json<PolicyView>> {
    let store = &route.app.engine.store;
    let earlier = store.policy_version(&route.environment, &route.name, to.version).await?;
    route.save(crate::body::to_json(&earlier.document).into()).await
}

impl PolicyRoute {
    async fn policy(&self) -> Result<Saved<PolicyHead>> {
        self.app
            .engine
            .store
            .policy(&self.environment, &self.name)
            .await?
            .ok_or_else(|| self.missing())
    }

    fn missing(&self) -> Error {
        let (environment, name) = (quoted([&self.environment]), quoted([&self.name]));
        Code::NotFound.error(format!("the environment {environment} has no policy {name}"))
    }

    /// Saves the document that `text` holds as JSON or YAML.
    async fn save(&self, text: Bytes) -> Result<Json<PolicyView>> {
        let store = &self.app.engine.store;
        let blank = PolicyHead::blank(&self.environment, &self.name)?;
        let (document, warnings) = self.check(text).await?;
        let mut head = store.policy_head(&self.environment, &self.name).await?.unwrap_or(blank);
        let mut change = Change::new();
        head.add_version(document, &self.caller.id, &mut change);
        store.commit(change).await?;
        warnings.iter().for_each(|warning| self.request_log.warn(warning.to_string()));
        Ok(Json(PolicyView::new(head)))
    }

    /// The document in `text`, and the warnings about it. Shipped files that nothing has used yet are
    /// compiled only if a name is not found without them.
    async fn check(&self, text: Bytes) -> Result<(Value, Vec<Problem>)> {
        let catalog = self.app.engine.store.catalog();
        match self.check_against(catalog.compiled().cloned().collect(), text.clone()).await {
            Ok((document, warnings)) if warnings.is_empty() => Ok((document, warnings)),
            _ => {
                let all = tokio::task::spawn_blocking(move || catalog.iter().cloned().collect());
                self.check_against(all.await.unwrap_or_default(), text).await
            }
        }
    }

    async fn check_against(
        &self,
        files: Vec<Arc<Integration>>,
        text: Bytes,
    ) -> Result<(Value, Vec<Problem>)> {
        let (engine, mut integrations) = (self.app.engine.clone(), Vec::new());
        for integration in files {
            // An override that no longer fits must not stand in the way of a tighter policy.
            let overridden = engine.environment_endpoints(&integration, &self.environment).await;
            let endpoints = overridden.unwrap_or_else(|_| integration.endpoints.clone());
            integrations.push((integration.name.clone(), endpoints));
        }
        memory::cover(super::extract::YAML_BYTES_HELD * text.len()).await?;
        let own = [("name", self.name.clone()), ("environment_id", self.environment.clone())];
        let checking = self.app.engine.compile(move || {
            source::read("the policy", &text, |top| {
                let mut document = without_view_members(top.value().clone(), &own)?;
                document["mode"] =
                    serde_json::json!(Policy::parse(&document, &engine.models)?.mode);
                refuse_repeated_keys(&text)?;
                let warnings =
                    Vocabulary { models: &engine.models, integrations }.check(&document)?;
                Ok((document, warnings))
            })
        });
        let checked = checking.await?.0;
        checked.map_err(|error| Error::invalid(format!("line {}: {}", error.line, error.cause)))
    }
}

/// Lets what `GET` gave be saved again, under the name and in the environment that are its `own`.
fn without_view_members(mut document: Value, own: &[(&str, String)]) -> Parsed<Value> {
    let Some(members) = document.as_object_mut() else { return Ok(document) };
    for (key, wanted) in own {
        if members.shift_remove(*key).is_some_and(|given| given != **wanted) {
            let message =
                format!("the request names `{wanted}`; make the two agree, or leave this out");
            return Err(Problem { path: vec![(*key).to_owned()], message });
        }
    }
    members.retain(|key, _| !matches!(&**key, "version" | "created_by" | "created_at"));
    Ok(document)
}

/// YAML refuses a repeated key. JSON would keep the last, and so could lose a limit unseen.
fn refuse_repeated_keys(text: &[u8]) -> Parsed<()> {
    fn repeated(json: &[u8]) -> Option<String> {
        let mut seen = HashSet::new();
        match json.first()? {
            b'[' => items(json).find_map(repeated),
            b'{' => members(json).find_map(|(key, value)| {
                seen.replace(string_text(key)).map(String::from).or_else(|| repeated(value))
            }),
            _ => None,
        }
    }
    let text = source::decode("", text).unwrap_or_default();
    let json = serde_json::from_str::<Value>(&text).ok().map(|_| text.trim().as_bytes());
    json.and_then(repeated).map_or(Ok(()), |key| {
        Err(Problem { path: Vec::new(), message: format!("the key {} is repeated", quoted([key])) })
    })
}

impl FromRequestParts<App> for PolicyRoute {
    type Rejection = Error;

    async fn from_request_parts(head: &mut http::request::Parts, app: &App) -> Result<Self> {
        let Admin(caller) = Admin::from_request_parts(head, app).await?;
        let Path(name) = Path::from_request_parts(head, app).await?;
        let Params(InEnvironment { environment_id }) =
            Params::from_request_parts(head, app).await?;
        let environment = caller.whole_environment(environment_id.as_deref())?;
        let request_log = RequestLog::from_request_parts(head, app).await?;
        Ok(Self { app: app.clone(), caller, environment, name, request_log })
    }
}

impl PolicyView {
    fn new(head: Saved<PolicyHead>) -> Self {
        let mut head = head.into_inner();
        Self {
            mode: head.document["mode"].take(),
            allow: head.document["allow"].take(),
            name: head.name,
            environment_id: head.environment,
            version: head.version,
            created_by: head.updated_by,
            created_at: head.updated_at,
        }
    }

    fn from_version(saved: Saved<PolicyVersion>) -> Self {
        let mut saved = saved.into_inner();
        Self {
            mode: saved.document["mode"].take(),
            allow: saved.document["allow"].take(),
            name: saved.name,
            environment_id: saved.environment,
            version: saved.version,
            created_by: saved.created_by,
            created_at: saved.created_at,
        }
    }
}

const MAX_DOCUMENT_BYTES: usize = 256 << 10;
