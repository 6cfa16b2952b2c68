//! Functions of lists. Each takes time in proportion to its input.

use std::collections::HashSet;

use serde_json::Value;

use super::{Arguments, Outcome};

pub(super) fn remove_empty_items(arguments: Arguments<'_>) -> Outcome {
    let is_empty = |item: &Value| match item {
        Value::Null => true,
        Value::Bool(value) => !value,
        Value::Number(number) => number.as_f64() == Some(0.0),
        Value::String(text) => text.is_empty(),
        Value::Array(items) => items.is_empty(),
        Value::Object(members) => members.is_empty(),
    };
    Ok(arguments
        .list(0)
        .map(|items| items.iter().filter(|item| !is_empty(item)).cloned().collect()))
}

pub(super) fn first_non_empty(arguments: Arguments<'_>) -> Outcome {
    Ok(arguments.0.iter().flatten().find(|value| !value.is_null()).cloned())
}

pub(super) fn difference(arguments: Arguments<'_>) -> Outcome {
    let Some(items) = arguments.list(0) else { return Ok(None) };
    let unwanted: HashSet<_> = arguments.list(1).unwrap_or_default().iter().collect();
    Ok(Some(items.iter().filter(|item| !unwanted.contains(item)).cloned().collect()))
}

pub(super) fn flatten(arguments: Arguments<'_>) -> Outcome {
    let depth = arguments.optional(1, Value::as_u64)?.unwrap_or(u64::MAX);
    let Some(items) = arguments.list(0) else { return Ok(None) };
    let mut flat = Vec::new();
    flatten_into(&mut flat, items, depth);
    Ok(Some(flat.into()))
}

fn flatten_into(flat: &mut Vec<Value>, items: &[Value], depth: u64) {
    for item in items {
        match item {
            Value::Array(inner) if depth > 0 => flatten_into(flat, inner, depth - 1),
            _ => flat.push(item.clone()),
        }
    }
}
