//! The nodes of a batch, read from the request and compiled.

use culvert_config::expression::{Expression, Reads};
use culvert_config::node::{self, Parsed};
use culvert_config::path::Path;
use culvert_config::suggest::suggest;
use culvert_config::template::{JsonTemplate, Template, Variable};
use serde_json::{Map, Value};

use crate::call::explain;

pub(super) struct Node {
    /// Its `name`, or else its place in the request.
    pub name: String,
    /// Where the reply lists its output and errors: the resource that its records came from, or
    /// else its name.
    pub key: String,
    /// The earlier node that it depends on.
    pub parent: Option<usize>,
    pub persists: bool,
    /// Whether its output may be a file. A provider's record never is.
    pub may_be_file: bool,
    pub action: Action,
}

pub(super) enum Action {
    Request(Box<Request>),
    AddContext(Expression),
    Spool,
    Transform(Expression),
}

pub(super) struct Request {
    pub resource: String,
    pub method: String,
    pub target: Target,
    pub body: Option<JsonTemplate>,
    /// A template that is one variable.
    pub loop_on: Option<Template>,
    pub recurse: Option<Recurse>,
}

/// What tells one call of a request from another.
pub(super) struct Target {
    pub id: Option<JsonTemplate>,
    pub query: Option<JsonTemplate>,
}

pub(super) struct Recurse {
    pub when: JsonTemplate,
    pub unless: Option<JsonTemplate>,
    pub target: Target,
}

#[derive(Clone, Copy, Default)]
enum Kind {
    #[default]
    Request,
    AddContext,
    Spool,
    Transform,
}

pub(super) fn read_all(resources: Value) -> Parsed<Vec<Node>> {
    let request = Map::from_iter([("resources".to_owned(), resources)]).into();
    let list = node::Node::root(&request).need("resources")?;
    if !list.value().as_array().is_some_and(|nodes| (1..=MAX_NODES).contains(&nodes.len())) {
        return Err(list.problem(format!("expected a list of 1 to {MAX_NODES} nodes")));
    }
    let mut nodes = Vec::new();
    list.list(|written| Node::read(written, &nodes).map(|node| nodes.push(node)))?;
    Ok(nodes)
}

impl Node {
    fn read(written: &node::Node, earlier: &[Self]) -> Parsed<Self> {
        let kind = written.read_or_default("type", |kind| kind.choice(&KINDS))?;
        let own_keys: &[&str] = match kind {
            Kind::Request => &["resource", "method", "id", "query", "body", "loop_on", "recurse"],
            Kind::AddContext | Kind::Transform => &["config"],
            Kind::Spool => &[],
        };
        written.only(&[&["name", "type", "depends_on", "persist"], own_keys].concat())?;
        let expression = || {
            let config = written.need("config")?;
            config.only(&["expression"])?;
            config.need("expression")?.expression()
        };
        let action = match kind {
            Kind::Request => Action::Request(Box::new(Request::read(written)?)),
            Kind::AddContext => written.need("name").and(expression()).map(Action::AddContext)?,
            Kind::Spool => written.need("depends_on").map(|_| Action::Spool)?,
            Kind::Transform => Action::Transform(expression()?),
        };
        let name = written.read("name", |name| read_name(name, kind, earlier))?;
        let name = name.unwrap_or_else(|| format!("resources.{}", earlier.len()));
        let parent = written.read("depends_on", |name| find(name, earlier))?;
        let above = parent.map(|parent| &earlier[parent]);
        let (key, is_request) = match (&action, above) {
            (Action::Request(request), _) => (request.resource.clone(), true),
            (Action::Spool | Action::Transform(_), Some(above)) => (above.key.clone(), false),
            _ => (name.clone(), false),
        };
        let persists = written.read("persist", node::Node::flag)?.unwrap_or(is_request);
        let may_be_file = !is_request && above.is_some_and(|above| above.may_be_file)
            || action.expression().is_some_and(Expression::may_make_file);
        Ok(Self { name, key, parent, persists, may_be_file, action })
    }

    /// Where the nodes that depend on this one find its records.
    pub fn path(&self) -> Path {
        std::iter::once("resources").chain(self.key.split('/')).map(String::from).collect()
    }

    /// Whether this node may read the value that `other` adds to the context.
    pub fn reads(&self, other: &Self) -> bool {
        let name = other.name.as_str();
        matches!(other.action, Action::AddContext(_))
            && match &self.action {
                Action::Request(request) => request
                    .variables()
                    .chain(request.recursion_variables())
                    .any(|variable| variable.root() == name),
                action => action.expression().is_some_and(|expression| {
                    expression.reads(name) != Reads::Nothing
                        || expression.reads("context").includes(name)
                }),
            }
    }
}

impl Action {
    pub fn expression(&self) -> Option<&Expression> {
        match self {
            Self::AddContext(expression) | Self::Transform(expression) => Some(expression),
            Self::Request(_) | Self::Spool => None,
        }
    }
}

impl Request {
    fn read(written: &node::Node) -> Parsed<Self> {
        let target = Target::read(written)?;
        let usual = if target.id.is_some() { "get" } else { "list" };
        Ok(Self {
            resource: short_text(&written.need("resource")?)?,
            method: written.read("method", short_text)?.unwrap_or_else(|| usual.to_owned()),
            target,
            body: written.read("body", node::Node::json_template)?,
            loop_on: written.read("loop_on", read_loop)?,
            recurse: written.read("recurse", Recurse::read)?,
        })
    }

    /// The variable that names the list to loop on.
    pub fn list(&self) -> Option<&Variable> {
        self.loop_on.as_ref()?.lone_variable()
    }

    /// The variables of a first call.
    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        variables_of([&self.target.id, &self.target.query, &self.body]).chain(self.list())
    }

    /// The variables that see the node's own current record.
    pub fn recursion_variables(&self) -> impl Iterator<Item = &Variable> {
        self.recurse.iter().flat_map(|Recurse { when, unless, target }| {
            variables_of([&target.id, &target.query, unless]).chain(when.variables())
        })
    }
}

impl Target {
    fn read(written: &node::Node) -> Parsed<Self> {
        // This refuses the whole batch, before another node can write.
        if let Some(wish) = written.get("query").and_then(|query| query.get(explain::NAME)) {
            return Err(wish.problem(explain::MISPLACED));
        }
        Ok(Self {
            id: written.read("id", |id| id.text().and(id.json_template()))?,
            query: written.read("query", node::Node::json_template)?,
        })
    }
}

impl Recurse {
    fn read(written: &node::Node) -> Parsed<Self> {
        written.only(&["if", "unless", "config"])?;
        let config = written.need("config")?;
        config.only(&["id", "query"])?;
        let condition =
            |test: &node::Node| match test.json_template()? {
                template if test.value().is_boolean() || !template.variables().is_empty() => {
                    Ok(template)
                }
                _ => Err(test
                    .problem("expected a template, such as `{{resources.folders.has_children}}`")),
            };
        Ok(Self {
            when: condition(&written.need("if")?)?,
            unless: written.read("unless", condition)?,
            target: Target::read(&config)?,
        })
    }
}

fn variables_of(templates: [&Option<JsonTemplate>; 3]) -> impl Iterator<Item = &Variable> {
    templates.into_iter().flatten().flat_map(JsonTemplate::variables)
}

fn read_name(written: &node::Node, kind: Kind, earlier: &[Node]) -> Parsed<String> {
    let name = short_text(written)?;
    if earlier.iter().any(|node| node.name == name) {
        Err(written.problem(format!("an earlier node is called `{name}` too")))
    } else if matches!(kind, Kind::AddContext) && ["args", "context", "resources"].contains(&&*name)
    {
        Err(written.problem(format!("`{name}` has a meaning already; choose another name")))
    } else {
        Ok(name)
    }
}

fn find(written: &node::Node, earlier: &[Node]) -> Parsed<usize> {
    let name = short_text(written)?;
    earlier.iter().position(|node| node.name == name).ok_or_else(|| {
        let advice = suggest(&name, earlier.iter().map(|node| node.name.as_str()));
        written.problem(format!("no earlier node is called `{name}`; {advice}"))
    })
}

/// The braces may be left out.
fn read_loop(written: &node::Node) -> Parsed<Template> {
    let text = short_text(written)?;
    let text = if text.contains("{{") { text } else { format!("{{{{{text}}}}}") };
    let template =
        Template::parse(&text).ok().filter(|template| template.lone_variable().is_some());
    template.ok_or_else(|| written.problem("expected one variable, such as `{{args.ids}}`"))
}

/// Names are repeated in errors, and split into paths.
fn short_text(written: &node::Node) -> Parsed<String> {
    let text = Some(written.text()?).filter(|text| (1..=MAX_NAME).contains(&text.len()));
    text.ok_or_else(|| written.problem(format!("expected 1 to {MAX_NAME} bytes of text")))
}

const KINDS: [(&str, Kind); 4] = [
    ("request", Kind::Request),
    ("add_context", Kind::AddContext),
    ("spool", Kind::Spool),
    ("transform", Kind::Transform),
];
const MAX_NODES: usize = 100;
const MAX_NAME: usize = 200;
