//! What a request may hold under a policy. Each check closes a way around `fields`, `hash`,
//! `where` or a rule's methods.
//!
//! A check gives what is not allowed, in words that follow "the policy does not allow".

use std::collections::BTreeSet;

use bytes::Bytes;
use serde_json::{Map, Value};

use super::restriction::{Clause, Grant};
use super::{Policy, Target};
use crate::records::{items, members, string_text, to_value};
use crate::warning::quoted;
use crate::wire::query;

/// A call to a method of a resource, as a policy sees it.
pub(crate) struct ResourceRequest<'a> {
    /// `model/resource` without aliases, or the provider's resource.
    pub resource: String,
    pub method: &'a str,
    pub id: Option<&'a str>,
    pub effect: Effect,
    /// Whether the resource has a `get`, with which a record can be held against `where`.
    pub has_get: bool,
    /// The fields that the model and the mapping are known to have.
    pub known_fields: BTreeSet<String>,
    /// The call's parameters and those in its cursor, without Culvert's own.
    pub queries: Vec<Map<String, Value>>,
    /// The same for JSON bodies.
    pub bodies: Vec<Bytes>,
    pub has_method_override: bool,
    /// What the call asks for that only a caller who sees whole records may have.
    pub bypass: Option<&'static str>,
}

/// What a method does at the provider.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effect {
    Read,
    Create,
    /// An update, a delete, or a custom method that is not known to only read.
    Change,
}

/// A call to a raw path, as a policy sees it.
pub(crate) struct PathRequest<'a> {
    pub method: &'a http::Method,
    /// The path under the base URL. No rule covers a request that lies outside it.
    pub path: Option<&'a str>,
    /// Whether it asks the provider to take it for another method, or could do so unseen.
    pub may_override_method: bool,
}

impl ResourceRequest<'_> {
    pub(super) fn check(&self, clause: &Clause) -> Result<(), String> {
        if let Some(bypass) = self.bypass {
            return Err(format!("{bypass}, since it limits fields or records"));
        }
        for (name, value) in self.queries.iter().flat_map(query::flatten) {
            self.check_parameter(clause, &name, &value)?;
        }
        self.bodies.iter().try_for_each(|body| self.check_body(clause, body.trim_ascii()))?;
        match self.effect != Effect::Read && clause.hides_records() {
            true => self.check_subject(),
            false => Ok(()),
        }
    }

    /// Whether a parameter, or a member of the body, called `name` can be of any use.
    pub(super) fn may_name(&self, clause: &Clause, name: &str, is_in_body: bool) -> bool {
        match is_in_body && self.writes_fields() {
            true => clause.floor.at(name).has_clear_part(),
            false => is_sort(name) || self.may_filter(clause, name),
        }
    }

    fn writes_fields(&self) -> bool {
        matches!(self.method, "create" | "update")
    }

    /// Which records match a filter, and their order, tell what the field holds.
    fn check_parameter(&self, clause: &Clause, name: &str, value: &str) -> Result<(), String> {
        let may_sort = |keys: Vec<String>| keys.iter().all(|key| self.may_filter(clause, key));
        let is_allowed = name.len() <= MAX_NAME_BYTES
            && (self.may_filter(clause, name) || sort_keys(name, value).is_some_and(may_sort));
        is_allowed.then_some(()).ok_or_else(|| {
            format!(
                "the parameter {}, since that names no field which the caller may see; a rule can list it in `parameters`",
                quoted([name])
            )
        })
    }

    fn may_filter(&self, clause: &Clause, parameter: &str) -> bool {
        let path = dotted(parameter);
        // `employee_id` is the usual filter on `employee.id`.
        let of_reference = path.split('.').next().and_then(|root| root.strip_suffix("_id"));
        let paths = [Some(path.clone()), of_reference.map(|field| format!("{field}.id"))];
        let allows = |grant: &Grant| {
            let is_named = |name: &String| is_within(&path, &dotted(name));
            grant.parameters.iter().any(is_named)
                || paths.iter().flatten().any(|path| self.is_visible_field(grant, path))
        };
        clause.grants.iter().all(|grant| allows(grant))
            || clause.grants.iter().any(|grant| grant.condition.is_none() && allows(grant))
    }

    fn is_visible_field(&self, grant: &Grant, path: &str) -> bool {
        let operand = path.rsplit_once('.').filter(|(_, last)| OPERATORS.contains(last));
        let path = operand.map_or(path, |(field, _)| field);
        // Without a list of fields, any name looks visible, and may yet mean "search everywhere".
        let root = path.split('.').next().unwrap_or_default();
        let is_field = grant.is_listed
            || root == "id"
            || self.known_fields.contains(root)
            || grant.condition.iter().any(|it| it.named_fields().any(|name| name == root));
        // A provider may follow `manager[salary]` to another record. A mapping does not.
        let goes_beyond = !self.resource.contains('/')
            && path.rsplit_once('.').is_some_and(|(outer, _)| grant.fields.at(outer).is_clear());
        is_field && !goes_beyond && grant.fields.at(path).is_clear()
    }

    /// The body's own bytes may be sent, so these are what is checked, with any repeated key.
    fn check_body(&self, clause: &Clause, body: &[u8]) -> Result<(), String> {
        if !body.starts_with(b"{") {
            return Err("a body that is no JSON object, since it limits fields or records".into());
        } else if !self.writes_fields() {
            return members(body)
                .try_for_each(|(key, value)| self.check_search(clause, &string_text(key), value));
        }
        match members(body).next().and_then(|_| clause.floor.first_not_clear(body)) {
            Some(name) => Err(format!("a write to {}", quoted([name]))),
            None => Ok(()),
        }
    }

    /// The body of any method but `create` and `update` may be a search, so it counts as parameters.
    fn check_search(&self, clause: &Clause, name: &str, json: &[u8]) -> Result<(), String> {
        match json.first() {
            _ if name.len() > MAX_NAME_BYTES => self.check_parameter(clause, name, ""),
            Some(b'{') if members(json).next().is_some() => {
                members(json).try_for_each(|(key, member)| {
                    self.check_search(clause, &format!("{name}[{}]", string_text(key)), member)
                })
            }
            Some(b'[') if items(json).next().is_some() => {
                items(json).try_for_each(|item| self.check_search(clause, name, item))
            }
            Some(b'"') => self.check_parameter(clause, name, &string_text(json)),
            _ => self.check_parameter(clause, name, &String::from_utf8_lossy(json)),
        }
    }

    /// A write under `where` must concern the one record that can be checked first.
    fn check_subject(&self) -> Result<(), String> {
        if self.effect == Effect::Change && (self.id.is_none() || !self.has_get) {
            return Err(format!(
                "`{}` here, since its `where` needs the record's id, and a `get` to read it with",
                self.method
            ));
        }
        let in_queries = self.queries.iter().flatten().map(|(name, it)| (name.into(), it.clone()));
        let in_bodies = self.bodies.iter().flat_map(|body| members(body.trim_ascii()));
        let in_bodies = in_bodies
            .map(|(key, value)| (string_text(key), value))
            .filter(|(name, _)| name.eq_ignore_ascii_case("id"))
            .map(|(name, value)| (name, to_value(value).unwrap_or_default()));
        let is_own = |id: &Value| {
            let own = self.id.filter(|_| self.effect == Effect::Change);
            id.is_null() || own == Some(&id.as_str().map_or_else(|| id.to_string(), String::from))
        };
        match in_queries
            .chain(in_bodies)
            .any(|(name, id)| name.eq_ignore_ascii_case("id") && !is_own(&id))
        {
            true => {
                Err("an `id` that names another record than the path, since it has a `where`"
                    .into())
            }
            false => Ok(()),
        }
    }
}

impl PathRequest<'_> {
    /// The pattern of the rule that allows the request.
    pub(super) fn check(&self, policy: &Policy, integration: &str) -> Result<String, String> {
        let path = self.path.ok_or("a path outside the integration's base URL")?;
        let mut refusal = format!("{} on this path", self.method);
        for rule in policy.rules_of(integration) {
            let Target::Path { pattern, http_methods } = &rule.target else { continue };
            // RFC 9110 §9.3.2: HEAD is GET without the content.
            let is_listed = http_methods.contains(self.method)
                || (self.method == http::Method::HEAD && http_methods.contains(&http::Method::GET));
            if !(is_listed || http_methods.is_empty()) || !pattern.matches(path) {
                continue;
            } else if is_listed && self.may_override_method {
                refusal = format!("{METHOD_OVERRIDE}, or a body that cannot be searched for one");
            } else {
                return Ok(pattern.to_string());
            }
        }
        Err(refusal)
    }
}

/// `department[name][]` as `department.name`.
fn dotted(parameter: &str) -> String {
    let keys = parameter.split(['[', ']', '.']).filter(|key| !key.is_empty());
    // An index crosses a list, which is no step down.
    let keys = keys.enumerate().filter(|(at, key)| *at == 0 || key.parse::<usize>().is_err());
    keys.map(|(_, key)| key).collect::<Vec<_>>().join(".")
}

/// Whether the dotted `path` is `outer`, or lies in it.
pub(crate) fn is_within(path: &str, outer: &str) -> bool {
    path.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn is_sort(parameter: &str) -> bool {
    let root = parameter.split(['[', '.']).next().unwrap_or_default();
    let letters: String = root.chars().filter(char::is_ascii_alphabetic).collect();
    SORTS.iter().any(|sort| sort.eq_ignore_ascii_case(&letters))
}

/// The fields by which a parameter sorts, if it is one that sorts: `sort=-name,id`,
/// `$orderby=name desc`, `sort[name]=asc`, `order=desc`.
fn sort_keys(parameter: &str, value: &str) -> Option<Vec<String>> {
    let path = Some(dotted(parameter)).filter(|_| is_sort(parameter))?;
    let in_name = path.split_once('.').map(|(_, field)| field);
    let words = value.split([',', ' ', ':']).map(|word| word.trim_start_matches(['-', '+']));
    let is_direction = |word: &str| DIRECTIONS.iter().any(|it| it.eq_ignore_ascii_case(word));
    let keys: Vec<_> = in_name.into_iter().chain(words.filter(|it| !is_direction(it))).collect();
    // `name.x/salary` starts with a visible field, and may be an expression on another.
    let is_name = |key: &&str| key.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
    keys.iter().all(is_name).then(|| keys.into_iter().map(String::from).collect())
}

pub(super) const METHOD_OVERRIDE: &str = "a method override such as `_method`";
const MAX_NAME_BYTES: usize = 256;
const OPERATORS: [&str; 14] = [
    "eq",
    "ne",
    "not",
    "gt",
    "gte",
    "gt_or_eq",
    "lt",
    "lte",
    "lt_or_eq",
    "in",
    "nin",
    "like",
    "contains",
    "starts_with",
];
const SORTS: [&str; 7] =
    ["sort", "sortby", "sortorder", "sortdirection", "order", "orderby", "direction"];
const DIRECTIONS: [&str; 6] = ["", "1", "asc", "ascending", "desc", "descending"];
