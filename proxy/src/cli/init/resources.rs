//! Groups a document's operations into resources, and names them and their methods.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, bail, ensure};
use culvert_config::suggest::suggest;
use indexmap::{IndexMap, IndexSet};

use super::endpoint::{Endpoint, borrow_replies};
use super::names::{snake_case, snake_case_or, unique};
use super::route::{Route, words};
use super::servers::rank;
use super::spec::{Spec, items};
use super::yaml::one_line;
use crate::records::plain_name;

/// What is drafted of a document.
pub struct Outline<'a> {
    pub spec: &'a Spec,
    pub resources: Vec<Resource<'a>>,
    /// The servers of the operations that are drafted.
    pub servers: &'a [serde_json::Value],
    /// The path of a request that may show whether a credential works.
    pub health: Option<String>,
    /// The operations that a file cannot have, each with the cause.
    pub left_out: Vec<String>,
}

pub struct Resource<'a> {
    pub name: String,
    /// Its collection's path, with `*` for each variable.
    pub path: String,
    pub methods: IndexMap<String, Endpoint<'a>>,
}

/// Endpoints by the segments of their collection.
type Groups<'a> = IndexMap<Vec<String>, Vec<Endpoint<'a>>>;

impl<'a> Outline<'a> {
    /// The resources that match one of `only`, or all. Their names do not depend on that choice.
    pub fn new(spec: &'a Spec, only: &[String]) -> Result<Self> {
        let operations = spec.operations();
        let servers = match items(&spec.top["servers"]) {
            [] => operations.first().map(|first| first.servers).unwrap_or_default(),
            servers => servers,
        };
        let chosen = servers.iter().min_by_key(|server| rank(server));
        let (mut endpoints, mut left_out) = (Vec::new(), Vec::new());
        for operation in operations {
            let is_ours =
                |own: &serde_json::Value| chosen.is_some_and(|it| it["url"] == own["url"]);
            let is_elsewhere =
                !operation.servers.is_empty() && !operation.servers.iter().any(is_ours);
            let mut leave_out =
                |cause| left_out.push(format!("{} {}: {cause}", operation.verb, operation.path));
            match Route::parse(operation.path) {
                None => leave_out("it is not a path under the base URL"),
                Some(_) if is_elsewhere => leave_out("it has a server of its own"),
                Some(route) => endpoints.push(Endpoint::new(spec, operation, route)),
            }
        }
        if endpoints.is_empty() {
            let note = spec
                .unresolved_note()
                .map(|note| format!(". {note}; bundle it into one file first"));
            bail!("the document has no operations under `paths`{}", note.unwrap_or_default());
        }
        borrow_replies(&mut endpoints);
        let health = endpoints.iter().find_map(Endpoint::health_path);
        let resources = select(name_all(group(endpoints)), only)?;
        Ok(Self { spec, resources, servers, health, left_out })
    }

    pub fn endpoints(&self) -> impl Iterator<Item = &Endpoint<'a>> {
        self.resources.iter().flat_map(|resource| resource.methods.values())
    }
}

impl<'a> Resource<'a> {
    pub fn tags(&self) -> Vec<String> {
        let tags: IndexSet<_> = self.methods.values().flat_map(Endpoint::tags).collect();
        tags.into_iter().collect()
    }

    fn add(&mut self, name: &str, endpoint: Endpoint<'a>) {
        let name = unique(name, |name| self.methods.contains_key(name));
        self.methods.insert(name, endpoint);
    }
}

fn group(endpoints: Vec<Endpoint>) -> Groups {
    let mut groups = Groups::new();
    for endpoint in endpoints {
        groups.entry(endpoint.route.collection()).or_default().push(endpoint);
    }
    for endpoints in groups.values_mut() {
        let has_records = endpoints.iter().any(Endpoint::is_of_record);
        endpoints.iter_mut().for_each(|it| it.is_list = it.gives_list(has_records));
    }
    groups
}

/// A path that is only written to, such as `/orders/{id}/cancel`, joins the resource above it.
fn name_all(groups: Groups) -> Vec<Resource> {
    let is_action = |endpoints: &[Endpoint]| {
        endpoints.iter().all(|it| it.operation.verb != "GET" && !it.is_of_record())
    };
    let owners: HashSet<_> = groups
        .iter()
        .filter(|(key, it)| !is_action(it) && !words(key).is_empty())
        .map(|(key, _)| key.clone())
        .collect();
    let owner_of = |key: &[String]| {
        (key.len().saturating_sub(3)..key.len()).rev().find(|end| owners.contains(&key[..*end]))
    };
    let (actions, proper): (Groups, Groups) =
        groups.into_iter().partition(|(key, it)| is_action(it) && owner_of(key).is_some());

    let (mut resources, mut names) = (IndexMap::new(), resource_names(&proper));
    for (key, endpoints) in proper {
        let name = names.remove(&key).unwrap_or_default();
        let path = one_line(&format!("/{}", key.join("/")));
        let mut resource = Resource { name, path, methods: IndexMap::new() };
        for endpoint in endpoints {
            resource.add(&method_name(&endpoint, &resource), endpoint);
        }
        let rank =
            |name: &String| STANDARD.iter().position(|it| it == name).unwrap_or(STANDARD.len());
        resource.methods.sort_by(|a, _, b, _| rank(a).cmp(&rank(b)));
        resources.insert(key, resource);
    }
    for (key, endpoints) in actions {
        let (owner, action) = key.split_at(owner_of(&key).unwrap_or_default());
        let Some(resource) = resources.get_mut(owner) else { continue };
        for endpoint in endpoints {
            resource.add(&action_name(endpoint.operation.verb, action), endpoint);
        }
    }
    resources.into_values().collect()
}

/// Of two collections with the same words, the one with the shorter path has the name without a number.
fn resource_names(groups: &Groups) -> HashMap<Vec<String>, String> {
    let (shared, mut taken) = (shared_words(groups), HashSet::new());
    let mut keys: Vec<_> = groups.keys().cloned().collect();
    keys.sort_by_key(Vec::len);
    let named = |key: Vec<String>| {
        let name = snake_case_or(&words(&key)[shared..].join("_"), "root");
        let name = unique(&name, |name| taken.contains(name));
        taken.insert(name.clone());
        (key, name)
    };
    keys.into_iter().map(named).collect()
}

/// A standard name where the operation fits its route, and else one for `POST /proxy/{resource}/{name}`.
fn method_name(endpoint: &Endpoint, resource: &Resource) -> String {
    let lacks = |name: &str| !resource.methods.contains_key(name);
    match (endpoint.operation.verb, endpoint.route.record_variable()) {
        (_, Some(variable)) if endpoint.is_list => {
            return snake_case(&format!("list by {variable}"));
        }
        ("POST", None) if endpoint.is_list && !lacks("list") => "search",
        (_, None) if endpoint.is_list => "list",
        ("GET", Some(_)) => "get",
        ("GET", None) => "read",
        ("POST", None) => "create",
        ("DELETE", Some(_)) => "delete",
        ("DELETE", None) => "remove",
        (_, Some(_)) if lacks("update") => "update",
        (verb, _) => return verb.to_lowercase(),
    }
    .to_owned()
}

fn action_name(verb: &str, segments: &[String]) -> String {
    let name = snake_case_or(&segments.join("_"), "action");
    let is_reserved = STANDARD.contains(&&*name) || ["tags", "description"].contains(&&*name);
    if verb == "POST" && !is_reserved { name } else { format!("{}_{name}", verb.to_lowercase()) }
}

/// How many words all collections start with, short of the last of any.
fn shared_words(groups: &Groups) -> usize {
    let all: Vec<_> = groups.keys().map(|key| words(key)).collect();
    let is_shared =
        |at: &usize| all.iter().all(|words| at + 1 < words.len() && words[*at] == all[0][*at]);
    (0..all.first().map_or(0, Vec::len)).take_while(is_shared).count()
}

fn select<'a>(mut resources: Vec<Resource<'a>>, only: &[String]) -> Result<Vec<Resource<'a>>> {
    // A resource's name comes before a tag, since a tag of the same name usually covers more.
    let names: HashSet<_> = resources.iter().map(|resource| resource.name.clone()).collect();
    let matches =
        |pattern: &str, resource: &str, endpoint: &Endpoint| match Route::parse(pattern.trim()) {
            Some(prefix) => endpoint.route.is_under(&prefix),
            None if names.contains(pattern.trim()) => resource == pattern.trim(),
            None => endpoint.tags().any(|tag| plain_name(&tag) == plain_name(pattern)),
        };
    for pattern in only {
        let tags: IndexSet<_> = resources.iter().flat_map(Resource::tags).collect();
        let advice =
            suggest(pattern, resources.iter().map(|it| &it.name).chain(&tags).map(String::as_str));
        ensure!(
            resources
                .iter()
                .any(|it| it.methods.values().any(|method| matches(pattern, &it.name, method))),
            "--only {pattern} matches no resource, tag or path; {}",
            if advice.starts_with("did") { &advice } else { "--list shows them" }
        );
    }
    for Resource { name, methods, .. } in resources.iter_mut().filter(|_| !only.is_empty()) {
        methods.retain(|_, method| only.iter().any(|pattern| matches(pattern, name, method)));
    }
    resources.retain(|resource| !resource.methods.is_empty());
    Ok(resources)
}

const STANDARD: [&str; 5] = ["list", "get", "create", "update", "delete"];
