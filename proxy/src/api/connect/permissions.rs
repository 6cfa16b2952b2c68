//! A policy's rules in words for a customer. No IO.
//!
//! Each rule that applies to the integration is shown, also one for a resource that it lacks today.
//! Otherwise a later file or override could give access that nobody had been shown.

use culvert_config::Integration;
use culvert_config::endpoints::Endpoints;
use culvert_config::models::Models;
use indexmap::IndexSet;
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::auth_methods::humanize;
use crate::policy::{Pattern, Policy, REMOTE_DATA, Rule, Target, is_within};

/// What one rule allows.
#[derive(Default, Serialize, ToSchema)]
#[schema(as = ConnectPermission)]
pub struct Permission {
    title: String,
    /// The resource, path or events, as the policy names them.
    name: String,
    /// Such as `Read`.
    actions: Vec<String>,
    /// Whether it goes beyond reading.
    writes: bool,
    /// The resources that a wildcard stands for today.
    includes: Vec<String>,
    fields: Vec<PermittedField>,
    /// Whether fields go out beside those that are listed.
    all_fields: bool,
    /// What a record must satisfy.
    condition: Option<String>,
    /// What can be searched by, though it does not go out.
    parameters: Vec<String>,
    /// Whether the integration has nothing that the rule is about.
    is_unused: bool,
}

/// A field that goes out.
#[derive(Serialize, ToSchema)]
#[schema(as = ConnectPermittedField)]
struct PermittedField {
    name: String,
    label: String,
    /// Whether only a keyed hash of it does.
    hashed: bool,
    sensitive: bool,
}

impl Permission {
    /// What `policy` allows on an account of `integration`, which has `endpoints`.
    pub fn all(
        policy: &Policy,
        integration: &Integration,
        endpoints: &Endpoints,
        models: &Models,
    ) -> Vec<Self> {
        let describe = |rule: &Rule| match &rule.target {
            Target::Resource { pattern, methods } => {
                let decided = decided_by(rule, policy, &integration.name, endpoints);
                let serves_any = endpoints.resources.contains_key("*");
                Self {
                    is_unused: decided.is_empty()
                        && (pattern.as_str().contains('/') || !serves_any),
                    ..Self::of_resource(rule, pattern, methods, &decided, models)
                }
            }
            Target::Path { pattern, http_methods } => {
                let actions = http_methods.iter().map(|method| action(method.as_str()));
                let title = format!("Direct access to the {} API", integration.label);
                Self { title, name: pattern.to_string(), all_fields: true, ..Self::doing(actions) }
            }
            Target::Events(patterns) => Self {
                title: "Notices of changes, as they happen".to_owned(),
                name: names(patterns),
                is_unused: integration.webhook.is_none(),
                ..Self::doing(["Receive".to_owned()]).limited_by(rule, None)
            },
        };
        policy.rules.iter().filter(|rule| rule.covers(&integration.name)).map(describe).collect()
    }

    fn of_resource(
        rule: &Rule,
        pattern: &Pattern,
        methods: &[String],
        decided: &[String],
        models: &Models,
    ) -> Self {
        let name = pattern.as_str();
        let (model, resource) = name.split_once('/').unwrap_or(("", name));
        let known = models.iter().find(|known| known.name == model);
        let title = match (known, resource) {
            (Some(model), "*") => format!("{}: any kind of record", model.label),
            (None, "*") => "Any kind of record".to_owned(),
            _ if name.contains('*') => "Any kind of record with such a name".to_owned(),
            _ => humanize(resource),
        };
        let each = decided.iter().filter(|_| name.contains('*'));
        let includes: IndexSet<_> =
            each.filter_map(|it| it.rsplit('/').next()).map(humanize).collect();
        Self {
            title,
            name: name.to_owned(),
            includes: includes.into_iter().collect(),
            ..Self::doing(methods.iter().map(|method| action(method)))
                .limited_by(rule, models.schema(model, resource))
        }
    }

    /// A permission for `actions`, or with none for every action.
    fn doing(actions: impl IntoIterator<Item = String>) -> Self {
        let mut actions: IndexSet<String> = actions.into_iter().collect();
        if actions.is_empty() {
            actions.extend(["Read", "Create", "Change", "Delete"].map(String::from));
        }
        let writes = actions.iter().any(|action| !matches!(&**action, "Read" | "Receive"));
        Self { actions: actions.into_iter().collect(), writes, ..Self::default() }
    }

    /// The same, on the records and fields that `rule` leaves of a resource with this `schema`.
    fn limited_by(self, rule: &Rule, schema: Option<&Value>) -> Self {
        let properties = schema.and_then(|schema| schema["properties"].as_object());
        let listed = rule.fields.iter().flatten();
        let is_unlisted = rule.fields.is_none() || listed.clone().any(|name| name == "*");
        let of_model = properties.into_iter().flat_map(|it| it.keys());
        let of_model = of_model.filter(|name| is_unlisted && *name != REMOTE_DATA);
        let names: IndexSet<_> = of_model.chain(listed).chain(&rule.hash).collect();
        let field = |name: &String| {
            let described = properties.and_then(|it| it.get(name.split('.').next()?));
            PermittedField {
                name: name.clone(),
                label: match &**name {
                    REMOTE_DATA => "The whole original record".to_owned(),
                    _ => humanize(&name.replace('.', " › ")),
                },
                hashed: rule.hash.iter().any(|hashed| is_within(name, hashed)),
                sensitive: name == REMOTE_DATA
                    || described.is_some_and(|it| it["sensitive"] == true),
            }
        };
        let is_original = |name: &&String| *name == REMOTE_DATA && !rule.hash.contains(name);
        Self {
            all_fields: is_unlisted || names.iter().any(is_original),
            fields: names.into_iter().filter(|name| *name != "*").map(field).collect(),
            condition: rule.condition.as_ref().map(|condition| condition.source().to_owned()),
            parameters: rule.parameters.iter().map(|name| humanize(name)).collect(),
            ..self
        }
    }
}

/// `rule` for the audit trail. That is stored in clear, so it leaves out the text of a `where`,
/// which may name a person.
pub fn audit_line(rule: &Rule) -> String {
    let (target, methods) = match &rule.target {
        Target::Resource { pattern, methods } => (pattern.as_str().to_owned(), methods.join(",")),
        Target::Path { pattern, http_methods } => {
            let methods: Vec<_> = http_methods.iter().map(http::Method::as_str).collect();
            (pattern.to_string(), methods.join(","))
        }
        Target::Events(patterns) => (format!("events {}", names(patterns)), String::new()),
    };
    let some = |list: String| Some(list).filter(|list| !list.is_empty());
    let parts = [
        ("methods", some(methods)),
        ("fields", rule.fields.as_ref().map(|fields| fields.join(","))),
        ("hash", some(rule.hash.join(","))),
        ("parameters", some(rule.parameters.join(","))),
        ("where", rule.condition.as_ref().map(|_| "…".to_owned())),
    ];
    let given = parts.into_iter().filter_map(|(key, list)| Some(format!(" {key}({})", list?)));
    [target].into_iter().chain(given).collect()
}

/// The resources of `endpoints` that have a method on which `rule` decides.
fn decided_by(
    rule: &Rule,
    policy: &Policy,
    integration: &str,
    endpoints: &Endpoints,
) -> Vec<String> {
    let unified = endpoints.unified.iter().flat_map(|(model, resources)| {
        resources
            .iter()
            .map(move |(name, it)| (format!("{model}/{name}"), Vec::from_iter(it.keys())))
    });
    let own = (endpoints.resources.iter().filter(|(name, _)| *name != "*"))
        .map(|(name, resource)| (name.clone(), Vec::from_iter(resource.methods.keys())));
    let decides = |(resource, methods): &(String, Vec<&String>)| {
        let mut deciding =
            methods.iter().flat_map(|it| policy.rules_for_resource(integration, resource, it));
        deciding.any(|other| std::ptr::eq(other, rule))
    };
    unified.chain(own).filter(decides).map(|(resource, _)| resource).collect()
}

fn action(method: &str) -> String {
    humanize(match method {
        "list" | "get" | "GET" | "HEAD" | "OPTIONS" => "read",
        "update" | "PUT" | "PATCH" => "change",
        "POST" => "create or change",
        "DELETE" => "delete",
        other => other,
    })
}

fn names(patterns: &[Pattern]) -> String {
    patterns.iter().map(Pattern::as_str).collect::<Vec<_>>().join(", ")
}
