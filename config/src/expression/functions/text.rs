//! Functions of text, shared by expressions and the formats of field tables.

use serde_json::Value;

use super::{Arguments, Failure, Outcome};

pub(crate) fn capitalize(text: &str) -> String {
    let mut rest = text.chars();
    let first = rest.next().into_iter().flat_map(char::to_uppercase);
    first.collect::<String>() + &rest.as_str().to_lowercase()
}

pub(super) fn truncate_function(arguments: Arguments<'_>) -> Outcome {
    let length = arguments.required(1, Value::as_u64)?;
    let length = usize::try_from(length).map_err(|_| Failure::Usage)?;
    let ending = arguments.optional(2, Value::as_str)?.unwrap_or_default();
    arguments.map_text(|text| truncate(text, length, ending))
}

/// Cuts `text` to `length` characters, of which the last are `ending` if anything was cut.
pub(crate) fn truncate(text: &str, length: usize, ending: &str) -> String {
    if text.chars().nth(length).is_none() {
        return text.to_owned();
    }
    let kept = text.chars().take(length.saturating_sub(ending.chars().count()));
    kept.chain(ending.chars()).take(length).collect()
}

/// The text that a reader of `html` would see, on one line. It is text, and not safe HTML:
/// `&lt;b&gt;` comes out as `<b>`.
pub(crate) fn strip_html(html: &str) -> String {
    let mut text = String::new();
    let mut rest = html;
    while let Some((before, markup)) = rest.split_once('<') {
        text.push_str(before);
        rest = skip_markup(markup, &mut text);
    }
    text.push_str(rest);
    let text = html_escape::decode_html_entities(&text);
    let mut line = String::with_capacity(text.len());
    for word in text.split_whitespace() {
        line.extend([if line.is_empty() { "" } else { " " }, word]);
    }
    line
}

/// Skips what follows a `<`, and adds to `text` whatever stands for it.
fn skip_markup<'a>(markup: &'a str, text: &mut String) -> &'a str {
    if let Some(comment) = markup.strip_prefix("!--") {
        return comment.split_once("-->").map_or("", |(_, rest)| rest);
    }
    if !markup.starts_with(|c: char| c.is_ascii_alphabetic() || matches!(c, '/' | '!' | '?')) {
        text.push('<');
        return markup;
    }
    let opening = markup.strip_prefix('/').unwrap_or(markup);
    let name = opening.split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
    let is_among = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
    if !is_among(INLINE) {
        text.push(' ');
    }
    let rest = after_tag(markup);
    if markup.starts_with('/') || !is_among(&["script", "style"]) {
        return rest;
    }
    let mut closings = rest.match_indices("</").map(|(at, _)| &rest[at + 2..]);
    let is_ours = |tag: &&str| tag.get(..name.len()).is_some_and(|n| n.eq_ignore_ascii_case(name));
    closings.find(is_ours).map_or("", after_tag)
}

/// What follows the `>` that ends a tag. One inside a quoted attribute does not.
fn after_tag(mut tag: &str) -> &str {
    while let Some(at) = tag.find(['>', '=']) {
        let rest = &tag[at + 1..];
        if tag[at..].starts_with('>') {
            return rest;
        }
        tag = rest.trim_start();
        if let Some(quote @ ('"' | '\'')) = tag.chars().next() {
            tag = tag[1..].split_once(quote).map_or("", |(_, rest)| rest);
        }
    }
    ""
}

/// The elements that do not part one word from the next.
const INLINE: &[&str] = &[
    "a", "abbr", "b", "code", "del", "em", "font", "i", "ins", "mark", "s", "small", "span",
    "strike", "strong", "sub", "sup", "u", "wbr",
];
