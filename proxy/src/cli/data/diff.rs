//! `culvert diff`: live records against another vendor's output, field by field.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use indexmap::IndexMap;
use serde::Serialize;
use serde_json::{Map, Value};

use super::equality::{cell_shows, is_same};
use super::fields::{leaves, plain_text};
use super::resource::Resource;
use crate::cli::client::{Client, SERVER_HELP};
use crate::cli::input::{json_text, read_file, read_table};
use crate::cli::terminal::{Output, print, print_json};
use crate::records::{self, plain_name};

#[derive(clap::Args)]
#[command(after_help = format!("{RULES_HELP}\n\n{SERVER_HELP}"))]
pub struct Diff {
    #[command(flatten)]
    resource: Resource,
    /// The other vendor's records: JSON (a list, or pages that hold one), JSON Lines or CSV
    file: PathBuf,
    /// The field of a live record that identifies it
    #[arg(long, value_name = "FIELD", default_value = "id")]
    key: String,
    /// The field of the file that holds the same value [default: remote_id if it has that, else as --key]
    #[arg(long, value_name = "FIELD")]
    their_key: Option<String>,
    /// Fields to leave out, with all under them
    #[arg(long, value_name = "FIELDS", value_delimiter = ',')]
    ignore: Vec<String>,
    #[command(flatten)]
    output: Output,
}

#[derive(Default, Serialize)]
struct Report {
    /// Records that both sides have.
    compared: usize,
    identical: usize,
    only_live: Vec<String>,
    only_in_file: Vec<String>,
    fields: IndexMap<String, Vec<Difference>>,
}

#[derive(Serialize)]
struct Difference {
    key: String,
    live: Value,
    file: Value,
}

type Fields = Map<String, Value>;

impl Diff {
    pub async fn run(self) -> Result<()> {
        if self.resource.explain {
            return self.resource.print_explanation().await;
        }
        let keys = match &self.their_key {
            Some(given) => vec![given.as_str()],
            None => vec!["remote_id", &self.key],
        };
        let (records, is_csv) = read_records(&self.file, &keys)?;
        let known =
            records.first().and_then(|first| keys.iter().find_map(|key| spelling(first, key)));
        let their_key = known.unwrap_or(keys[keys.len() - 1]).to_owned();
        let their_key = their_key.as_str();
        let mut theirs = IndexMap::new();
        for (number, record) in (1..).zip(records) {
            let key = key_of(&record, their_key).with_context(|| {
                format!("record {number} of the file has no `{their_key}`; name its key with --their-key")
            })?;
            ensure!(
                theirs.insert(key, record).is_none(),
                "record {number} of the file repeats an earlier `{their_key}`"
            );
        }
        // Where the keys have different names, the file's own id is the vendor's and has no counterpart.
        let ignored: Vec<&str> = self
            .ignore
            .iter()
            .map(String::as_str)
            .chain(["remote_data", their_key, &self.key])
            .collect();

        let mut report = Report::default();
        let compare = |record: &[u8]| {
            let live = leaves(records::to_value(record)?);
            let key = key_of(&live, &self.key).with_context(|| {
                format!("a live record has no `{}`; name its key with --key", self.key)
            })?;
            match theirs.swap_remove(&key) {
                Some(file) => report.compare(&key, &live, file, &ignored, is_csv),
                None => report.only_live.push(key),
            }
            Ok(())
        };
        self.resource.each_record(&Client::from_env()?, compare).await?;
        report.only_in_file = theirs.into_keys().collect();
        report.only_in_file.sort();

        match self.output.json {
            true => print_json(&report)?,
            false => print(report.lines().join("\n"))?,
        }
        ensure!(
            report.identical == report.compared
                && report.only_live.is_empty()
                && report.only_in_file.is_empty(),
            "the records differ"
        );
        Ok(())
    }
}

impl Report {
    /// CSV has no types, so there a value is compared as its text.
    fn compare(&mut self, key: &str, live: &Fields, file: Fields, ignored: &[&str], as_text: bool) {
        let is_ignored = |name: &str| {
            ignored.iter().any(|ignored| {
                let is_under = name.strip_prefix(ignored).is_some_and(|rest| rest.starts_with('.'));
                is_under || name == *ignored || (as_text && plain_name(name) == plain_name(ignored))
            })
        };
        let mut is_identical = true;
        for (name, file) in file {
            let name = spelling(live, &name).filter(|_| as_text).map(String::from).unwrap_or(name);
            if is_ignored(&name) {
                continue;
            }
            // An object of ours stands against a null or a text of theirs as a whole.
            let under = |(inner, value): (&String, &Value)| {
                Some((inner.strip_prefix(&name)?.strip_prefix('.')?.to_owned(), value.clone()))
            };
            let whole = || {
                Some(
                    live.iter()
                        .filter(|(_, value)| !value.is_null())
                        .filter_map(under)
                        .collect::<Fields>(),
                )
                .filter(|members| !members.is_empty())
            };
            let live =
                live.get(&name).cloned().or_else(|| whole().map(Value::Object)).unwrap_or_default();
            let agrees = match &file {
                Value::String(cell) if as_text => cell_shows(cell, &live),
                _ => is_same(&live, &file),
            };
            if !agrees {
                is_identical = false;
                self.fields.entry(name).or_default().push(Difference {
                    key: key.to_owned(),
                    live,
                    file,
                });
            }
        }
        self.compared += 1;
        self.identical += usize::from(is_identical);
    }

    /// Values are shown as JSON, so that a provider's text cannot steer the terminal.
    fn lines(&self) -> Vec<String> {
        let mut lines =
            vec![format!("{} records compared, {} identical", self.compared, self.identical)];
        for (side, keys) in [("live", &self.only_live), ("in the file", &self.only_in_file)]
            .into_iter()
            .filter(|(_, keys)| !keys.is_empty())
        {
            lines.push(format!("{} only {side}: {:?}", keys.len(), &keys[..keys.len().min(SHOWN)]));
        }
        for (name, differences) in &self.fields {
            lines.push(format!("{} differs in {}:", name.escape_debug(), differences.len()));
            lines.extend(differences.iter().take(SHOWN).map(|Difference { key, live, file }| {
                format!("  {key:?}: live {live}, file {file}")
            }));
        }
        lines
    }
}

fn key_of(record: &Fields, name: &str) -> Option<String> {
    record.get(name).map(|key| plain_text(key).trim().to_owned()).filter(|key| !key.is_empty())
}

/// How `record` spells the field `name`, if one field alone can be meant: `ID` is `id`.
fn spelling<'a>(record: &'a Fields, name: &str) -> Option<&'a str> {
    if let Some((exact, _)) = record.get_key_value(name) {
        return Some(exact);
    }
    let wanted = plain_name(name);
    let mut alike = record.keys().filter(|own| plain_name(own) == wanted);
    alike.next().filter(|_| alike.next().is_none()).map(String::as_str)
}

/// The file's records, and whether it is CSV. One of `keys` should be among its fields.
fn read_records(path: &Path, keys: &[&str]) -> Result<(Vec<Fields>, bool)> {
    let (name, bytes) = read_file(path)?;
    let json = json_text(&name, &bytes)?;
    let records = match &json {
        Some(text) => records_in(text.as_bytes()),
        None => read_table(&name, &bytes, keys).and_then(|table| records_in(&table.rows)),
    };
    Ok((records.context(name)?, json.is_none()))
}

/// The records in a series of JSON documents.
fn records_in(json: &[u8]) -> Result<Vec<Fields>> {
    let mut records = Vec::new();
    for document in serde_json::Deserializer::from_slice(json).into_iter::<Value>() {
        let mut document = document?;
        let is_record = ["id", "remote_id"].iter().any(|name| document.get(name).is_some());
        let list = LIST_NAMES.into_iter().find(|name| !is_record && document[name].is_array());
        match list.map(|name| document[name].take()).unwrap_or(document) {
            Value::Array(items) => records.extend(items.into_iter().map(leaves)),
            record @ Value::Object(_) => records.push(leaves(record)),
            _ => bail!("expected records, or lists of them"),
        }
    }
    Ok(records)
}

const RULES_HELP: &str = "Each field that the file has is compared; null and missing are the same, \
                          and so are two spellings of one moment. \
                          The exit status is 1 if anything differs.";
/// Where vendors' pages hold their records.
const LIST_NAMES: [&str; 6] = ["result", "results", "data", "records", "items", "individuals"];
const SHOWN: usize = 5;
