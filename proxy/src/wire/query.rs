//! Query strings, and the brackets with which clients write lists and objects into them.

use std::borrow::Cow;

use culvert_config::template::encode_component;
use indexmap::IndexMap;
use serde_json::{Map, Value};

/// One parameter of a query string.
#[derive(Clone)]
pub struct Pair<'a> {
    /// Name and value as they were spelled, to pass on unchanged.
    pub raw: &'a str,
    /// The decoded name.
    pub name: Cow<'a, str>,
    /// The decoded value; empty if there was none.
    pub value: Cow<'a, str>,
}

/// The parameters of a query string without its `?`, in order. `+` is a space.
pub fn pairs(raw: &str) -> impl Iterator<Item = Pair<'_>> {
    spelled_pairs(raw).filter_map(Pair::parse)
}

/// Each `name=value` of a query string as it is spelled, even an empty one.
pub(crate) fn spelled_pairs(raw: &str) -> impl Iterator<Item = &str> + Clone {
    let mut rest = Some(raw);
    std::iter::from_fn(move || {
        let pair;
        (pair, rest) = cut(rest?, b'&');
        Some(pair)
    })
}

/// What comes before an ASCII `separator`, and what after. `str::split_once` is slower.
pub(crate) fn cut(text: &str, separator: u8) -> (&str, Option<&str>) {
    let at = memchr::memchr(separator, text.as_bytes());
    at.map_or((text, None), |at| (&text[..at], Some(&text[at + 1..])))
}

impl<'a> Pair<'a> {
    /// Reads one `name=value`, unless it is empty.
    pub fn parse(raw: &'a str) -> Option<Self> {
        let (name, value) = match memchr::memchr2(b'%', b'+', raw.as_bytes()) {
            None if !raw.is_empty() => {
                let (name, value) = cut(raw, b'=');
                (name.into(), value.unwrap_or_default().into())
            }
            _ => url::form_urlencoded::parse(raw.as_bytes()).next()?,
        };
        Some(Self { raw, name, value })
    }
}

/// Builds the object that `a[b]=1&c[0]=2&d[]=3&e=4&e=5` describes. Values stay strings.
pub fn nest<'a>(
    pairs: impl IntoIterator<Item = Pair<'a>>,
) -> Result<Map<String, Value>, QueryError> {
    let mut root = Members::new();
    for Pair { name, value, .. } in pairs {
        let (parameter, keys) = split_name(&name)?;
        let node = root.entry(parameter.to_owned()).or_default();
        node.insert(&keys, value.into_owned())
            .ok_or_else(|| QueryError::Conflict { name: printable(parameter) })?;
    }
    Ok(into_object(root))
}

/// The reverse of [`nest`], not yet encoded: objects as `a[b]`, lists of scalars as repeated
/// names, other lists as `a[0][b]`. Null is left out.
pub fn flatten(parameters: &Map<String, Value>) -> Vec<(String, String)> {
    let mut pairs = Vec::new();
    for (name, value) in parameters {
        flatten_into(name.clone(), value, &mut pairs);
    }
    pairs
}

/// Whether `members` stay small when each value is written under its whole name, as in a query, a
/// form or XML. One long name over a long list would multiply.
pub fn flattens_small(members: &Map<String, Value>) -> bool {
    fn names(prefix: usize, value: &Value) -> usize {
        match value {
            Value::Object(members) => members
                .iter()
                .map(|(key, member)| names(prefix + key.len() + 2, member))
                .fold(prefix, usize::saturating_add),
            Value::Array(items) => {
                items.iter().map(|item| names(prefix + 2, item)).fold(prefix, usize::saturating_add)
            }
            _ => prefix,
        }
    }
    members.iter().map(|(name, value)| names(name.len(), value)).fold(0, usize::saturating_add)
        <= MAX_FLAT_NAME_BYTES
}

const MAX_FLAT_NAME_BYTES: usize = 16 << 20;

/// Appends `text` to `out` with all but the unreserved characters of RFC 3986 escaped.
pub fn encode(text: &str, out: &mut String) {
    out.extend(encode_component(text));
}

/// `name=value`, both escaped. A name keeps `$` and `@`, as RFC 3986 §3.4 allows: OData servers
/// look for `$select` and `@alias` before they decode.
pub fn pair(name: &str, value: &str) -> String {
    let name = encode_component(name).map(|part| match part {
        "%24" => "$",
        "%40" => "@",
        other => other,
    });
    name.chain(["="]).chain(encode_component(value)).collect()
}

/// Why parameters describe no object.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum QueryError {
    /// As in `a=1&a[b]=2`.
    #[error("the query parameter `{name}` is given both as a value and with members in brackets")]
    Conflict {
        /// The parameter's name. It is the caller's text: fit for a reply, not for the log.
        name: String,
    },
    /// A name has too many brackets.
    #[error("a query parameter is nested more than {limit} levels deep")]
    TooDeep {
        /// The most that is allowed.
        limit: usize,
    },
}

/// An index is a key like any other until the end, so a huge one costs nothing.
#[derive(Default)]
struct Node {
    values: Vec<String>,
    /// Whether a `[]` asked for a list even of one value.
    is_list: bool,
    members: Members,
}

type Members = IndexMap<String, Node>;

impl Node {
    /// `None` if that would give a node both values and members.
    fn insert(&mut self, keys: &[&str], value: String) -> Option<()> {
        match keys {
            [] | [""] if self.members.is_empty() => {
                self.is_list |= !keys.is_empty();
                self.values.push(value);
                Some(())
            }
            [] => None,
            _ if !self.values.is_empty() => None,
            [key, rest @ ..] => {
                let key = if key.is_empty() { self.open_index(rest) } else { key.to_string() };
                self.members.entry(key).or_default().insert(rest, value)
            }
        }
    }

    /// The element that `[]` means. `a[][b]` adds to the last one until that has a `b`.
    fn open_index(&self, rest: &[&str]) -> String {
        match (self.members.last(), rest.first()) {
            (Some((index, last)), Some(&key))
                if last.values.is_empty() && !last.members.contains_key(key) =>
            {
                index.clone()
            }
            _ => self.members.len().to_string(),
        }
    }

    fn into_value(mut self) -> Value {
        if self.members.is_empty() {
            let is_single = self.values.len() == 1 && !self.is_list;
            return if is_single { self.values.remove(0).into() } else { self.values.into() };
        }
        // Numbers far apart are more likely ids than positions, and a list would lose them.
        let bound = self.members.len() + MAX_INDEX_GAPS;
        if !self.members.keys().all(|key| index(key).is_some_and(|index| index < bound)) {
            return into_object(self.members).into();
        }
        self.members.sort_by_cached_key(|key, _| index(key));
        self.members.into_values().map(Self::into_value).collect()
    }
}

fn into_object(members: Members) -> Map<String, Value> {
    members.into_iter().map(|(key, node)| (key, node.into_value())).collect()
}

fn index(key: &str) -> Option<usize> {
    key.parse().ok().filter(|_| key == "0" || !key.starts_with(['0', '+']))
}

/// Splits `a[b][c]` into `a` and its keys. A name whose brackets do not pair up is taken whole.
fn split_name(name: &str) -> Result<(&str, Vec<&str>), QueryError> {
    let Some((parameter, inside)) = name.strip_suffix(']').and_then(|name| name.split_once('['))
    else {
        return Ok((name, Vec::new()));
    };
    let keys: Vec<_> = inside.split("][").take(MAX_DEPTH + 1).collect();
    if parameter.is_empty() || keys.iter().any(|key| key.contains(['[', ']'])) {
        return Ok((name, Vec::new()));
    }
    if keys.len() > MAX_DEPTH {
        return Err(QueryError::TooDeep { limit: MAX_DEPTH });
    }
    Ok((parameter, keys))
}

fn printable(name: &str) -> String {
    name.escape_debug().take(MAX_NAME_IN_ERROR).collect()
}

fn flatten_into(name: String, value: &Value, pairs: &mut Vec<(String, String)>) {
    match value {
        Value::Null => {}
        Value::String(text) => pairs.push((name, text.clone())),
        Value::Bool(_) | Value::Number(_) => pairs.push((name, value.to_string())),
        Value::Object(members) => {
            for (key, member) in members {
                flatten_into(format!("{name}[{key}]"), member, pairs);
            }
        }
        Value::Array(elements) => {
            let is_nested = elements.iter().any(|each| each.is_object() || each.is_array());
            for (index, element) in elements.iter().enumerate() {
                let name = if is_nested { format!("{name}[{index}]") } else { name.clone() };
                flatten_into(name, element, pairs);
            }
        }
    }
}

const MAX_DEPTH: usize = 16;
const MAX_INDEX_GAPS: usize = 20;
const MAX_NAME_IN_ERROR: usize = 64;

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn nested(raw: &str) -> Result<Value, QueryError> {
        nest(pairs(raw)).map(Value::Object)
    }

    #[test]
    fn pairs_are_decoded_and_keep_their_spelling() {
        let read: Vec<_> = pairs("a%5B0%5D=x+y%2B&&flag&b=c=%zz")
            .map(|Pair { raw, name, value }| format!("{raw} | {name} | {value}"))
            .collect();
        assert_eq!(
            read,
            ["a%5B0%5D=x+y%2B | a[0] | x y+", "flag | flag | ", "b=c=%zz | b | c=%zz"]
        );
        let plain = pairs("a=b").next().unwrap();
        assert!(matches!((plain.name, plain.value), (Cow::Borrowed(_), Cow::Borrowed(_))));
    }

    #[test]
    fn every_spelling_of_a_list_gives_the_same_list() {
        for raw in ["a=1&a=2", "a[]=1&a[]=2", "a=1&a[]=2", "a[1]=2&a[0]=1", "a[0]=1&a[5]=2"] {
            assert_eq!(nested(raw), Ok(json!({"a": ["1", "2"]})), "{raw}");
        }
        assert_eq!(nested("a[]=1&b=1"), Ok(json!({"a": ["1"], "b": "1"})));
    }

    #[test]
    fn brackets_nest() {
        assert_eq!(
            nested("f[a][gt]=1&f[b][0]=2"),
            Ok(json!({"f": {"a": {"gt": "1"}, "b": ["2"]}}))
        );
        let list = json!({"a": [{"x": "1", "y": "2"}, {"x": "3"}]});
        assert_eq!(nested("a[][x]=1&a[][y]=2&a[][x]=3"), Ok(list));
    }

    #[test]
    fn a_huge_index_is_a_key() {
        for key in ["4000000000", "99999999999999999999999", "007"] {
            assert_eq!(nested(&format!("a[{key}]=x")), Ok(json!({"a": {key: "x"}})));
        }
    }

    #[test]
    fn unpaired_brackets_are_part_of_the_name() {
        for name in ["a[b", "a]", "[a]", "a[b]c]", "a[[b]]"] {
            assert_eq!(nested(&format!("{name}=1")), Ok(json!({name: "1"})));
        }
    }

    #[test]
    fn conflicts_and_deep_nesting_are_refused() {
        for raw in ["a=1&a[b]=2", "a[b]=2&a=1", "a[b][c]=1&a[b]=2"] {
            assert_eq!(nested(raw), Err(QueryError::Conflict { name: "a".into() }), "{raw}");
        }
        assert!(nested(&format!("a{}=1", "[b]".repeat(16))).is_ok());
        let deep = format!("a{}=1", "[b]".repeat(17));
        assert_eq!(nested(&deep), Err(QueryError::TooDeep { limit: 16 }));
    }

    #[test]
    fn flatten_spells_objects_and_lists() {
        let value = json!({"a": {"b": 1, "c": null}, "d": [true, "x"], "e": [{"f": "y"}], "g": []});
        let flat = flatten(value.as_object().unwrap());
        let flat: Vec<_> = flat.iter().map(|(name, value)| format!("{name}={value}")).collect();
        assert_eq!(flat, ["a[b]=1", "d=true", "d=x", "e[0][f]=y"]);
    }

    #[test]
    fn encode_leaves_only_unreserved_characters() {
        let mut out = String::from("q=");
        encode("aZ9-._~ +&/*é", &mut out);
        assert_eq!(out, "q=aZ9-._~%20%2B%26%2F%2A%C3%A9");
    }
}
