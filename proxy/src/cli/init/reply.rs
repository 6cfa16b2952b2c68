//! An operation's successful reply, and where it seems to hold its records.

use std::collections::VecDeque;

use serde_json::Value;

use super::names::snake_case;
use super::shape::{Kind, Shape, schema_of_example};
use super::spec::{Operation, Spec, is_json, members};
use crate::records::plain_name;

#[derive(Clone, Default)]
pub struct Reply {
    pub is_array: bool,
    /// The members of an object, and those of the objects in it, the shallowest first.
    pub members: Vec<Member>,
    pub headers: Vec<String>,
    /// Whether the document offers it only in other formats than JSON.
    pub lacks_json: bool,
}

#[derive(Clone)]
pub struct Member {
    keys: Vec<String>,
    pub kind: Kind,
    /// The kind of its items, if it is an array.
    item: Option<Kind>,
}

impl Reply {
    pub fn new(spec: &Spec, operation: &Operation) -> Self {
        let responses = &operation.node["responses"];
        let successes = members(responses).filter(|(status, _)| status.starts_with('2'));
        let success = successes.min_by_key(|(status, _)| *status);
        let response = spec.resolve(success.map_or(&responses["default"], |(_, it)| it));
        let json = members(&response["content"]).find(|(name, _)| is_json(name));
        // In Swagger 2, a response has its schema itself.
        let media = json.map_or(response, |(_, media)| media);
        let mut reply = Self::of_schema(spec, &media["schema"]);
        if !reply.is_described() {
            reply = Self::of_schema(spec, &schema_of_example(&example(spec, media)));
        }
        reply.headers = members(&response["headers"]).map(|(name, _)| name.to_owned()).collect();
        reply.lacks_json = json.is_none() && members(&response["content"]).next().is_some();
        reply
    }

    pub fn is_described(&self) -> bool {
        self.is_array || !self.members.is_empty()
    }

    /// The array that most looks like the records of the resource whose path ends in `noun`.
    pub fn records(&self, noun: &str) -> Option<&Member> {
        let arrays = self.members.iter().filter(|it| it.holds_records() && !it.is_beside_records());
        arrays
            .min_by_key(|it| (it.keys.len(), !it.is_named_for(noun), it.item != Some(Kind::Object)))
    }

    /// Whether the reply has nothing but `member`, and what usually surrounds records.
    pub fn only_wraps(&self, member: &Member) -> bool {
        let is_sibling = |other: &&Member| {
            let parents = &other.keys[..other.keys.len() - 1];
            parents.len() < member.keys.len()
                && member.keys.starts_with(parents)
                && !member.keys.starts_with(&other.keys)
        };
        self.members.iter().filter(is_sibling).all(Member::is_beside_records)
    }

    /// Whether it is a record itself.
    pub fn has_id(&self) -> bool {
        self.members.iter().any(|it| it.keys.len() == 1 && ["id", "uuid"].contains(&&*it.name()))
    }

    /// The object that holds the record of a reply that only wraps one.
    pub fn wrapped_record(&self, noun: &str) -> Option<&Member> {
        let mut objects =
            self.members.iter().filter(|it| it.keys.len() == 1 && it.kind == Kind::Object);
        objects.find(|it| it.is_named_for(noun) && self.only_wraps(it))
    }

    /// The member that has the first of `names`, alone or after its parent's, and one of `kinds`.
    pub fn find(&self, names: &[&str], kinds: &[Kind]) -> Option<&Member> {
        names.iter().find_map(|name| {
            let is_called = |it: &Member| {
                (0..it.keys.len()).any(|from| plain_name(&it.keys[from..].concat()) == *name)
            };
            self.members.iter().find(|it| kinds.contains(&it.kind) && is_called(it))
        })
    }

    fn of_schema(spec: &Spec, schema: &Value) -> Self {
        let top = Shape::new(spec, &[schema]);
        let mut reply = Self { is_array: top.kind() == Kind::Array, ..Self::default() };
        let mut queue = VecDeque::from([(Vec::new(), top)]);
        while let Some((parents, object)) = queue.pop_front() {
            let room = MAX_MEMBERS - reply.members.len();
            for (key, schemas) in object.properties.iter().filter(|(key, _)| is_key(key)).take(room)
            {
                let keys = [&parents[..], &[(*key).to_owned()]].concat();
                let shape = Shape::new(spec, schemas);
                let kind = shape.kind();
                let item = (kind == Kind::Array).then(|| Shape::new(spec, &shape.items).kind());
                reply.members.push(Member { keys: keys.clone(), kind, item });
                if keys.len() < MAX_DEPTH && object.properties.len() <= MAX_ENVELOPE {
                    queue.push_back((keys, shape));
                }
            }
        }
        reply
    }
}

impl Member {
    pub fn path(&self) -> String {
        self.keys.join(".")
    }

    /// Whether it has a usual name for records, or that of the resource.
    pub fn is_named_for(&self, noun: &str) -> bool {
        let (name, noun) = (self.name(), plain_name(noun));
        let stem = |word: &str| word.trim_end_matches(['s', 'e', 'i', 'y']).to_owned();
        RECORDS.contains(&&*name)
            || (!stem(&name).is_empty() && stem(&noun).ends_with(&stem(&name)))
    }

    /// Its last key, in plain spelling.
    fn name(&self) -> String {
        self.keys.last().map(|key| plain_name(key)).unwrap_or_default()
    }

    fn holds_records(&self) -> bool {
        matches!(self.item, Some(Kind::Object | Kind::Unknown))
    }

    fn is_beside_records(&self) -> bool {
        let is_of_paging =
            |key: &str| snake_case(key).split('_').any(|word| OF_PAGING.contains(&word));
        self.keys.iter().any(|key| {
            BESIDE.contains(&&*plain_name(key)) || (is_of_paging(key) && !self.holds_records())
        })
    }
}

/// The first example of a media type. Some documents give it as JSON in a string.
fn example(spec: &Spec, media: &Value) -> Value {
    let named = members(&media["examples"]).next().map(|(_, it)| spec.resolve(it));
    let example = media.get("example").or(named.map(|it| it.get("value").unwrap_or(it)));
    match example {
        Some(Value::String(text)) => text.parse().unwrap_or_default(),
        _ => example.cloned().unwrap_or_default(),
    }
}

/// Whether a dotted path can hold `key`, and mean just that.
fn is_key(key: &str) -> bool {
    key.chars().all(|c| c.is_alphanumeric() || "_-@$#.: ".contains(c))
        && key.split('.').all(|part| !part.is_empty())
}

#[rustfmt::skip]
const RECORDS: [&str; 14] = [
    "data", "results", "result", "items", "value", "values", "records", "entries", "elements",
    "rows", "list", "content", "resources", "d",
];
/// What stands around records.
#[rustfmt::skip]
const BESIDE: [&str; 29] = [
    "ok", "success", "status", "code", "message", "object", "kind", "type", "url", "self", "errors",
    "error", "warnings", "included", "links", "schemas", "size", "limit", "offset", "start",
    "startat", "maxresults", "islast", "time", "expand", "requestid", "meta", "metadata",
    "responsemetadata",
];
/// The words in the names of members that tell of pages.
#[rustfmt::skip]
const OF_PAGING: [&str; 13] = [
    "page", "pages", "paging", "pagination", "cursor", "cursors", "next", "prev", "previous",
    "total", "count", "more", "odata",
];
const MAX_DEPTH: usize = 3;
const MAX_MEMBERS: usize = 200;
/// An object with more members is a record, and nothing is looked for within them.
const MAX_ENVELOPE: usize = 12;
