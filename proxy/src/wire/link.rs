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

/// `line` with the targets that `replace` gives. Where it gives none, the link stays as it is.
pub(crate) fn map_targets(mut line: &str, replace: impl Fn(&str) -> Option<String>) -> String {
    let mut mapped = String::new();
    while let Some((before, rest)) = line.split_once('<')
        && let Some((target, rest)) = rest.split_once('>')
    {
        let parameters = split_outside_quotes(rest, ',').0;
        mapped.extend([before, "<", replace(target).as_deref().unwrap_or(target), ">", parameters]);
        line = &rest[parameters.len()..];
    }
    mapped + line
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::headers;

    #[test]
    fn finds_the_next_link() {
        for (lines, target) in [
            (r#"link: </1>; rel="prev", </3>; rel="next", </9>; rel="last""#, "/3"),
            ("link: </1>; rel=self\nlink: <?page=2>;REL = Next", "?page=2"),
            (r#"link: </a?f=x,y;rel=next>; rel=prev, </b?f=x,y;z>; rel=next"#, "/b?f=x,y;z"),
            (r#"link: </a>; title="\", </x>; rel=next", </b>; title="a;b"; rel="next""#, "/b"),
            (r#"link: </a>; rel="last next""#, "/a"),
            ("link: </é>; crossorigin; rel=next", "/é"),
        ] {
            assert_eq!(next(&headers(lines)).as_deref(), Some(target), "{lines}");
        }
    }

    #[test]
    fn takes_nothing_else_for_it() {
        for lines in [
            "",
            r#"link: </a>; rel="next-archive""#,
            r#"link: </a>; title="; rel=next""#,
            "link: </a>; rel=prev; rel=next",
            "link: </a>; rev=next",
            "link: <>; rel=next",
            "link: </a; rel=next",
        ] {
            assert_eq!(next(&headers(lines)), None, "{lines}");
        }
    }
}
