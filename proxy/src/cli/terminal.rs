//! What commands show to a person: tables, a progress bar and questions.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};

use anyhow::{Result, ensure};
use serde::Serialize;
use serde_json::Value;
use unicode_width::UnicodeWidthStr;

/// The choice between a table and JSON.
#[derive(Clone, Copy, clap::Args)]
pub struct Output {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

/// A column's heading, and the member that it shows.
pub type Column = (&'static str, &'static str);

/// A bar on standard error, if that is a terminal. Dropping it clears its line.
pub struct ProgressBar {
    label: &'static str,
    is_shown: bool,
}

impl Output {
    /// Prints a list, or one item. A table is aligned on a terminal, and tab-separated elsewhere.
    pub fn print(self, value: &Value, columns: &[Column]) -> Result<()> {
        if self.json {
            return print_json(value);
        }
        let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        print(table(items, columns, io::stdout().is_terminal()).join("\n"))
    }
}

impl ProgressBar {
    pub fn new(label: &'static str) -> Self {
        Self { label, is_shown: io::stderr().is_terminal() }
    }

    pub fn show(&self, done: u64, total: u64) {
        if self.is_shown {
            let filled = "#".repeat((done.min(total) * BAR_WIDTH / total.max(1)) as usize);
            let width = BAR_WIDTH as usize;
            eprint!("\r{} [{filled:<width$}] {done}/{total}", self.label);
        }
    }
}

impl Drop for ProgressBar {
    fn drop(&mut self) {
        if self.is_shown {
            eprint!("\r\x1b[K");
        }
    }
}

/// Prints `text` and a line's end. The command goes on to its verdict even if nobody reads.
pub fn print(text: impl Display) -> Result<()> {
    while_read(writeln!(io::stdout(), "{text}").map_err(Into::into))
}

pub fn print_json(value: &impl Serialize) -> Result<()> {
    print(serde_json::to_string_pretty(value)?)
}

/// The outcome of `writing` to standard output. A reader who left has what it wanted, as with
/// `| head`, so that is no failure.
pub fn while_read(writing: Result<()>) -> Result<()> {
    let is_closed = |error: &io::Error| error.kind() == ErrorKind::BrokenPipe;
    match writing {
        Err(error) if error.downcast_ref().is_some_and(is_closed) => Ok(()),
        outcome => outcome,
    }
}

/// Asks on the terminal for one line, which is not echoed if it `is_secret`.
pub fn ask(question: &str, is_secret: bool) -> Result<String> {
    let question = format!("{}: ", printable(question));
    if is_secret {
        return Ok(rpassword::prompt_password(question)?.trim().to_owned());
    }
    eprint!("{question}");
    let mut answer = String::new();
    ensure!(io::stdin().read_line(&mut answer)? > 0, "there was no answer");
    Ok(answer.trim().to_owned())
}

/// A request's error, for a person at a terminal.
pub fn explain(error: crate::error::Error) -> anyhow::Error {
    anyhow::anyhow!("{}", error.message())
}

/// `text` with its control characters spelled out, so that it cannot drive the terminal.
pub fn printable(text: &str) -> String {
    let spell =
        |c: char| if c.is_control() { c.escape_default().collect() } else { String::from(c) };
    text.chars().map(spell).collect()
}

fn table(items: &[Value], columns: &[Column], is_aligned: bool) -> Vec<String> {
    let cell = |value: &Value| match value {
        Value::Null => "-".to_owned(),
        Value::String(text) => match text.parse::<jiff::Timestamp>() {
            Ok(moment) => format!("{moment:.0}"),
            Err(_) => printable(text),
        },
        other => other.to_string(),
    };
    let mut rows: Vec<Vec<String>> =
        vec![columns.iter().map(|(heading, _)| (*heading).into()).collect()];
    rows.extend(
        items.iter().map(|item| columns.iter().map(|(_, name)| cell(&item[name])).collect()),
    );
    if !is_aligned {
        return rows.iter().map(|row| row.join("\t")).collect();
    }
    let widths: Vec<usize> = (0..columns.len())
        .map(|at| rows.iter().map(|row| row[at].width()).max().unwrap_or_default())
        .collect();
    let pad = |(cell, width): (&String, &usize)| {
        format!("{cell}{}", " ".repeat(width + 2 - cell.width()))
    };
    rows.iter()
        .map(|row| row.iter().zip(&widths).map(pad).collect::<String>().trim_end().to_owned())
        .collect()
}

const BAR_WIDTH: u64 = 30;

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_table_aligns_wide_characters_and_spells_out_controls() {
        let items = [json!({"a": "東京", "b": true}), json!({"a": "\x1b[2J"})];
        assert_eq!(
            table(&items, &[("A", "a"), ("B", "b")], true),
            ["A          B", "東京       true", "\\u{1b}[2J  -"]
        );
    }
}
