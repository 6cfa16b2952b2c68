//! Functions that make objects: of a list's items, or of some of an object's members.

use std::collections::HashSet;

use indexmap::IndexMap;
use serde_json::Value;

use super::{Arguments, Failure, Outcome, as_key_name, as_list, key_of};

pub(super) fn group_by(arguments: Arguments<'_>) -> Outcome {
    let name = arguments.required(1, as_key_name)?;
    let Some(items) = arguments.list(0) else { return Ok(None) };
    let mut groups = IndexMap::<_, Vec<Value>>::new();
    for item in items {
        if let Some(key) = key_of(item, name) {
            groups.entry(key).or_default().push(item.clone());
        }
    }
    Ok(Some(groups.into_iter().collect()))
}

pub(super) fn key_by(arguments: Arguments<'_>) -> Outcome {
    let name = arguments.required(1, as_key_name)?;
    let Some(items) = arguments.list(0) else { return Ok(None) };
    Ok(Some(items.iter().filter_map(|item| Some((key_of(item, name)?, item.clone()))).collect()))
}

pub(super) fn pick(arguments: Arguments<'_>) -> Outcome {
    select(arguments, true)
}

pub(super) fn omit(arguments: Arguments<'_>) -> Outcome {
    select(arguments, false)
}

fn select(arguments: Arguments<'_>, keep_named: bool) -> Outcome {
    let members = match arguments.get(0) {
        Some(Value::Object(members)) => members,
        absent @ (None | Some(Value::Null)) => return Ok(absent.cloned()),
        Some(_) => return Err(Failure::Usage),
    };
    let names = arguments.0.iter().skip(1).flatten().flat_map(as_list).map(Value::as_str);
    let names: HashSet<_> = names.collect::<Option<_>>().ok_or(Failure::Usage)?;
    let kept = members.iter().filter(|(key, _)| names.contains(key.as_str()) == keep_named);
    Ok(Some(kept.map(|(key, value)| (key, value.clone())).collect()))
}
