//! `auth.body`: the places in a request's body that take a credential.

use crate::node::{Node, Parsed};
use crate::path::{self, Path};
use crate::schema::auth as keys;
use crate::template::Template;

/// Credentials for a request's body, by the body's format. A body of another format gets none.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BodyCredentials {
    /// Members of a JSON object.
    pub json: Vec<(Path, Template)>,
    /// Parameters of a form.
    pub form: Vec<(String, Template)>,
    /// Elements by their local names from the root down, or as the last key an `@attribute`.
    pub xml: Vec<(Path, Template)>,
}

impl BodyCredentials {
    pub(super) fn parse(node: &Node) -> Parsed<Self> {
        node.check_keys(&keys::BODY)?;
        let body = Self {
            json: node.read_or_default("json", |node| places(node, json_fault))?,
            form: node.read_or_default("form", |node| node.table(|_, value| value.template()))?,
            xml: node.read_or_default("xml", |node| places(node, xml_fault))?,
        };
        if body.templates().next().is_none() {
            return Err(node.problem("name a place under `json`, `form` or `xml`"));
        }
        Ok(body)
    }

    /// The values of every place.
    pub fn templates(&self) -> impl Iterator<Item = &Template> {
        let in_documents = self.json.iter().chain(&self.xml).map(|(_, value)| value);
        in_documents.chain(self.form.iter().map(|(_, value)| value))
    }
}

fn places(
    node: &Node,
    fault: fn(&[String]) -> Option<&'static str>,
) -> Parsed<Vec<(Path, Template)>> {
    let place = |(key, value): &(&str, Node)| {
        let path = path::parse(key);
        match fault(&path) {
            Some(fault) => Err(value.problem(fault)),
            None => Ok((path, value.template()?)),
        }
    };
    node.entries()?.iter().map(place).collect()
}

fn json_fault(path: &[String]) -> Option<&'static str> {
    (!(1..=MAX_DEPTH).contains(&path.len()))
        .then_some("a place is up to 32 keys with dots between them, such as `auth.token`")
}

fn xml_fault(path: &[String]) -> Option<&'static str> {
    let is_name = |name: &str| {
        name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
    };
    let is_place = path.split_last().is_some_and(|(last, parents)| {
        (1..MAX_DEPTH).contains(&parents.len())
            && parents.iter().all(|name| is_name(name))
            && is_name(last.strip_prefix('@').unwrap_or(last))
    });
    (!is_place).then_some(
        "a place is the names of elements from the root down, without prefixes, such as `request.login.password` or `request.@key`",
    )
}

const MAX_DEPTH: usize = 32;
