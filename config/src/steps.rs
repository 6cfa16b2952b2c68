//! `before` and `after`: the calls and expressions around a unified method's own call.

use serde_json::Value;

use crate::expression::{Expression, Reads};
use crate::fields::Secrets;
use crate::node::{Node, Parsed};
use crate::schema::unified as keys;
use crate::template::JsonTemplate;

/// One step. Its value is `steps.<name>` from then on.
#[derive(Clone, Debug)]
pub struct Step {
    /// The name.
    pub name: String,
    /// The step is passed over unless this is true.
    pub run_if: Option<Expression>,
    /// What it does.
    pub action: Action,
}

/// What a step does.
#[derive(Clone, Debug)]
pub enum Action {
    /// Computes a value.
    Expression(Expression),
    /// Calls the provider.
    Request(Box<StepRequest>),
}

/// A call to one of the file's own resources.
#[derive(Clone, Debug)]
pub struct StepRequest {
    /// The resource.
    pub resource: String,
    /// Its method.
    pub method: String,
    /// The record's id.
    pub id: Option<Argument>,
    /// The query.
    pub query: Option<Argument>,
    /// The body.
    pub body: Option<Argument>,
    /// A list: the call is made once for each of its items, as `item`.
    pub loop_on: Option<Argument>,
}

/// A value of a step's request: JSONata, unless it is a table or holds `{{`.
#[derive(Clone, Debug)]
pub enum Argument {
    /// JSONata.
    Expression(Expression),
    /// Templates.
    Template(JsonTemplate),
}

impl Step {
    pub(crate) fn parse(node: &Node, secrets: &Secrets) -> Parsed<Self> {
        node.check_keys(&keys::STEP)?;
        let action =
            match (node.get("request"), node.get("expression")) {
                (Some(request), None) => {
                    Action::Request(Box::new(StepRequest::parse(node, &request, secrets)?))
                }
                (None, Some(expression)) if node.get("loop_on").is_none() => {
                    Action::Expression(expression.expression()?)
                }
                _ => return Err(node.problem(
                    "a step has either an `expression`, or a `request` that may `loop_on` a list",
                )),
            };
        Ok(Self {
            name: node.need("name")?.text()?,
            run_if: node.read("run_if", Node::expression)?,
            action,
        })
    }

    /// What each part of the step reads of the value `name`.
    pub(crate) fn reads(&self, name: &str) -> Vec<Reads> {
        let mut reads: Vec<Reads> = self.run_if.iter().map(|test| test.reads(name)).collect();
        match &self.action {
            Action::Expression(expression) => reads.push(expression.reads(name)),
            Action::Request(request) => reads.extend(request.reads(name)),
        }
        reads
    }
}

impl StepRequest {
    /// What each argument reads of the value `name`.
    pub(crate) fn reads(&self, name: &str) -> Vec<Reads> {
        let arguments = [&self.id, &self.query, &self.body, &self.loop_on];
        arguments.into_iter().flatten().map(|argument| argument.reads(name)).collect()
    }

    pub(crate) fn parse(step: &Node, node: &Node, secrets: &Secrets) -> Parsed<Self> {
        node.check_keys(&keys::STEP_REQUEST)?;
        let argument = |of: &Node, key| of.read(key, |node| Argument::parse(node, secrets));
        let id = argument(node, "id")?;
        let default_method = if id.is_some() { "get" } else { "list" };
        Ok(Self {
            resource: node.need("resource")?.text()?,
            method: node.read("method", Node::text)?.unwrap_or_else(|| default_method.to_owned()),
            id,
            query: argument(node, "query")?,
            body: argument(node, "body")?,
            loop_on: argument(node, "loop_on")?.or(argument(step, "loop_on")?),
        })
    }
}

impl Argument {
    fn parse(node: &Node, secrets: &Secrets) -> Parsed<Self> {
        match node.value() {
            Value::String(text) if !text.contains("{{") => node.expression().map(Self::Expression),
            _ => secrets.public_json_template(node).map(Self::Template),
        }
    }

    fn reads(&self, name: &str) -> Reads {
        match self {
            Self::Expression(expression) => expression.reads(name),
            Self::Template(template) => {
                let variables =
                    template.variables().into_iter().filter(|variable| variable.root() == name);
                let members = variables
                    .map(|variable| variable.path().get(1).cloned())
                    .collect::<Option<_>>();
                members.map_or(Reads::Everything, Reads::Members)
            }
        }
    }
}
