//! `resources`: a provider's endpoints, by name.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value;

use crate::expression::Expression;
use crate::fields::Secrets;
use crate::job::Job;
use crate::lint;
use crate::node::{Node, Parsed};
use crate::pagination::Pagination;
use crate::path::Path;
use crate::reading::Reading;
use crate::request::RequestTemplate;
use crate::schema::resource as keys;
use crate::template::Template;

/// A kind of record, and the methods that reach it.
#[derive(Clone, Debug)]
pub struct Resource {
    /// What the records are.
    pub description: Option<String>,
    /// Groups of resources, which MCP servers filter by.
    pub tags: Vec<String>,
    /// `list`, `get`, `create`, `update`, `delete`, and any of the provider's own.
    pub methods: IndexMap<String, Arc<Method>>,
    /// The resource as written, for an override to be merged into.
    pub(crate) source: Value,
}

/// One endpoint.
#[derive(Clone, Debug)]
pub struct Method {
    /// The request.
    pub request: RequestTemplate,
    /// The caller's query parameters that the request's templates use. They are not sent again.
    pub placed_parameters: BTreeSet<String>,
    /// The member of the body that takes the record's id, for a path that has no place for it.
    pub id_field: Option<String>,
    /// Where the reply holds the record or the records.
    pub response_path: Path,
    /// The reply's format, whatever its content type says.
    pub response_format: Option<ResponseFormat>,
    /// The reply's charset, shape and dialect, where they must be said.
    pub reading: Reading,
    /// How the records are paged. Present exactly where the method gives a list.
    pub pagination: Option<Pagination>,
    /// Statuses by which the provider means an empty list.
    pub empty_on: Vec<u64>,
    /// Replaces the file's `error` rule.
    pub error: Option<Expression>,
    /// What the method does.
    pub description: Option<String>,
    /// The JSON Schema of the query.
    pub query_schema: Option<Value>,
    /// The JSON Schema of the body.
    pub body_schema: Option<Value>,
    /// Whether an override wrote or changed it.
    pub is_overridden: bool,
    missing_list: Option<MissingList>,
    job: Option<Box<Job>>,
}

/// What it means when a reply has no list at `response_path`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MissingList {
    /// The reply is not a page: the provider always sends the list.
    Error,
    /// The provider leaves out a list that is empty.
    Empty,
}

/// The formats that a reply can have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ResponseFormat {
    /// JSON.
    Json,
    /// One JSON value a line.
    Ndjson,
    /// XML.
    Xml,
    /// CSV with a header row.
    Csv,
}

/// What the top of a file settles for all of its methods.
#[derive(Clone, Debug)]
pub(crate) struct Defaults {
    pub secrets: Secrets,
    pub pagination: Option<Value>,
    pub missing_list: Option<MissingList>,
}

impl Resource {
    pub(crate) fn parse(name: &str, node: &Node, defaults: &Defaults) -> Parsed<Self> {
        if name != "*" {
            check_name(name, node)?;
        }
        let mut methods = IndexMap::new();
        for (name, method) in node.entries()? {
            if !["tags", "description"].contains(&name) && !method.value().is_null() {
                check_name(name, &method)?;
                let parsed = Method::parse(name, &method, defaults)?;
                lint::method(name, &method, &parsed);
                methods.insert(name.to_owned(), Arc::new(parsed));
            }
        }
        Ok(Self {
            description: node.read("description", Node::text)?,
            tags: node.read_or_default("tags", Node::texts)?,
            methods,
            source: node.value().clone(),
        })
    }
}

impl MissingList {
    pub(crate) fn parse(node: &Node) -> Parsed<Self> {
        node.choice(&[("error", Self::Error), ("empty", Self::Empty)])
    }
}

impl Method {
    /// Whether the request has a place for the id of the call.
    pub fn sends_id(&self) -> bool {
        self.id_field.is_some() || self.request.variables().iter().any(|it| it.root() == "id")
    }

    /// What a missing list means, if the method or its file says.
    pub fn missing_list(&self) -> Option<MissingList> {
        self.missing_list
    }

    /// What follows the request, if that only submits a job.
    pub fn job(&self) -> Option<&Job> {
        self.job.as_deref()
    }

    /// The paths of its requests that are whole URLs.
    pub(crate) fn urls(&self) -> impl Iterator<Item = &Template> {
        let requests =
            [&self.request].into_iter().chain(self.job().into_iter().flat_map(Job::templates));
        requests.map(|request| &request.path).filter(|path| path.is_absolute())
    }

    pub(crate) fn parse(name: &str, node: &Node, defaults: &Defaults) -> Parsed<Self> {
        node.check_keys(&keys::METHOD)?;
        let request = RequestTemplate::parse(node)?;
        defaults.secrets.refuse(node, request.variables())?;
        let gives_record = ["get", "create", "update", "delete"].contains(&name);
        let job = node.read("job", |job| match gives_record {
            true => Err(job.problem(format!("a job gives a list, so it cannot be a `{name}`"))),
            false => Job::parse(job, &defaults.secrets),
        })?;
        let requests = [&request].into_iter().chain(job.iter().flat_map(Job::templates));
        let placed_parameters = requests.flat_map(RequestTemplate::placed_parameters).collect();
        let pagination = match node.get("pagination") {
            Some(own) => Some(Pagination::parse_over(&own, defaults.pagination.as_ref())?),
            None if name == "list" || job.is_some() => Some(match &defaults.pagination {
                Some(inherited) => Pagination::parse_over(&Node::root(inherited), None)?,
                None => Pagination::default(),
            }),
            None => None,
        };
        use ResponseFormat::*;
        let formats = [("json", Json), ("ndjson", Ndjson), ("xml", Xml), ("csv", Csv)];
        Ok(Self {
            placed_parameters,
            job: job.map(Box::new),
            request,
            id_field: node.read("id_field", Node::text)?,
            response_path: node.read_or_default("response_path", Node::path)?,
            response_format: node.read("response_format", |node| node.choice(&formats))?,
            reading: Reading::parse(node)?,
            pagination: pagination.filter(|_| !gives_record),
            empty_on: node.read_or_default("empty_on", |node| node.list(Node::number))?,
            error: node.read("error", Node::expression)?,
            description: node.read("description", Node::text)?,
            query_schema: node.read("query_schema", Node::schema)?,
            body_schema: node.read("body_schema", Node::schema)?,
            is_overridden: false,
            missing_list: node.read("missing_list", MissingList::parse)?.or(defaults.missing_list),
        })
    }
}

/// Names appear in routes, logs and metrics, so they are short and plain.
pub(crate) fn is_name(name: &str) -> bool {
    let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte));
    is_plain && (1..=100).contains(&name.len()) && !name.starts_with('.')
}

pub(crate) fn check_name(name: &str, node: &Node) -> Parsed<()> {
    match is_name(name) {
        true => Ok(()),
        false => Err(node.problem(format!(
            "`{name}` cannot be a name; use up to 100 letters, digits, `_`, `-` and `.`"
        ))),
    }
}
