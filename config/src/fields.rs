//! `fields`: what an account supplies in its context, and which of it is secret.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use serde_json::{Map, Value};

use crate::node::{Node, Parsed};
use crate::schema::integration as keys;
use crate::template::{JsonTemplate, Template, Variable};

/// One member of an account's context.
#[derive(Clone, Debug)]
pub struct Field {
    /// What a person is shown.
    pub label: String,
    /// Where to find the value.
    pub help_text: Option<String>,
    /// An example of the value.
    pub placeholder: Option<String>,
    /// Whether an account is refused without it.
    pub required: bool,
    /// The value of an account that gives none.
    pub default: Option<Value>,
    secret: Option<bool>,
}

impl Field {
    pub(crate) fn parse(name: &str, node: &Node) -> Parsed<Self> {
        if !node.value().is_null() {
            node.check_keys(&keys::FIELD)?;
        }
        Ok(Self {
            label: node.read("label", Node::text)?.unwrap_or_else(|| name.to_owned()),
            help_text: node.read("help_text", Node::text)?,
            placeholder: node.read("placeholder", Node::text)?,
            required: node.read("required", Node::flag)?.unwrap_or(true),
            default: node.get("default").map(|default| default.value().clone()),
            secret: node.read("secret", Node::flag)?,
        })
    }
}

/// Tells the secret members of a context from the rest: those marked `secret`, those that `auth`
/// uses as a token or password, and those with a usual name for a secret.
#[derive(Clone, Debug, Default)]
pub struct Secrets {
    secret: BTreeSet<String>,
    /// Marked `secret: false`.
    public: BTreeSet<String>,
}

impl Secrets {
    pub(crate) fn new<'a>(
        fields: &IndexMap<String, Field>,
        credentials: impl Iterator<Item = &'a str>,
    ) -> Self {
        let marked = |secret| {
            fields
                .iter()
                .filter(move |(_, field)| field.secret == Some(secret))
                .map(|(name, _)| name.clone())
        };
        Self {
            secret: marked(true).chain(credentials.map(String::from)).collect(),
            public: marked(false).collect(),
        }
    }

    /// Whether the member `name` of a context is secret.
    pub fn includes(&self, name: &str) -> bool {
        !self.public.contains(name) && (self.secret.contains(name) || sounds_secret(name))
    }

    /// `context` without its secrets, at any depth.
    pub fn strip(&self, context: &Map<String, Value>) -> Map<String, Value> {
        without(context, &|name| self.includes(name))
    }

    /// Reads a template that stands outside `auth`, `base_url` and `webhook`.
    pub(crate) fn public_template(&self, node: &Node) -> Parsed<Template> {
        let template = node.template()?;
        self.refuse(node, template.variables())?;
        Ok(template)
    }

    /// The same for a value with templates in its strings.
    pub(crate) fn public_json_template(&self, node: &Node) -> Parsed<JsonTemplate> {
        let template = node.json_template()?;
        self.refuse(node, template.variables())?;
        Ok(template)
    }

    pub(crate) fn refuse<'a>(
        &self,
        node: &Node,
        variables: impl IntoIterator<Item = &'a Variable>,
    ) -> Parsed<()> {
        let names_secret = |variable: &&Variable| {
            self.includes(variable.root())
                || (variable.root() == "oauth"
                    && variable.path()[1..].iter().any(|key| sounds_secret(key)))
        };
        match variables.into_iter().find(names_secret) {
            Some(variable) => Err(node.problem(format!(
                "`{}` is a secret, and secrets can be named only in `auth`, `base_url` and `webhook`",
                variable.path().join(".")
            ))),
            None => Ok(()),
        }
    }
}

fn without(object: &Map<String, Value>, is_secret: &dyn Fn(&str) -> bool) -> Map<String, Value> {
    fn inside(value: &Value) -> Value {
        match value {
            Value::Object(object) => without(object, &sounds_secret).into(),
            Value::Array(items) => items.iter().map(inside).collect(),
            other => other.clone(),
        }
    }
    object
        .iter()
        .filter(|(name, _)| !is_secret(name))
        .map(|(name, value)| (name.clone(), inside(value)))
        .collect()
}

/// Whether `name` is a usual name for a secret, in any letter case and with any separators.
pub fn sounds_secret(name: &str) -> bool {
    const WHOLE: [&str; 8] = ["key", "pass", "pwd", "pat", "pin", "jwt", "auth", "bearer"];
    const PARTS: [&str; 20] = [
        "secret",
        "token",
        "password",
        "passwd",
        "passphrase",
        "passcode",
        "credential",
        "authorization",
        "cookie",
        "assertion",
        "sessionid",
        "apikey",
        "privatekey",
        "accesskey",
        "signingkey",
        "clientkey",
        "consumerkey",
        "encryptionkey",
        "licensekey",
        "webhookkey",
    ];
    let name: String =
        name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect();
    WHOLE.contains(&name.as_str()) || PARTS.iter().any(|part| name.contains(part))
}
