//! Markup that is safe by its type: a tag is a `&'static str`, and all other text is escaped.

use std::fmt::Write;

use base64::prelude::*;
use ring::digest::{SHA256, digest};

/// A piece of a page.
#[derive(Clone, Default)]
pub struct Html(String);

/// `content` in the element whose start tag holds `tag`, such as `p class="note"`.
pub fn el(tag: &'static str, content: impl Into<Html>) -> Html {
    let name = tag.split(' ').next().unwrap_or(tag);
    Html(format!("<{tag}>{}</{name}>", content.into().0))
}

/// `items`, with `separator` between them.
pub fn join(items: impl IntoIterator<Item = impl Into<Html>>, separator: &str) -> Html {
    let items: Vec<String> = items.into_iter().map(|item| item.into().0).collect();
    Html(items.join(&Html::from(separator).0))
}

/// A table. Each cell repeats its heading, for a narrow screen on which the rows are stacked.
pub fn table<const N: usize>(
    headings: [&'static str; N],
    rows: impl IntoIterator<Item = [Html; N]>,
) -> Html {
    let cell = |(heading, cell): (&&str, Html)| {
        Html(format!(r#"<td data-heading="{heading}"><div>{}</div></td>"#, cell.0))
    };
    let row = |cells: [Html; N]| el("tr", Html::from_iter(headings.iter().zip(cells).map(cell)));
    let head = el("thead", el("tr", headings.map(|heading| el(r#"th scope="col""#, heading))));
    el("table", [head, el("tbody", Html::from_iter(rows.into_iter().map(row)))])
}

/// A whole page, whose own policy lets it load nothing and run nothing.
pub fn document(title: &str, style: &'static str, body: Html) -> String {
    let hash = BASE64_STANDARD.encode(digest(&SHA256, style.as_bytes()));
    let (Html(title), Html(body)) = (title.into(), body);
    format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'sha256-{hash}'; base-uri 'none'; form-action 'none'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>{title}</title>
<style>{style}</style>
</head>
<body>{body}</body>
</html>
"#
    )
}

impl From<&str> for Html {
    fn from(text: &str) -> Self {
        let mut escaped = String::with_capacity(text.len());
        for c in text.chars() {
            match c {
                '&' | '<' | '>' | '"' | '\'' => _ = write!(escaped, "&#{};", u32::from(c)),
                // These reorder the text around them, by which one name could pass for another.
                '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                    escaped.extend(c.escape_unicode())
                }
                _ => escaped.push(c),
            }
        }
        Self(escaped)
    }
}

impl From<&String> for Html {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<String> for Html {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl<T: Into<Html>> From<Option<T>> for Html {
    fn from(content: Option<T>) -> Self {
        content.map(Into::into).unwrap_or_default()
    }
}

impl<const N: usize> From<[Html; N]> for Html {
    fn from(pieces: [Html; N]) -> Self {
        pieces.into_iter().collect()
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Html>>(pieces: I) -> Self {
        Self(pieces.into_iter().map(|piece| piece.0).collect())
    }
}
