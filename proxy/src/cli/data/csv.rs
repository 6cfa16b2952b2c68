//! Writes CSV in which a provider's text stays text when a spreadsheet opens it.

use std::io::{self, Write};

use serde_json::Value;

use super::fields::plain_text;

/// Writes one row.
pub fn write_row<'a>(
    out: &mut impl Write,
    cells: impl IntoIterator<Item = &'a Value>,
) -> io::Result<()> {
    let row = cells.into_iter().map(cell).collect::<Vec<_>>().join(",");
    // A reader would pass over an empty line.
    write!(out, "{}\r\n", if row.is_empty() { "\"\"" } else { &row })
}

fn cell(value: &Value) -> String {
    let mut text = plain_text(value);
    if could_be_formula(&text) {
        text.insert(0, '\'');
    }
    // Some locales split on semicolons, and would start a new cell, perhaps a formula, at a bare one.
    if text.contains([',', ';', '\t', '"', '\r', '\n']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

/// A negative amount is left as it is: it can only be read as itself.
fn could_be_formula(text: &str) -> bool {
    let is_negative_number =
        text.starts_with('-') && serde_json::from_str::<serde_json::Number>(text).is_ok();
    (text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']))
        && !is_negative_number
}
