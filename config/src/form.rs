//! `form`: what a customer is asked once the account is connected.
//!
//! An outsider fills the form in, so the file fixes all that it can reach: which calls give its
//! options, and which members of the context it may not write.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use serde_json::Value;

use crate::endpoints::Endpoints;
use crate::expression::Expression;
use crate::fields::Secrets;
use crate::node::{Node, Parsed};
use crate::path::Path;
use crate::schema::form as keys;
use crate::suggest::suggest;
use crate::template::{JsonTemplate, Variable};

/// The questions that follow a connection.
#[derive(Debug)]
pub struct Form {
    /// The page's heading.
    pub title: Option<String>,
    /// A sentence under it.
    pub description: Option<String>,
    /// The fields by name, in order. Each depends only on earlier ones.
    pub fields: IndexMap<String, FormField>,
    /// Gives nothing, or `[{field, message}]`.
    pub validate: Option<Expression>,
    /// Gives what is saved in place of the answers.
    pub transform: Option<Expression>,
    reserved: BTreeSet<String>,
}

/// One question.
#[derive(Debug)]
pub struct FormField {
    /// Its `type`.
    pub kind: Kind,
    /// What a person is shown.
    pub label: String,
    /// A sentence under the label.
    pub help_text: Option<String>,
    /// An example of the answer.
    pub placeholder: Option<String>,
    /// What is shown while it waits for other fields.
    pub disabled_text: Option<String>,
    /// Whether the form is refused without it, unless it is waiting.
    pub required: bool,
    /// Whether its options are too many to load unasked.
    pub high_cardinality: bool,
    /// The fields that it waits for: those it lists, and those that its templates need.
    pub depends_on: Vec<String>,
    /// The fields whose change clears it: the same, and those that its templates may read.
    pub resets_on: Vec<String>,
    /// The first answer of a text or a checkbox, and the only one of a hidden field.
    pub default: Option<JsonTemplate>,
    /// The options of a select that has no data source, each a value and a label.
    pub fixed: Vec<(Value, String)>,
    /// The call that gives a select's options.
    pub source: Option<DataSource>,
}

/// The types of field.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "these are the names in the file")]
pub enum Kind {
    SingleSelect,
    MultiSelect,
    Text,
    Password,
    Checkbox,
    Hidden,
}

/// A call, and where each of its records holds the parts of an option.
#[derive(Debug)]
pub struct DataSource {
    /// The provider's resource, or `model/resource`.
    pub resource: String,
    /// The method.
    pub method: String,
    /// The query. It reads the context, earlier answers and [`SEARCH`].
    pub query: JsonTemplate,
    /// What is saved.
    pub value: Path,
    /// What is shown.
    pub label: Path,
    /// A second line.
    pub sub_text: Option<Path>,
    /// The value of the option above this one in a tree.
    pub parent: Option<Path>,
}

impl Form {
    /// Reads a form that may not write the members of the context that are `reserved`.
    pub(crate) fn parse(
        node: &Node,
        endpoints: &Endpoints,
        secrets: &Secrets,
        reserved: BTreeSet<String>,
    ) -> Parsed<Self> {
        node.check_keys(&keys::FORM)?;
        node.read("type", |kind| kind.choice(&[("form", ())]))?;
        let config = node.need("config")?;
        config.check_keys(&keys::CONFIG)?;
        let expression = |key| match (node.get(key), config.get(key)) {
            (Some(twice), Some(_)) => Err(twice.problem(format!("`{key}` is in `config` too"))),
            (beside, inside) => beside.or(inside).as_ref().map(Node::expression).transpose(),
        };
        let mut form = Self {
            title: config.read("title", Node::text)?,
            description: config.read("description", Node::text)?,
            fields: IndexMap::new(),
            validate: expression("validate")?,
            transform: expression("transform")?,
            reserved,
        };
        let listed = config.need("fields")?;
        let names = listed.list(|field| field.entries().and(field.need("name")?.text()))?;
        listed.list(|node| {
            let name = form.new_name(&node.need("name")?)?;
            let field = FormField::parse(node, &names, form.fields.len(), endpoints, secrets)?;
            form.fields.insert(name, field);
            Ok(())
        })?;
        match form.fields.values().all(|field| field.kind == Kind::Hidden) {
            true => Err(listed.problem("list at least one field that is not hidden")),
            false => Ok(form),
        }
    }

    /// The names of the password fields of the form at `node`. They are secrets of the context, so
    /// they must be known before any template is read.
    pub(crate) fn passwords(node: &Node) -> Parsed<Vec<String>> {
        let password = |field: &Node| {
            let is_password =
                field.read("type", |kind| kind.choice(&KINDS))? == Some(Kind::Password);
            Ok(field.read("name", Node::text)?.filter(|_| is_password))
        };
        let fields = node.get("config").and_then(|config| config.get("fields"));
        let names = fields.map(|fields| fields.list(password)).transpose()?;
        Ok(names.into_iter().flatten().flatten().collect())
    }

    /// Whether the form may write the member `name` of a context.
    pub fn may_write(&self, name: &str) -> bool {
        !self.reserved.contains(name)
    }

    fn new_name(&self, node: &Node) -> Parsed<String> {
        let name = node.text()?;
        let is_plain = |c: char| c.is_alphanumeric() || "_-".contains(c);
        let fault = if name.is_empty() || !name.chars().all(is_plain) {
            "is not a name; use letters, digits, `_` and `-`"
        } else if self.fields.contains_key(&name) {
            "is the name of an earlier field"
        } else if [SEARCH, "context"].contains(&name.as_str()) {
            "has a meaning of its own in a form; choose another name"
        } else if !self.may_write(&name) {
            "is part of the account's credential or identity, which a form cannot write"
        } else {
            return Ok(name);
        };
        Err(node.problem(format!("`{name}` {fault}")))
    }
}

impl FormField {
    /// Reads the field at `place` among the fields called `names`.
    fn parse(
        node: &Node,
        names: &[String],
        place: usize,
        endpoints: &Endpoints,
        secrets: &Secrets,
    ) -> Parsed<Self> {
        let kind = node.need("type")?.choice(&KINDS)?;
        node.check_keys(match kind {
            Kind::SingleSelect | Kind::MultiSelect => &keys::SELECT,
            Kind::Text | Kind::Checkbox | Kind::Hidden => &keys::INPUT,
            Kind::Password => &keys::SHARED,
        })?;
        if kind == Kind::Password && !secrets.includes(&names[place]) {
            return Err(node.problem("a password is a secret, but `fields` says `secret: false`"));
        }
        let source =
            node.read("data_source", |source| DataSource::parse(source, node, endpoints, secrets))?;
        let fixed = match (kind, &source) {
            (Kind::SingleSelect | Kind::MultiSelect, None) => fixed_options(node)?,
            _ => Vec::new(),
        };
        let default = node.read("default", |node| secrets.public_json_template(node))?;

        let templates = source.iter().map(|source| &source.query).chain(&default);
        let mut read: Vec<&Variable> = templates.flat_map(JsonTemplate::variables).collect();
        read.retain(|variable| names.iter().any(|name| name == variable.root()));
        let listed = node.read_or_default("depends_on", Node::texts)?;
        let with_read = |only_required: bool| -> Vec<String> {
            let read = read.iter().filter(|variable| variable.is_required() || !only_required);
            let all = listed.iter().cloned().chain(read.map(|variable| variable.root().to_owned()));
            all.collect::<BTreeSet<_>>().into_iter().collect()
        };
        let (depends_on, resets_on) = (with_read(true), with_read(false));
        if let Some(name) = resets_on.iter().find(|name| !names[..place].contains(name)) {
            let advice = match names.contains(name) {
                true => "a field can depend only on those above it".to_owned(),
                false => suggest(name, names.iter().map(String::as_str)),
            };
            let at = node.get("depends_on").unwrap_or_else(|| node.clone());
            return Err(at.problem(format!("there is no earlier field `{name}`; {advice}")));
        }
        Ok(Self {
            kind,
            label: node.read("label", Node::text)?.unwrap_or_else(|| names[place].clone()),
            help_text: node.read("help_text", Node::text)?,
            placeholder: node.read("placeholder", Node::text)?,
            disabled_text: node.read("disabled_text", Node::text)?,
            required: node.read_or_default("required", Node::flag)?,
            high_cardinality: node.read_or_default("high_cardinality", Node::flag)?,
            depends_on,
            resets_on,
            default,
            fixed,
            source,
        })
    }
}

impl Kind {
    /// The name in the file.
    pub fn name(self) -> &'static str {
        KINDS.iter().find(|(_, kind)| *kind == self).map_or("", |(name, _)| name)
    }
}

impl DataSource {
    fn parse(node: &Node, field: &Node, endpoints: &Endpoints, secrets: &Secrets) -> Parsed<Self> {
        node.check_keys(&keys::DATA_SOURCE)?;
        let named = node.need("resource")?;
        let resource = named.text()?;
        let method = node.read("method", Node::text)?.unwrap_or_else(|| "list".to_owned());
        if ["create", "update", "delete"].contains(&method.as_str()) {
            return Err(node.problem(format!("a data source only reads, and cannot `{method}`")));
        }
        let types = [("unified", true), ("proxy", false)];
        let is_unified = node.read("type", |kind| kind.choice(&types))?;
        let found = match (is_unified, resource.split_once('/')) {
            (None | Some(true), Some((model, name))) => {
                endpoints.unified_method(model, name, &method).map(drop)
            }
            (None | Some(false), None) => endpoints.method(&resource, &method).map(drop),
            (Some(true), None) => Err("a unified resource is written `model/resource`".to_owned()),
            (Some(false), Some(_)) => Err("`model/resource` needs `type: unified`".to_owned()),
        };
        found.map_err(|cause| named.problem(cause))?;

        let query = node.read_or_default("query", Node::table_template)?;
        secrets.refuse(node, query.variables())?;
        field.read("options", |options| options.check_keys(&keys::OPTION_PATHS))?;
        let path = |key| field.read_or_default("options", |options| options.read(key, Node::path));
        Ok(Self {
            resource,
            method,
            query,
            value: path("value")?.unwrap_or_else(|| vec!["id".to_owned()]),
            label: path("label")?.unwrap_or_else(|| vec!["name".to_owned()]),
            sub_text: path("subText")?,
            parent: path("parent")?,
        })
    }

    /// Whether the provider does the searching.
    pub fn searches(&self) -> bool {
        self.query.variables().iter().any(|variable| variable.root() == SEARCH)
    }
}

fn fixed_options(field: &Node) -> Parsed<Vec<(Value, String)>> {
    let options = field.get("options").filter(|options| options.value().is_array());
    let needed = || field.problem("a select needs a `data_source`, or a list of `options`");
    options.ok_or_else(needed)?.list(|option| {
        let (value, label) = match option.value() {
            Value::Object(_) => {
                option.check_keys(&keys::OPTION)?;
                (option.need("value")?, option.read("label", Node::text)?)
            }
            _ => (option.clone(), None),
        };
        let text = value.text()?;
        let label = label.unwrap_or_else(|| text.clone());
        Ok((if value.value().is_number() { value.value().clone() } else { text.into() }, label))
    })
}

/// The variable that holds what the customer typed into a select's search box.
pub const SEARCH: &str = "search";

const KINDS: [(&str, Kind); 6] = [
    ("single_select", Kind::SingleSelect),
    ("multi_select", Kind::MultiSelect),
    ("text", Kind::Text),
    ("password", Kind::Password),
    ("checkbox", Kind::Checkbox),
    ("hidden", Kind::Hidden),
];
