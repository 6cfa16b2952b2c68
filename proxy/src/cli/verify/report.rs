//! What `culvert verify` prints.

use std::fmt;

use serde::Serialize;

#[derive(Serialize)]
pub struct Report {
    /// Whether no check failed.
    pub passed: bool,
    /// Whether every check could be made.
    complete: bool,
    checks: Vec<Check>,
}

#[derive(Serialize)]
pub struct Check {
    name: &'static str,
    outcome: CheckResult,
    evidence: String,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum CheckResult {
    Passed,
    Failed,
    NotChecked,
}

impl Report {
    pub fn new(checks: Vec<Check>) -> Self {
        let none = |outcome| checks.iter().all(|check| check.outcome != outcome);
        Self { passed: none(CheckResult::Failed), complete: none(CheckResult::NotChecked), checks }
    }
}

impl CheckResult {
    /// The check `name`, with this outcome.
    pub fn into_check(self, name: &'static str, evidence: impl Into<String>) -> Check {
        Check { name, outcome: self, evidence: evidence.into() }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(
            f,
            "Sent marked payloads and credentials through a real server, and looked for them.\n"
        )?;
        for Check { name, outcome, evidence } in &self.checks {
            let outcome = match outcome {
                CheckResult::Passed => "ok",
                CheckResult::Failed => "FAILED",
                CheckResult::NotChecked => "not checked",
            };
            writeln!(f, "{outcome:<12} {name:<20} {evidence}")?;
        }
        f.write_str(match (self.passed, self.complete) {
            (true, true) => "\nNothing was kept.\n",
            (true, false) => "\nNothing was found, but not everything could be checked here.\n",
            (false, _) => "",
        })
    }
}
