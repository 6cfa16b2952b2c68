//! `culvert accounts import`.
//!
//! The server sees the file twice. The first pass saves nothing: it finds the rows that are refused
//! and those that mean the same account, which can lie in different batches. The second sends
//! only the rows that change something.

mod file;

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::{Context as _, Result, ensure};
use http::Method;
use indexmap::IndexSet;
use serde_json::{Map, json};

use self::file::Row;
use super::client::Client;
use super::terminal::{Output, ProgressBar, print, print_json, printable};
use crate::api::import::KIND_MEMBER;
use crate::body::to_json;
use crate::warning::quoted;

#[derive(clap::Args)]
#[command(after_help = KEYS_HELP)]
pub struct Import {
    /// The file, or - for standard input
    file: PathBuf,
    /// Say what would happen, and save nothing
    #[arg(long)]
    dry_run: bool,
    /// Refresh none of the file's accounts, because the old system still does
    #[arg(long)]
    paused: bool,
    /// End the pause of the file's accounts
    #[arg(long, conflicts_with = "paused")]
    resume: bool,
    /// Put every row in this environment, whichever the row names
    #[arg(long, value_name = "NAME")]
    environment: Option<String>,
    /// Culvert's name for one of the file's integrations, methods or fields (repeatable)
    #[arg(long, value_name = "THEIRS=OURS", value_parser = renaming)]
    rename: Vec<(String, String)>,
    /// Decrypt with the age identities in this file
    #[arg(long, short, value_name = "FILE")]
    identity: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
}

impl Import {
    pub async fn run(self, client: &Client) -> Result<()> {
        let mut rows = file::read(&self.file, self.identity.as_deref())?;
        let total = rows.len();
        let (mut settings, mut accounts): (Vec<&mut Row>, Vec<&mut Row>) =
            rows.iter_mut().filter(|row| row.outcome.is_null()).partition(|row| {
                row.members
                    .get(KIND_MEMBER)
                    .is_some_and(|kind| kind != "account" && kind != "restricted_account")
            });

        self.send(client, &[], &mut settings, Pass::Check, total).await?;
        let assumed: Vec<&Row> = settings.iter().map(|row| &**row).collect();
        self.send(client, &assumed, &mut accounts, Pass::Check, total).await?;
        refuse_repeats(&mut accounts);

        if !self.dry_run {
            settings.append(&mut accounts);
            settings.retain(|row| row.is("created") || row.is("updated"));
            let saving = self.send(client, &[], &mut settings, Pass::Save, total);
            saving.await.context("the import stopped early; run it again to finish it")?;
        }
        self.report(&rows)
    }

    /// Sends `rows` in batches, and notes the outcome of each. A check saves nothing, so each of
    /// its batches starts with the `assumed` OAuth apps and overrides that its accounts rely on.
    async fn send(
        &self,
        client: &Client,
        assumed: &[&Row],
        rows: &mut [&mut Row],
        pass: Pass,
        total: usize,
    ) -> Result<()> {
        let bar = ProgressBar::new(if pass == Pass::Check { "Checking" } else { "Importing" });
        let rename: Map<_, _> =
            self.rename.iter().map(|(from, to)| (from.clone(), json!(to))).collect();
        let mut done = 0;
        while done < rows.len() {
            let length = batch_length(&rows[done..]);
            let batch = &mut rows[done..done + length];
            let is_needed =
                |setting: &&&Row| batch.iter().any(|row| self.share_place(setting, row));
            let mut sent: Vec<_> =
                assumed.iter().filter(is_needed).map(|row| &row.members).collect();
            let skipped = sent.len();
            sent.extend(batch.iter().map(|row| &row.members));
            let request = json!({
                "rows": sent,
                "dry_run": pass == Pass::Check,
                "refresh_paused": (self.paused || self.resume).then_some(self.paused),
                "environment_id": self.environment,
                "rename": rename,
                "spread_seconds": (total / REFRESHES_A_SECOND).clamp(60, u16::MAX.into()),
            });
            let reply =
                client.json(Method::POST, "/integrated-account/import", Some(&request)).await?;
            let outcomes = reply["result"].as_array().filter(|all| all.len() == skipped + length);
            let outcomes = outcomes.context("the server did not answer for every row")?;
            for (row, outcome) in batch.iter_mut().zip(&outcomes[skipped..]) {
                row.outcome = outcome.clone();
            }
            done += length;
            bar.show(done as u64, rows.len() as u64);
        }
        Ok(())
    }

    fn share_place(&self, setting: &Row, account: &Row) -> bool {
        let agree = |name| setting.members.get(name) == account.members.get(name);
        let is_policy = setting.members.get(KIND_MEMBER).is_some_and(|kind| kind == "policy");
        (is_policy || agree("integration_name"))
            && (self.environment.is_some() || agree("environment_id"))
    }

    fn report(&self, rows: &[Row]) -> Result<()> {
        let count = |outcome| rows.iter().filter(|row| row.is(outcome)).count();
        let ignored = rows.iter().filter_map(|row| row.outcome["ignored"].as_array()).flatten();
        let ignored: IndexSet<_> = ignored.filter_map(|name| name.as_str()).collect();
        if self.output.json {
            let mut report = json!({"dry_run": self.dry_run});
            if !ignored.is_empty() {
                report["ignored"] = json!(Vec::from_iter(ignored));
            }
            OUTCOMES.into_iter().for_each(|outcome| report[outcome] = count(outcome).into());
            let describe = |row: &Row| {
                let mut described = row.outcome.clone();
                described["row"] = row.number.into();
                described
            };
            report["rows"] = rows.iter().map(describe).collect();
            print_json(&report)?;
        } else {
            for row in rows.iter().filter(|row| row.is("refused") || row.is("kept")) {
                let reason = row.outcome["reason"].as_str().unwrap_or(KEPT);
                print(format!("row {}: {}", row.number, printable(reason)))?;
            }
            if !ignored.is_empty() {
                print(format!("ignored columns: {}; {RENAME}", printable(&quoted(ignored))))?;
            }
            let counts = OUTCOMES.map(|outcome| format!("{} {outcome}", count(outcome)));
            let note = if self.dry_run { " (a dry run: nothing was saved)" } else { "" };
            print(counts.join(", ") + note)?;
        }
        ensure!(count("refused") == 0, "{} of {} rows were refused", count("refused"), rows.len());
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Check,
    Save,
}

/// Of several rows that mean one account, the first stands.
fn refuse_repeats(rows: &mut [&mut Row]) {
    let mut firsts = HashMap::new();
    for at in 0..rows.len() {
        let Some(id) = rows[at].outcome["id"].as_str() else { continue };
        let first = *firsts.entry(id.to_owned()).or_insert(at);
        if first == at {
            continue;
        } else if rows[first].members == rows[at].members {
            rows[at].outcome["outcome"] = "unchanged".into();
        } else {
            let earlier = rows[first].number;
            rows[at].refuse(format!("this is the account of row {earlier}; give each an `id`"));
        }
    }
}

/// How many of `rows` go in the next batch: at least one.
fn batch_length(rows: &[&mut Row]) -> usize {
    let mut bytes = 0;
    let fits = |row: &&&mut Row| {
        bytes += to_json(&row.members).len();
        bytes <= BATCH_BYTES
    };
    rows.iter().take(BATCH_ROWS).take_while(fits).count().max(1)
}

fn renaming(text: &str) -> Result<(String, String), &'static str> {
    let (theirs, ours) =
        text.split_once('=').ok_or("expected two names, such as site=subdomain")?;
    Ok((theirs.trim().to_owned(), ours.trim().to_owned()))
}

const KEYS_HELP: &str = "\
A file encrypted with age needs --identity, or one of these. Each also has a _FILE form:
  CULVERT_AGE_IDENTITY    AGE-SECRET-KEY-…
  CULVERT_AGE_PASSPHRASE  For a file that was encrypted with a passphrase";

const RENAME: &str = "--rename THEIRS=OURS takes one in, as in --rename Customer=tenant_id";
const KEPT: &str = "left as it is stored, since the row differs and is not known to be newer";
const OUTCOMES: [&str; 5] = ["created", "updated", "unchanged", "kept", "refused"];
const BATCH_ROWS: usize = 250;
const BATCH_BYTES: usize = 1 << 20;
/// The pace at which a large import's expired tokens are renewed.
const REFRESHES_A_SECOND: usize = 10;
