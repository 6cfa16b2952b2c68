//! `meta`: a unified method's schemas, and its mapping with the level that set each part.

use culvert_config::mapping::Mapping;
use culvert_config::unified::UnifiedMethod;
use serde_json::{Map, Value, json};

use crate::body::Reply;
use crate::call::{AccountSession, Call};
use crate::error::{Code, Result};

pub async fn describe(
    session: &AccountSession,
    model: &str,
    resource: &str,
    method: &str,
) -> Result<Reply> {
    let models = &session.engine.models;
    let (model, resource) = models.resolve(model, resource);
    let call = Call::to(&format!("{model}/{resource}"), method);
    session.require_method(&call).await?;
    let endpoints = session.endpoints().await?;
    let unified = endpoints
        .unified_method(model, resource, method)
        .map_err(|message| Code::NotFound.error(message))?;

    let mut mapping = Map::new();
    for part in &unified.parts {
        if let Value::Array(levels) = mapping.entry(&part.key).or_insert_with(|| json!([])) {
            levels.push(json!({"level": part.level, "value": part.source}));
        }
    }
    Ok(Reply::json(&json!({
        "model": model,
        "resource": resource,
        "method": method,
        "integration": session.integration.name,
        "description": unified.part("description"),
        "schema": models.schema(model, resource),
        "query_schema": unified.part("query_schema"),
        "body_schema": unified.part("body_schema"),
        "parameters": unified.parameters,
        "fields": field_levels(unified),
        "mapping": mapping,
    })))
}

/// Each field of a record with the highest level that writes it, as far as the mappings tell
/// without being run.
fn field_levels(unified: &UnifiedMethod) -> Map<String, Value> {
    let levels =
        unified.parts.iter().filter(|part| part.key == "response_mapping").map(|part| part.level);
    let names = unified.records.layers.iter().map(Mapping::field_names);
    levels
        .zip(names)
        .flat_map(|(level, names)| {
            names.into_iter().flatten().map(move |name| (name, json!(level)))
        })
        .collect()
}
