//! The `Link` header of RFC 8288.
//!
//! Splitting it at commas loses pages: they are legal inside a URL and inside a quoted parameter.

use http::HeaderMap;
use http::header::LINK;

/// The target of the first link whose relation is `next`, as written. It may be relative.
pub fn next(headers: &HeaderMap) -> Option<String> {
    let mut lines = headers.get_all(LINK).iter();
    lines.find_map(|line| next_in(&String::from_utf8_lossy(line.as_bytes())).map(str::to_owned))
}

fn next_in(mut line: &str) -> Option<&str> {
    loop {
        let (target, rest) = line.split_once('<')?.1.split_once('>')?;
        let parameters;
        (parameters, line) = split_outside_quotes(rest, ',');
        let mut relations = relations(parameters).split_ascii_whitespace();
        if relations.any(|name| name.eq_ignore_ascii_case("next")) && !target.trim().is_empty() {
            return Some(target.trim());
        }
    }
}

/// The value of the first `rel`. The RFC has later ones ignored.
fn relations(mut parameters: &str) -> &str {
    while !parameters.is_empty() {
        let parameter;
        (parameter, parameters) = split_outside_quotes(parameters, ';');
        if let Some((name, value)) = parameter.split_once('=')
            && name.trim().eq_ignore_ascii_case("rel")
        {
            return value.trim().trim_matches(['"', '\'']);
        }
    }
    ""
}

fn split_outside_quotes(text: &str, separator: char) -> (&str, &str) {
    let mut in_quotes = false;
    let mut characters = text.char_indices();
    while let Some((at, character)) = characters.next() {
        match character {
            '"' => in_quotes = !in_quotes,
            '\\' if in_quotes => _ = characters.next(),
            _ if character == separator && !in_quotes => return (&text[..at], &text[at + 1..]),
            _ => {}
        }
    }
    (text, "")
}
