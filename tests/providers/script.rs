//! A script: accounts, their calls, and what the provider sees and says during each.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::path::Path;
use std::{fmt, fs};

use serde::Deserialize;
use serde_json::Map;

use super::matching::{self, Extent, compare};
use crate::support::*;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Script {
    #[serde(default, rename = "samples")]
    _samples: Value,
    pub accounts: Vec<Owner>,
}

/// An account and its calls.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Owner {
    pub authentication_method: String,
    pub context: Value,
    pub calls: Vec<Step>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub call: String,
    pub body: Option<Value>,
    #[serde(default)]
    pub provider: Vec<Exchange>,
    #[serde(default = "ok")]
    pub status: u16,
    #[serde(default)]
    pub headers: Map<String, Value>,
    pub result: Value,
}

/// A request that the provider must see, and its answer.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Exchange {
    request: String,
    #[serde(default)]
    query: Map<String, Value>,
    #[serde(default)]
    headers: Map<String, Value>,
    #[serde(default)]
    body: Value,
    pub reply: Answer,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Answer {
    #[serde(default = "ok")]
    status: u16,
    #[serde(default)]
    headers: Map<String, Value>,
    body: Option<Value>,
    #[serde(default)]
    text: String,
}

/// The unified method that a call reaches.
pub struct Route {
    pub model: String,
    pub resource: String,
    pub method: String,
    pub query: Value,
}

impl Script {
    pub fn read(path: &Path) -> Self {
        let name = path.display().to_string();
        let bytes = fs::read(path).unwrap_or_else(|error| panic!("{name}: {error}"));
        let value = culvert_config::source::read(&name, &bytes, |top| Ok(top.value().clone()));
        let mut script: Self = serde_path_to_error::deserialize(value.unwrap())
            .unwrap_or_else(|error| panic!("{name}: {error}"));
        script.accounts.iter_mut().for_each(Owner::issue_keys);
        script
    }

    pub fn hosts(&self) -> Vec<&str> {
        let steps = self.accounts.iter().flat_map(|owner| &owner.calls);
        let hosts = steps.flat_map(|step| &step.provider).map(|it| it.request.split('/').nth(2));
        hosts.flatten().collect::<BTreeSet<_>>().into_iter().collect()
    }
}

impl Owner {
    /// Puts a new certificate and its key where the context asks for them, since none is kept here.
    fn issue_keys(&mut self) {
        let issued = LazyCell::new(|| tls::issue(&["client.example"]));
        for value in self.context.as_object_mut().unwrap().values_mut() {
            match value.as_str() {
                Some("{certificate}") => *value = issued.cert.as_str().into(),
                Some("{private_key}") => *value = issued.key.as_str().into(),
                _ => {}
            }
        }
    }
}

impl Step {
    pub fn method_and_path(&self) -> (&str, String) {
        let (method, path) = self.call.split_once(' ').unwrap();
        (method, path.replace(' ', "%20"))
    }

    /// Which of a script's duties this call does, for an account that authenticates by `way`.
    pub fn shows(&self, way: &str) -> Vec<String> {
        let (succeeds, auth) = (self.status < 300, format!("auth {way}"));
        let [health, second_page, limited, failure] = ALWAYS;
        let duties = [
            (&*auth, succeeds),
            (health, succeeds && self.call.ends_with("{account}/validate")),
            (second_page, succeeds && self.call.contains("{cursor}")),
            (limited, self.status == 429),
            (failure, !succeeds && self.status != 429),
        ];
        let done = duties.into_iter().filter(|(_, done)| *done && !self.provider.is_empty());
        done.map(|(duty, _)| duty.to_owned()).collect()
    }

    pub fn unified(&self) -> Option<Route> {
        let (verb, target) = self.method_and_path();
        let (path, query) = target.split_once('?').unwrap_or((&target, ""));
        let mut segments = path.strip_prefix("/unified/")?.split('/');
        let (model, resource) = (segments.next()?.into(), segments.next()?.into());
        let method = match (verb, segments.next()) {
            ("GET", None) => "list",
            ("GET", Some(_)) => "get",
            ("POST", None) => "create",
            ("POST", Some(name)) => name,
            ("PATCH", _) => "update",
            _ => "delete",
        };
        Some(Route { model, resource, method: method.into(), query: pairs(query.as_bytes()) })
    }
}

impl Exchange {
    /// Whether `seen` has this request's method, host and path.
    pub fn is_for(&self, seen: &Seen) -> bool {
        self.request == format!("{} https://{}{}", seen.method, seen.host, seen.path())
    }

    /// How `seen` differs from the request that the script expects.
    pub fn faults(&self, seen: &Seen) -> Vec<String> {
        let line = format!("{} https://{}{}", seen.method, seen.host, seen.path());
        let query = pairs(seen.target.split_once('?').unwrap_or_default().1.as_bytes());
        let (body, wanted_body) = match seen.header("content-type") {
            _ if seen.body.is_empty() => (Value::Null, self.body.clone()),
            Some("application/x-www-form-urlencoded") => {
                (pairs(&seen.body), matching::as_text(&self.body))
            }
            _ if self.body.is_string() => (seen.text().into(), self.body.clone()),
            _ => (
                serde_json::from_slice(&seen.body).unwrap_or(seen.text().into()),
                self.body.clone(),
            ),
        };
        [
            compare("request", &self.request.clone().into(), &line.into(), Extent::All),
            compare("query", &matching::as_text(&self.query.clone().into()), &query, Extent::All),
            compare("body", &wanted_body, &body, Extent::All),
            matching::headers(&self.headers, &seen.headers),
        ]
        .concat()
    }
}

impl Answer {
    pub fn mock(&self) -> Mock {
        let text = |value| matching::as_text(value).as_str().unwrap().to_owned();
        let usual = if self.body.is_some() { "application/json" } else { "text/plain" };
        let kind = self.headers.get("content-type").map_or(usual.to_owned(), text);
        let body = self.body.as_ref().map_or_else(|| self.text.clone(), Value::to_string);
        let others = self.headers.iter().filter(|(name, _)| *name != "content-type");
        let mock = Mock::bytes(&kind, body).status(self.status);
        others.fold(mock, |mock, (name, value)| mock.header(name, text(value)))
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{} {}", self.model, self.resource, self.method)
    }
}

/// A query or a form, decoded. A repeated name gives a list.
fn pairs(encoded: &[u8]) -> Value {
    let mut all = Map::new();
    for (name, value) in url::form_urlencoded::parse(encoded) {
        match all.entry(name).or_insert(Value::Null) {
            slot @ Value::Null => *slot = value.into(),
            Value::Array(values) => values.push(value.into()),
            first => *first = json!([first, value]),
        }
    }
    all.into()
}

fn ok() -> u16 {
    200
}

/// What every script must have.
pub const ALWAYS: [&str; 4] = ["a health call", "a second page", "a limited call", "a failure"];
