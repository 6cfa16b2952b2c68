//! A document's path, such as `/repos/{owner}/{repo}/issues/{number}`.

use culvert_config::template::has_dot_segment;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use crate::records::plain_name;

pub struct Route {
    segments: Vec<String>,
    /// A last slash, or a query.
    ending: String,
}

/// A part of a path or of a server's URL.
#[derive(Clone, Copy)]
pub enum Piece<'a> {
    Text(&'a str),
    Variable(&'a str),
}

impl Route {
    /// `None` for what is not a path under the base URL.
    pub fn parse(path: &str) -> Option<Self> {
        // Documents use a fragment to give one path several operations.
        let path = path.split('#').next()?.strip_prefix('/')?;
        let (path, query) = path.split_at(path.find('?').unwrap_or(path.len()));
        let segment = |text: &str| match text.strip_prefix(':') {
            Some(name) => format!("{{{name}}}"),
            None => text.to_owned(),
        };
        let segments = path.split('/').filter(|it| !it.is_empty()).map(segment).collect();
        let ending = format!("{}{query}", if path.ends_with('/') { "/" } else { "" });
        (!has_dot_segment(path)).then_some(Self { segments, ending })
    }

    /// The variable at its end that names one record: `/{id}`, `/{id}.json` or OData's `Name('{id}')`.
    pub fn record_variable(&self) -> Option<&str> {
        match pieces(self.segments.last()?)[..] {
            [Piece::Variable(name)] | [Piece::Variable(name), Piece::Text(".json")] => Some(name),
            [Piece::Text(_), Piece::Variable(name), Piece::Text(")" | "')")] => Some(name),
            _ => None,
        }
    }

    /// The segments of the collection that it is, or that its record is in. A variable is `*`.
    pub fn collection(&self) -> Vec<String> {
        let mut segments: Vec<_> = self.segments.iter().map(|it| sketch(it)).collect();
        match segments.pop() {
            // An OData key, which may have several parts.
            Some(last) if last.ends_with(')') => {
                segments.extend(last.split('(').next().map(String::from))
            }
            last => segments.extend(last.filter(|_| self.record_variable().is_none())),
        }
        segments
    }

    /// Whether it is `prefix`, or under it. There, `*` is any segment.
    pub fn is_under(&self, prefix: &Self) -> bool {
        let matches = |(theirs, ours): (&String, &String)| {
            let ours = sketch(ours);
            theirs.starts_with('*')
                || sketch(theirs) == ours
                || ours.starts_with(&format!("{theirs}("))
        };
        prefix.segments.len() <= self.segments.len()
            && prefix.segments.iter().zip(&self.segments).all(matches)
    }

    /// The path as a template, in which each variable reads what `variable` gives for its name.
    pub fn template(&self, mut variable: impl FnMut(&str) -> String) -> String {
        let path = format!("/{}{}", self.segments.join("/"), self.ending);
        let write = |piece| match piece {
            Piece::Text(text) => utf8_percent_encode(text, NOT_IN_URL).to_string(),
            Piece::Variable(name) => format!("{{{{{}}}}}", variable(name)),
        };
        pieces(&path).into_iter().map(write).collect()
    }
}

/// The text and the `{variables}` of `text`. Postman's `{{variable}}` is one too.
pub fn pieces(text: &str) -> Vec<Piece<'_>> {
    let (mut pieces, mut rest) = (Vec::new(), text);
    while let Some((before, inside)) = rest.split_once('{')
        && let Some((name, after)) = inside.split_once('}')
    {
        pieces.extend([Piece::Text(before), Piece::Variable(name.trim_start_matches('{'))]);
        rest = after.trim_start_matches('}');
    }
    pieces.push(Piece::Text(rest));
    pieces.retain(|piece| !matches!(piece, Piece::Text("")));
    pieces
}

/// The segments that say what a collection holds: no variables, versions or leading `api`.
pub fn words(key: &[String]) -> Vec<&str> {
    let is_version = |word: &str| {
        let number = word.strip_prefix(['v', 'V']).unwrap_or(word);
        number.starts_with(|c: char| c.is_ascii_digit())
            && (number != word || plain_name(word).parse::<u64>().is_ok())
    };
    let words = key.iter().map(String::as_str).filter(|word| *word != "*" && !is_version(word));
    words.skip_while(|word| ["api", "rest"].contains(word)).collect()
}

fn sketch(segment: &str) -> String {
    let write = |piece| match piece {
        Piece::Text(text) => text,
        Piece::Variable(_) => "*",
    };
    pieces(segment.trim_end_matches(".json")).into_iter().map(write).collect()
}

/// With braces encoded, no text can start a template.
const NOT_IN_URL: &AsciiSet =
    &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'\\').add(b'`').add(b'{').add(b'}');
