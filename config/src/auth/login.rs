//! What a login of the provider's own design may add to one request with a JSON reply.

use http::HeaderName;

use crate::headers;
use crate::node::{Node, Parsed};
use crate::path::Path;
use crate::request::RequestTemplate;
use crate::schema;
use crate::template::Variable;

/// A request that comes before the one that gives the token. Its reply is `steps.<name>`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoginStep {
    /// The name.
    pub name: String,
    /// The request.
    pub request: RequestTemplate,
}

/// Where a reply holds a token.
#[derive(Clone, Debug)]
pub enum TokenLocation {
    /// In a body of JSON, XML or form parameters.
    Body(Path),
    /// In a header.
    Header(HeaderName),
    /// In a cookie that the reply sets.
    Cookie(String),
    /// It is the whole body.
    Text,
}

impl TokenLocation {
    /// The location that `node` names, if it names one.
    pub(super) fn parse(node: &Node) -> Parsed<Option<Self>> {
        let formats = [("text", true), ("json", false), ("xml", false), ("form", false)];
        let is_text = node.read_or_default("response_format", |node| node.choice(&formats))?;
        let locations = [
            node.read("token_path", Node::path)?.map(Self::Body),
            node.read("token_header", headers::name)?.map(Self::Header),
            node.read("token_cookie", Node::text)?.map(Self::Cookie),
            is_text.then_some(Self::Text),
        ];
        let mut named = locations.into_iter().flatten();
        match (named.next(), named.next()) {
            (location, None) => Ok(location),
            _ => Err(node.problem(
                "give only one of `token_path`, `token_header`, `token_cookie` and `response_format: text`",
            )),
        }
    }
}

/// Reads the `before` and the `request` of a `token_exchange`.
pub(super) fn parse(node: &Node) -> Parsed<(Vec<LoginStep>, RequestTemplate)> {
    let mut steps: Vec<LoginStep> = Vec::new();
    if let Some(before) = node.get("before") {
        before.list(|step| {
            step.check_keys(&schema::auth::LOGIN_STEP)?;
            let (name, request) = (step.need("name")?.text()?, request(step, Some(&steps))?);
            steps.push(LoginStep { name, request });
            Ok(())
        })?;
    }
    let request = request(node, Some(&steps[..]).filter(|steps| !steps.is_empty()))?;
    Ok((steps, request))
}

/// The `request` of `node`. In a login with steps, it may read only the `earlier` ones.
fn request(node: &Node, earlier: Option<&[LoginStep]>) -> Parsed<RequestTemplate> {
    let node = node.need("request")?;
    node.check_keys(&schema::resource::REQUEST)?;
    let request = RequestTemplate::parse(&node)?;
    let Some(earlier) = earlier else { return Ok(request) };
    if request.path.is_absolute() && request.path.origin().variables().any(reads_step) {
        return Err(node.problem("a step's reply cannot choose the host of a later request"));
    }
    let is_known = |variable: &&Variable| match variable.path() {
        [_, name, part, ..] => {
            earlier.iter().any(|step| step.name == *name) && PARTS.contains(&part.as_str())
        }
        _ => false,
    };
    match request.variables().into_iter().filter(|it| reads_step(it)).find(|it| !is_known(it)) {
        Some(variable) => Err(node.problem(format!(
            "`{}` is not the `body`, `headers` or `cookies` of an earlier step",
            variable.path().join(".")
        ))),
        None => Ok(request),
    }
}

pub(super) fn reads_step(variable: &Variable) -> bool {
    variable.root() == "steps"
}

const PARTS: [&str; 3] = ["body", "headers", "cookies"];
