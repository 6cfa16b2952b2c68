//! Paths into JSON, as the `_path` keys of a file give them.

use serde_json::{Map, Value};

/// Keys from the top of a document down. A number indexes an array.
pub type Path = Vec<String>;

/// The value at `path`.
pub fn find<'a>(value: &'a Value, path: &[String]) -> Option<&'a Value> {
    path.iter().try_fold(value, |value, key| match value {
        Value::Array(items) => items.get(key.parse::<usize>().ok()?),
        other => other.get(key),
    })
}

/// Puts `value` at the dotted `name`, making objects on the way.
pub fn insert(object: &mut Map<String, Value>, name: &str, value: Value) {
    let Some((first, rest)) = name.split_once('.') else {
        object.insert(name.to_owned(), value);
        return;
    };
    let mut inner = match object.get_mut(first) {
        Some(Value::Object(inner)) => std::mem::take(inner),
        _ => Map::new(),
    };
    insert(&mut inner, rest, value);
    object.insert(first.to_owned(), inner.into());
}
