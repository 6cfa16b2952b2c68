//! What each integration can do, read from its file without calling anything.

use std::collections::BTreeSet;
use std::sync::Arc;

use culvert_config::Integration;
use culvert_config::mapping::Mapping;
use culvert_config::models::Models;
use culvert_config::unified::UnifiedMethod;
use indexmap::{IndexMap, IndexSet};
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

/// What one provider's file covers. Overrides are not counted.
#[derive(Serialize, ToSchema)]
pub struct Coverage {
    pub integration: String,
    pub label: String,
    /// The methods of each of the provider's own resources.
    #[schema(value_type = Object)]
    pub resources: IndexMap<String, Vec<String>>,
    pub unified: Vec<ResourceCoverage>,
}

/// How much of one unified resource a provider has.
#[derive(Serialize, ToSchema)]
pub struct ResourceCoverage {
    pub model: String,
    pub resource: String,
    /// Those of `list` and `get` that it has.
    pub reads: Vec<String>,
    /// Its other methods.
    pub writes: Vec<String>,
    /// The fields that a read maps. Null if only running the mapping would tell.
    pub fields: Option<Vec<String>>,
    /// The fields of the model that no read maps. Null where `fields` is.
    pub missing_fields: Option<Vec<String>>,
    /// The parameters of `list`, each with its operator, as in `updated_at[gte]`.
    pub filters: Vec<String>,
    /// The parameters without which `list` is refused.
    pub required_filters: Vec<String>,
}

impl Coverage {
    pub fn new(integration: &Integration, models: &Models) -> Self {
        let endpoints = &integration.endpoints;
        let resources = endpoints
            .resources
            .iter()
            .map(|(name, resource)| (name.clone(), resource.methods.keys().cloned().collect()));
        let unified = endpoints.unified.iter().flat_map(|(model, resources)| {
            resources.iter().map(move |(resource, methods)| {
                ResourceCoverage::new(model, resource, methods, models)
            })
        });
        Self {
            integration: integration.name.clone(),
            label: integration.label.clone(),
            resources: resources.collect(),
            unified: unified.collect(),
        }
    }
}

impl ResourceCoverage {
    fn new(
        model: &str,
        resource: &str,
        methods: &IndexMap<String, Arc<UnifiedMethod>>,
        models: &Models,
    ) -> Self {
        let (reads, writes): (Vec<_>, Vec<_>) =
            methods.keys().cloned().partition(|name| matches!(name.as_str(), "list" | "get"));
        let mapped = mapped_fields(reads.iter().map(|name| &*methods[name]));
        let modelled = model_fields(models, model, resource);
        let list = methods.get("list");
        let required = list.and_then(|list| list.part("query_schema")?["required"].as_array());
        let required = required.into_iter().flatten().filter_map(Value::as_str);
        Self {
            model: model.to_owned(),
            resource: resource.to_owned(),
            reads,
            writes,
            // The model's fields come first, in its order.
            fields: mapped.as_ref().map(|mapped| {
                modelled.intersection(mapped).chain(mapped.difference(&modelled)).cloned().collect()
            }),
            missing_fields: mapped.map(|mapped| modelled.difference(&mapped).cloned().collect()),
            filters: list.map(|list| filters(list)).unwrap_or_default(),
            required_filters: required.map(String::from).collect(),
        }
    }
}

/// The fields of a model's resource, but for `remote_data`, which no mapping has to name.
pub fn model_fields(models: &Models, model: &str, resource: &str) -> IndexSet<String> {
    let fields = models.schema(model, resource).and_then(|it| it["properties"].as_object());
    let names = fields.into_iter().flat_map(|fields| fields.keys());
    names.filter(|name| *name != "remote_data").cloned().collect()
}

fn mapped_fields<'a>(methods: impl Iterator<Item = &'a UnifiedMethod>) -> Option<IndexSet<String>> {
    let mut fields = IndexSet::new();
    for method in methods {
        let records = &method.records;
        // A `reshape` whose keys are not known is taken to keep the record's.
        if let Some(names) = records.reshape.as_ref().and_then(Mapping::field_names) {
            fields.extend(names);
            continue;
        }
        // Without a mapping, the record is the provider's own.
        records.layers.first()?;
        for names in records.layers.iter().map(Mapping::field_names) {
            fields.extend(names?);
        }
    }
    Some(fields)
}

/// Those that `query_schema` describes, and then those that a part of the method only reads.
fn filters(list: &UnifiedMethod) -> Vec<String> {
    let described = list.part("query_schema").and_then(|schema| schema["properties"].as_object());
    let mut undescribed: BTreeSet<_> = list.parameters.iter().flatten().collect();
    let mut filters = Vec::new();
    for (name, schema) in described.into_iter().flatten() {
        undescribed.remove(name);
        match schema["properties"].as_object() {
            Some(operators) => {
                filters.extend(operators.keys().map(|operator| format!("{name}[{operator}]")));
            }
            None => filters.push(name.clone()),
        }
    }
    filters.extend(undescribed.into_iter().cloned());
    filters
}
