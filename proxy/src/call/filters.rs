//! Holds a unified call's filters to what its mapping supports. No IO.

use culvert_config::resource::Method;
use culvert_config::suggest::suggest;
use culvert_config::unified::UnifiedMethod;
use serde_json::{Map, Value};

use crate::error::{Error, Result};
use crate::time::is_date_or_time;

/// Refuses a parameter that nothing reads: a filter that is ignored gives wrong records silently.
pub fn check_filters(
    unified: &UnifiedMethod,
    method: &Method,
    query: &Map<String, Value>,
) -> Result<()> {
    let unsupported = |name: &str, advice: String| {
        Error::invalid(format!(
            "this mapping does not support `{name}`; {advice} (remote_query[name] passes a parameter to the provider)"
        ))
    };
    let placed = method.placed_parameters.iter().filter(|_| unified.query_mapping.is_empty());
    if let Some(read) = &unified.parameters {
        let known: Vec<&str> = read.iter().chain(placed).map(String::as_str).collect();
        if let Some(name) = query.keys().find(|name| !known.contains(&name.as_str())) {
            let advice =
                if known.is_empty() { "it has no filters".into() } else { suggest(name, known) };
            return Err(unsupported(name, advice));
        }
    }
    // Only the schema can tell which operators of a filter the mapping reads.
    let operators_of = |name: &String| {
        unified.part("query_schema")?.get("properties")?.get(name)?.get("properties")?.as_object()
    };
    for (name, given, operators) in
        query.iter().filter_map(|(name, given)| Some((name, given, operators_of(name)?)))
    {
        let unknown = given.as_object().map_or(Some(""), |given| {
            given.keys().map(String::as_str).find(|key| !operators.contains_key(*key))
        });
        let takes_plain = || {
            unified
                .part("query_schema")
                .is_some_and(|schema| schema["properties"][name]["type"] != "object")
        };
        if let Some(operator) = unknown.filter(|operator| !operator.is_empty() || !takes_plain()) {
            return Err(unsupported(
                &format!("{name}[{operator}]"),
                suggest(operator, operators.keys().map(String::as_str)),
            ));
        }
    }
    let schema = unified.part("query_schema").unwrap_or(&Value::Null);
    query.iter().try_for_each(|(name, given)| check_value(name, given, &schema["properties"][name]))
}

/// Holds a filter to its `schema`: one value where it says so, a word of its `enum`, a time as one.
fn check_value(name: &str, given: &Value, schema: &Value) -> Result<()> {
    let is_single =
        matches!(schema["type"].as_str(), Some("string" | "boolean" | "integer" | "number"));
    let wants_time = matches!(schema["format"].as_str(), Some("date" | "date-time"));
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    let words: Vec<String> = schema["enum"].as_array().into_iter().flatten().map(text).collect();
    match given {
        Value::Object(_) | Value::Array(_) if is_single && schema["properties"].is_null() => {
            Err(Error::invalid(format!("`{name}` takes one value, with no operator")))
        }
        Value::Object(operands) => operands.iter().try_for_each(|(operator, operand)| {
            check_value(&format!("{name}[{operator}]"), operand, &schema["properties"][operator])
        }),
        Value::Array(_) => Ok(()),
        _ if wants_time && !is_date_or_time(&text(given)) => Err(Error::invalid(format!(
            "`{name}` must be a date or a time, such as 2027-01-31 or 2027-01-31T09:00:00Z"
        ))),
        _ if words.is_empty() || words.contains(&text(given)) => Ok(()),
        _ => Err(Error::invalid(format!("`{name}` must be one of: {}", words.join(", ")))),
    }
}
