//! Templates that name what nothing supplies, and placeholders that are not templates.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex::Regex;
use serde_json::Value;

use super::near;
use crate::integration::Integration;
use crate::node::Node;
use crate::template::{Part, Template, Variable};

/// Checks the templates of the file `top`, which gave `integration`.
pub(crate) fn file_templates(top: &Node, integration: &Integration) {
    let declared: Vec<&str> = integration.fields.keys().map(String::as_str).collect();
    let mut supplied = supplied(integration);
    // Here a variable declares a field, so only one that seems to stand for another is suspect.
    let written = top.value().to_string();
    let is_unused =
        |name: &&str| integration.secrets.includes(name) && written.matches(name).count() == 1;
    let unused = declared.iter().copied().find(is_unused);
    let mut implied = BTreeSet::new();
    for node in ["base_url", "auth"].into_iter().filter_map(|key| top.get(key)) {
        walk(&node, "", &mut |node, variable| {
            let name = variable.root();
            if !supplied.contains(name) {
                match near(name, declared.iter().copied())
                    .or(unused.filter(|_| integration.secrets.includes(name)))
                {
                    Some(meant) => node.warn(unknown(name, Some(meant))),
                    None => drop(implied.insert(name.to_owned())),
                }
            }
        });
    }
    supplied.extend(implied);
    // A form's `transform` can save any name.
    let is_open = integration.form.as_ref().is_some_and(|form| form.transform.is_some());
    for node in ["headers", "health", "resources"].into_iter().filter_map(|key| top.get(key)) {
        check_calls(&node, &supplied, is_open);
    }
    if let Some(secret) = top.get("webhook").and_then(|it| it.get("verify")?.get("secret")) {
        check_calls(&secret, &supplied, true);
    }
    supplied.extend(OF_STEP.map(String::from));
    for request in step_requests(top) {
        check_calls(&request, &supplied, is_open);
    }
}

/// The `request` of each step of each unified method.
fn step_requests<'a>(top: &Node<'a>) -> Vec<Node<'a>> {
    let members = |node: Node<'a>| node.entries().unwrap_or_default().into_iter().map(|it| it.1);
    let resources = top.get("unified").into_iter().flat_map(members).flat_map(members);
    let lists = resources.flat_map(members).flat_map(|it| [it.get("before"), it.get("after")]);
    let steps = lists.flatten().flat_map(|list| list.list(|step| Ok(step.get("request"))));
    steps.flatten().flatten().collect()
}

/// Checks the templates in an override's `resources`. An account's context may hold any name, and
/// an override cannot declare one, so only a misspelling is suspect.
pub(crate) fn override_templates(resources: &Node, integration: &Integration) {
    let mut supplied = supplied(integration);
    let of_auth = integration.auth.iter().flat_map(|auth| integration.fields_of(auth).into_keys());
    supplied.extend(of_auth.map(String::from));
    check_calls(resources, &supplied, true);
}

fn check_calls(node: &Node, supplied: &BTreeSet<String>, is_open: bool) {
    let known = || supplied.iter().map(String::as_str).chain(OF_CALL);
    walk(node, "", &mut |node, variable| {
        let name = variable.root();
        if known().all(|ours| ours != name) {
            let meant = near(name, known());
            let says_context =
                node.text().is_ok_and(|text| text.contains(&format!("context.{name}")));
            if meant.is_some() || (variable.is_required() && !is_open && !says_context) {
                node.warn(unknown(name, meant));
            }
        }
    });
}

/// The members of the context that the file declares, or that a sign-in or its form brings.
fn supplied(integration: &Integration) -> BTreeSet<String> {
    let mut names: BTreeSet<String> = integration.fields.keys().cloned().collect();
    names.extend(integration.form.iter().flat_map(|form| form.fields.keys().cloned()));
    for source in integration.auth.iter().filter_map(|auth| auth.token_source()) {
        names.extend(["oauth", "access_token", "client_id", "client_secret"].map(String::from));
        names.extend(source.kept_members());
    }
    names
}

/// Visits each variable under `node`, which is the value of `key`, and warns of single braces.
fn walk(node: &Node, key: &str, visit: &mut impl FnMut(&Node, &Variable)) {
    match node.value() {
        Value::Object(_) => {
            for (inner, node) in node.entries().unwrap_or_default() {
                let is_operation = key == "graphql" && inner == "query";
                if !is_operation && !NO_TEMPLATES.contains(&inner) {
                    walk(&node, inner, visit);
                }
            }
        }
        Value::Array(_) => drop(node.list(|item| {
            walk(item, key, visit);
            Ok(())
        })),
        Value::String(text) if text.contains(['{', ':']) => {
            let template = Template::parse(text).unwrap_or_default();
            template.variables().for_each(|variable| visit(node, variable));
            if let Some(name) = placeholder(&template, key) {
                node.warn(format!(
                    "the placeholder is sent as it is written; write `{{{{{name}}}}}`"
                ));
            }
        }
        _ => {}
    }
}

/// The name in `{id}` or `/:id`, as other tools write a variable. Outside an address, braces may
/// well be the provider's own syntax, so there it must be the last word, as in `Bearer {token}`.
fn placeholder<'a>(template: &'a Template, key: &str) -> Option<&'a str> {
    static IN_ADDRESS: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"(?-u)\{([A-Za-z_][\w.-]*)\}|/:([A-Za-z_]\w*)").ok());
    static ELSEWHERE: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"(?-u)^(?:\w+ )?\$?\{([A-Za-z_][\w.-]*)\}$").ok());
    let is_address = key == "path" || key.ends_with("_url");
    let pattern = if is_address { &IN_ADDRESS } else { &ELSEWHERE }.as_ref()?;
    template.parts().iter().find_map(|part| {
        let Part::Text(text) = part else { return None };
        pattern.captures(text)?.iter().skip(1).flatten().next().map(|name| name.as_str())
    })
}

fn unknown(name: &str, meant: Option<&str>) -> String {
    match meant {
        Some(meant) => format!("`{name}` is not in `fields`; did you mean `{meant}`?"),
        None => format!("`{name}` is not in `fields`, so no account is asked for it"),
    }
}

/// What a call gives its templates.
const OF_CALL: [&str; 6] = ["id", "query", "body", "steps", "resource", "job"];
/// What a step gives them beside those.
const OF_STEP: [&str; 3] = ["response", "headers", "item"];
/// The keys that hold prose, schemas or expressions.
const NO_TEMPLATES: [&str; 6] =
    ["description", "label", "query_schema", "body_schema", "pagination", "error"];
