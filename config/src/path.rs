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

/// Puts `value` at the dotted `name`, making objects on the way. Past 32 levels, a dot is text.
pub fn insert(object: &mut Map<String, Value>, name: &str, value: Value) {
    insert_at(object, &name.splitn(MAX_LEVELS, '.').collect::<Vec<_>>(), value);
}

fn insert_at(object: &mut Map<String, Value>, keys: &[&str], mut value: Value) {
    let [first, rest @ ..] = keys else { return };
    if !rest.is_empty() {
        let mut inner = match object.get_mut(*first) {
            Some(Value::Object(inner)) => std::mem::take(inner),
            _ => Map::new(),
        };
        insert_at(&mut inner, rest, value);
        value = inner.into();
    }
    object.insert((*first).to_owned(), value);
}

const MAX_LEVELS: usize = 32;
