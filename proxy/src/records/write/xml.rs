//! XML from JSON, by the reverse of the rules for reading it.

use culvert_config::template::{NotXml, escape_xml};
use serde_json::Value;

use super::{WriteError, scalar_text};
use crate::records::xml::is_name;

/// Writes an object whose one key names the root. `@name` is an attribute, `#text` is text, an
/// array repeats its element, and null is `xsi:nil`.
pub fn xml(value: &Value) -> Result<Vec<u8>, WriteError> {
    let only_member = value.as_object().filter(|members| members.len() == 1);
    let (name, root) = (only_member.and_then(|members| members.iter().next()))
        .filter(|(_, root)| !root.is_array())
        .ok_or(WriteError::Shape("an XML body must be an object with one key, its root element"))?;
    let mut out = String::from(DECLARATION);
    element(name, root, &mut out)?;
    Ok(out.into_bytes())
}

fn element(name: &str, value: &Value, out: &mut String) -> Result<(), WriteError> {
    out.extend(["<", checked(name)?]);
    match value {
        Value::Array(_) => return Err(WriteError::Shape("XML cannot hold a list of lists")),
        Value::Null => out.extend([NIL, ">"]),
        Value::Object(members) => {
            for (key, value) in members {
                if let Some(name) = key.strip_prefix('@').filter(|_| !value.is_null()) {
                    out.extend([" ", checked(name)?, "=\""]);
                    text(value, out)?;
                    out.push('"');
                }
            }
            out.push('>');
            for (key, value) in members.iter().filter(|(key, _)| !key.starts_with('@')) {
                content(key, value, out)?;
            }
        }
        scalar => {
            out.push('>');
            text(scalar, out)?;
        }
    }
    out.extend(["</", name, ">"]);
    Ok(())
}

fn content(key: &str, value: &Value, out: &mut String) -> Result<(), WriteError> {
    match (key, value) {
        ("#text", Value::Null) => Ok(()),
        ("#text", _) => text(value, out),
        (_, Value::Array(repeats)) => repeats.iter().try_for_each(|each| element(key, each, out)),
        _ => element(key, value, out),
    }
}

fn text(value: &Value, out: &mut String) -> Result<(), WriteError> {
    let text = scalar_text(value)
        .ok_or(WriteError::Shape("an XML attribute or #text cannot be a list or an object"))?;
    escape_xml(&text, out).map_err(|NotXml| WriteError::InvalidCharacter)
}

fn checked(name: &str) -> Result<&str, WriteError> {
    if is_name(name) { Ok(name) } else { Err(WriteError::InvalidName) }
}

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
const NIL: &str = r#" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true""#;
