//! The templates of one request to a provider.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::headers::{self, Headers};
use crate::node::{Node, Parsed};
use crate::schema::resource as keys;
use crate::template::{JsonTemplate, Template, Variable};

/// A request, before a call's values fill it in.
#[derive(Clone, Debug)]
pub struct RequestTemplate {
    /// The HTTP method.
    pub method: http::Method,
    /// A path under the base URL, or an absolute URL.
    pub path: Template,
    /// Query parameters. A caller's parameter of the same name wins.
    pub query: JsonTemplate,
    /// Headers, over those of the file.
    pub headers: Headers,
    /// Where the body comes from.
    pub body: Body,
    /// How the body is written.
    pub body_format: BodyFormat,
}

/// Where a request's body comes from.
#[derive(Clone, Debug)]
pub enum Body {
    /// The caller's body, if there is one.
    Callers,
    /// A value, to be written in the body's format.
    Value(JsonTemplate),
    /// The document's own text.
    Text(Template),
    /// A GraphQL operation. Values go in as variables only, so they cannot change the operation.
    Graphql {
        /// The operation.
        query: String,
        /// Its variables.
        variables: JsonTemplate,
    },
}

/// How a body is written.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum BodyFormat {
    /// `application/json`.
    #[default]
    Json,
    /// `application/x-www-form-urlencoded`.
    Form,
    /// `application/xml`.
    Xml,
    /// `multipart/form-data`.
    Multipart,
    /// `text/plain`.
    Text,
}

impl RequestTemplate {
    pub(crate) fn parse(node: &Node) -> Parsed<Self> {
        let body = match (node.get("graphql"), node.get("body")) {
            (Some(_), Some(body)) => {
                return Err(body.problem("a method has `graphql` or `body`, not both"));
            }
            (Some(operation), None) => graphql(&operation)?,
            (None, Some(body)) => match body.json_template()? {
                JsonTemplate::Text(text) if text.lone_variable().is_none() => Body::Text(text),
                value => Body::Value(value),
            },
            (None, None) => Body::Callers,
        };
        let is_graphql = matches!(body, Body::Graphql { .. });
        let default_method = if is_graphql { http::Method::POST } else { http::Method::GET };
        Ok(Self {
            method: node.read("method", http_method)?.unwrap_or(default_method),
            path: if is_graphql {
                node.read_or_default("path", Node::template)?
            } else {
                node.need("path")?.template()?
            },
            query: node.read_or_default("query", Node::table_template)?,
            headers: node.read_or_default("headers", |node| {
                headers::parse(node, |value| value.template())
            })?,
            body,
            body_format: node.read_or_default("body_format", BodyFormat::parse)?,
        })
    }

    /// Every variable of the request.
    pub fn variables(&self) -> Vec<&Variable> {
        self.path.variables().chain(self.content_variables()).collect()
    }

    /// The variables of the query, the headers and the body.
    pub(crate) fn content_variables(&self) -> Vec<&Variable> {
        let mut variables = self.query.variables();
        variables.extend(self.headers.iter().flat_map(|(_, value)| value.variables()));
        match &self.body {
            Body::Callers => {}
            Body::Text(text) => variables.extend(text.variables()),
            Body::Value(value) | Body::Graphql { variables: value, .. } => {
                variables.extend(value.variables())
            }
        }
        variables
    }

    /// The caller's query parameters that the templates place themselves.
    pub(crate) fn placed_parameters(&self) -> BTreeSet<String> {
        self.variables()
            .iter()
            .filter(|variable| variable.root() == "query")
            .filter_map(|variable| variable.path().get(1).cloned())
            .collect()
    }
}

impl BodyFormat {
    /// Reads a format's name.
    pub fn parse(node: &Node) -> Parsed<Self> {
        node.choice(&[
            ("json", Self::Json),
            ("form", Self::Form),
            ("xml", Self::Xml),
            ("multipart", Self::Multipart),
            ("text", Self::Text),
        ])
    }
}

/// Reads an HTTP method, in any letter case.
pub fn http_method(node: &Node) -> Parsed<http::Method> {
    use http::Method;
    let methods =
        [Method::GET, Method::POST, Method::PUT, Method::PATCH, Method::DELETE, Method::HEAD];
    node.choice(&methods.each_ref().map(|method| (method.as_str(), method))).cloned()
}

fn graphql(node: &Node) -> Parsed<Body> {
    node.check_keys(&keys::GRAPHQL)?;
    let query = node.need("query")?;
    if matches!(query.value(), Value::String(text) if text.contains("{{")) {
        return Err(query.problem("a GraphQL query takes no templates; pass values in `variables`"));
    }
    Ok(Body::Graphql {
        query: query.text()?,
        variables: node.read_or_default("variables", Node::json_template)?,
    })
}
