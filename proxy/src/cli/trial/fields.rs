//! Counts how often each mapped field is filled, and traces an empty one back to the provider's
//! records. It keeps names, counts and hashes, and only the first record. No IO.

use std::collections::HashSet;

use culvert_config::mapping::Mapping;
use culvert_config::path::{Path, find};
use culvert_config::unified::UnifiedMethod;
use indexmap::{IndexMap, IndexSet};
use serde_json::Value;
use xxhash_rust::xxh3::xxh3_64;

use super::names::{MAX_DEPTH, listed, members, misspelled, similar};
use super::report::{FieldCount, Outcome, Trial};
use crate::body::to_json;
use crate::policy::{REMOTE_DATA, is_within};

/// What the records of one method had.
#[derive(Default)]
pub struct Tally {
    is_mapped: bool,
    pub count: u64,
    /// How many records had an id, and were the same as an earlier one.
    pub repeats: u64,
    /// The dotted paths in the provider's own records, through their lists too.
    pub paths: IndexSet<String>,
    /// For each path of the mapped records, how many had a value there.
    filled: IndexMap<String, u64>,
    seen: HashSet<u64>,
    first: Option<Value>,
}

/// A mapped field, or the whole of a mapping that is one expression, with the paths that it reads.
type Source<'a> = (Option<&'a str>, Vec<String>);

impl Tally {
    pub fn new(is_mapped: bool) -> Self {
        Self { is_mapped, ..Self::default() }
    }

    pub fn add(&mut self, mut record: Value) {
        self.count += 1;
        if id_of(&record).is_some() && !self.seen.insert(xxh3_64(&to_json(&record))) {
            self.repeats += 1;
        }
        if self.is_mapped {
            let remote = record.as_object_mut().and_then(|it| it.shift_remove(REMOTE_DATA));
            self.add_paths("", &remote.unwrap_or_default(), MAX_DEPTH);
            for (path, value) in members(&record) {
                if self.filled.len() < MAX_PATHS || self.filled.contains_key(&path) {
                    *self.filled.entry(path).or_default() += u64::from(is_filled(value));
                }
            }
        } else {
            self.add_paths("", &record, MAX_DEPTH);
        }
        self.first.get_or_insert(record);
    }

    /// The id of the first record, which a provider's own has at `id_path` if the file gives one.
    pub fn first_id(&self, id_path: Option<Path>) -> Option<String> {
        let record = self.first.as_ref()?;
        let at_path = id_path.filter(|_| !self.is_mapped).and_then(|path| find(record, &path));
        match at_path.or_else(|| id_of(record))? {
            Value::String(id) => Some(id.clone()),
            Value::Number(id) => Some(id.to_string()),
            _ => None,
        }
    }

    /// The member of the first record that has an id, if the record itself has none.
    pub fn wrapper(&self) -> Option<&str> {
        let record = self.first.as_ref().filter(|it| !self.is_mapped && id_of(it).is_none())?;
        let mut members = record.as_object()?.iter();
        members.find(|(_, inner)| id_of(inner).is_some()).map(|(name, _)| name.as_str())
    }

    /// Adds the fields of `unified`, whose model has `schema`, and their problems to `trial`.
    pub fn examine(&self, unified: &UnifiedMethod, schema: Option<&Value>, trial: &mut Trial) {
        if self.count == 0 {
            return;
        }
        // After a `reshape`, the mapping's own names are gone.
        let layers =
            if unified.records.reshape.is_none() { &unified.records.layers[..] } else { &[] };
        let sensitive: Vec<_> =
            layers.iter().flat_map(Mapping::sensitive_fields).map(|it| it.name()).collect();
        let is_withheld =
            |name: &str| sensitive.contains(&top(name)) && !self.filled.contains_key(name);
        let mut sources: Vec<Source> = layers.iter().flat_map(Mapping::record_paths).collect();

        let mut names: IndexSet<String> =
            sources.iter().filter_map(|it| it.0).map(String::from).collect();
        let tops: HashSet<String> = names.iter().map(|name| top(name).to_owned()).collect();
        let keys = layers.iter().filter_map(Mapping::field_names).flatten();
        let keys = keys.chain(self.filled.keys().map(|path| top(path).to_owned()));
        names.extend(keys.filter(|key| !tops.contains(key)));
        let count = |name: String| FieldCount {
            filled: (!is_withheld(&name)).then(|| self.filled(&name)),
            name,
        };
        trial.fields = names.into_iter().map(count).collect();

        sources.retain(|(name, _)| !name.is_some_and(is_withheld));
        self.check_sources(&sources, trial);
        schema.inspect(|schema| check_names(schema, trial));
        if trial.fields.iter().all(|field| field.filled.unwrap_or(0) == 0) {
            let paths: Vec<&str> = self.paths.iter().map(String::as_str).collect();
            let advice = format!("the provider's records have {}", listed(&paths));
            trial.add(Outcome::Failed, format!("`response_mapping` filled no field; {advice}"));
        } else if trial.fields.iter().any(|field| field.name == "id" && field.filled == Some(0)) {
            trial.add(Outcome::Failed, "no mapped record has an `id`");
        }
    }

    /// Tells of each path that no record has, where that left a field empty or looks misspelled.
    fn check_sources(&self, sources: &[Source], trial: &mut Trial) {
        let read: Vec<&String> = sources.iter().flat_map(|(_, paths)| paths).collect();
        let is_read = |path: &str| read.iter().any(|it| is_within(path, it));
        let unread: Vec<&str> =
            self.paths.iter().map(String::as_str).filter(|it| !is_read(it)).collect();
        let parents: HashSet<&str> =
            self.paths.iter().filter_map(|it| Some(it.rsplit_once('.')?.0)).collect();
        let unread_leaves: Vec<&str> =
            unread.iter().copied().filter(|it| !parents.contains(it)).collect();
        // Under a member that was always null or empty, no path can be told right or wrong.
        let is_absent = |path: &&String| {
            let is_end =
                |known: &String| is_within(path, known) && !parents.contains(known.as_str());
            !self.paths.is_empty() && !self.paths.contains(*path) && !self.paths.iter().any(is_end)
        };
        let has_empty_field = trial.fields.iter().any(|field| field.filled == Some(0));
        let mut unexplained = IndexSet::new();
        for (name, paths) in sources {
            let is_empty = name.map_or(has_empty_field, |name| self.filled(name) == 0);
            let reader =
                name.map_or("the mapping".to_owned(), |name| format!("the field `{name}`"));
            for path in paths.iter().filter(is_absent) {
                let (outcome, meant) = match (misspelled(path, &unread), similar(path, &unread)) {
                    (Some(meant), _) if is_empty => (Outcome::Failed, meant),
                    (Some(meant), _) => (Outcome::Warned, meant),
                    (None, Some(meant)) if is_empty => (Outcome::Warned, meant),
                    (None, _) => {
                        unexplained.extend(is_empty.then_some(path.as_str()));
                        continue;
                    }
                };
                trial.add(
                    outcome,
                    format!(
                        "{reader} reads `{path}`, which no record has; did you mean `{meant}`?"
                    ),
                );
            }
        }
        if !unexplained.is_empty() {
            let (absent, unread) = (listed(&Vec::from_iter(unexplained)), listed(&unread_leaves));
            trial.add(Outcome::Warned, format!("the mapping reads {absent}, which no record has"));
            if !unread_leaves.is_empty() {
                trial.add(Outcome::Ok, format!("the records have {unread}, which no field reads"));
            }
        }
    }

    fn filled(&self, name: &str) -> u64 {
        self.filled.get(name).copied().unwrap_or(0)
    }

    fn add_paths(&mut self, above: &str, value: &Value, depth: usize) {
        match value {
            _ if depth == 0 => {}
            Value::Array(items) => items.iter().for_each(|it| self.add_paths(above, it, depth - 1)),
            Value::Object(members) => {
                for (name, member) in members {
                    if self.paths.len() < MAX_PATHS {
                        self.paths.insert(format!("{above}{name}"));
                        self.add_paths(&format!("{above}{name}."), member, depth - 1);
                    }
                }
            }
            _ => {}
        }
    }
}

/// Tells of each field that the model lacks, but nearly has.
fn check_names(schema: &Value, trial: &mut Trial) {
    let Some(properties) = schema["properties"].as_object() else { return };
    let mapped: IndexSet<String> = trial.fields.iter().map(|it| top(&it.name).to_owned()).collect();
    let free: Vec<&str> =
        properties.keys().filter(|it| !mapped.contains(*it)).map(String::as_str).collect();
    for name in mapped.iter().filter(|name| !properties.contains_key(*name)) {
        if let Some(meant) = misspelled(name, &free) {
            trial.add(
                Outcome::Warned,
                format!("the model has no field `{name}`; did you mean `{meant}`?"),
            );
        }
    }
}

fn id_of(record: &Value) -> Option<&Value> {
    record
        .as_object()?
        .iter()
        .find(|(name, _)| name.trim_start_matches('_').eq_ignore_ascii_case("id"))
        .map(|it| it.1)
}

/// False and zero are values. Null is none, nor is a text, list or object without any.
fn is_filled(value: &Value) -> bool {
    match value {
        Value::Null => false,
        Value::String(text) => !text.is_empty(),
        Value::Array(items) => items.iter().any(is_filled),
        Value::Object(members) => members.values().any(is_filled),
        Value::Bool(_) | Value::Number(_) => true,
    }
}

fn top(path: &str) -> &str {
    path.split('.').next().unwrap_or(path)
}

const MAX_PATHS: usize = 10_000;
