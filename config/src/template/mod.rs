//! `{{name}}` templates. A template is parsed once; rendering escapes each value for the place
//! where it lands, so that a caller's text can never become syntax.

mod json;
mod url;
mod values;
mod xml;

use std::borrow::Cow;

use serde_json::Value;

pub use json::JsonTemplate;
#[doc(hidden)]
#[deprecated(note = "renamed to `has_dot_segment`")]
pub use url::has_dot_segment as climbs;
pub use url::{encode_component, has_dot_segment};
pub use values::Values;
pub use xml::{NotXml, escape_xml};

/// Text with `{{variables}}` in it.
#[derive(Clone, Debug, Default)]
pub struct Template {
    parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub(crate) enum Part {
    Text(String),
    Variable(Variable),
}

/// One `{{a.b:type?:default}}`.
#[derive(Clone, Debug)]
pub struct Variable {
    path: Vec<String>,
    kind: Kind,
    default: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Text,
    Int,
    Num,
    Bool,
    Json,
    /// A quoted literal for SOQL and its kin.
    Sql,
    /// A string literal of OData.
    Odata,
}

/// Where rendered text lands, which decides how its values are escaped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    /// Somewhere that escapes the whole text later, or has no syntax.
    Plain,
    /// A header value.
    Header,
    /// The text of a JSON document.
    Json,
    /// The text of an XML document.
    Xml,
    /// The text of a form body.
    Form,
}

/// Why a template could not be rendered. Names the variable, never its value.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum RenderError {
    /// Nothing supplies the variable.
    #[error("`{0}` is missing")]
    Missing(String),
    /// The value cannot stand where the variable is.
    #[error("`{0}` must be {1}")]
    Unfit(String, &'static str),
}

impl Template {
    /// Parses `text`. The error says what is wrong with it.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut parts = Vec::new();
        let mut rest = text;
        while let Some(mut open) = rest.find("{{") {
            // In `{{{a}}`, the first brace is text.
            while rest[open + 2..].starts_with('{') {
                open += 1;
            }
            let (inside, after) =
                rest[open + 2..].split_once("}}").ok_or("a `{{` is never closed")?;
            if open > 0 {
                parts.push(Part::Text(rest[..open].to_owned()));
            }
            parts.push(Part::Variable(Variable::parse(inside)?));
            rest = after;
        }
        if !rest.is_empty() {
            parts.push(Part::Text(rest.to_owned()));
        }
        Ok(Self { parts })
    }

    /// The template that reads one member of the context.
    pub fn of_field(name: &str) -> Self {
        let variable = Variable { path: vec![name.to_owned()], kind: Kind::Text, default: None };
        Self { parts: vec![Part::Variable(variable)] }
    }

    /// The same template, with `text` in place of each variable that `is_replaced`.
    pub fn replacing(&self, text: &str, is_replaced: impl Fn(&Variable) -> bool) -> Self {
        let replace = |part: &Part| match part {
            Part::Variable(variable) if is_replaced(variable) => Part::Text(text.to_owned()),
            other => other.clone(),
        };
        Self { parts: self.parts.iter().map(replace).collect() }
    }

    /// The text and the variables, in order.
    pub(crate) fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The variables, in order.
    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.parts.iter().filter_map(|part| match part {
            Part::Text(_) => None,
            Part::Variable(variable) => Some(variable),
        })
    }

    /// The text, with each value escaped for `place`.
    pub fn render(&self, values: Values, place: Place) -> Result<String, RenderError> {
        let mut out = String::new();
        for part in &self.parts {
            match part {
                Part::Text(text) => out.push_str(text),
                Part::Variable(variable) => variable.write(values, place, &mut out)?,
            }
        }
        Ok(out)
    }

    /// The typed value, if the template is one variable, and else its text. `None` is an optional
    /// variable (`{{a?:}}`) with no value, which its surroundings leave out.
    pub fn value(&self, values: Values) -> Result<Option<Value>, RenderError> {
        match self.lone_variable() {
            Some(variable) => variable.value(values),
            None => Ok(Some(self.render(values, Place::Plain)?.into())),
        }
    }

    /// The variable, if the template holds nothing else.
    pub fn lone_variable(&self) -> Option<&Variable> {
        match self.parts.as_slice() {
            [Part::Variable(variable)] => Some(variable),
            _ => None,
        }
    }
}

impl Variable {
    fn parse(inside: &str) -> Result<Self, String> {
        let (name, default) = match inside.split_once("?:") {
            Some((name, default)) => (name, Some(default.trim().to_owned())),
            None => (inside, None),
        };
        let (name, kind) = name.split_once(':').unwrap_or((name, "str"));
        let kind = match kind.trim() {
            "str" => Kind::Text,
            "int" => Kind::Int,
            "num" => Kind::Num,
            "bool" => Kind::Bool,
            "json" => Kind::Json,
            "sql" => Kind::Sql,
            "odata" => Kind::Odata,
            other => {
                return Err(format!(
                    "`:{other}` is not one of :int, :num, :bool, :json, :sql and :odata"
                ));
            }
        };
        let name = name.trim();
        let path: Vec<String> =
            name.strip_prefix("context.").unwrap_or(name).split('.').map(String::from).collect();
        let is_key = |key: &String| {
            !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_-@$#".contains(c))
        };
        if !path.iter().all(is_key) {
            return Err(format!(
                "`{{{{{inside}}}}}` is not a variable; write a dotted name, such as `{{{{query.id}}}}`"
            ));
        }
        Ok(Self { path, kind, default })
    }

    /// The keys that lead to the value.
    pub fn path(&self) -> &[String] {
        &self.path
    }

    /// The first key: a member of the context, or a name such as `query`.
    pub fn root(&self) -> &str {
        &self.path[0]
    }

    /// Whether rendering fails without a value.
    pub fn is_required(&self) -> bool {
        self.default.is_none()
    }

    /// Whether a list or an object stays what it is, where this is a whole JSON value.
    pub fn keeps_containers(&self) -> bool {
        matches!(self.kind, Kind::Text | Kind::Json)
    }

    /// The type of JSON Schema that `:int`, `:num` or `:bool` asks for.
    pub fn schema_type(&self) -> Option<&'static str> {
        match self.kind {
            Kind::Int => Some("integer"),
            Kind::Num => Some("number"),
            Kind::Bool => Some("boolean"),
            Kind::Text | Kind::Json | Kind::Sql | Kind::Odata => None,
        }
    }

    fn unfit(&self, wanted: &'static str) -> RenderError {
        RenderError::Unfit(self.path.join("."), wanted)
    }

    fn find<'a>(&self, values: Values<'a>) -> Result<Option<Cow<'a, Value>>, RenderError> {
        let found = values.get(&self.path).filter(|value| !value.is_null());
        match (found, self.default.as_deref()) {
            (Some(value), _) => Ok(Some(values::without_labels(value))),
            (None, Some("")) => Ok(None),
            (None, Some(default)) => Ok(Some(Cow::Owned(default.into()))),
            (None, None) => Err(RenderError::Missing(self.path.join("."))),
        }
    }

    fn value(&self, values: Values) -> Result<Option<Value>, RenderError> {
        self.find(values)?.map(|found| self.typed(&found)).transpose()
    }

    fn typed(&self, found: &Value) -> Result<Value, RenderError> {
        let parsed = || match found {
            Value::String(text) => {
                serde_json::from_str(text.trim()).unwrap_or_else(|_| found.clone())
            }
            other => other.clone(),
        };
        match self.kind {
            Kind::Text if found.is_array() || found.is_object() => Ok(found.clone()),
            Kind::Text => Ok(self.scalar(found)?.into()),
            Kind::Sql => {
                Ok(format!("'{}'", self.scalar(found)?.replace('\\', "\\\\").replace('\'', "\\'"))
                    .into())
            }
            // OData 4.01 URL Conventions §2.2: a quote inside a literal is doubled.
            Kind::Odata => Ok(format!("'{}'", self.scalar(found)?.replace('\'', "''")).into()),
            Kind::Json => Ok(parsed()),
            Kind::Num => {
                Some(parsed()).filter(Value::is_number).ok_or_else(|| self.unfit("a number"))
            }
            Kind::Int => Some(parsed())
                .filter(|value| {
                    value.as_number().is_some_and(|n| !n.as_str().contains(['.', 'e', 'E']))
                })
                .ok_or_else(|| self.unfit("a whole number")),
            Kind::Bool => match self.scalar(found)?.to_ascii_lowercase().as_str() {
                "true" | "1" => Ok(true.into()),
                "false" | "0" => Ok(false.into()),
                _ => Err(self.unfit("true or false")),
            },
        }
    }

    /// One value as text. A list of such values is joined with commas.
    fn scalar(&self, value: &Value) -> Result<String, RenderError> {
        match value {
            Value::String(text) => Ok(text.clone()),
            Value::Number(_) | Value::Bool(_) => Ok(value.to_string()),
            Value::Array(items) => Ok(items
                .iter()
                .map(|item| self.scalar(item))
                .collect::<Result<Vec<_>, _>>()?
                .join(",")),
            Value::Null | Value::Object(_) => Err(self.unfit("text or a number")),
        }
    }

    fn text<'a>(&self, values: Values<'a>) -> Result<Cow<'a, str>, RenderError> {
        Ok(match (self.find(values)?, self.kind) {
            (None, _) => "".into(),
            (Some(Cow::Borrowed(Value::String(text))), Kind::Text) => text.into(),
            (Some(found), Kind::Json) => self.typed(&found)?.to_string().into(),
            (Some(found), _) => self.scalar(&self.typed(&found)?)?.into(),
        })
    }

    fn write(&self, values: Values, place: Place, out: &mut String) -> Result<(), RenderError> {
        let text = self.text(values)?;
        match place {
            Place::Header if text.bytes().any(|byte| byte.is_ascii_control()) => {
                return Err(self.unfit("one line of text"));
            }
            Place::Json if self.kind != Kind::Json => {
                let quoted = Value::from(text).to_string();
                out.push_str(&quoted[1..quoted.len() - 1]);
            }
            Place::Xml => escape_xml(&text, out)
                .map_err(|NotXml| self.unfit("text without control characters"))?,
            Place::Form => out.extend(encode_component(&text)),
            Place::Plain | Place::Header | Place::Json => out.push_str(&text),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
