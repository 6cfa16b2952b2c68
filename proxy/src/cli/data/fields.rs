//! A record as a row of a table has it: flat, and as text.

use serde_json::{Map, Value};

/// Each value of `record` that is not an object, under its dotted name.
pub fn leaves(record: Value) -> Map<String, Value> {
    fn gather(name: String, value: Value, leaves: &mut Map<String, Value>) {
        match value {
            Value::Object(members) => {
                members.into_iter().for_each(|(key, member)| {
                    gather(
                        if name.is_empty() { key } else { format!("{name}.{key}") },
                        member,
                        leaves,
                    )
                });
            }
            leaf => {
                drop(leaves.insert(if name.is_empty() { "value".to_owned() } else { name }, leaf))
            }
        }
    }
    let mut leaves = Map::new();
    gather(String::new(), record, &mut leaves);
    leaves
}

/// A value as one cell shows it.
pub fn plain_text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}
