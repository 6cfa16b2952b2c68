//! `culvert_include`: the sensitive fields that a caller asks for. No IO.
//!
//! The parameter stays in the query until a list's cursor has taken it, so that every page of a
//! list has the same fields.

use std::collections::BTreeSet;

use culvert_config::mapping::{INCLUDE, Mapping, Sensitive};
use culvert_config::suggest::suggest;
use culvert_config::unified::UnifiedMethod;
use serde_json::{Map, Value};

use super::Query;
use super::plan::Plan;
use crate::error::{Error, Result};
use crate::log::RequestLog;
use crate::policy::{REMOTE_DATA, Restriction};
use crate::warning::quoted;
use crate::wire::query;

pub(super) const PARAMETER: &str = "culvert_include";

/// Takes the parameter out of `query`, and gives its names as a list, or null if it has none. Each
/// must be marked as sensitive by the model's `schema` or by the mapping.
pub(super) fn take(
    query: &mut Query,
    schema: Option<&Value>,
    unified: &UnifiedMethod,
) -> Result<Value> {
    let Some(given) = query.take(PARAMETER) else { return Ok(Value::Null) };
    let known = known_names(schema, unified);
    let lists = query::flatten(&Map::from_iter([(String::new(), given)]));
    let names = lists.iter().flat_map(|(_, list)| list.split(',')).map(str::trim);
    let names: BTreeSet<&str> = names.filter(|name| !name.is_empty()).collect();
    match names.difference(&known).next() {
        None => Ok(names.into_iter().collect()),
        Some(name) => {
            let advice = match known.is_empty() {
                true => "this resource has none".to_owned(),
                false => suggest(name, known.iter().copied()),
            };
            Err(Error::invalid(format!(
                "`{PARAMETER}` takes sensitive fields, and `{name}` is not one; {advice}"
            )))
        }
    }
}

/// The sensitive fields to fetch under `restriction`: those `asked` for that it shows, and those
/// that its `where` reads, which would otherwise find them missing.
pub(super) fn within(
    restriction: &mut Restriction,
    asked: &Value,
    schema: Option<&Value>,
    unified: &UnifiedMethod,
    request_log: &RequestLog,
) -> Value {
    let is_asked = |name: &str| asked.as_array().is_some_and(|all| all.iter().any(|it| it == name));
    let mut fetched = Vec::new();
    for name in known_names(schema, unified) {
        let is_shown = is_asked(name) && restriction.may_show(name);
        if is_asked(name) && !is_shown {
            request_log
                .warn(format!("a policy hides {}, which `{PARAMETER}` names", quoted([name])));
        }
        if is_shown || restriction.depends_on(name) {
            fetched.push(name);
        }
        for field in sensitive_fields(unified).filter(|field| !is_shown && field.name() == name) {
            restriction.omit(name.to_owned());
            field
                .sources()
                .iter()
                .for_each(|path| restriction.omit(format!("{REMOTE_DATA}.{path}")));
        }
    }
    if fetched.is_empty() { Value::Null } else { fetched.into() }
}

/// Refuses the parameter where records are the provider's own.
pub(super) fn refuse(query: &mut Query) -> Result<()> {
    match query.take(PARAMETER) {
        Some(_) => Err(Error::invalid("`culvert_include` applies only to /unified")),
        None => Ok(()),
    }
}

/// The parts of `remote_data` that hold a sensitive field which the caller did not name.
pub(super) fn withheld_paths(plan: &Plan) -> Vec<String> {
    let Some((unified, inputs)) = &plan.unified else { return Vec::new() };
    let named = inputs.get(INCLUDE).as_array().map_or(&[][..], Vec::as_slice);
    sensitive_fields(unified)
        .filter(|field| named.iter().all(|name| name != field.name()))
        .flat_map(Sensitive::sources)
        .map(|path| format!("remote_data.{path}"))
        .collect()
}

fn known_names<'a>(schema: Option<&'a Value>, unified: &'a UnifiedMethod) -> BTreeSet<&'a str> {
    let properties = schema.and_then(|schema| schema["properties"].as_object());
    let marked = properties.into_iter().flatten().filter(|(_, field)| field["sensitive"] == true);
    let mapped = sensitive_fields(unified).map(Sensitive::name);
    marked.map(|(name, _)| name.as_str()).chain(mapped).collect()
}

fn sensitive_fields(unified: &UnifiedMethod) -> impl Iterator<Item = &Sensitive> {
    unified.records.layers.iter().flat_map(Mapping::sensitive_fields)
}
