//! Writes a schema in the part of JSON Schema that Claude's, OpenAI's and Gemini's APIs all take.
//!
//! Each node has one `type`, an array has `items` and an object has `properties`. An `enum` holds
//! only strings that are not empty, and the only `format` is `date-time`. There is no `$ref`,
//! `anyOf` or `additionalProperties`. What is left out of the keywords goes in the description.

use std::sync::Arc;

use indexmap::IndexSet;
use serde_json::{Map, Value, json};

use super::{Member, Members, Relation, Schema, Type, Variant, joined};

/// A node that is being written.
struct Node {
    keywords: Value,
    sentences: Vec<String>,
}

impl Members {
    /// The schema of an object with those members that `is_listed` picks.
    pub fn listed(&self, is_listed: impl Fn(&str, &Member) -> bool) -> Value {
        let (mut properties, mut required) = (Map::new(), Vec::new());
        for (_, member) in self.0.iter().filter(|(name, member)| is_listed(name, member)) {
            let name = &member.listed_name;
            if !member.schema.0.is_empty() && !properties.contains_key(name) {
                properties.insert(name.clone(), member.schema.listed());
                required.extend(member.is_required.then(|| name.clone()));
            }
        }
        let mut object = json!({"type": "object", "properties": properties});
        if !required.is_empty() {
            object["required"] = required.into();
        }
        object
    }
}

impl Schema {
    /// One node for those variants that have the first type.
    fn listed(&self) -> Value {
        let implied = || self.0.iter().find_map(|variant| variant.implied_type());
        let kind = match self.first_type().or_else(implied).unwrap_or(Type::String) {
            Type::Integer if self.0.iter().any(|it| it.types.contains(&Type::Number)) => {
                Type::Number
            }
            kind => kind,
        };
        let is_alike =
            |it: &&Arc<Variant>| it.allows(kind) || it.types.iter().any(|it| kind.includes(*it));
        let alike = Self(self.0.iter().filter(is_alike).cloned().collect());
        let keywords = match kind {
            Type::Object => alike.members().listed(|_, _| true),
            Type::Array => json!({"type": "array", "items": alike.items().listed()}),
            _ => json!({"type": kind.name()}),
        };
        let description = self.0.iter().find_map(|variant| variant.description.clone());
        let mut node = Node { keywords, sentences: description.into_iter().collect() };
        node.add_choices(&alike, kind);
        if let [only] = &alike.0[..] {
            node.add_constraints(only, kind);
        }
        node.finish()
    }

    fn items(&self) -> Self {
        Self(self.0.iter().flat_map(|it| it.items.clone().unwrap_or_default().0).collect())
    }
}

impl Variant {
    /// The type that its keywords are for.
    fn implied_type(&self) -> Option<Type> {
        let is_object = !self.members.0.is_empty() || self.other_members.is_some();
        (is_object.then_some(Type::Object))
            .or(self.items.as_ref().map(|_| Type::Array))
            .or(self.bounds.first().map(|(bound, _)| bound.of))
    }
}

impl Node {
    fn add_choices(&mut self, schema: &Schema, kind: Type) {
        if schema.0.is_empty() || schema.0.iter().any(|variant| variant.choices.is_empty()) {
            return;
        }
        let all = schema.0.iter().flat_map(|variant| &variant.choices);
        let choices: IndexSet<_> = all.clone().filter(|it| kind.includes(Type::of(it))).collect();
        if kind == Type::String && !choices.is_empty() && choices.iter().all(|it| *it != "") {
            self.keywords["enum"] = choices.into_iter().cloned().collect();
        } else {
            self.sentences.push(format!("One of: {}.", joined(all)));
        }
    }

    fn add_constraints(&mut self, variant: &Variant, kind: Type) {
        for (bound, limit) in variant.bounds.iter().filter(|(bound, _)| bound.of.includes(kind)) {
            match bound.relation {
                Relation::AtLeast | Relation::AtMost => {
                    self.keywords[bound.keyword] = limit.clone().into()
                }
                _ => self.sentences.push(format!("Must {}.", bound.demand(limit))),
            }
        }
        match variant.format.as_deref().filter(|_| kind == Type::String) {
            Some("date-time") => self.keywords["format"] = "date-time".into(),
            Some("date") => self.sentences.push("A date, as YYYY-MM-DD.".into()),
            Some(format) => self.sentences.push(format!("Format: {format}.")),
            None => {}
        }
        // The APIs differ in their dialects of regular expressions.
        if let Some(pattern) = variant.pattern.as_ref().filter(|_| kind == Type::String) {
            self.sentences.push(format!("Must match `{pattern}`."));
        }
        if variant.has_unique_items && kind == Type::Array {
            self.sentences.push("No item may repeat.".into());
        }
        if let Some(default) = variant.default.as_ref().filter(|it| kind.includes(Type::of(it))) {
            self.keywords["default"] = default.clone();
        }
    }

    fn finish(mut self) -> Value {
        self.sentences.retain(|sentence| !sentence.is_empty());
        if let [first, _, ..] = &mut self.sentences[..]
            && !first.ends_with(['.', '!', '?'])
        {
            first.push('.');
        }
        if !self.sentences.is_empty() {
            self.keywords["description"] = self.sentences.join(" ").into();
        }
        self.keywords
    }
}
