//! Puts the parts of a draft together.

use std::hash::Hash;

use indexmap::IndexMap;
use serde_json::{Map, Value};

use super::auth::Auth;
use super::method::{self, Defaults, fixed_header, is_version};
use super::resources::{Outline, Resource};
use super::servers::Addresses;
use super::spec::text;
use super::yaml::{Block, one_line};

/// The text of the file for the integration `name`.
pub fn write(name: &str, outline: &Outline) -> String {
    let mut addresses = Addresses::new(outline);
    let auth = Auth::new(outline, &mut addresses);
    let defaults = Defaults {
        headers: version_headers(outline),
        pagination: usual_pagination(outline),
        credentials: auth.credentials,
    };
    let mut resources = Block::default();
    for resource in &outline.resources {
        resources.nest(&resource.name, &resource_keys(outline, resource, &defaults));
    }

    let mut top = heading(name);
    top.comment("Drafted from an OpenAPI document. A comment marks each guess: check it against the provider.");
    top.comment("Check every host too, since credentials will go there.");
    outline.spec.unresolved_note().inspect(|note| top.comment(note));
    outline.left_out.iter().for_each(|operation| top.comment(format!("Left out: {operation}.")));
    top.blank_line();
    top.set("name", name);
    let title = one_line(text(&outline.spec.top["info"]["title"]));
    top.set("label", if title.is_empty() { name } else { &title });
    top.append(addresses.keys.clone());
    top.append(addresses.allowed_hosts());
    let mut fields = Block::default();
    addresses
        .fields()
        .into_iter()
        .chain(auth.fields)
        .for_each(|(name, keys)| fields.set(&name, keys));
    top.nest("fields", &fields);
    top.append(auth.keys);
    if !defaults.headers.is_empty() {
        top.guess("every request names the API version that is the spec's default.");
        top.set("headers", defaults.headers);
    }
    defaults.pagination.inspect(|pagination| top.nest("pagination", pagination));
    top.guess(
        "the provider sends a list even if it is empty. If it leaves one out, write `empty`.",
    );
    top.set("missing_list", "error");
    if let Some(path) = &outline.health {
        top.guess("this request shows whether a credential works.");
        top.set("health", Value::from_iter([("path", path.as_str())]));
    }
    top.blank_line();
    top.nest("resources", &resources);
    top.to_string()
}

/// The comment that every new file starts with.
pub fn heading(name: &str) -> Block {
    let mut top = Block::default();
    top.comment(
        "An integration file for Culvert. `culvert schema integration` describes every key.",
    );
    top.comment(format!("Check it with `culvert check --strict {name}.yaml`."));
    top.blank_line();
    top
}

fn resource_keys(outline: &Outline, resource: &Resource, defaults: &Defaults) -> Block {
    let (mut keys, tags) = (Block::default(), resource.tags());
    if !tags.is_empty() {
        keys.set("tags", tags);
    }
    for (name, endpoint) in &resource.methods {
        keys.nest(name, &method::draft(outline.spec, name, endpoint, defaults));
    }
    keys
}

/// The headers that name the API's version, each with its most common value.
fn version_headers(outline: &Outline) -> Map<String, Value> {
    let mut values: IndexMap<String, Vec<Value>> = IndexMap::new();
    let headers = outline.endpoints().flat_map(|it| it.operation.parameters_in("header"));
    for header in headers.filter(|header| is_version(header)) {
        values.entry(header.name.to_lowercase()).or_default().extend(fixed_header(header));
    }
    values.into_iter().filter_map(|(name, values)| Some((name, most_common(values)?))).collect()
}

fn usual_pagination(outline: &Outline) -> Option<Block> {
    let lists = outline.resources.iter().filter_map(|resource| resource.methods.get("list"));
    most_common(lists.map(|list| list.paging.draft(&list.reply)))
}

/// Of equally common items, the first.
fn most_common<T: Eq + Hash>(items: impl IntoIterator<Item = T>) -> Option<T> {
    let mut counts: IndexMap<T, usize> = IndexMap::new();
    items.into_iter().for_each(|item| *counts.entry(item).or_default() += 1);
    counts.into_iter().rev().max_by_key(|(_, count)| *count).map(|(item, _)| item)
}
