//! An OpenAPI 3 or Swagger 2 document: its references, operations and parameters.

use std::cell::RefCell;
use std::collections::BTreeSet;

use anyhow::{Context, Result, bail, ensure};
use culvert_config::source;
use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::names::is_parameter_name;
use super::yaml::one_line;

pub struct Spec {
    pub top: Value,
    /// The references that were needed, and lead to another file or to nothing.
    unresolved: RefCell<BTreeSet<String>>,
}

/// One HTTP method on one path.
pub struct Operation<'a> {
    pub verb: &'static str,
    pub path: &'a str,
    pub node: &'a Value,
    /// Its own and its path's.
    pub parameters: Vec<Parameter<'a>>,
    /// The servers that it or its path has in place of the document's.
    pub servers: &'a [Value],
}

#[derive(Clone, Copy)]
pub struct Parameter<'a> {
    pub name: &'a str,
    /// Its `in`.
    pub place: &'a str,
    pub is_required: bool,
    pub schema: &'a Value,
    pub description: &'a str,
}

impl Spec {
    pub fn parse(file: &str, bytes: &[u8]) -> Result<Self> {
        let not_a_spec = || format!("{file} is not an OpenAPI or Swagger document");
        let start = source::decode(file, bytes).context(UNREADABLE)?.trim_start().chars().next();
        ensure!(start.is_some(), "{}: it is empty", not_a_spec());
        ensure!(start != Some('<'), "{}: it is HTML or XML, and not JSON or YAML", not_a_spec());
        let top = source::parse_foreign(file, bytes).context(UNREADABLE)?;
        let Some(version) = top.get("openapi").or(top.get("swagger")).and_then(scalar_text) else {
            bail!("{}: {}", not_a_spec(), other_kind(&top));
        };
        ensure!(
            matches!(version.split('.').next(), Some("2" | "3")),
            "{file} has the version {}; Culvert reads OpenAPI 3 and Swagger 2",
            one_line(&version)
        );
        Ok(Self { top, unresolved: RefCell::default() })
    }

    /// What `value` refers to, or itself. A reference that leaves the document, or that goes in a
    /// circle, gives null.
    pub fn resolve<'a>(&'a self, mut value: &'a Value) -> &'a Value {
        for _ in 0..MAX_HOPS {
            match self.follow(value) {
                Some(target) => value = target,
                None => return value,
            }
        }
        &Value::Null
    }

    /// The target of the `$ref` of `value`, if it has one.
    pub fn follow<'a>(&'a self, value: &Value) -> Option<&'a Value> {
        let reference = value["$ref"].as_str()?;
        // RFC 6901 §6: a pointer in a fragment is percent-encoded.
        let pointer =
            reference.strip_prefix('#').map(|it| percent_decode_str(it).decode_utf8_lossy());
        Some(pointer.and_then(|pointer| self.top.pointer(&pointer)).unwrap_or_else(|| {
            self.unresolved.borrow_mut().insert(reference.to_owned());
            &Value::Null
        }))
    }

    /// What to tell of the references that were not followed, if there are any.
    pub fn unresolved_note(&self) -> Option<String> {
        let unresolved = self.unresolved.borrow();
        let first = unresolved.first()?;
        Some(one_line(&format!(
            "The draft lacks what {} references name outside the document, such as {first}",
            unresolved.len()
        )))
    }

    pub fn operations(&self) -> Vec<Operation<'_>> {
        let mut operations = Vec::new();
        for (path, item) in members(self.resolve(&self.top["paths"])) {
            let item = self.resolve(item);
            for verb in ["GET", "PATCH", "PUT", "POST", "DELETE"] {
                let node = self.resolve(&item[verb.to_lowercase()]);
                if node.is_object() && !path.starts_with("x-") {
                    let own = Some(items(&node["servers"])).filter(|own| !own.is_empty());
                    let servers = own.unwrap_or(items(&item["servers"]));
                    let parameters = self.parameters(node, item);
                    operations.push(Operation { verb, path, node, parameters, servers });
                }
            }
        }
        operations
    }

    /// The media types that an operation takes, and the schema of the first that is JSON.
    pub fn request_body<'a>(&'a self, operation: &Operation<'a>) -> (Vec<&'a str>, &'a Value) {
        let content = &self.resolve(&operation.node["requestBody"])["content"];
        if content.is_object() {
            let json = members(content).find(|(name, _)| is_json(name));
            let schema = json.map_or(&Value::Null, |(_, media)| &media["schema"]);
            return (members(content).map(|(name, _)| name).collect(), schema);
        }
        let declared = items(operation.node.get("consumes").unwrap_or(&self.top["consumes"]));
        let mut types: Vec<_> = declared.iter().filter_map(Value::as_str).collect();
        if operation.parameters_in("formData").next().is_some() {
            types.retain(|name| name.contains("form"));
            types.push("application/x-www-form-urlencoded");
            return (types, &Value::Null);
        }
        let body = operation.parameters_in("body").next();
        body.map_or((Vec::new(), &Value::Null), |body| (types, body.schema))
    }

    fn parameters<'a>(&'a self, operation: &'a Value, item: &'a Value) -> Vec<Parameter<'a>> {
        let mut seen = BTreeSet::new();
        let read = |node: &'a Value| {
            let node = self.resolve(node);
            let parameter = Parameter {
                name: node["name"].as_str().filter(|name| is_parameter_name(name))?,
                place: text(&node["in"]),
                is_required: node["required"] == true,
                // In Swagger 2, a parameter is its own schema.
                schema: node.get("schema").map_or(node, |schema| self.resolve(schema)),
                description: text(&node["description"]),
            };
            seen.insert((parameter.name, parameter.place)).then_some(parameter)
        };
        [operation, item]
            .into_iter()
            .flat_map(|it| items(&it["parameters"]))
            .filter_map(read)
            .collect()
    }
}

impl<'a> Operation<'a> {
    pub fn parameters_in(&self, place: &str) -> impl Iterator<Item = &Parameter<'a>> {
        self.parameters.iter().filter(move |parameter| parameter.place == place)
    }
}

impl Parameter<'_> {
    /// Whether its schema allows the type `name`.
    pub fn has_type(&self, name: &str) -> bool {
        self.schema["type"] == name || items(&self.schema["type"]).iter().any(|it| it == name)
    }

    /// Its default, or the only value that it may have.
    pub fn fixed_value(&self) -> Option<String> {
        let only = match items(&self.schema["enum"]) {
            [only] => only,
            _ => &self.schema["const"],
        };
        scalar_text(only).or_else(|| scalar_text(&self.schema["default"]))
    }
}

/// The members of an object. Anything else has none.
pub fn members(value: &Value) -> impl Iterator<Item = (&str, &Value)> {
    value.as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), value))
}

/// The items of an array. Anything else has none.
pub fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// A string. Anything else is empty.
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// A string, a number or a boolean as text, unless that is empty.
pub fn scalar_text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) if !text.is_empty() => Some(text.clone()),
        Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
        _ => None,
    }
}

pub fn is_json(media_type: &str) -> bool {
    media_type.to_lowercase().contains("json") || media_type == "*/*"
}

/// Why a document without a version is no spec.
fn other_kind(top: &Value) -> &'static str {
    let has = |key: &str| top.get(key).is_some();
    match () {
        () if has("item") && has("info") => {
            "it is a Postman collection; convert it to OpenAPI first"
        }
        () if has("asyncapi") => "it is an AsyncAPI document",
        () if has("swaggerVersion") => "it is Swagger 1; convert it to OpenAPI first",
        () if has("base_url") => "it is an integration file",
        () => "it has no `openapi` or `swagger` version at its top",
    }
}

const UNREADABLE: &str = "cannot read the document as JSON or YAML";
const MAX_HOPS: usize = 32;
