//! What `culvert try` prints: a block for each call, or one JSON document.

use anyhow::Result;
use serde::Serialize;

use crate::call::Exchange;
use crate::cli::terminal::{Output, print, print_json, printable};

#[derive(Serialize)]
pub struct Report {
    #[serde(skip)]
    output: Output,
    /// What `culvert check` says of the file.
    warnings: Vec<String>,
    trials: Vec<Trial>,
}

/// One method of one resource, and what came of it.
#[derive(Default, Serialize)]
pub struct Trial {
    pub resource: String,
    pub method: &'static str,
    pub outcome: Outcome,
    pub records: u64,
    pub pages: usize,
    pub requests: Vec<Exchange>,
    pub paths: Vec<PathFinding>,
    /// How the list ended.
    pub paging: Option<String>,
    pub fields: Vec<FieldCount>,
    pub problems: Vec<Problem>,
    /// Whether the provider could not be reached, or refused the credential.
    #[serde(skip)]
    pub is_shut_out: bool,
    /// Whether no other call can do better.
    #[serde(skip)]
    pub is_fatal: bool,
}

/// The worst of a trial's problems.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    #[default]
    Ok,
    Skipped,
    Warned,
    Failed,
}

/// What the replies had at the `path` that the file's `key` gives.
#[derive(Serialize)]
pub struct PathFinding {
    pub key: &'static str,
    pub path: String,
    pub found: String,
}

/// In how many records a mapped field had a value. A sensitive one that was not asked for has none.
#[derive(Serialize)]
pub struct FieldCount {
    pub name: String,
    pub filled: Option<u64>,
}

#[derive(Serialize)]
pub struct Problem {
    outcome: Outcome,
    message: String,
}

impl Report {
    pub fn new(output: Output) -> Self {
        Self { output, warnings: Vec::new(), trials: Vec::new() }
    }

    pub fn warn(&mut self, warning: String) {
        eprintln!("{}", printable(&warning));
        self.warnings.push(warning);
    }

    pub fn add(&mut self, trial: Trial) -> Result<()> {
        if !self.output.json {
            let lines: Vec<_> = trial.lines().iter().map(|line| printable(line)).collect();
            print(lines.join("\n      "))?;
        }
        self.trials.push(trial);
        Ok(())
    }

    pub fn finish(&self) -> Result<()> {
        if self.output.json {
            return print_json(self);
        }
        let [ok, warned, failed, skipped] =
            [Outcome::Ok, Outcome::Warned, Outcome::Failed, Outcome::Skipped]
                .map(|it| self.count(it));
        let skipped = if skipped > 0 { format!(", {skipped} skipped") } else { String::new() };
        print(format!("{ok} ok, {warned} with warnings, {failed} failed{skipped}"))
    }

    pub fn count(&self, outcome: Outcome) -> usize {
        self.trials.iter().filter(|trial| trial.outcome == outcome).count()
    }

    pub fn has_tried(&self) -> bool {
        self.count(Outcome::Skipped) < self.trials.len()
    }

    pub fn has_warnings(&self) -> bool {
        !self.warnings.is_empty() || self.count(Outcome::Warned) > 0
    }

    /// Whether more calls would only repeat a refusal, which can get an account locked.
    pub fn is_hopeless(&self) -> bool {
        let sent = || self.trials.iter().filter(|trial| !trial.requests.is_empty());
        self.trials.iter().any(|trial| trial.is_fatal)
            || (sent().count() >= MAX_REFUSALS && sent().all(|trial| trial.is_shut_out))
    }
}

impl Trial {
    pub fn new(resource: &str, method: &'static str) -> Self {
        Self { resource: resource.to_owned(), method, ..Self::default() }
    }

    pub fn add(&mut self, outcome: Outcome, message: impl Into<String>) {
        self.outcome = self.outcome.max(outcome);
        self.problems.push(Problem { outcome, message: message.into() });
    }

    pub fn skip(&mut self, cause: &str) {
        self.add(Outcome::Skipped, cause);
    }

    /// Takes the failures for warnings, since `doubt` may be their cause and not the file.
    pub fn excuse(&mut self, doubt: &str) {
        if self.outcome == Outcome::Failed {
            self.problems.iter_mut().for_each(|it| it.outcome = it.outcome.min(Outcome::Warned));
            self.outcome = Outcome::Warned;
            self.add(Outcome::Ok, doubt);
        }
    }

    fn lines(&self) -> Vec<String> {
        let (mark, _) = self.outcome.words();
        let size = match self.pages {
            0 => String::new(),
            pages => format!(
                ": {} in {}",
                counted(self.records, "record"),
                counted(pages as u64, "page")
            ),
        };
        let mut lines = vec![format!("{mark:<6}{} {}{size}", self.resource, self.method)];
        let last = self.requests.len().saturating_sub(1);
        for (at, Exchange { method, url, status, .. }) in self.requests.iter().enumerate() {
            let status = status.map_or("no reply".to_owned(), |status| status.to_string());
            match at {
                _ if at < SHOWN_REQUESTS || at == last => {
                    lines.push(format!("{method} {url} -> {status}"))
                }
                SHOWN_REQUESTS => lines.push(format!("and {} more, and then", last - at)),
                _ => {}
            }
        }
        for PathFinding { key, path, found } in &self.paths {
            lines.push(format!("{key} {path}: {found}"));
        }
        lines.extend(self.paging.iter().map(|end| format!("paging: {end}")));
        let width = self.fields.iter().map(|field| field.name.chars().count()).max().unwrap_or(0);
        for FieldCount { name, filled } in &self.fields {
            let filled = filled.map(|filled| format!("{filled}/{}", self.records));
            lines.push(format!(
                "{name:<width$}  {}",
                filled.as_deref().unwrap_or("sensitive, and not asked for")
            ));
        }
        lines.extend(
            self.problems.iter().map(|it| format!("{}: {}", it.outcome.words().1, it.message)),
        );
        lines
    }
}

impl Outcome {
    /// What heads a trial, and what heads a problem.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Ok => ("ok", "note"),
            Self::Skipped => ("skip", "not tried"),
            Self::Warned => ("warn", "warning"),
            Self::Failed => ("FAIL", "error"),
        }
    }
}

/// `count` with its `noun`, in the plural where that is due.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

const MAX_REFUSALS: usize = 3;
const SHOWN_REQUESTS: usize = 5;
