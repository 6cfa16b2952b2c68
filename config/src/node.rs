//! Reading a parsed file. A node knows the keys that lead to it, so every complaint can be traced
//! to a line of a file, or to a member of a request.

use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use serde_json::Value;

use crate::expression::{Expression, Origin};
use crate::mapping::Mapping;
use crate::path::{self, Path};
pub use crate::problem::Problem;
use crate::schema::Table;
use crate::suggest::suggest;
use crate::template::{JsonTemplate, Template};
use crate::unified::Level;

/// A value and its place in the document.
#[derive(Clone)]
pub struct Node<'a> {
    value: &'a Value,
    path: Path,
    /// Where warnings go, if anyone listens.
    warnings: Option<Sender<Problem>>,
    /// The level that wrote it, where that is known.
    level: Option<Level>,
}

/// The result of reading part of a document.
pub type Parsed<T> = Result<T, Problem>;

impl<'a> Node<'a> {
    /// The top of a document.
    pub fn root(value: &'a Value) -> Self {
        Self { value, path: Vec::new(), warnings: None, level: None }
    }

    /// What `read` makes of the document `value`, and what it warned of on the way.
    pub(crate) fn read_with_warnings<T>(
        value: &'a Value,
        read: impl FnOnce(&Self) -> Parsed<T>,
    ) -> Parsed<(T, Vec<Problem>)> {
        let (sender, receiver) = mpsc::channel();
        let read = read(&Self { warnings: Some(sender), ..Self::root(value) })?;
        Ok((read, receiver.try_iter().collect()))
    }

    /// The value as it was written.
    pub fn value(&self) -> &'a Value {
        self.value
    }

    /// The same place, holding another value.
    pub(crate) fn holding<'b>(&self, value: &'b Value) -> Node<'b> {
        Node { value, path: self.path.clone(), warnings: self.warnings.clone(), level: self.level }
    }

    /// The same node, as `level` wrote it.
    pub(crate) fn written_by(self, level: Level) -> Self {
        Self { level: Some(level), ..self }
    }

    /// A complaint about this value.
    pub fn problem(&self, message: impl Into<String>) -> Problem {
        Problem { path: self.path.clone(), message: message.into() }
    }

    /// Warns that this value, which still loads, is probably not what its author meant.
    pub(crate) fn warn(&self, message: impl Into<String>) {
        if let Some(warnings) = &self.warnings {
            drop(warnings.send(self.problem(message)));
        }
    }

    /// The member `key`, unless it is absent or null.
    pub fn get(&self, key: &str) -> Option<Self> {
        self.value.get(key).filter(|value| !value.is_null()).map(|value| self.child(key, value))
    }

    /// The member `key`, which must be there.
    pub fn need(&self, key: &str) -> Parsed<Self> {
        self.get(key).ok_or_else(|| self.problem(format!("`{key}` is missing")))
    }

    /// Reads the member `key`, if it is there.
    pub fn read<T>(&self, key: &str, read: impl FnOnce(&Self) -> Parsed<T>) -> Parsed<Option<T>> {
        self.get(key).as_ref().map(read).transpose()
    }

    /// Reads the member `key`, or gives the type's default.
    pub fn read_or_default<T: Default>(
        &self,
        key: &str,
        read: impl FnOnce(&Self) -> Parsed<T>,
    ) -> Parsed<T> {
        Ok(self.read(key, read)?.unwrap_or_default())
    }

    /// Checks that this is a table with no keys but `known`.
    pub fn only(&self, known: &[&str]) -> Parsed<()> {
        match self.entries()?.into_iter().find(|(key, _)| !known.contains(key)) {
            Some((key, node)) => Err(Problem::unknown("key", key, known).under(&node.path)),
            None => Ok(()),
        }
    }

    /// Checks that this is a table with no keys but those of `table`.
    pub(crate) fn check_keys(&self, table: &Table) -> Parsed<()> {
        self.only(&table.names())
    }

    /// The members of a table.
    pub fn entries(&self) -> Parsed<Vec<(&'a str, Self)>> {
        let members =
            self.value.as_object().ok_or_else(|| self.expected("a table of keys and values"))?;
        Ok(members.iter().map(|(key, value)| (key.as_str(), self.child(key, value))).collect())
    }

    /// Reads each member of a table.
    pub fn table<T, C: FromIterator<(String, T)>>(
        &self,
        mut read: impl FnMut(&str, &Self) -> Parsed<T>,
    ) -> Parsed<C> {
        self.entries()?
            .iter()
            .map(|(key, node)| Ok(((*key).to_owned(), read(key, node)?)))
            .collect()
    }

    /// Reads each item of a list. A lone value is a list of one.
    pub fn list<T>(&self, mut read: impl FnMut(&Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        match self.value {
            Value::Array(items) => items
                .iter()
                .enumerate()
                .map(|(at, item)| read(&self.child(&at.to_string(), item)))
                .collect(),
            _ => Ok(vec![read(self)?]),
        }
    }

    /// Text. YAML reads some unquoted text as a number or a boolean, so those count too.
    pub fn text(&self) -> Parsed<String> {
        match self.value {
            Value::String(text) => Ok(text.clone()),
            Value::Number(_) | Value::Bool(_) => Ok(self.value.to_string()),
            Value::Object(_) => {
                Err(self.expected("text; put quotes around text that starts with `{`"))
            }
            _ => Err(self.expected("text")),
        }
    }

    /// A list of texts.
    pub fn texts(&self) -> Parsed<Vec<String>> {
        self.list(Self::text)
    }

    /// `true` or `false`.
    pub fn flag(&self) -> Parsed<bool> {
        self.choice(&[("true", true), ("false", false), ("yes", true), ("no", false)])
            .map_err(|_| self.expected("true or false"))
    }

    /// A whole number, 0 or more.
    pub fn number(&self) -> Parsed<u64> {
        self.text()?.trim().parse().map_err(|_| self.expected("a whole number"))
    }

    /// A whole number, 1 or more.
    pub(crate) fn positive(&self) -> Parsed<u64> {
        self.number()
            .ok()
            .filter(|number| *number > 0)
            .ok_or_else(|| self.expected("a whole number above 0"))
    }

    /// A length of time, as [`parse_duration`] reads it.
    pub(crate) fn duration(&self) -> Parsed<Duration> {
        parse_duration(&self.text()?).map_err(|cause| self.problem(cause))
    }

    /// One of `choices`, in any letter case.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Parsed<T> {
        let text = self.text()?;
        let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
        let unknown = || {
            self.problem(format!(
                "unknown value `{text}`; {}",
                suggest(&text, choices.iter().map(|(name, _)| *name))
            ))
        };
        chosen.map(|(_, value)| *value).ok_or_else(unknown)
    }

    /// A dotted path, or a list of keys.
    pub fn path(&self) -> Parsed<Path> {
        match self.value {
            Value::Array(_) => self.texts(),
            _ => {
                let text = self.text()?;
                let path = path::parse(&text);
                let is_query =
                    |key: &String| key == "*" || key.contains("[*]") || key.contains("[?");
                if path.iter().any(is_query) || text.starts_with(['/', '`']) || text.contains("$..")
                {
                    self.warn("a path is keys with dots between them, such as `data.items` or `data.0.items`; it has no wildcards, filters or slashes");
                }
                Ok(path)
            }
        }
    }

    /// A template.
    pub fn template(&self) -> Parsed<Template> {
        Template::parse(&self.text()?).map_err(|cause| self.problem(cause))
    }

    /// The template of an absolute URL.
    pub(crate) fn url(&self) -> Parsed<Template> {
        let template = self.template()?;
        match template.is_absolute() || self.text()?.starts_with("{{") {
            true => Ok(template),
            false => Err(self.expected("a URL that starts with `https://`")),
        }
    }

    /// Any value, with templates in its strings.
    pub fn json_template(&self) -> Parsed<JsonTemplate> {
        JsonTemplate::parse(self.value).map_err(|cause| self.problem(cause))
    }

    /// A table with templates in its strings.
    pub(crate) fn table_template(&self) -> Parsed<JsonTemplate> {
        self.entries()?;
        self.json_template()
    }

    /// A JSONata expression.
    pub fn expression(&self) -> Parsed<Expression> {
        let compiled = Expression::compile(&self.text()?);
        let compiled = compiled.map_err(|cause| self.problem(cause.to_string()))?;
        Ok(compiled.written_at(Origin::new(&self.path, self.level)))
    }

    /// An expression, or a table of fields.
    pub fn mapping(&self) -> Parsed<Mapping> {
        let compiled = Mapping::compile(self.value).map_err(|problem| problem.under(&self.path))?;
        Ok(compiled.written_at(Origin::new(&self.path, self.level)))
    }

    /// A JSON Schema, kept as written.
    pub(crate) fn schema(&self) -> Parsed<Value> {
        self.entries().map(|_| self.value.clone())
    }

    fn child(&self, key: &str, value: &'a Value) -> Self {
        let path = self.path.iter().cloned().chain([key.to_owned()]).collect();
        Self { value, path, warnings: self.warnings.clone(), level: self.level }
    }

    fn expected(&self, what: &str) -> Problem {
        self.problem(format!("expected {what}"))
    }
}

/// Reads `90` (seconds), `250ms`, `90s`, `15m`, `20h`, `7d`, or a bare unit such as `minute`.
pub fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    const EXPECTED: &str = "expected a length of time, such as 30s, 15m or 20h";
    let text = text.trim().to_ascii_lowercase();
    let (count, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let milliseconds: u64 = match unit.trim() {
        "ms" => 1,
        "" | "s" | "second" | "seconds" => 1000,
        "m" | "min" | "minute" | "minutes" => 60_000,
        "h" | "hour" | "hours" => 3_600_000,
        "d" | "day" | "days" => 86_400_000,
        _ => return Err(EXPECTED),
    };
    let count: u32 = if count.is_empty() && !unit.is_empty() {
        1
    } else {
        count.parse().map_err(|_| EXPECTED)?
    };
    Ok(Duration::from_millis(u64::from(count) * milliseconds))
}
