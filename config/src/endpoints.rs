//! The part of an integration that overrides can change: its resources and unified methods. The
//! file and each override are read by the same code, each over the level below.

use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value;

use crate::lint;
use crate::mapping::deep_merge;
use crate::node::{Node, Parsed};
use crate::resource::{Defaults, Method, Resource, check_name, is_name};
use crate::schema::integration as keys;
use crate::steps::Action;
use crate::suggest::suggest;
use crate::unified::{Level, ResourceChoice, UnifiedMethod};

/// What can be called on an account.
#[derive(Clone, Debug)]
pub struct Endpoints {
    /// The provider's resources. One named `*` serves any other name.
    pub resources: IndexMap<String, Arc<Resource>>,
    /// Unified methods by model, resource and method.
    pub unified: IndexMap<String, IndexMap<String, IndexMap<String, Arc<UnifiedMethod>>>>,
    defaults: Arc<Defaults>,
}

impl Endpoints {
    pub(crate) fn parse(top: &Node, defaults: Defaults) -> Parsed<Self> {
        let none = Self {
            resources: IndexMap::new(),
            unified: IndexMap::new(),
            defaults: Arc::new(defaults),
        };
        none.under(top.get("resources"), top.get("unified"), Level::File)
    }

    /// These endpoints as `{integration_override, unified_model_override}` changes them.
    pub fn overridden(&self, by: &Value, level: Level) -> Parsed<Self> {
        self.overridden_by(&Node::root(by), level)
    }

    pub(crate) fn overridden_by(&self, top: &Node, level: Level) -> Parsed<Self> {
        top.check_keys(&keys::OVERRIDE)?;
        let resources = top.read_or_default("integration_override", |node| {
            match ["auth", "base_url", "allowed_hosts"]
                .into_iter()
                .find(|key| node.value().get(key).is_some())
            {
                Some(key) => Err(node.problem(format!("an override cannot touch `{key}`"))),
                None => {
                    node.check_keys(&keys::INTEGRATION_OVERRIDE).map(|()| node.get("resources"))
                }
            }
        })?;
        // A resource is merged with the one below, so its keys are of no one level.
        let unified = top.get("unified_model_override").map(|node| node.written_by(level));
        self.clone().under(resources, unified, level)
    }

    /// The resource that serves `name`, under the name that the file gives it. `*` serves only
    /// plain names, because `{{resource}}` may land in the text of a query.
    pub fn resource(&self, name: &str) -> Option<(&str, &Resource)> {
        let any = || self.resources.get_key_value("*").filter(|_| is_name(name));
        let (name, resource) = self.resources.get_key_value(name).or_else(any)?;
        Some((name, resource))
    }

    /// A resource's method. The error says which names exist.
    pub fn method(&self, resource: &str, method: &str) -> Result<&Arc<Method>, String> {
        let (_, found) = self.resource(resource).ok_or_else(|| {
            format!(
                "there is no resource `{resource}`; {}",
                suggest(resource, self.resources.keys().map(String::as_str))
            )
        })?;
        found.methods.get(method).ok_or_else(|| {
            format!(
                "`{resource}` has no method `{method}`; {}",
                suggest(method, found.methods.keys().map(String::as_str))
            )
        })
    }

    /// A unified method. The error says which names exist.
    pub fn unified_method(
        &self,
        model: &str,
        resource: &str,
        method: &str,
    ) -> Result<&Arc<UnifiedMethod>, String> {
        fn find<'a, T>(
            table: &'a IndexMap<String, T>,
            what: &str,
            name: &str,
        ) -> Result<&'a T, String> {
            table.get(name).ok_or_else(|| {
                format!(
                    "there is no unified {what} `{name}`; {}",
                    suggest(name, table.keys().map(String::as_str))
                )
            })
        }
        find(find(find(&self.unified, "model", model)?, "resource", resource)?, "method", method)
    }

    fn under(
        mut self,
        resources: Option<Node>,
        unified: Option<Node>,
        level: Level,
    ) -> Parsed<Self> {
        for (name, node) in resources.as_ref().map(Node::entries).transpose()?.unwrap_or_default() {
            if level != Level::File {
                lint::new_resource(name, &node, &self);
            }
            let merged =
                merge_resource(self.resources.get(name).map(|below| &below.source), node.value());
            let mut resource = Resource::parse(name, &node.holding(&merged), &self.defaults)?;
            for method in resource.methods.values_mut() {
                Arc::make_mut(method).is_overridden = level != Level::File;
            }
            self.resources.insert(name.to_owned(), Arc::new(resource));
        }
        for (model, resources) in
            unified.as_ref().map(Node::entries).transpose()?.unwrap_or_default()
        {
            check_name(model, &resources)?;
            for (resource, methods) in resources.entries()? {
                check_name(resource, &methods)?;
                for (name, node) in methods.entries()? {
                    check_name(name, &node)?;
                    let below = self.unified_method(model, resource, name).ok().map(Arc::as_ref);
                    if below.is_none() {
                        lint::new_unified_method((model, resource), &node, level, &self);
                    }
                    let method = UnifiedMethod::parse(
                        resource,
                        name,
                        &node,
                        level,
                        below,
                        &self.defaults.secrets,
                    )?;
                    self.check_targets(&method).map_err(|cause| {
                        node.get("resource").unwrap_or_else(|| node.clone()).problem(cause)
                    })?;
                    let of_model = self.unified.entry(model.to_owned()).or_default();
                    of_model
                        .entry(resource.to_owned())
                        .or_default()
                        .insert(name.to_owned(), Arc::new(method));
                }
            }
        }
        Ok(self)
    }

    /// Checks that every method that `unified` calls by name exists.
    fn check_targets(&self, unified: &UnifiedMethod) -> Result<(), String> {
        if let ResourceChoice::Cases(cases) = &unified.resource {
            cases
                .iter()
                .try_for_each(|case| self.method(&case.resource, &unified.method).map(drop))?;
        }
        if let Some(request) = unified.details().map(|details| &details.request) {
            self.method(&request.resource, &request.method)
                .map_err(|cause| format!("`details`: {cause}"))?;
        }
        unified.before.iter().chain(&unified.after).try_for_each(|step| match &step.action {
            Action::Request(request) => self
                .method(&request.resource, &request.method)
                .map(drop)
                .map_err(|cause| format!("step `{}`: {cause}", step.name)),
            Action::Expression(_) => Ok(()),
        })
    }
}

/// Merges key by key, but for a method with `replace: true` and a pagination of a new `type`.
fn merge_resource(below: Option<&Value>, over: &Value) -> Value {
    let mut merged = below.cloned().unwrap_or_default();
    let mut over = over.clone();
    for (name, method) in over.as_object_mut().into_iter().flatten() {
        let replaces = method.as_object_mut().and_then(|keys| keys.shift_remove("replace"))
            == Some(true.into());
        match merged.get_mut(name) {
            Some(earlier) if replaces => *earlier = Value::Null,
            Some(Value::Object(earlier)) if method.pointer("/pagination/type").is_some() => {
                drop(earlier.shift_remove("pagination"))
            }
            _ => {}
        }
    }
    deep_merge(&mut merged, over);
    merged
}
