//! A call's query: the parameters that are Culvert's own, and those that go on to the provider.

use std::collections::BTreeSet;

use culvert_config::suggest::suggest;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{explain, include};
use crate::error::{Error, Result};
use crate::upstream::draft::{RequestBuilder, check_flat_size};
use crate::wire::query;

/// Query parameters as values and, if they came in a URL, also as they were spelled there.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "Written")]
pub struct Query {
    values: Map<String, Value>,
    spelled: Option<String>,
}

/// How a cursor holds a query.
#[derive(Serialize, Deserialize)]
enum Written {
    #[serde(rename = "s")]
    Spelled(String),
    #[serde(rename = "v")]
    Values(Map<String, Value>),
}

/// What Culvert's own parameters ask for.
#[derive(Default)]
pub(super) struct Options {
    pub ignore_remote_data: bool,
    pub ignore_limit: bool,
    pub exclude_fields: Vec<String>,
    pub format: ReplyFormat,
    /// The `truto_` parameters that Culvert does not have.
    pub ignored: Vec<String>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum ReplyFormat {
    #[default]
    Envelope,
    /// The provider's reply as it came.
    Raw,
    /// NDJSON.
    Stream,
}

impl Query {
    /// Parses a URL's query.
    pub fn parse(spelled: &str) -> Result<Self> {
        let values = query::nest(query::pairs(spelled))
            .map_err(|cause| Error::invalid(cause.to_string()))?;
        Ok(Self { values, spelled: Some(spelled.to_owned()) })
    }

    /// The parameters.
    pub fn values(&self) -> &Map<String, Value> {
        &self.values
    }

    /// The query as its URL spelled it, if it came in one.
    pub(super) fn spelled(&self) -> Option<&str> {
        self.spelled.as_deref()
    }

    /// Sets one parameter.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) {
        self.spelled = None;
        self.values.insert(name.to_owned(), value.into());
    }

    /// Removes the parameter `name`, and gives its value unless that is empty.
    pub(super) fn take(&mut self, name: &str) -> Option<Value> {
        let value = self.values.shift_remove(name)?;
        if let Some(spelled) = &mut self.spelled {
            *spelled = query::pairs(spelled)
                .filter(|pair| root(&pair.name) != name)
                .map(|pair| pair.raw)
                .collect::<Vec<_>>()
                .join("&");
        }
        Some(value).filter(|value| !value.is_null() && value != "")
    }

    /// Removes Culvert's own parameters, and reads them.
    pub(super) fn take_options(&mut self) -> Result<Options> {
        check_flat_size(&self.values)?;
        let mut options = Options::default();
        let own: Vec<String> =
            self.values.keys().filter(|name| is_own_parameter(name)).cloned().collect();
        if own.len() > MAX_OWN {
            return Err(Error::invalid("too many parameters start with `culvert_` or `truto_`"));
        }
        for name in own.into_iter().filter(|name| name != include::PARAMETER) {
            let Some(value) = self.take(&name) else { continue };
            let texts: Vec<String> = query::flatten(&Map::from_iter([(String::new(), value)]))
                .into_iter()
                .map(|(_, text)| text)
                .collect();
            let word = texts.last().map(|text| text.to_ascii_lowercase()).unwrap_or_default();
            let flag = || match word.as_str() {
                "true" | "1" => Ok(true),
                "false" | "0" => Ok(false),
                _ => Err(Error::invalid(format!("`{name}` must be true or false"))),
            };
            match (name.split_once('_').unwrap_or_default(), word.as_str()) {
                ((_, "ignore_remote_data"), _) => options.ignore_remote_data = flag()?,
                ((_, "explain"), _) if flag()? => return Err(explain::misplaced()),
                ((_, "explain"), _) => {}
                ((_, "ignore_limit"), _) => options.ignore_limit = flag()?,
                ((_, "exclude_fields"), _) => {
                    options.exclude_fields.extend(
                        texts
                            .iter()
                            .flat_map(|text| text.split(','))
                            .map(|field| field.trim().to_owned()),
                    );
                }
                ((_, "response_format"), "raw") => options.format = ReplyFormat::Raw,
                ((_, "response_format"), "stream") => options.format = ReplyFormat::Stream,
                ((_, "response_format"), "unified" | "json") => {}
                ((_, "response_format"), _) => {
                    return Err(Error::invalid(format!("`{name}` must be `raw` or `stream`")));
                }
                (("culvert", _), _) => {
                    return Err(Error::invalid(format!(
                        "there is no parameter `{name}`; {}",
                        suggest(&name, OPTIONS)
                    )));
                }
                _ if name == "integrated_account_id" => {}
                _ => options.ignored.push(name),
            }
        }
        Ok(options)
    }

    /// Whether `first` has each of these parameters, with the same value.
    pub(super) fn is_within(&self, first: &Self) -> bool {
        let all: BTreeSet<_> = query::flatten(&first.values).into_iter().collect();
        query::flatten(&self.values).iter().all(|pair| all.contains(pair))
    }

    /// Puts the parameters, but for those already `placed`, on `draft`, in place of its own.
    pub(super) fn pass_on(&self, draft: &mut RequestBuilder, placed: &BTreeSet<String>) {
        match &self.spelled {
            Some(spelled) => {
                let pairs: Vec<_> = query::pairs(spelled)
                    .filter(|pair| !placed.contains(root(&pair.name)))
                    .collect();
                draft.target.remove_parameters(&pairs.iter().map(|pair| &*pair.name).collect());
                pairs.iter().for_each(|pair| draft.target.add_parameter(pair.raw));
            }
            None => draft.set_parameters(
                &self
                    .values
                    .clone()
                    .into_iter()
                    .filter(|(name, _)| !placed.contains(name))
                    .collect(),
            ),
        }
    }
}

impl From<Map<String, Value>> for Query {
    fn from(values: Map<String, Value>) -> Self {
        Self { values, spelled: None }
    }
}

impl From<Query> for Written {
    fn from(query: Query) -> Self {
        query.spelled.map_or(Self::Values(query.values), Self::Spelled)
    }
}

impl TryFrom<Written> for Query {
    type Error = &'static str;

    fn try_from(written: Written) -> Result<Self, Self::Error> {
        match written {
            Written::Spelled(spelled) => Self::parse(&spelled).map_err(|_| "not a query"),
            Written::Values(values) => Ok(values.into()),
        }
    }
}

/// Whether a parameter is for Culvert on every data route, and so never reaches a provider.
pub fn is_own_parameter(name: &str) -> bool {
    root(name) == "integrated_account_id"
        || name.starts_with("culvert_")
        || name.starts_with("truto_")
}

/// A name without its brackets.
fn root(name: &str) -> &str {
    let root = name.strip_suffix(']').and_then(|_| name.split('[').next());
    root.filter(|root| !root.is_empty()).unwrap_or(name)
}

const MAX_OWN: usize = 32;
const OPTIONS: [&str; 6] = [
    explain::NAME,
    include::PARAMETER,
    "culvert_ignore_remote_data",
    "culvert_ignore_limit",
    "culvert_exclude_fields",
    "culvert_response_format",
];
