//! Notion's rich text as inline Markdown. Only an annotation becomes syntax: whatever a page's
//! author typed is escaped, so that it reads back as the same text.

use serde_json::Value;
use url::Url;

use crate::expression::functions::as_list;

/// Where the text stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Paragraph,
    /// A heading or a cell, which is one line of Markdown.
    Line,
    /// The label of a link, which cannot hold another.
    Label,
}

/// Text in one style, within one line.
struct Span {
    text: String,
    style: Style,
}

#[derive(Clone, Default, PartialEq)]
struct Style {
    bold: bool,
    italic: bool,
    struck: bool,
    code: bool,
    target: Option<String>,
}

/// The Markdown of a list of rich text objects, or of a string.
pub(super) fn markdown(rich_text: &Value, place: Place) -> String {
    let (mut lines, mut line) = (Vec::new(), Vec::<Span>::new());
    for item in as_list(rich_text) {
        let mut style = Style::new(item, place);
        for (index, text) in plain(item).split('\n').enumerate() {
            if index > 0 {
                lines.push(write_line(&std::mem::take(&mut line)));
            }
            if index == MAX_LINKED_LINES {
                style.target = None;
            }
            match line.last_mut() {
                Some(last) if last.style == style => last.text += text,
                _ if text.is_empty() => {}
                _ => line.push(Span { text: text.to_owned(), style: style.clone() }),
            }
        }
    }
    lines.push(write_line(&line));
    let start = lines.iter().position(|line| !line.is_empty()).unwrap_or(0);
    let end = lines.iter().rposition(|line| !line.is_empty()).unwrap_or(0);
    lines[start..=end].join(if place == Place::Paragraph { "\\\n" } else { "<br>" })
}

/// The text alone, with one kind of line break.
pub(super) fn plain(rich_text: &Value) -> String {
    let texts = as_list(rich_text).iter().filter_map(|item| {
        let places =
            [&item["plain_text"], &item["text"]["content"], &item["equation"]["expression"], item];
        places.into_iter().find_map(Value::as_str)
    });
    texts.collect::<String>().replace("\r\n", "\n").replace('\r', "\n")
}

/// `label` as a link, or alone if `url` is not one to follow.
pub(super) fn link(label: &str, url: &str) -> String {
    target(url).map_or_else(|| label.to_owned(), |target| format!("[{label}]({target})"))
}

/// At least `least` backticks, and more than `code` has in a row.
pub(super) fn backticks(code: &str, least: usize) -> String {
    let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

impl Style {
    fn new(item: &Value, place: Place) -> Self {
        let has = |name| item["annotations"][name] == true;
        let url = item["href"].as_str().or(item["text"]["link"]["url"].as_str());
        Self {
            bold: has("bold"),
            italic: has("italic"),
            struck: has("strikethrough"),
            code: has("code") || item["type"] == "equation",
            target: url.filter(|_| place != Place::Label).and_then(target),
        }
    }
}

fn write_line(spans: &[Span]) -> String {
    let mut line = String::new();
    for (index, Span { text, style }) in spans.iter().enumerate() {
        // Markdown's markers must touch the text that they mark.
        let core = text.trim();
        let (before, rest) = text.split_at(text.len() - text.trim_start().len());
        let after = &rest[core.len()..];
        if !line.is_empty() {
            line += before;
        }
        if core.is_empty() {
            continue;
        }
        let inner = if style.code { code(core) } else { escape(core, &line) };
        if let Some(target) = &style.target {
            if line.ends_with('!') {
                line.insert(line.len() - 1, '\\');
            }
            line += &format!("[{}]({target})", emphasize(inner, style, true));
        } else {
            let next = spans.get(index + 1).filter(|_| after.is_empty());
            let touches = |outer: Option<char>, edge: Option<char>| {
                outer.is_none_or(|outer| {
                    let is_in_word =
                        outer.is_alphanumeric() && edge.is_some_and(char::is_alphanumeric);
                    outer.is_whitespace()
                        || "(.,;:?\"'".contains(outer)
                        || is_in_word && !style.struck
                })
            };
            let has_room = touches(line.chars().next_back(), inner.chars().next())
                && next.is_none_or(|next| {
                    (next.style == Style::default() || next.text.starts_with(' '))
                        && touches(next.text.chars().next(), inner.chars().next_back())
                });
            line += &emphasize(inner, style, has_room);
        }
        line += after;
    }
    line.trim_end().to_owned()
}

/// Whether `**` counts as a marker depends on its neighbours. Where it would not, a tag does.
fn emphasize(mut text: String, style: &Style, has_room: bool) -> String {
    let marks =
        [(style.italic, "*", "em"), (style.bold, "**", "strong"), (style.struck, "~~", "del")];
    for (_, marker, tag) in marks.into_iter().filter(|(is_on, ..)| *is_on) {
        text = if has_room {
            format!("{marker}{text}{marker}")
        } else {
            format!("<{tag}>{text}</{tag}>")
        };
    }
    text
}

fn code(text: &str) -> String {
    // Even between backticks, these can end a table's cell or define a link.
    if text.contains('|') || text.contains("]:") {
        return format!("<code>{}</code>", escape(text, ""));
    }
    let (fence, pad) = (backticks(text, 1), if text.contains('`') { " " } else { "" });
    format!("{fence}{pad}{text}{pad}{fence}")
}

/// Escapes what could be syntax after the start of a `line`, and leaves the rest readable.
fn escape(text: &str, line: &str) -> String {
    let mut out = String::new();
    let mut is_number = line.bytes().all(|byte| byte.is_ascii_digit());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let (previous, next) = (out.chars().next_back(), characters.peek().copied());
        let is_syntax = match character {
            '\\' | '`' | '*' | '[' | ']' | '<' | '|' | '~' => true,
            '_' => ![previous, next].iter().all(|side| side.is_some_and(char::is_alphanumeric)),
            '&' => next != Some(' '),
            '#' => previous.is_none_or(char::is_whitespace),
            '-' | '+' | '=' | '>' | ':' => line.is_empty() && previous.is_none(),
            '.' | ')' => is_number && next.is_none_or(char::is_whitespace),
            _ => false,
        };
        out.extend(is_syntax.then_some('\\').into_iter().chain([character]));
        is_number &= character.is_ascii_digit();
    }
    out
}

/// An address as the target of a link. Notion gives its own pages as bare paths.
fn target(url: &str) -> Option<String> {
    let own = url.starts_with('/').then(|| format!("https://www.notion.so{url}"));
    let url = Url::parse(own.as_deref().unwrap_or(url)).ok()?;
    let mut out = String::new();
    for (at, character) in url.as_str().char_indices() {
        let is_entity = || {
            url.as_str()[at + 1..].split(['&', '=']).next().is_some_and(|name| name.contains(';'))
        };
        match character {
            ' ' | '(' | ')' | '<' | '>' | '\\' | '|' | '`' => {
                out += &format!("%{:02X}", character as u8)
            }
            '&' if is_entity() => out += "&amp;",
            other => out.push(other),
        }
    }
    matches!(url.scheme(), "http" | "https" | "mailto" | "tel").then_some(out)
}

/// Each line of a link repeats its address, which could multiply the size without bound.
const MAX_LINKED_LINES: usize = 8;
