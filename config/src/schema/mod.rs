//! The keys of every table in a file, each with its type and its description.
//!
//! The parsers take the keys that they accept from here, so none can be missing from the JSON
//! Schemas that editors get. `tests/schemas` holds the types and choices to the parsers' own.

pub(crate) mod auth;
pub(crate) mod form;
pub(crate) mod integration;
mod json_schema;
pub(crate) mod mapping;
pub(crate) mod pagination;
pub(crate) mod resource;
pub(crate) mod unified;
pub(crate) mod webhook;

use serde_json::Value;

pub use self::json_schema::{any_case, choice, document, inline};

/// A table with known keys.
pub struct Table {
    /// Its name among the schema's definitions.
    name: &'static str,
    keys: &'static [Key],
    /// Tables whose keys it takes too. The first key of a name counts.
    includes: &'static [&'static Table],
    /// The type of any other key. Without it, those are refused.
    others: Option<Type>,
}

/// One key of a table.
pub struct Key {
    name: &'static str,
    value: Type,
    description: &'static str,
    presence: Presence,
}

#[derive(Clone, Copy, PartialEq)]
enum Presence {
    /// It may be left out, or be null.
    Optional,
    NotNull,
    Required,
    /// Required, unless the table has this other key.
    RequiredUnless(&'static str),
}

/// What a value may be.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Type {
    /// Anything.
    Any,
    /// This type of JSON Schema, and no other.
    Json(&'static str),
    /// Text, which YAML may have read as a number or a boolean.
    Text,
    /// Text that matches a regular expression.
    Pattern(&'static str),
    /// True or false, also as `yes` or `no`.
    Flag,
    /// A whole number, 0 or more.
    Number,
    /// A whole number, 1 or more.
    Positive,
    /// A length of time.
    Duration,
    /// A dotted path, or a list of keys.
    Path,
    /// One of these words, in any letter case.
    Choice(&'static [&'static str]),
    /// One of these words, exactly.
    Words(&'static [&'static str]),
    /// A list, or a lone item.
    List(&'static Type),
    /// A list.
    Array(&'static Type),
    /// A table whose keys the author chooses.
    Map(&'static Type),
    /// A table with known keys.
    Keys(&'static Table),
    /// A table whose `type` decides its other keys.
    ByType(&'static Tagged),
    /// A table with exactly one of these tables' first keys, which decides the others.
    ByKey(&'static [&'static Table]),
    /// Any of these.
    Either(&'static [Type]),
    /// Changes to a value of this type, so that no key within is required.
    Partial(&'static Type),
}

/// The variants of a table, by its `type`.
pub struct Tagged {
    name: &'static str,
    variants: &'static [(&'static str, &'static Table)],
    /// The table without a `type`, if that may be left out.
    untagged: Option<Type>,
}

impl Table {
    /// A table that has only `keys`.
    pub const fn new(name: &'static str, keys: &'static [Key]) -> Self {
        Self { name, keys, includes: &[], others: None }
    }

    /// The same, with the keys of `includes` too.
    pub const fn with(self, includes: &'static [&'static Table]) -> Self {
        Self { includes, ..self }
    }

    /// The names of its keys, its own first.
    pub fn names(&self) -> Vec<&'static str> {
        self.all_keys().iter().map(|key| key.name).collect()
    }

    fn all_keys(&self) -> Vec<&'static Key> {
        let mut keys: Vec<_> = self.keys.iter().collect();
        for key in self.includes.iter().flat_map(|table| table.all_keys()) {
            if keys.iter().all(|earlier| earlier.name != key.name) {
                keys.push(key);
            }
        }
        keys
    }
}

impl Key {
    /// The key may be left out, but not be null.
    pub const fn not_null(self) -> Self {
        Self { presence: Presence::NotNull, ..self }
    }

    /// The key must be there.
    pub const fn required(self) -> Self {
        Self { presence: Presence::Required, ..self }
    }

    const fn required_unless(self, other: &'static str) -> Self {
        Self { presence: Presence::RequiredUnless(other), ..self }
    }
}

/// An optional key.
pub const fn key(name: &'static str, value: Type, description: &'static str) -> Key {
    Key { name, value, description, presence: Presence::Optional }
}

/// The JSON Schema of an integration file.
pub fn of_integration() -> Value {
    let description = "One provider: its address, authentication, resources and mappings.";
    document("Culvert integration", description, &integration::FILE)
}

/// The JSON Schema of an environment's or an account's override.
pub fn of_override() -> Value {
    let description = "Changes to an integration, for one environment or one account.";
    document("Culvert override", description, &integration::OVERRIDE)
}

const TEXTS: Type = Type::List(&Type::Text);
const TEXT_MAP: Type = Type::Map(&Type::Text);
const OBJECT: Type = Type::Json("object");
