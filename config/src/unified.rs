//! `unified`: how a model's method becomes a call to one of the provider's.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::Serialize;
use serde_json::{Map, Value};

use crate::details::Details;
use crate::expression::{Expression, Reads};
use crate::fields::Secrets;
use crate::mapping::{Mapping, RecordRules};
use crate::node::{Node, Parsed};
use crate::schema::unified as keys;
use crate::steps::Step;

/// One method of a unified resource, with every level that applies.
#[derive(Clone, Debug)]
pub struct UnifiedMethod {
    /// The provider's resource.
    pub resource: ResourceChoice,
    /// The provider's method.
    pub method: String,
    /// Each level's mapping to the provider's query.
    pub query_mapping: Vec<Mapping>,
    /// Each level's mapping to the provider's body.
    pub request_body_mapping: Vec<Mapping>,
    /// What happens to each record.
    pub records: Arc<RecordRules>,
    /// The keys around a list.
    pub envelope: Envelope,
    /// Steps before the call.
    pub before: Vec<Step>,
    /// Steps after it, for each record.
    pub after: Vec<Step>,
    /// The query parameters that some part reads. `None` if a part takes the whole query.
    pub parameters: Option<BTreeSet<String>>,
    /// Each key in force, as written, with the level that set it.
    pub parts: Vec<Part>,
    /// Where `reuse_request` is on, the `before` steps whose values later pages keep.
    reused_steps: Option<Vec<String>>,
    details: Option<Arc<Details>>,
}

/// Which of the provider's resources serves a call.
#[derive(Clone, Debug)]
pub enum ResourceChoice {
    /// The first whose condition holds.
    Cases(Vec<Case>),
    /// The one that an expression names.
    Expression(Expression),
}

/// A resource, and when it serves.
#[derive(Clone, Debug)]
pub struct Case {
    /// The resource.
    pub resource: String,
    /// A parameter that the call must have.
    pub query_param: Option<String>,
    /// The value that it must have.
    pub query_param_value: Option<String>,
}

/// The names around a list's records.
#[derive(Clone, Debug)]
pub struct Envelope {
    /// The key of the records.
    pub result: String,
    /// The dotted name of the cursor, unless it is left out.
    pub next_cursor: Option<String>,
    /// The dotted name of the count, unless it is left out.
    pub result_count: Option<String>,
    /// Fixed members.
    pub extra: Map<String, Value>,
    /// Another name for the parameter `next_cursor`.
    pub cursor_param: Option<String>,
    /// Another name for the parameter `limit`.
    pub limit_param: Option<String>,
}

/// One key of a unified method, as one level wrote it.
#[derive(Clone, Debug)]
pub struct Part {
    /// The key.
    pub key: String,
    /// The level.
    pub level: Level,
    /// The value.
    pub source: Value,
}

/// Where configuration comes from, lowest first.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    /// The integration file.
    File,
    /// An environment's override.
    Environment,
    /// An account's override.
    Account,
}

impl UnifiedMethod {
    /// Reads the method `name` of the unified `resource`, as `level` writes it over `below`.
    pub(crate) fn parse(
        resource: &str,
        name: &str,
        node: &Node,
        level: Level,
        below: Option<&Self>,
        secrets: &Secrets,
    ) -> Parsed<Self> {
        node.check_keys(&keys::METHOD)?;
        let replaces = node.read_or_default("replace", Node::flag)?;
        let mut method = match below {
            Some(below) if !replaces => below.clone(),
            // Without its own `resource`, a replacement still calls what the level below called.
            Some(below) => Self::calling(below.resource.clone(), &below.method),
            None => Self::calling(ResourceChoice::named(resource.to_owned()), name),
        };
        let mut records = RecordRules::clone(&method.records);
        let steps = |node: &Node| node.list(|step| Step::parse(step, secrets));
        for (key, part) in node.entries()? {
            let given = Some(&part).filter(|part| !part.value().is_null());
            match key {
                "resource" => method.resource = ResourceChoice::parse(&part)?,
                "method" => method.method = part.text()?,
                "query_mapping" => {
                    method.query_mapping.extend(given.map(Node::mapping).transpose()?)
                }
                "request_body_mapping" => {
                    method.request_body_mapping.extend(given.map(Node::mapping).transpose()?)
                }
                "response_mapping" => records.layers.extend(given.map(Node::mapping).transpose()?),
                "filter" => records.filter = given.map(Node::expression).transpose()?,
                "reshape" => records.reshape = given.map(Node::mapping).transpose()?,
                "envelope" => method.envelope = node.read_or_default(key, Envelope::parse)?,
                "before" => method.before = node.read_or_default(key, steps)?,
                "after" => method.after = node.read_or_default(key, steps)?,
                "query_schema" | "body_schema" => drop(part.schema()?),
                "reuse_request" if part.value().is_array() => {
                    method.reused_steps = Some(part.texts()?)
                }
                "reuse_request" => {
                    method.reused_steps = node.read_or_default(key, Node::flag)?.then(Vec::new)
                }
                "details" => {
                    method.details = node.read(key, |it| Details::parse(it, secrets))?.map(Arc::new)
                }
                "replace" => continue,
                _ => {}
            }
            method.parts.retain(|earlier| earlier.key != key || key.ends_with("_mapping"));
            method.parts.extend(given.map(|part| Part {
                key: key.to_owned(),
                level,
                source: part.value().clone(),
            }));
        }
        method.records = Arc::new(records);
        method.parameters = method.parameters_read();
        Ok(method)
    }

    /// The value in force of a key that levels replace, such as `description` or `query_schema`.
    pub fn part(&self, key: &str) -> Option<&Value> {
        self.parts.iter().rev().find(|part| part.key == key).map(|part| &part.source)
    }

    /// Which members of the value `name` the steps may read.
    pub fn steps_read(&self, name: &str) -> Reads {
        self.before.iter().chain(&self.after).flat_map(|step| step.reads(name)).collect()
    }

    /// Whether later pages of a list may send the first one's request again, and so do without
    /// the `before` steps. They may not if the records need the value of a step that is not kept.
    pub fn reuses_request(&self) -> bool {
        let after = self.after.iter().flat_map(|step| step.reads("steps"));
        let details = self.details.iter().flat_map(|details| details.reads("steps"));
        let reads: Reads = after.chain(details).chain([self.records.reads("steps")]).collect();
        let is_lost = |step: &Step| !self.reused_steps().contains(&step.name);
        self.reused_steps.is_some()
            && !self.before.iter().any(|step| reads.includes(&step.name) && is_lost(step))
    }

    /// The `before` steps whose values travel with a reused request.
    pub fn reused_steps(&self) -> &[String] {
        self.reused_steps.as_deref().unwrap_or_default()
    }

    /// How a list's records are read in full.
    pub fn details(&self) -> Option<&Arc<Details>> {
        self.details.as_ref()
    }

    fn calling(resource: ResourceChoice, method: &str) -> Self {
        Self {
            resource,
            method: method.to_owned(),
            query_mapping: Vec::new(),
            request_body_mapping: Vec::new(),
            records: Arc::default(),
            envelope: Envelope::default(),
            before: Vec::new(),
            after: Vec::new(),
            parameters: None,
            parts: Vec::new(),
            reused_steps: None,
            details: None,
        }
    }

    fn parameters_read(&self) -> Option<BTreeSet<String>> {
        let mappings = self
            .query_mapping
            .iter()
            .chain(&self.request_body_mapping)
            .map(|mapping| mapping.reads("query"));
        let steps = self.before.iter().chain(&self.after).flat_map(|step| step.reads("query"));
        let steps = steps.chain(self.details.iter().flat_map(|details| details.reads("query")));
        let resource = match &self.resource {
            ResourceChoice::Cases(cases) => {
                Reads::Members(cases.iter().filter_map(|case| case.query_param.clone()).collect())
            }
            ResourceChoice::Expression(expression) => expression.reads("query"),
        };
        let mut names = BTreeSet::new();
        for reads in mappings.chain(steps).chain([resource, self.records.reads("query")]) {
            match reads {
                Reads::Nothing => {}
                Reads::Members(members) => names.extend(members),
                Reads::Everything => return None,
            }
        }
        Some(names)
    }
}

impl ResourceChoice {
    fn named(resource: String) -> Self {
        Self::Cases(vec![Case { resource, query_param: None, query_param_value: None }])
    }

    fn parse(node: &Node) -> Parsed<Self> {
        match node.value() {
            Value::Array(_) => node.list(Case::parse).map(Self::Cases),
            Value::Object(_) => {
                node.check_keys(&keys::COMPUTED_RESOURCE)?;
                node.need("expression")?.expression().map(Self::Expression)
            }
            _ => node.text().map(Self::named),
        }
    }
}

impl Case {
    fn parse(node: &Node) -> Parsed<Self> {
        node.check_keys(&keys::CASE)?;
        node.read("query_param_value", |_| node.need("query_param"))?;
        Ok(Self {
            resource: node.need("resource")?.text()?,
            query_param: node.read("query_param", Node::text)?,
            query_param_value: node.read("query_param_value", Node::text)?,
        })
    }
}

impl Envelope {
    fn parse(node: &Node) -> Parsed<Self> {
        node.check_keys(&keys::ENVELOPE)?;
        // A key that is absent keeps its name, and one that is null is left out.
        let name = |key: &str| match node.value().get(key) {
            None => Ok(Some(key.to_owned())),
            Some(_) => node.read(key, Node::text),
        };
        Ok(Self {
            result: name("result")?.ok_or_else(|| node.problem("`result` cannot be left out"))?,
            next_cursor: name("next_cursor")?,
            result_count: name("result_count")?,
            extra: node.read_or_default("extra", |extra| {
                extra.table(|_, member| Ok(member.value().clone()))
            })?,
            cursor_param: node.read("cursor_param", Node::text)?,
            limit_param: node.read("limit_param", Node::text)?,
        })
    }
}

impl Default for Envelope {
    fn default() -> Self {
        Self {
            result: "result".to_owned(),
            next_cursor: Some("next_cursor".to_owned()),
            result_count: Some("result_count".to_owned()),
            extra: Map::new(),
            cursor_param: None,
            limit_param: None,
        }
    }
}
