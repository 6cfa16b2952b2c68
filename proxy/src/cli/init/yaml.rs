//! Writes YAML with comments. No text that is put in can add a key or end a comment.

use std::cmp::Ordering;
use std::fmt::{self, Write};

use serde_json::Value;

/// How the comment on a guess starts.
pub const GUESS: &str = "# Guess:";

/// A table in block style, as its lines.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Block(Vec<String>);

impl Block {
    /// Adds a key, with its value on the same line.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.0.push(format!("{}: {}", scalar(key), flow(&value.into())));
    }

    /// Adds a key with a table under it, unless that is empty.
    pub fn nest(&mut self, key: &str, inner: &Self) {
        if !inner.0.is_empty() {
            self.0.push(format!("{}:", scalar(key)));
            self.0.extend(inner.0.iter().map(|line| format!("  {line}")));
        }
    }

    /// Adds a key with a list of tables under it.
    pub fn list(&mut self, key: &str, items: &[Self]) {
        self.0.push(format!("{}:", scalar(key)));
        for Self(lines) in items {
            let first = lines.iter().take_while(|line| line.starts_with('#')).count();
            let lead = |at: usize| match at.cmp(&first) {
                Ordering::Less => "  ",
                Ordering::Equal => "  - ",
                Ordering::Greater => "    ",
            };
            self.0.extend(lines.iter().enumerate().map(|(at, line)| format!("{}{line}", lead(at))));
        }
    }

    pub fn append(&mut self, more: Self) {
        self.0.extend(more.0);
    }

    pub fn comment(&mut self, text: impl AsRef<str>) {
        self.0.push(format!("# {}", one_line(text.as_ref())).trim_end().to_owned());
    }

    /// Adds a comment on something that the document does not say outright.
    pub fn guess(&mut self, text: impl AsRef<str>) {
        self.0.push(format!("{GUESS} {}", one_line(text.as_ref())));
    }

    pub fn blank_line(&mut self) {
        self.0.push(String::new());
    }
}

impl fmt::Display for Block {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}

/// The start of `text`, with one space for each run of white space or of hidden characters.
pub fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || is_hidden(c)).filter(|it| !it.is_empty());
    let line = words.collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(MAX_LINE) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}

fn flow(value: &Value) -> String {
    match value {
        Value::String(text) => scalar(text),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(flow).collect::<Vec<_>>().join(", "))
        }
        Value::Object(members) => {
            let member = |(key, value): (&String, _)| format!("{}: {}", scalar(key), flow(value));
            format!("{{{}}}", members.iter().map(member).collect::<Vec<_>>().join(", "))
        }
        _ => value.to_string(),
    }
}

/// Plain where no parser could read it as anything but this text, and else in double quotes.
fn scalar(text: &str) -> String {
    let is_plain = text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '/')
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-./ ".contains(&byte))
        && !text.ends_with(' ')
        && !KEYWORDS.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_plain {
        return text.to_owned();
    }
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            _ if is_hidden(c) => _ = write!(quoted, "\\u{:04x}", u32::from(c)),
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}

/// What YAML 1.2 §5.1 does not allow, what breaks a line, and what changes the direction of text.
fn is_hidden(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
        || matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// Words that YAML 1.1 or 1.2, or a lenient parser, reads as another type.
const KEYWORDS: [&str; 12] =
    ["true", "false", "null", "yes", "no", "on", "off", "y", "n", "nan", "inf", "infinity"];
const MAX_LINE: usize = 200;
