//! Writes tables as JSON Schema, in draft 7, which is the one that editors support best.

use serde_json::{Map, Value, json};

use super::{Key, Presence, Table, Tagged, Type};

/// The schema of a document whose top is `top`.
pub fn document(title: &str, description: &str, top: &Table) -> Value {
    let mut writer = Writer::default();
    let mut schema = json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": title,
        "description": description,
    });
    extend(&mut schema, writer.table(top));
    if !writer.definitions.is_empty() {
        writer.definitions.sort_keys();
        schema["definitions"] = writer.definitions.into();
    }
    schema
}

/// The schema of a type that holds no table.
pub fn inline(value: Type) -> Value {
    Writer::default().schema(value)
}

/// The schema of one of `words`, in any letter case. An editor offers the `enum`.
pub fn choice(words: &[&str]) -> Value {
    any_of(choices(words))
}

/// A regular expression for `word` in any letter case. JSON Schema has no flag for that.
pub fn any_case(word: &str) -> String {
    let pattern = |c: char| match c {
        '.' => r"\.".to_owned(),
        _ if c.is_ascii_alphabetic() => {
            format!("[{}{}]", c.to_ascii_lowercase(), c.to_ascii_uppercase())
        }
        _ => c.to_string(),
    };
    word.chars().map(pattern).collect()
}

#[derive(Default)]
struct Writer {
    definitions: Map<String, Value>,
    is_partial: bool,
}

impl Writer {
    fn schema(&mut self, value: Type) -> Value {
        any_of(self.alternatives(value))
    }

    /// Schemas, of which a value must match one.
    fn alternatives(&mut self, value: Type) -> Vec<Value> {
        let text = |pattern: &str| json!({"type": "string", "pattern": pattern});
        let at_least = |minimum: u8| json!({"type": "integer", "minimum": minimum});
        match value {
            Type::Any => vec![json!({})],
            Type::Json(name) => vec![json!({"type": name})],
            Type::Text => ["string", "number", "boolean"].map(|it| json!({"type": it})).into(),
            Type::Pattern(pattern) => vec![text(pattern)],
            Type::Flag => {
                vec![json!({"type": "boolean"}), spellings(&["true", "false", "yes", "no"])]
            }
            Type::Number => vec![at_least(0), text(r"^\s*\+?[0-9]+\s*$")],
            Type::Positive => vec![at_least(1), text(r"^\s*\+?0*[1-9][0-9]*\s*$")],
            Type::Duration => {
                let units = TIME_UNITS.map(any_case).join("|");
                vec![at_least(0), text(&format!(r"^\s*([0-9]+|[0-9]*\s*({units}))\s*$"))]
            }
            Type::Path => self.alternatives(Type::List(&Type::Text)),
            Type::Choice(words) => choices(words),
            Type::Words(words) => vec![json!({"enum": words})],
            Type::List(item) => {
                [self.alternatives(*item), self.alternatives(Type::Array(item))].concat()
            }
            Type::Array(item) => vec![json!({"type": "array", "items": self.schema(*item)})],
            Type::Map(member) => {
                vec![json!({"type": "object", "additionalProperties": self.schema(*member)})]
            }
            Type::Keys(table) => vec![self.define(table.name, |writer| writer.table(table))],
            Type::ByType(tagged) => vec![self.define(tagged.name, |writer| writer.tagged(tagged))],
            Type::ByKey(tables) => vec![self.keyed(tables)],
            Type::Either(types) => types.iter().flat_map(|it| self.alternatives(*it)).collect(),
            Type::Partial(whole) => {
                let was_partial = std::mem::replace(&mut self.is_partial, true);
                let alternatives = self.alternatives(*whole);
                self.is_partial = was_partial;
                alternatives
            }
        }
    }

    /// A reference to the definition `name`, which is written when it is first met.
    fn define(&mut self, name: &str, write: impl FnOnce(&mut Self) -> Value) -> Value {
        let name = if self.is_partial { format!("partial_{name}") } else { name.to_owned() };
        if !self.definitions.contains_key(&name) {
            // A table may hold itself.
            self.definitions.insert(name.clone(), Value::Null);
            let definition = write(self);
            self.definitions.insert(name.clone(), definition);
        }
        json!({"$ref": format!("#/definitions/{name}")})
    }

    fn table(&mut self, table: &Table) -> Value {
        let keys = table.all_keys();
        let mut schema = json!({
            "type": "object",
            "properties": self.properties(&keys),
            "additionalProperties": table.others.map_or(false.into(), |it| self.schema(it)),
        });
        for key in keys.iter().filter(|_| !self.is_partial) {
            match key.presence {
                Presence::Required => push(&mut schema["required"], key.name.into()),
                Presence::RequiredUnless(other) => push(
                    &mut schema["allOf"],
                    json!({"if": {"required": [other]}, "else": {"required": [key.name]}}),
                ),
                Presence::Optional | Presence::NotNull => {}
            }
        }
        schema
    }

    fn properties(&mut self, keys: &[&Key]) -> Value {
        let property = |key: &&Key| {
            let mut alternatives = self.alternatives(key.value);
            if self.is_partial || !matches!(key.presence, Presence::Required | Presence::NotNull) {
                alternatives.push(json!({"type": "null"}));
            }
            (key.name, described(key.description, any_of(alternatives)))
        };
        keys.iter().map(property).collect()
    }

    fn tagged(&mut self, tagged: &Tagged) -> Value {
        let mut keys = tagged.variants.iter().flat_map(|(_, table)| table.all_keys());
        let description = keys.find(|key| key.name == "type").map_or("", |key| key.description);
        let names: Vec<_> = tagged.variants.iter().map(|(name, _)| *name).collect();
        let mut tags = choices(&names);
        let mut schema = json!({"type": "object"});
        match tagged.untagged {
            Some(untagged) => {
                tags.push(json!({"type": "null"}));
                let rule = json!({"if": {"required": ["type"]}, "else": self.schema(untagged)});
                push(&mut schema["allOf"], rule);
            }
            None => schema["required"] = json!(["type"]),
        }
        schema["properties"] = json!({"type": described(description, any_of(tags))});
        for (name, table) in tagged.variants {
            let tag = described(description, spellings(&[name]));
            let is_variant = json!({"required": ["type"], "properties": {"type": tag}});
            let rule = json!({"if": is_variant, "then": self.schema(Type::Keys(table))});
            push(&mut schema["allOf"], rule);
        }
        schema
    }

    fn keyed(&mut self, tables: &[&'static Table]) -> Value {
        let firsts: Vec<_> = tables.iter().filter_map(|table| table.keys.first()).collect();
        let mut schema = json!({"type": "object", "properties": self.properties(&firsts)});
        for (first, table) in firsts.iter().zip(tables) {
            let has_key = json!({"required": [first.name]});
            let rule = json!({"if": has_key, "then": self.schema(Type::Keys(table))});
            push(&mut schema["allOf"], rule);
            push(&mut schema["anyOf"], has_key);
        }
        schema
    }
}

fn choices(words: &[&str]) -> Vec<Value> {
    // YAML reads `1.1` as a number.
    let numbers = words.iter().filter_map(|word| word.parse().ok().map(Value::Number));
    let listed: Value = words.iter().map(|word| Value::from(*word)).chain(numbers).collect();
    vec![json!({"enum": listed}), spellings(words)]
}

fn spellings(words: &[&str]) -> Value {
    let words: Vec<_> = words.iter().map(|word| any_case(word)).collect();
    json!({"type": "string", "pattern": format!(r"^\s*({})\s*$", words.join("|"))})
}

/// One schema for `alternatives`. Those that only name a type become one list of types.
fn any_of(alternatives: Vec<Value>) -> Value {
    if alternatives.contains(&json!({})) {
        return json!({});
    }
    let is_bare = |it: &Value| *it == json!({"type": it["type"]});
    let (bare, mut all): (Vec<_>, Vec<_>) = alternatives.into_iter().partition(is_bare);
    match &bare[..] {
        [] => {}
        [only] => all.push(only.clone()),
        _ => all.push(json!({"type": bare.iter().map(|it| &it["type"]).collect::<Vec<_>>()})),
    }
    if all.len() == 1 { all.remove(0) } else { json!({"anyOf": all}) }
}

fn described(description: &str, schema: Value) -> Value {
    let mut described = json!({"description": description});
    // Draft 7 §8.3: whatever stands beside a `$ref` is ignored.
    let is_reference = schema.get("$ref").is_some();
    extend(&mut described, if is_reference { json!({"allOf": [schema]}) } else { schema });
    described
}

fn extend(schema: &mut Value, more: Value) {
    if let (Value::Object(members), Value::Object(more)) = (schema, more) {
        members.extend(more);
    }
}

fn push(list: &mut Value, item: Value) {
    match list {
        Value::Array(items) => items.push(item),
        _ => *list = json!([item]),
    }
}

const TIME_UNITS: [&str; 14] = [
    "ms", "s", "second", "seconds", "m", "min", "minute", "minutes", "h", "hour", "hours", "d",
    "day", "days",
];
