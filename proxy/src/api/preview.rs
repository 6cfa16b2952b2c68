//! Tries a mapping on a record, and saves nothing.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use culvert_config::expression::Scope;
use culvert_config::mapping::{RecordMapper, RecordOptions, RecordRules};
use culvert_config::node::Node;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Admin, Input};
use crate::body::to_json;
use crate::call::{Call, Fetched};
use crate::error::{Code, Error, Result};
use crate::log::RequestLog;
use crate::store::principal::Principal;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(preview_mapping))
}

/// A mapping, and a record that is given or fetched.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct PreviewRequest {
    /// An expression or a table of fields. Also accepted as `expression` and `response_mapping`.
    #[serde(alias = "expression", alias = "response_mapping")]
    mapping: Value,
    /// The record. Also accepted as `response`.
    #[serde(alias = "response")]
    record: Option<Value>,
    /// The account to fetch a record from, in place of `record`.
    integrated_account_id: Option<String>,
    /// The provider's resource, or a unified `model/resource`, to fetch it from.
    resource: Option<String>,
    /// The record's id. Without it, the first record of the list is used.
    id: Option<String>,
    /// What the mapping sees as `query`, and the filters of that list.
    #[serde(default)]
    #[schema(value_type = Object)]
    query: Map<String, Value>,
    /// What the mapping sees as `context`, over the account's own.
    #[serde(default)]
    #[schema(value_type = Object)]
    context: Map<String, Value>,
}

/// What the mapping gave.
#[derive(Serialize, ToSchema)]
struct Preview {
    value: Value,
    /// `object`, `array`, `string`, `number`, `boolean`, `null`, or `undefined` for nothing.
    r#type: &'static str,
    /// What is likely a mistake.
    warnings: Vec<String>,
    /// The provider's record, if it was fetched.
    #[serde(skip_serializing_if = "Option::is_none")]
    record: Option<Value>,
}

/// Runs a mapping on an inline record, or on a live one of an account.
#[utoipa::path(
    post, path = "/mapping-preview", tag = "Overrides",
    request_body = PreviewRequest,
    responses((status = OK, body = Preview)),
)]
async fn preview_mapping(
    State(app): State<App>,
    Admin(caller): Admin,
    request_log: RequestLog,
    Input(mut asked): Input<PreviewRequest>,
) -> Result<Json<Preview>> {
    let written = json!({"mapping": asked.mapping.take()});
    let compiling = app.engine.compile(move || Node::root(&written).need("mapping")?.mapping());
    let mapping = compiling.await?.0?;
    let is_live = asked.record.is_none();
    let record = match asked.record.take() {
        Some(record) => record,
        None => live_record(&app, &caller, &mut asked, &request_log).await?,
    };
    let names = mapping.field_names().unwrap_or_default();
    let scope =
        Scope::default().with("query", &asked.query.into()).with("context", &asked.context.into());
    let mapper = RecordMapper::new(
        Arc::new(RecordRules { layers: vec![mapping], ..Default::default() }),
        scope,
        RecordOptions::default(),
    );
    let json = to_json(&record);
    let value =
        app.engine.evaluator(&caller.id).run(move |limits| mapper.preview(&json, limits)).await??;

    let kind = match &value {
        None => "undefined",
        Some(Value::Null) => "null",
        Some(Value::Bool(_)) => "boolean",
        Some(Value::Number(_)) => "number",
        Some(Value::String(_)) => "string",
        Some(Value::Array(_)) => "array",
        Some(Value::Object(_)) => "object",
    };
    let warnings = match &value {
        None => vec!["the mapping gave nothing; check its paths against the record".to_owned()],
        Some(Value::Object(fields)) => names
            .iter()
            .filter(|name| !fields.contains_key(*name))
            .map(|name| format!("`{name}` found no value in this record"))
            .collect(),
        Some(_) => vec![format!(
            "a `response_mapping` must give an object, and this gave a value of type {kind}"
        )],
    };
    Ok(Json(Preview {
        value: value.unwrap_or_default(),
        r#type: kind,
        warnings,
        record: is_live.then_some(record),
    }))
}

async fn live_record(
    app: &App,
    caller: &Principal,
    asked: &mut PreviewRequest,
    request_log: &RequestLog,
) -> Result<Value> {
    let (Some(id), Some(resource)) = (&asked.integrated_account_id, &asked.resource) else {
        return Err(Error::invalid(
            "give a `record`, or `integrated_account_id` and `resource` to fetch one",
        ));
    };
    let session = app
        .engine
        .connect(app.engine.store.account(caller, id).await?.into_inner(), request_log)?
        .under_policies_of(caller);
    asked.context =
        session.public_context().into_iter().chain(std::mem::take(&mut asked.context)).collect();
    let mut call = Call::to(resource, if asked.id.is_some() { "get" } else { "list" });
    (call.id, call.query) = (asked.id.clone(), asked.query.clone().into());
    if call.id.is_none() {
        call.query.set("limit", 1);
    }
    let is_unified = call.model.is_some();
    let record = match session.fetch(call).await? {
        Fetched::Record(record) => Some(record),
        Fetched::Page(records, _) => records.into_iter().next(),
    };
    let record = record
        .ok_or_else(|| Code::NotFound.error("the list has no record to try the mapping on"))?;
    Ok(record.get("remote_data").filter(|_| is_unified).cloned().unwrap_or(record))
}
