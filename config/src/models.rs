//! The unified models: a JSON Schema for each kind of record that providers have in common.

use indexmap::IndexMap;
use serde_json::Value;

use crate::node::{Node, Parsed};
use crate::source::{self, FileError};

/// Every shipped model.
#[derive(Debug)]
pub struct Models(Vec<Model>);

/// A group of resources, such as `hris`.
#[derive(Debug)]
pub struct Model {
    /// Its name in routes.
    pub name: String,
    /// What a person is shown.
    pub label: String,
    /// Other names for the model, or for one resource of it, each with that resource.
    pub aliases: IndexMap<String, String>,
    /// The schema of each resource's records.
    pub resources: IndexMap<String, Value>,
}

impl Models {
    /// The models that are embedded in the binary.
    pub fn shipped() -> Result<Self, FileError> {
        const SHIPPED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/models.rs"));
        SHIPPED
            .iter()
            .map(|(file, bytes)| source::read(file, bytes, Model::parse))
            .collect::<Result<_, _>>()
            .map(Self)
    }

    /// Every model, by name.
    pub fn iter(&self) -> impl Iterator<Item = &Model> {
        self.0.iter()
    }

    /// The schema of a resource's records.
    pub fn schema(&self, model: &str, resource: &str) -> Option<&Value> {
        self.iter().find(|known| known.name == model)?.resources.get(resource)
    }

    /// The proper names of a model and a resource, either of which may be an alias.
    pub fn resolve<'a>(&'a self, model: &'a str, resource: &'a str) -> (&'a str, &'a str) {
        match self.iter().find(|known| known.name == model || known.aliases.contains_key(model)) {
            Some(known) => {
                (&known.name, known.aliases.get(resource).map_or(resource, String::as_str))
            }
            None => (model, resource),
        }
    }
}

impl Model {
    fn parse(top: &Node) -> Parsed<Self> {
        top.only(&["name", "label", "aliases", "resources"])?;
        Ok(Self {
            name: top.need("name")?.text()?,
            label: top.need("label")?.text()?,
            aliases: top.read_or_default("aliases", |aliases| {
                aliases.table(|_, resource| resource.text())
            })?,
            resources: top.need("resources")?.table(|_, schema| schema.schema())?,
        })
    }
}
