//! Names and paths with wildcards.

use std::borrow::Cow;
use std::fmt;

use culvert_config::template::has_dot_segment;
use percent_encoding::percent_decode_str;

/// A name in which `*` stands for any text.
#[derive(Clone)]
pub(crate) struct Pattern(String);

/// How much of a name a pattern spells out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precision {
    Nothing,
    Part,
    Whole,
}

/// A path under the base URL, in which `*` stays within a segment and `**` is any number of them.
#[derive(Clone)]
pub(crate) struct PathPattern {
    source: String,
    segments: Vec<Segment>,
}

#[derive(Clone)]
enum Segment {
    Literal(String),
    Wildcard(String),
    AnyNumber,
}

impl Pattern {
    pub(super) fn new(source: String) -> Self {
        Self(source)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn matches(&self, name: &str) -> bool {
        glob(&self.0, name)
    }

    /// `*` alone is every resource, and otherwise no `*` crosses the slash after a model. Letter
    /// case is ignored, as a provider that serves any name may ignore it too.
    pub fn matches_resource(&self, resource: &str) -> bool {
        self.0 == "*"
            || (self.0.contains('/') == resource.contains('/')
                && glob(&self.0.to_ascii_lowercase(), &resource.to_ascii_lowercase()))
    }

    pub(super) fn precision(&self) -> Precision {
        match self.0.contains('*') {
            false => Precision::Whole,
            true if self.0.contains(|c| !matches!(c, '*' | '/')) => Precision::Part,
            true => Precision::Nothing,
        }
    }
}

impl PathPattern {
    pub fn parse(source: &str) -> Result<Self, &'static str> {
        if !source.starts_with('/') {
            return Err("a path starts with `/`, and lies under the integration's base URL");
        } else if source.contains(['?', '#']) {
            return Err("a path has no query and no fragment");
        } else if source.contains(['{', '}']) {
            return Err("write `*` for a segment that varies");
        } else if has_dot_segment(source) {
            return Err("a path cannot hold `.` or `..` as a segment");
        }
        let segments = segments(source).map(|segment| match &*segment {
            "**" => Ok(Segment::AnyNumber),
            text if text.contains("**") => Err("`**` must be a whole segment, as in `/reports/**`"),
            text if text.contains('*') => Ok(Segment::Wildcard(text.to_owned())),
            text => Ok(Segment::Literal(text.to_owned())),
        });
        Ok(Self { source: source.to_owned(), segments: segments.collect::<Result<_, _>>()? })
    }

    /// Whether it matches `path`, which is percent-encoded.
    pub fn matches(&self, path: &str) -> bool {
        let path: Vec<_> = segments(path).collect();
        // `reached[n]`: the pattern so far can match the first `n` segments.
        let mut reached: Vec<bool> = (0..=path.len()).map(|count| count == 0).collect();
        for (at, wanted) in self.segments.iter().enumerate() {
            let is_last = at + 1 == self.segments.len();
            let mut next = vec![reached[0] && matches!(wanted, Segment::AnyNumber)];
            for (count, segment) in path.iter().enumerate() {
                next.push(match wanted {
                    Segment::Literal(text) => reached[count] && text == segment,
                    Segment::Wildcard(text) => {
                        reached[count] && is_one_segment(segment) && glob(text, segment)
                    }
                    Segment::AnyNumber => {
                        reached[count + 1] || (next[count] && (is_last || is_one_segment(segment)))
                    }
                });
            }
            reached = next;
        }
        reached[path.len()]
    }
}

impl fmt::Display for PathPattern {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.source)
    }
}

/// The decoded segments of `path` (RFC 3986 §3.3), without the empty one after a last slash.
fn segments(path: &str) -> impl Iterator<Item = Cow<'_, str>> {
    let path = path.strip_suffix('/').unwrap_or(path);
    path.split('/').skip(1).map(|segment| percent_decode_str(segment).decode_utf8_lossy())
}

/// Whether every server takes this decoded text for one whole segment. Some decode `%2F` before
/// they route, some decode twice, and some cut a segment at `;` or drop an empty one.
fn is_one_segment(text: &str) -> bool {
    let divides = |c: char| matches!(c, '/' | '\\' | ';' | '?' | '#') || c.is_control();
    !text.is_empty() && !percent_decode_str(text).decode_utf8_lossy().contains(divides)
}

fn glob(pattern: &str, text: &str) -> bool {
    let mut parts = pattern.split('*');
    let Some(rest) = text.strip_prefix(parts.next().unwrap_or_default()) else { return false };
    let Some(last) = parts.next_back() else { return rest.is_empty() };
    let after_middle = parts.try_fold(rest, |rest, part| Some(rest.split_once(part)?.1));
    after_middle.is_some_and(|rest| rest.ends_with(last))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wildcard_covers_what_it_says_and_no_other_spelling() {
        let cases: [(&str, &[&str], &[&str]); 6] = [
            (
                "/reports/*",
                &["/reports/7", "/reports/7/", "/%72eports/a%20b", "/reports/100%25"],
                &["/reports", "/reports/", "/reports//", "/reports/7/pay", "/reports/7%2Fpay"],
            ),
            ("/r/*", &[], &["/r/7%252Fpay", "/r/7%5Cpay", "/R/7", "//r/7", "/rx/7"]),
            ("/r/*.csv", &["/r/a.csv"], &["/r/pay;.csv", "/r/pay%3F.csv", "/r/pay%00.csv"]),
            ("/r/**", &["/r", "/r/", "/r/a/b%2Fc"], &["/rx", "/", ""]),
            ("/**/name", &["/name", "/a/b/name"], &["/a/name/b", "/pay%23/name"]),
            ("/", &["/", ""], &["/a"]),
        ];
        for (source, inside, outside) in cases {
            let pattern = PathPattern::parse(source).unwrap();
            inside.iter().for_each(|path| assert!(pattern.matches(path), "{source} {path}"));
            outside.iter().for_each(|path| assert!(!pattern.matches(path), "{source} {path}"));
        }
    }

    #[test]
    fn only_a_lone_star_crosses_from_a_providers_resources_to_the_models() {
        let matches = |pattern: &str, name| Pattern::new(pattern.into()).matches_resource(name);
        assert!(matches("*", "hris/groups") && matches("*", "groups"));
        assert!(matches("hris/time_*", "hris/time_off") && matches("Contact", "contact"));
        assert!(!matches("h*", "hris/groups") && !matches("*/*", "groups"));
        assert!(!matches("ab*ba", "aba"));
    }
}
