//! Holds the names in a policy against those that exist, when it is saved.
//!
//! A misspelt name under `hash` would leave the real field in clear, so a name that is one slip from
//! a known one is refused. Any other unknown name is only a warning: a file that is loaded later, or
//! an account's override, may bring it.

use std::collections::BTreeSet;
use std::sync::Arc;

use culvert_config::endpoints::Endpoints;
use culvert_config::models::Models;
use culvert_config::node::{Node, Parsed, Problem};
use culvert_config::unified::UnifiedMethod;
use serde_json::Value;

use super::parse::STANDARD_METHODS;
use super::{REMOTE_DATA, Rule, Target};

/// The names that exist in one environment.
pub(crate) struct Vocabulary<'a> {
    pub models: &'a Models,
    /// Each integration's name, and its endpoints under the environment's override.
    pub integrations: Vec<(String, Arc<Endpoints>)>,
}

/// What a rule could mean by a resource.
#[derive(Default)]
struct Known {
    resources: BTreeSet<String>,
    methods: BTreeSet<String>,
    /// Of the unified resources that match. A provider's own fields are not known.
    fields: BTreeSet<String>,
    /// Whether an integration serves resources of any name.
    is_open: bool,
}

impl Vocabulary<'_> {
    /// The warnings about a `document` that compiles.
    pub fn check(&self, document: &Value) -> Parsed<Vec<Problem>> {
        let mut warnings = Vec::new();
        Node::root(document).need("allow")?.list(|node| {
            Rule::parse(node, self.models)?
                .iter()
                .try_for_each(|rule| self.check_rule(rule, node, &mut warnings))
        })?;
        Ok(warnings)
    }

    /// The fields that `method` of `model/resource` is known to give.
    pub fn fields(
        models: &Models,
        (model, resource): (&str, &str),
        method: Option<&UnifiedMethod>,
    ) -> BTreeSet<String> {
        let schema = models.schema(model, resource).and_then(|it| it["properties"].as_object());
        let mappings =
            method.iter().flat_map(|it| it.records.layers.iter().chain(&it.records.reshape));
        let mapped = mappings.flat_map(|mapping| mapping.field_names().unwrap_or_default());
        schema.into_iter().flat_map(|it| it.keys().cloned()).chain(mapped).collect()
    }

    fn check_rule(&self, rule: &Rule, node: &Node, warnings: &mut Vec<Problem>) -> Parsed<()> {
        let at = |key| node.get(key).unwrap_or_else(|| node.clone());
        let integrations = self.integrations.iter().map(|(name, _)| name.clone()).collect();
        for name in &rule.integrations {
            warnings.extend(check_name(&at("integration"), "integration", name, &integrations)?);
        }
        let listed = rule.fields.as_deref().unwrap_or_default();
        if !rule.hash.is_empty() && listed.iter().any(|name| name == REMOTE_DATA) {
            warnings.push(at("fields").problem("`remote_data` holds the hashed fields in clear"));
        }
        let Target::Resource { pattern, methods } = &rule.target else { return Ok(()) };
        let takes_id = methods.is_empty() || methods.iter().any(|method| method == "get");
        if takes_id && rule.hash.iter().any(|name| name == "id") {
            warnings.push(at("hash").problem("`get` shows the hash of any `id` that is guessed"));
        }

        let known = self.known(rule);
        let name = pattern.as_str();
        if !known.resources.iter().any(|resource| pattern.matches_resource(resource)) {
            match check_name(&at("resource"), "resource", name, &known.resources) {
                Err(slip) if known.is_open && !name.contains('/') => warnings.push(slip),
                Ok(_) if known.is_open && !name.contains('/') => {}
                outcome => warnings.extend(outcome?),
            }
        }
        for method in methods {
            warnings.extend(check_name(&at("methods"), "method", method, &known.methods)?);
        }
        let condition = rule.grant.as_ref().and_then(|grant| grant.condition.as_ref());
        let fields = (listed.iter().map(|name| ("fields", name.as_str())))
            .chain(rule.hash.iter().map(|name| ("hash", name.as_str())))
            .chain(condition.iter().flat_map(|it| it.named_fields()).map(|name| ("where", name)));
        for (key, path) in fields.filter(|_| !known.fields.is_empty() && name != "*") {
            let root = path.split('.').next().filter(|root| !["*", REMOTE_DATA].contains(root));
            if let Some(root) = root {
                warnings.extend(check_name(&at(key), "field", root, &known.fields)?);
            }
        }
        Ok(())
    }

    fn known(&self, rule: &Rule) -> Known {
        let mut known = Known::default();
        known.methods.extend(STANDARD_METHODS.map(String::from));
        let mut add_unified = |model: &str, resource: &str, method: Option<&UnifiedMethod>| {
            let name = format!("{model}/{resource}");
            if matches!(&rule.target, Target::Resource { pattern, .. } if pattern.matches_resource(&name))
            {
                known.fields.extend(Self::fields(self.models, (model, resource), method));
            }
            known.resources.insert(name);
        };
        for model in self.models.iter() {
            model.resources.keys().for_each(|resource| add_unified(&model.name, resource, None));
        }
        let all = self.integrations.iter().filter(|(name, _)| rule.covers(name));
        for (model, resources) in all.clone().flat_map(|(_, endpoints)| &endpoints.unified) {
            for (resource, methods) in resources {
                known.methods.extend(methods.keys().cloned());
                methods.values().for_each(|method| add_unified(model, resource, Some(method)));
            }
        }
        for (name, resource) in all.flat_map(|(_, endpoints)| &endpoints.resources) {
            known.is_open |= name == "*";
            known.resources.insert(name.clone());
            known.methods.extend(resource.methods.keys().cloned());
        }
        known
    }
}

/// The warning about a `name` that is not among the `known`, or the refusal of a misspelt one.
fn check_name(
    node: &Node,
    what: &str,
    name: &str,
    known: &BTreeSet<String>,
) -> Parsed<Option<Problem>> {
    if known.contains(name) {
        return Ok(None);
    }
    match known.iter().find(|known| is_slip(name, known)) {
        Some(meant) => {
            Err(node.problem(format!("there is no {what} `{name}`; did you mean `{meant}`?")))
        }
        None => Ok(Some(node.problem(format!("no {what} `{name:.100}` is known here")))),
    }
}

/// Whether `given` is `known` in another style, or with one letter wrong. `phone2` is not `phone`.
fn is_slip(given: &str, known: &str) -> bool {
    let plain = |name: &str| name.replace(['_', '-', ' '], "").to_lowercase();
    let (given, known) = (plain(given), plain(known));
    given == known
        || (known.len() >= 4
            && given.len().abs_diff(known.len()) <= 1
            && given.starts_with(known.get(..1).unwrap_or_default())
            && !given.ends_with(|c: char| c.is_ascii_digit())
            && strsim::osa_distance(&given, &known) == 1)
}
