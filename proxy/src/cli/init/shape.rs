//! What a JSON Schema says of a value, with its references and `allOf`, `oneOf` and `anyOf` merged.

use std::collections::{HashSet, VecDeque};
use std::ptr;

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::spec::{Spec, items, members, text};

#[derive(Default)]
pub struct Shape<'a> {
    /// Each property, with every schema that describes it.
    pub properties: IndexMap<&'a str, Vec<&'a Value>>,
    /// The schemas of an array's items.
    pub items: Vec<&'a Value>,
    types: Vec<&'a str>,
    mentions_url: bool,
}

/// What a value is, as far as finding lists and their pages needs to know.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Array,
    Object,
    Url,
    Text,
    Number,
    Flag,
    Unknown,
}

impl<'a> Shape<'a> {
    /// Each schema is read once, so a cycle ends.
    pub fn new(spec: &'a Spec, schemas: &[&'a Value]) -> Self {
        let (mut shape, mut seen) = (Self::default(), HashSet::new());
        let mut queue: VecDeque<_> = schemas.iter().copied().collect();
        while let Some(schema) = queue.pop_front().filter(|_| seen.len() < MAX_SCHEMAS) {
            if seen.insert(ptr::from_ref(schema)) {
                queue.extend(spec.follow(schema));
                queue
                    .extend(["allOf", "oneOf", "anyOf"].iter().flat_map(|key| items(&schema[key])));
                shape.add(schema);
            }
        }
        shape
    }

    pub fn kind(&self) -> Kind {
        let has = |name| self.types.contains(&name);
        match () {
            () if !self.properties.is_empty() => Kind::Object,
            () if has("array") || !self.items.is_empty() => Kind::Array,
            () if has("string") && self.mentions_url => Kind::Url,
            () if has("string") => Kind::Text,
            () if has("integer") || has("number") => Kind::Number,
            () if has("boolean") => Kind::Flag,
            () if has("object") => Kind::Object,
            () => Kind::Unknown,
        }
    }

    fn add(&mut self, schema: &'a Value) {
        self.types.extend([&schema["type"]].into_iter().chain(items(&schema["type"])).map(text));
        self.items.extend(schema.get("items"));
        for (name, property) in members(&schema["properties"]) {
            self.properties.entry(name).or_default().push(property);
        }
        let mut words = [&schema["format"], &schema["description"], &schema["example"]]
            .into_iter()
            .flat_map(|it| text(it).split(|c: char| !c.is_ascii_alphabetic()).take(12));
        self.mentions_url |=
            words.any(|word| URL_WORDS.iter().any(|it| it.eq_ignore_ascii_case(word)));
    }
}

/// A schema that `example` fits.
pub fn schema_of_example(example: &Value) -> Value {
    match example {
        Value::Object(_) => {
            let properties = members(example).map(|(name, it)| (name, schema_of_example(it)));
            json!({"type": "object", "properties": properties.collect::<Value>()})
        }
        Value::Array(items) => {
            json!({"type": "array", "items": items.first().map(schema_of_example)})
        }
        Value::String(_) => json!({"type": "string", "example": example}),
        Value::Number(_) => json!({"type": "number"}),
        Value::Bool(_) => json!({"type": "boolean"}),
        Value::Null => json!({}),
    }
}

const URL_WORDS: [&str; 5] = ["url", "uri", "link", "http", "https"];
const MAX_SCHEMAS: usize = 200;
