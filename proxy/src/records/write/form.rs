//! `application/x-www-form-urlencoded`, with the brackets that most servers read as nesting.

use serde_json::Value;
use url::form_urlencoded::Serializer;

use super::{WriteError, scalar_text};

/// Writes an object as `a=1&b[c]=2&d[0]=3`. Null is left out.
pub fn form(value: &Value) -> Result<Vec<u8>, WriteError> {
    let members = value.as_object().ok_or(WriteError::Shape("a form body must be an object"))?;
    let mut form = Serializer::new(String::new());
    for (name, value) in members {
        append(name, value, &mut form);
    }
    Ok(form.finish().into_bytes())
}

fn append(name: &str, value: &Value, form: &mut Serializer<'_, String>) {
    if let Some(text) = scalar_text(value) {
        form.append_pair(name, &text);
    }
    for (key, member) in value.as_object().into_iter().flatten() {
        append(&format!("{name}[{key}]"), member, form);
    }
    for (index, element) in value.as_array().into_iter().flatten().enumerate() {
        append(&format!("{name}[{index}]"), element, form);
    }
}
