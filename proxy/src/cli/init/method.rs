//! The keys of one method of a draft.

use culvert_config::fields::sounds_secret;
use culvert_config::headers::is_transport_header;
use http::HeaderName;
use indexmap::IndexMap;
use serde_json::{Map, Value};

use super::endpoint::Endpoint;
use super::names::{snake_case_or, unique};
use super::spec::{Parameter, Spec, is_json, text};
use super::yaml::{Block, one_line};
use crate::records::plain_name;

/// What the top of the file settles for all methods.
pub struct Defaults {
    pub headers: Map<String, Value>,
    pub pagination: Option<Block>,
    /// The names of the headers and parameters that carry a credential, in lower case.
    pub credentials: Vec<String>,
}

pub fn draft(spec: &Spec, name: &str, endpoint: &Endpoint, defaults: &Defaults) -> Block {
    let Endpoint { operation, route, paging, .. } = endpoint;
    let mut keys = Block::default();
    if operation.node["deprecated"] == true {
        keys.comment("The spec calls this deprecated.");
    }

    let id = route.record_variable().filter(|_| ["get", "update", "delete"].contains(&name));
    let mut inputs = Inputs { endpoint, has_id: id.is_some(), names: IndexMap::new() };
    let path =
        route.template(|it| if id == Some(it) { "id".to_owned() } else { inputs.variable(it) });

    let is_credential = |it: &&Parameter| defaults.credentials.contains(&it.name.to_lowercase());
    let (mut query, mut headers, mut required) = (Map::new(), Map::new(), Vec::new());
    for parameter in
        operation.parameters_in("query").filter(|it| it.is_required && !is_credential(it))
    {
        match literal(parameter) {
            _ if paging.sends(parameter.name) && endpoint.is_list => {}
            Some(value) => _ = query.insert(parameter.name.to_owned(), value),
            None if sounds_secret(parameter.name) => {}
            None => required.push(parameter.name.to_owned()),
        }
    }
    for header in
        operation.parameters_in("header").filter(|it| is_own_header(it) && !is_credential(it))
    {
        let name = header.name.to_lowercase();
        let value = match fixed_header(header) {
            Some(value) if defaults.headers.get(&name) != Some(&value) => value,
            None if header.is_required => {
                format!("{{{{{}}}}}", inputs.variable(header.name)).into()
            }
            _ => continue,
        };
        headers.insert(name, value);
    }

    required.splice(..0, inputs.names.into_values());
    if !required.is_empty() {
        keys.comment(format!("Callers must give in the query: {}", required.join(", ")));
    }
    if operation.verb != "GET" {
        keys.set("method", operation.verb);
    }
    keys.set("path", path);
    keys.append(body_keys(spec, endpoint, &mut headers));
    for (key, table) in [("query", query), ("headers", headers)] {
        if !table.is_empty() {
            keys.set(key, table);
        }
    }

    keys.append(reply_keys(name, endpoint, defaults));
    let summary = [&operation.node["summary"], &operation.node["description"]].map(text);
    if let Some(line) =
        summary.iter().flat_map(|it| it.lines()).map(one_line).find(|it| !it.is_empty())
    {
        keys.set("description", line);
    }
    keys
}

/// The value of a header that is always sent: a required one or an API version, if it has a default.
pub fn fixed_header(header: &Parameter) -> Option<Value> {
    literal(header).filter(|_| is_own_header(header) && (header.is_required || is_version(header)))
}

pub fn is_version(header: &Parameter) -> bool {
    plain_name(header.name).ends_with("version")
}

/// The parameters of a caller's query that fill in the path and the headers.
struct Inputs<'a> {
    endpoint: &'a Endpoint<'a>,
    /// Whether the method takes a record's `id`, which is then a tool's argument of that name.
    has_id: bool,
    /// Each one's name for callers, by its name in the document.
    names: IndexMap<String, String>,
}

impl Inputs<'_> {
    fn variable(&mut self, name: &str) -> String {
        if !self.names.contains_key(name) {
            let is_taken = |name: &str| {
                ["limit", "next_cursor", "integrated_account_id"].contains(&name)
                    || (name == "id" && self.has_id)
                    || self.names.values().any(|earlier| earlier == name)
                    || self.endpoint.operation.parameters_in("query").any(|it| it.name == name)
            };
            let wanted = snake_case_or(name, "value");
            // Parameters with these beginnings are Culvert's own.
            let wanted = wanted
                .strip_prefix("culvert_")
                .or(wanted.strip_prefix("truto_"))
                .unwrap_or(&wanted);
            self.names.insert(name.to_owned(), unique(wanted, is_taken));
        }
        format!("query.{}", self.names[name])
    }
}

/// A parameter's fixed value, unless a template would not take it as it is.
fn literal(parameter: &Parameter) -> Option<Value> {
    let is_literal =
        |value: &String| !value.contains(['{', '}']) && !value.contains(char::is_control);
    parameter.fixed_value().filter(is_literal).map(Value::from)
}

/// OpenAPI 3.0 §4.7.12.1 has the first three ignored. Credentials belong in `auth`.
fn is_own_header(header: &Parameter) -> bool {
    HeaderName::try_from(header.name).is_ok_and(|name| {
        !["accept", "content-type", "authorization"].contains(&name.as_str())
            && !is_transport_header(&name)
            && !sounds_secret(name.as_str())
    })
}

fn body_keys(spec: &Spec, endpoint: &Endpoint, headers: &mut Map<String, Value>) -> Block {
    let mut keys = Block::default();
    let (types, _) = spec.request_body(&endpoint.operation);
    let essence = |name: &&str| name.split(';').next().unwrap_or_default().trim().to_lowercase();
    let takes = |is_it: fn(&str) -> bool| types.iter().map(essence).any(|name| is_it(&name));
    if endpoint.operation.verb == "GET"
        || types.is_empty()
        || takes(|it| matches!(it, "application/json" | "*/*"))
    {
        return keys;
    }
    let is_token = |name: &&&str| {
        name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/+.-".contains(&byte))
    };
    let format = match () {
        () if takes(|it| it.starts_with("multipart/")) => Some("multipart"),
        () if takes(|it| it.ends_with("urlencoded")) => Some("form"),
        () if takes(|it| it.ends_with("/xml") || it.ends_with("+xml")) => Some("xml"),
        () => takes(|it| it == "text/plain").then_some("text"),
    };
    if let Some(json) = types.iter().filter(is_token).find(|name| is_json(name)) {
        headers.insert("content-type".to_owned(), (*json).into());
    } else if let Some(format) = format {
        keys.set("body_format", format);
    } else {
        keys.comment(format!("Callers must send the body as {}.", types.join(" or ")));
    }
    keys
}

fn reply_keys(name: &str, endpoint: &Endpoint, defaults: &Defaults) -> Block {
    let (Endpoint { reply, paging, .. }, noun) = (endpoint, endpoint.noun());
    let mut keys = Block::default();
    if !endpoint.is_list {
        if let Some(record) =
            reply.wrapped_record(&noun).filter(|_| endpoint.operation.verb != "DELETE")
        {
            keys.guess("the reply only wraps the record.");
            keys.set("response_path", record.path());
        } else if reply.lacks_json && endpoint.operation.verb == "GET" {
            keys.comment("The spec offers no JSON here. XML or CSV needs a `response_path` or a `pagination`; a file needs /raw.");
        }
        if paging.position().is_some() && endpoint.operation.verb == "GET" {
            keys.guess(
                "this gives no list, though it has a paging parameter. Callers get one page.",
            );
        }
        return keys;
    }
    match (reply.records(&noun), endpoint.reply_from) {
        _ if reply.is_array => {}
        (None, _) => keys.guess("the reply is an array. The spec does not describe it; if it is not, add `response_path`."),
        (Some(records), model) => {
            match model {
                Some(path) => keys.guess(format!("the spec does not describe the reply. It is like that of {path}.")),
                None => keys.guess("this array of the reply has the records."),
            }
            keys.set("response_path", records.path());
        }
    }
    let pagination = paging.draft(reply);
    // Only a `list` inherits the file's.
    if name != "list" || defaults.pagination.as_ref() != Some(&pagination) {
        keys.nest("pagination", &pagination);
    }
    keys
}
