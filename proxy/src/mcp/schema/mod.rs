//! The schemas of tools' arguments.
//!
//! A file may use all of JSON Schema, but a model's API takes only a part of it, and refuses every
//! tool over one keyword or name that it does not take. So a schema is read once (`read`), and then
//! serves twice: clients get the part that they all accept (`list`), and arguments are held to
//! what the file wrote (`check`).

mod check;
mod list;
mod read;

use std::collections::HashSet;
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::{Number, Value};

use super::names;

/// A JSON Schema without `$ref`, `allOf`, `anyOf` and `oneOf`: a value must fit one of the variants.
#[derive(Clone)]
pub struct Schema(Vec<Arc<Variant>>);

/// The members of an object, by the names that the provider knows.
#[derive(Default)]
pub struct Members(IndexMap<String, Member>);

#[derive(Clone)]
pub struct Member {
    pub schema: Schema,
    pub is_required: bool,
    /// Whether it is in `properties`, and not only in `required`.
    pub is_described: bool,
    /// The name that clients are given. A call may use either.
    listed_name: String,
}

#[derive(Clone, Default)]
struct Variant {
    /// If there are none, any type will do.
    types: Vec<Type>,
    description: Option<String>,
    default: Option<Value>,
    /// `enum` or `const`.
    choices: Vec<Value>,
    bounds: Vec<(Bound, Number)>,
    format: Option<String>,
    pattern: Option<String>,
    items: Option<Schema>,
    has_unique_items: bool,
    members: Arc<Members>,
    /// `additionalProperties`.
    other_members: Option<Schema>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    String,
    Integer,
    Number,
    Boolean,
    Array,
    Object,
    Null,
}

/// A keyword that bounds a number, or the length of a value.
#[derive(Clone, Copy)]
struct Bound {
    keyword: &'static str,
    of: Type,
    relation: Relation,
}

#[derive(Clone, Copy, PartialEq)]
enum Relation {
    AtLeast,
    AtMost,
    Above,
    Below,
    MultipleOf,
}

impl Schema {
    /// The first type that it names, other than null.
    pub fn first_type(&self) -> Option<Type> {
        self.0.iter().find_map(|variant| variant.first_type())
    }

    /// The members of all its variants. One is required if each variant requires it.
    pub fn members(&self) -> Members {
        let objects: Vec<_> = self.0.iter().filter(|it| it.allows(Type::Object)).collect();
        let mut merged = IndexMap::<String, Member>::new();
        for (name, member) in objects.iter().flat_map(|object| &object.members.0) {
            merged
                .entry(name.clone())
                .and_modify(|known| known.schema.0.extend_from_slice(&member.schema.0))
                .or_insert_with(|| member.clone());
        }
        for (name, member) in &mut merged {
            member.is_required =
                objects.iter().all(|it| it.members.0.get(name).is_some_and(|it| it.is_required));
        }
        Members(merged)
    }

    /// Lets a number stand where any text may.
    pub fn allow_number_for_text(&mut self) {
        for variant in &mut self.0 {
            if variant.types.contains(&Type::String) && variant.format.is_none() {
                Arc::make_mut(variant).types.push(Type::Number);
            }
        }
    }
}

/// The schema that any value fits.
impl Default for Schema {
    fn default() -> Self {
        Self(vec![Arc::default()])
    }
}

impl Members {
    /// Gives each of `members` a name that clients accept. One that has such a name keeps it.
    pub fn new(mut members: IndexMap<String, Member>) -> Self {
        let mut taken = HashSet::new();
        if !members.keys().all(|name| names::is_argument_name(name)) {
            taken.extend(members.keys().cloned());
        }
        for (name, member) in &mut members {
            member.listed_name = match names::is_argument_name(name) {
                true => name.clone(),
                false => names::argument_name(name, &mut taken),
            };
        }
        Self(members)
    }

    pub fn listed_names(&self) -> impl Iterator<Item = &str> {
        self.0.values().map(|member| member.listed_name.as_str())
    }
}

impl IntoIterator for Members {
    type Item = (String, Member);
    type IntoIter = indexmap::map::IntoIter<String, Member>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl Member {
    pub fn new(schema: Schema, is_required: bool) -> Self {
        Self { schema, is_required, is_described: true, listed_name: String::new() }
    }
}

impl Variant {
    fn first_type(&self) -> Option<Type> {
        self.types.iter().copied().find(|it| *it != Type::Null)
    }

    fn allows(&self, given: Type) -> bool {
        self.types.is_empty() || self.types.iter().any(|it| it.includes(given))
    }
}

impl Type {
    const ALL: [Self; 7] = [
        Self::String,
        Self::Integer,
        Self::Number,
        Self::Boolean,
        Self::Array,
        Self::Object,
        Self::Null,
    ];

    fn of(value: &Value) -> Self {
        match value {
            Value::String(_) => Self::String,
            Value::Number(number) if number.as_str().contains(['.', 'e', 'E']) => Self::Number,
            Value::Number(_) => Self::Integer,
            Value::Bool(_) => Self::Boolean,
            Value::Array(_) => Self::Array,
            Value::Object(_) => Self::Object,
            Value::Null => Self::Null,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::String => "string",
            Self::Integer => "integer",
            Self::Number => "number",
            Self::Boolean => "boolean",
            Self::Array => "array",
            Self::Object => "object",
            Self::Null => "null",
        }
    }

    fn includes(self, other: Self) -> bool {
        self == other || (self, other) == (Self::Number, Self::Integer)
    }
}

impl Bound {
    const ALL: [Self; 11] = [
        Self::new("minimum", Type::Number, Relation::AtLeast),
        Self::new("maximum", Type::Number, Relation::AtMost),
        Self::new("exclusiveMinimum", Type::Number, Relation::Above),
        Self::new("exclusiveMaximum", Type::Number, Relation::Below),
        Self::new("multipleOf", Type::Number, Relation::MultipleOf),
        Self::new("minLength", Type::String, Relation::AtLeast),
        Self::new("maxLength", Type::String, Relation::AtMost),
        Self::new("minItems", Type::Array, Relation::AtLeast),
        Self::new("maxItems", Type::Array, Relation::AtMost),
        Self::new("minProperties", Type::Object, Relation::AtLeast),
        Self::new("maxProperties", Type::Object, Relation::AtMost),
    ];

    const fn new(keyword: &'static str, of: Type, relation: Relation) -> Self {
        Self { keyword, of, relation }
    }

    /// What a value must do, such as `have at most 5 items`.
    fn demand(self, limit: &Number) -> String {
        let relation = match self.relation {
            Relation::AtLeast => "at least",
            Relation::AtMost => "at most",
            Relation::Above => "above",
            Relation::Below => "below",
            Relation::MultipleOf => "a multiple of",
        };
        let unit = match self.of {
            Type::String => "character",
            Type::Array => "item",
            Type::Object => "member",
            _ => return format!("be {relation} {limit}"),
        };
        let plural = if limit.as_u64() == Some(1) { "" } else { "s" };
        format!("have {relation} {limit} {unit}{plural}")
    }
}

/// `values` as JSON, with commas between.
fn joined<'a>(values: impl IntoIterator<Item = &'a Value>) -> String {
    values.into_iter().map(Value::to_string).collect::<Vec<_>>().join(", ")
}
