//! The schema against the parser. In one sample of each table, every key that the parser knows is
//! given values of every type. What loads must be valid, and what has the wrong type must not be.

use std::collections::BTreeSet;

use culvert_config::Integration;

use super::{Schema, each_object, whole_file, yaml};
use crate::support::*;

#[test]
fn the_schema_and_the_parser_agree_on_every_key() {
    let mut trial = Trial::new();
    for sample in yaml(include_str!("tables.yaml")).as_array().unwrap() {
        let file = whole_file(sample);
        assert_eq!(load(&file), Ok(()), "{file}");
        trial.schema.expect("the sample", &file);
        each_object(&file, "", &mut |place, table| trial.table(&file, place, table));
    }
    assert!(trial.disagreements.is_empty(), "{}", trial.disagreements.join("\n"));

    // The tables with a `replace` or free keys list none, and date conversions name none.
    let untried = ["resource", "resource_method", "unified_resource", "format", "date_conversion"];
    for (name, table) in trial.schema.document["definitions"].as_object().unwrap() {
        let keys: BTreeSet<_> = table["properties"].as_object().unwrap().keys().cloned().collect();
        let is_exempt = untried.contains(&name.as_str())
            || name.starts_with("partial_")
            || table.get("additionalProperties").is_none();
        assert!(is_exempt || trial.key_sets.contains(&keys), "tables.yaml lacks a `{name}`");
    }
}

struct Trial {
    schema: Schema,
    /// The words of each `enum` of the schema.
    enums: BTreeSet<BTreeSet<String>>,
    key_sets: BTreeSet<BTreeSet<String>>,
    /// Each table that was tried, and each key with the values of the table around it.
    tried: BTreeSet<String>,
    disagreements: Vec<String>,
}

impl Trial {
    fn new() -> Self {
        let (schema, mut enums) = (Schema::of("integration"), BTreeSet::new());
        each_object(&schema.document, "", &mut |_, object| {
            let words = object["enum"].as_array().into_iter().flatten();
            enums.insert(words.filter_map(|word| word.as_str().map(String::from)).collect());
        });
        let (key_sets, tried, disagreements) = Default::default();
        Self { schema, enums, key_sets, tried, disagreements }
    }

    fn table(&mut self, file: &Value, place: &str, table: &Value) {
        let with_stray = changed(file, place, STRANGE, Some(&json!("x")));
        let known = load(&with_stray).err().and_then(|cause| listed(&cause, "unknown key"));
        if let Some(known) = &known {
            self.compare(&with_stray, place, false, "unknown key");
            self.key_sets.insert(known.clone());
        }
        let present = table.as_object().unwrap().keys().cloned();
        for key in known.iter().flatten().cloned().chain(present) {
            // Many samples share a table, such as the top, and one trial of it is enough.
            if self.tried.insert(format!("{place} {key} {} {}", table["type"], table[&key])) {
                self.key(file, place, &key);
            }
        }
    }

    fn key(&mut self, file: &Value, place: &str, key: &str) {
        let at = format!("{place}/{key}");
        let values = json!([STRANGE, 7, 0, true, null, ["x"], [[1, 2]], {"x": "x"}]);
        let files = values.as_array().unwrap().iter().map(|it| changed(file, place, key, Some(it)));
        let outcomes: Vec<_> = files.map(|file| (load(&file), file)).collect();
        // Such a key takes any value, or the other keys of this sample leave it unread.
        let is_unread = outcomes.iter().all(|(outcome, _)| outcome.is_ok());
        let here = at[1..].replace('/', ".");
        for (outcome, file) in outcomes.iter().filter(|_| !is_unread) {
            match outcome {
                Ok(()) => self.compare(file, &at, true, "it loads"),
                Err(cause)
                    if cause.starts_with(&here) && is_of_type(cause) && !depends_on_others(&at) =>
                {
                    self.compare(file, &at, false, cause);
                }
                Err(_) => {}
            }
        }

        let without = changed(file, place, key, None);
        match load(&without) {
            Ok(()) => self.compare(&without, &at, true, "it loads"),
            Err(cause)
                if cause.ends_with(&format!("`{key}` is missing")) && !depends_on_others(&at) =>
            {
                self.compare(&without, &at, false, &cause);
            }
            Err(_) => {}
        }

        let words = outcomes[0].0.as_ref().err().and_then(|cause| listed(cause, "unknown value"));
        let Some(words) = words else { return };
        if !self.enums.contains(&words) {
            self.disagreements.push(format!("{at}: no enum is {words:?}"));
        }
        for word in words {
            let file = changed(file, place, key, Some(&word.to_uppercase().into()));
            if load(&file).is_ok() {
                self.compare(&file, &at, true, "it loads");
            }
        }
    }

    fn compare(&mut self, file: &Value, at: &str, is_valid: bool, verdict: &str) {
        if self.schema.accepts(file) != is_valid {
            let value = file.pointer(at).map_or("nothing".to_owned(), Value::to_string);
            self.disagreements.push(format!("{at} = {value}: {verdict}, but the schema differs"));
        }
    }
}

fn load(file: &Value) -> Result<(), String> {
    let loaded = Integration::from_file("acme.json", file.to_string().as_bytes());
    loaded.map(drop).map_err(|error| error.cause)
}

fn changed(file: &Value, place: &str, key: &str, value: Option<&Value>) -> Value {
    let mut file = file.clone();
    let table = file.pointer_mut(place).unwrap().as_object_mut().unwrap();
    match value {
        Some(value) => table.insert(key.to_owned(), value.clone()),
        None => table.shift_remove(key),
    };
    file
}

/// The names that the parser offers in place of the strange one.
fn listed(cause: &str, kind: &str) -> Option<BTreeSet<String>> {
    let (_, names) = cause.split_once(&format!("{kind} `{STRANGE}`; expected one of: "))?;
    Some(names.split(", ").map(String::from).collect())
}

/// The keys whose rule depends on a key beside them, which the schema leaves to `culvert check`.
fn depends_on_others(at: &str) -> bool {
    ["/job/poll/path", "/fields/0/options"].iter().any(|key| at.ends_with(key))
}

fn is_of_type(cause: &str) -> bool {
    let expected =
        ["text", "a table", "true", "a whole number", "an expression", "a length of time,"];
    ["unknown key", "unknown value", "unknown format"].iter().any(|it| cause.contains(it))
        || expected.iter().any(|it| cause.contains(&format!("expected {it}")))
}

/// It is close to no name, so that the parser lists them all.
const STRANGE: &str = "zzzzzzzzzzzz";
