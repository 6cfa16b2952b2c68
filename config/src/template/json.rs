//! JSON whose strings are templates: bodies, queries, claims. Values are put in as values, so
//! they need no escaping.

use serde_json::{Map, Value};

use super::{RenderError, Template, Values, Variable};

/// A JSON value with templates in its strings.
#[derive(Clone, Debug)]
pub enum JsonTemplate {
    /// A number, a boolean or null.
    Fixed(Value),
    /// A string.
    Text(Template),
    /// An array.
    List(Vec<JsonTemplate>),
    /// An object. Its keys are fixed.
    Table(Vec<(String, JsonTemplate)>),
}

impl JsonTemplate {
    /// Parses every string of `value`. The error says what is wrong with the first bad one.
    pub fn parse(value: &Value) -> Result<Self, String> {
        Ok(match value {
            Value::String(text) => Self::Text(Template::parse(text)?),
            Value::Array(items) => {
                Self::List(items.iter().map(Self::parse).collect::<Result<_, _>>()?)
            }
            Value::Object(members) => Self::Table(
                members
                    .iter()
                    .map(|(key, value)| Ok((key.clone(), Self::parse(value)?)))
                    .collect::<Result<_, String>>()?,
            ),
            fixed => Self::Fixed(fixed.clone()),
        })
    }

    /// Every variable, at any depth.
    pub fn variables(&self) -> Vec<&Variable> {
        match self {
            Self::Fixed(_) => Vec::new(),
            Self::Text(template) => template.variables().collect(),
            Self::List(items) => items.iter().flat_map(Self::variables).collect(),
            Self::Table(members) => {
                members.iter().flat_map(|(_, member)| member.variables()).collect()
            }
        }
    }

    /// The value. An optional variable (`{{a?:}}`) with no value is left out, and so is an object
    /// that held nothing else.
    pub fn render(&self, values: Values) -> Result<Option<Value>, RenderError> {
        match self {
            Self::Fixed(value) => Ok(Some(value.clone())),
            Self::Text(template) => template.value(values),
            Self::List(items) => items
                .iter()
                .filter_map(|item| item.render(values).transpose())
                .collect::<Result<_, _>>()
                .map(Some),
            Self::Table(members) => {
                let mut object = Map::new();
                for (key, member) in members {
                    object.extend(member.render(values)?.map(|value| (key.clone(), value)));
                }
                Ok((members.is_empty() || !object.is_empty()).then(|| object.into()))
            }
        }
    }

    /// The members of the rendered object.
    pub fn render_table(&self, values: Values) -> Result<Map<String, Value>, RenderError> {
        Ok(match self.render(values)? {
            Some(Value::Object(members)) => members,
            _ => Map::new(),
        })
    }
}

impl Default for JsonTemplate {
    fn default() -> Self {
        Self::Table(Vec::new())
    }
}
