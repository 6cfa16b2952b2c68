//! Templates that make a URL or a path. The text before a variable shows whether it lands in the
//! host, the path or the query, and each has its own rule.

use std::borrow::Cow;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode, utf8_percent_encode};

use super::{Kind, Part, RenderError, Template, Values, Variable};

impl Template {
    /// Renders an absolute URL. A variable at the very start is a whole URL, such as an instance's.
    pub fn render_url(&self, values: Values) -> Result<String, RenderError> {
        self.render_address(values, true)
    }

    /// Renders a path under a base URL, or a URL whose scheme is written out.
    pub fn render_path(&self, values: Values) -> Result<String, RenderError> {
        self.render_address(values, false)
    }

    /// Whether the text starts with a scheme.
    pub fn is_absolute(&self) -> bool {
        matches!(self.parts.first(), Some(Part::Text(text)) if text.starts_with("https://") || text.starts_with("http://"))
    }

    /// The part of a URL template up to its path: the scheme, host and port.
    pub fn origin(&self) -> Template {
        let mut parts = Vec::new();
        for part in &self.parts {
            if let Part::Text(text) = part {
                let host_starts =
                    text.find("://").filter(|_| parts.is_empty()).map_or(0, |at| at + 3);
                if let Some(end) = text[host_starts..].find(['/', '?']) {
                    parts.push(Part::Text(text[..host_starts + end].to_owned()));
                    break;
                }
            }
            parts.push(part.clone());
        }
        Template { parts }
    }

    /// The text, with `*` for each variable.
    pub fn sketch(&self) -> String {
        (self.parts.iter())
            .map(|part| match part {
                Part::Text(text) => text.as_str(),
                Part::Variable(_) => "*",
            })
            .collect()
    }

    /// Whether the file fixes the domain of this URL, so that no account can choose another.
    pub fn fixes_domain(&self) -> bool {
        let sketch = self.origin().sketch();
        let Some((_, authority)) = sketch.split_once("://") else { return false };
        let host = authority.split(':').next().unwrap_or(authority);
        host.rsplit_once('*').is_none_or(|(_, suffix)| suffix.matches('.').count() >= 2)
    }

    fn render_address(
        &self,
        values: Values,
        may_start_with_url: bool,
    ) -> Result<String, RenderError> {
        let mut out = String::with_capacity(96);
        for part in &self.parts {
            let variable = match part {
                Part::Text(text) => {
                    out.push_str(text);
                    continue;
                }
                Part::Variable(variable) => variable,
            };
            let text = variable.text(values)?;
            let authority =
                out.split_once("://").map(|(_, rest)| rest).filter(|rest| !rest.contains('/'));
            if out.contains('?') {
                out.extend(encode_component(&text));
            } else if out.is_empty() && may_start_with_url {
                out.push_str(whole_url(variable, &text)?);
            } else if let Some(before) = authority {
                check_host(
                    variable,
                    &text,
                    before.is_empty() && self.origin().ends_with_only_variable(),
                )?;
                out.push_str(&text);
            } else if has_dot_segment(&text) || (text.is_empty() && variable.is_required()) {
                return Err(variable.unfit("a name that is not empty, `.` or `..`"));
            } else {
                write_segment(variable, &text, &mut out);
            }
        }
        Ok(out)
    }

    fn ends_with_only_variable(&self) -> bool {
        self.parts.iter().skip(2).all(|part| matches!(part, Part::Text(text) if text.is_empty()))
    }
}

/// Escapes all but the unreserved characters of a URL.
pub fn encode_component(text: &str) -> impl Iterator<Item = &str> {
    const RESERVED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    utf8_percent_encode(text, RESERVED)
}

/// Whether some server could read a segment of `path` as `.` or `..`. Servers differ in how often
/// they decode, in whether `\` separates, and in whether they drop a `;parameter` or spaces.
pub fn has_dot_segment(path: &str) -> bool {
    let mut path = Cow::Borrowed(path.as_bytes());
    for _ in 0..3 {
        if let Cow::Owned(decoded) = Cow::from(percent_decode(&path)) {
            path = Cow::Owned(decoded);
        }
    }
    path.split(|byte| b"/\\".contains(byte)).any(|segment| {
        let name = segment.split(|byte| b";?#\0".contains(byte)).next().unwrap_or(segment);
        matches!(name.trim_ascii(), b"." | b"..")
    })
}

/// Appends a value to a path. Inside the quotes of an OData key, as in `User('{{id}}')`, a quote is
/// doubled: escaped as `%27`, it would still end the key (OData 4.01 URL Conventions §2.2).
fn write_segment(variable: &Variable, text: &str, out: &mut String) {
    let is_in_key =
        out.split_once('(').is_some_and(|(_, rest)| rest.matches('\'').count() % 2 == 1);
    let (text, quote) = match (variable.kind, is_in_key) {
        (Kind::Odata, true) => (text.get(1..text.len().saturating_sub(1)).unwrap_or_default(), "'"),
        (Kind::Odata, false) => (text, "'"),
        (_, true) => (text, "''"),
        (_, false) => (text, "%27"),
    };
    out.extend(encode_component(text).map(|piece| if piece == "%27" { quote } else { piece }));
}

fn whole_url<'a>(variable: &Variable, text: &'a str) -> Result<&'a str, RenderError> {
    let rest = text.strip_prefix("https://").or_else(|| text.strip_prefix("http://"));
    let is_plain =
        |rest: &str| rest.bytes().all(|byte| byte.is_ascii_graphic() && !b"@?#\\".contains(&byte));
    match rest {
        Some(rest) if is_plain(rest) && !has_dot_segment(rest) && !rest.starts_with('/') => {
            Ok(text.trim_end_matches('/'))
        }
        _ => Err(variable.unfit("an https:// URL with no user name or query")),
    }
}

/// Only a variable that is the whole of the host may bring a port.
fn check_host(variable: &Variable, text: &str, is_whole_host: bool) -> Result<(), RenderError> {
    let name = match text.rsplit_once(':') {
        Some((name, port)) if is_whole_host && port.parse::<u16>().is_ok() => name,
        _ => text,
    };
    let is_label = |label: &str| {
        !label.is_empty() && label.bytes().all(|b| b.is_ascii_alphanumeric() || b"-_".contains(&b))
    };
    match name.split('.').all(is_label) {
        true => Ok(()),
        false => Err(variable.unfit("part of a host name: letters, digits, dashes and dots")),
    }
}
