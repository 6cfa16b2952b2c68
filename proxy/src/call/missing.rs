//! Why a reply has nothing at a path: there is nothing to send, the reply is a failure, or the
//! file has the path wrong. No IO.
//!
//! The errors name a reply's keys, so they are for the caller and never reach the log.

use culvert_config::path::{find, strip_root};
use culvert_config::resource::{Method, MissingList};
use serde_json::Value;

use crate::error::{Code, Error};
use crate::records::plain_name;

/// Where a path leaves a document.
pub(super) struct Gap<'a> {
    document: &'a Value,
    path: &'a [String],
    /// How many keys of the path were found, and the value that they lead to.
    depth: usize,
    reached: &'a Value,
}

impl<'a> Gap<'a> {
    pub fn new(document: &'a Value, path: &'a [String]) -> Self {
        let path = strip_root(path).filter(|_| document.get("$").is_none()).unwrap_or(path);
        let mut found = (1..=path.len().min(MAX_DEPTH))
            .filter_map(|depth| Some((depth, find(document, &path[..depth])?)));
        let (depth, reached) = found.next_back().unwrap_or((0, document));
        Self { document, path, depth, reached }
    }

    /// Whether only the last key is missing, or nothing is.
    pub fn has_parent(&self) -> bool {
        self.depth + 1 >= self.path.len() && !self.document.is_null()
    }

    /// Whether the provider wrote that there is nothing: a null, or a list without that item.
    pub fn is_explicit(&self) -> bool {
        match self.reached {
            Value::Null => self.depth > 0 || self.path.is_empty(),
            Value::Array(_) => self.key().is_some_and(is_index),
            _ => false,
        }
    }

    /// The path of a member that `fits`, and that the missing key is a misspelling of.
    pub fn misspelled(&self, fits: fn(&Value) -> bool) -> Option<String> {
        let wanted = plain_name(self.key()?);
        let rest = &self.path[self.depth + 1..];
        let (name, _) = self.reached.as_object()?.iter().find(|(name, value)| {
            let name = plain_name(name);
            name.chars().next() == wanted.chars().next()
                && name.len().abs_diff(wanted.len()) <= 1
                && strsim::osa_distance(&name, &wanted) <= 1
                && find(value, rest).is_some_and(fits)
        })?;
        Some([&self.path[..self.depth], std::slice::from_ref(name), rest].concat().join("."))
    }

    /// The path of a member anywhere in the document that `fits`, by its name and its value.
    pub fn elsewhere(&self, fits: impl Fn(&str, &Value) -> bool) -> Option<String> {
        search(self.document, &fits, MAX_SEARCH_DEPTH)
    }

    /// Whether `name` is the path's last key.
    pub fn ends_with(&self, name: &str) -> bool {
        self.path.last().is_some_and(|last| plain_name(last) == plain_name(name))
    }

    /// The error of a file whose `key` holds this path, where the reply has `found`.
    pub fn error(&self, key: &str, found: Option<String>) -> Error {
        let advice = match (found, self.reached) {
            (Some(found), _) => format!("but it has `{found}`"),
            (None, Value::Object(members)) if !members.is_empty() => {
                let above = self.path[..self.depth].iter().map(|key| format!("{key}."));
                let above: String = above.collect();
                let names = members.keys().take(MAX_NAMES);
                let names: Vec<_> = names.map(|name| format!("`{above}{name:.64}`")).collect();
                format!("but it has {}", names.join(", "))
            }
            (None, _) if self.document.is_null() => "and is empty".to_owned(),
            (None, _) => "and nothing in its place".to_owned(),
        };
        Code::UpstreamMalformed.error(format!(
            "the provider's reply has nothing at `{}`, the integration's `{key}`, {advice}",
            self.path.join(".")
        ))
    }

    fn key(&self) -> Option<&'a str> {
        self.path.get(self.depth).map(String::as_str)
    }
}

/// The error of a `get` whose successful reply has no record at `response_path`.
pub(super) fn record_error(document: &Value, method: &Method) -> Error {
    let gap = Gap::new(document, &method.response_path);
    let is_emptied = gap.depth > 0
        && (gap.reached == "" || gap.reached.as_object().is_some_and(|members| members.is_empty()));
    let is_in_missing_list = method.missing_list() != Some(MissingList::Error)
        && gap.path.get(gap.depth + 1).is_some_and(|key| is_index(key));
    let misspelled = gap.misspelled(|value| !value.is_null());
    let is_absent = (is_emptied || is_in_missing_list) && !is_failure(document, method);
    match misspelled.is_none() && (gap.is_explicit() || is_absent) {
        true => Code::NotFound.error("the provider has no such record"),
        false => gap.error("response_path", misspelled),
    }
}

/// Whether a successful reply without records has one of the usual marks of a failure. A method
/// that has its own `error` rule, and says that a missing list is empty, knows better.
pub(super) fn is_failure(document: &Value, method: &Method) -> bool {
    let is_mark = |name: &str, value: &Value| match &*plain_name(name) {
        "error" | "errors" | "errorcode" | "errormessage" | "errormessages"
        | "errordescription" | "exception" | "fault" => is_set(value),
        "ok" | "success" | "succeeded" => value == false || value == "false",
        "status" | "result" => matches!(
            value.as_str().map(plain_name).as_deref(),
            Some("error" | "fail" | "failed" | "failure")
        ),
        _ => false,
    };
    let is_ruled = method.error.is_some() && method.missing_list() == Some(MissingList::Empty);
    // Deeper than this, such a member may be a filter's echo or a count.
    let path = &method.response_path;
    let on_path = (0..path.len().min(MAX_DEPTH)).filter_map(|depth| find(document, &path[..depth]));
    let wrapped = std::iter::successors(Some(document), |value| {
        value.as_object().filter(|members| members.len() == 1)?.values().next()
    });
    !is_ruled
        && (on_path.chain(wrapped).chain(document.get("meta")))
            .any(|envelope| search(envelope, &is_mark, 1).is_some())
}

/// Whether `value` says something: it is not null, false, zero or empty, as JSON or as text.
pub(crate) fn is_set(value: &Value) -> bool {
    match value {
        Value::Null => false,
        Value::Bool(flag) => *flag,
        Value::Number(number) => number.as_f64() != Some(0.0),
        Value::String(text) => !matches!(text.trim(), "" | "0" | "false"),
        Value::Array(items) => items.iter().any(is_set),
        Value::Object(members) => members.values().any(is_set),
    }
}

fn search(value: &Value, fits: &impl Fn(&str, &Value) -> bool, depth: usize) -> Option<String> {
    value.as_object().filter(|_| depth > 0)?.iter().find_map(|(name, member)| {
        match fits(name, member) {
            true => Some(format!("{name:.64}")),
            false => Some(format!("{name:.64}.{}", search(member, fits, depth - 1)?)),
        }
    })
}

fn is_index(key: &str) -> bool {
    key.parse::<usize>().is_ok()
}

const MAX_DEPTH: usize = 32;
const MAX_SEARCH_DEPTH: usize = 4;
const MAX_NAMES: usize = 8;
