//! Files as people save them: any Unicode encoding and line ending, YAML or JSON. Traces a
//! problem back to its line.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::fmt;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use serde_saphyr::Spanned;

use crate::node::{Node, Parsed, Problem};

/// What is wrong with a file.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{file}:{line}: {cause}")]
pub struct FileError {
    /// The file's name.
    pub file: String,
    /// The line, counted from 1.
    pub line: u64,
    /// The cause.
    pub cause: String,
}

/// Parses a YAML or JSON file and hands its top to `read`.
pub fn read<T>(
    file: &str,
    bytes: &[u8],
    read: impl FnOnce(&Node) -> Parsed<T>,
) -> Result<T, FileError> {
    read_with_warnings(file, bytes, read).map(|(read, _)| read)
}

/// The same, with what `read` warned of, in the order of the lines.
pub(crate) fn read_with_warnings<T>(
    file: &str,
    bytes: &[u8],
    read: impl FnOnce(&Node) -> Parsed<T>,
) -> Result<(T, Vec<FileError>), FileError> {
    let text = decode(file, bytes)?;
    let error =
        |line: u64, cause: String| FileError { file: file.to_owned(), line: line.max(1), cause };
    // JSON that is indented with tabs is not YAML.
    let value: Value = serde_json::from_str(&text).or_else(|_| yaml(&text)).map_err(|cause| {
        error(cause.location().map_or(1, |at| at.line()), explain(&cause, &text))
    })?;
    let outline = LazyCell::new(|| yaml::<Outline>(&text.replace('\t', " ")).unwrap_or_default());
    let locate = |problem: Problem| error(line_of(&outline, &problem.path), problem.to_string());
    let (read, warnings) = Node::read_with_warnings(&value, read).map_err(locate)?;
    let mut warnings: Vec<_> = warnings.into_iter().map(locate).collect();
    warnings.sort_by(|a, b| (a.line, &a.cause).cmp(&(b.line, &b.cause)));
    warnings.dedup_by(|a, b| a.cause == b.cause);
    Ok((read, warnings))
}

/// Parses a YAML or JSON file that another project wrote, such as an OpenAPI document. It may be
/// far larger than a file of ours, and may repeat a key.
pub fn parse_foreign(file: &str, bytes: &[u8]) -> Result<Value, FileError> {
    let text = decode(file, bytes)?;
    let error = |line: u64, cause| FileError { file: file.to_owned(), line: line.max(1), cause };
    let options = serde_saphyr::options! {
        strict_booleans: true,
        with_snippet: false,
        leading_zero_numbers_as_strings: true,
        duplicate_keys: serde_saphyr::DuplicateKeyPolicy::FirstWins,
        non_finite_float_policy: serde_saphyr::NonFiniteFloatPolicy::AsString,
        budget: serde_saphyr::budget! { max_events: 40_000_000, max_nodes: 10_000_000, max_depth: 128 },
    };
    serde_json::from_str(&text).or_else(|as_json| {
        serde_saphyr::from_str_with_options(&text, options).map_err(|cause| {
            match text.trim_start().starts_with('{') {
                true => error(as_json.line() as u64, as_json.to_string()),
                false => error(cause.location().map_or(1, |at| at.line()), explain(&cause, &text)),
            }
        })
    })
}

/// The text of a UTF-8 or UTF-16 file, with or without a byte-order mark.
pub fn decode<'a>(file: &str, bytes: &'a [u8]) -> Result<Cow<'a, str>, FileError> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, _, ..] => (UTF_16BE, 0),
        [_, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]).ok_or_else(|| {
        let (lossy, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
        let line = lossy
            .split(char::REPLACEMENT_CHARACTER)
            .next()
            .map_or(0, |good| good.matches('\n').count())
            + 1;
        let cause = format!("this line is not valid {}; save the file as UTF-8", encoding.name());
        FileError { file: file.to_owned(), line: line as u64, cause }
    })
}

fn yaml<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, serde_saphyr::Error> {
    // Without `strict_booleans`, a parameter named `on` or a country `NO` would be a boolean.
    let options = serde_saphyr::options! { strict_booleans: true, with_snippet: false, leading_zero_numbers_as_strings: true };
    serde_saphyr::from_str_with_options(text, options)
}

/// Text that was copied from a web page may hold spaces that look right and are not.
fn explain(cause: &serde_saphyr::Error, text: &str) -> String {
    match text.lines().position(|line| line.contains('\u{a0}')) {
        Some(index) => format!("{cause}; line {} has a no-break space (U+00A0)", index + 1),
        None => cause.to_string(),
    }
}

/// The line of the deepest key of `path` that the file has.
fn line_of(top: &Outline, path: &[String]) -> u64 {
    let mut found = (1, top);
    for key in path {
        match found.1.0.iter().find(|(name, ..)| name == key) {
            Some((_, line, inner)) => found = (*line, inner),
            None => break,
        }
    }
    found.0
}

/// The keys (or indexes) under a value, each with its line.
#[derive(Default)]
struct Outline(Vec<(String, u64, Outline)>);

impl<'de> Deserialize<'de> for Outline {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Outline::default())
    }
}

macro_rules! leaves {
    ($($visit:ident($($value:ty)?)),*) => {
        $(fn $visit<E>(self $(, _: $value)?) -> Result<Self, E> {
            Ok(self)
        })*
    };
}

impl<'de> Visitor<'de> for Outline {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("any value")
    }

    leaves!(
        visit_unit(),
        visit_none(),
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64),
        visit_str(&str)
    );

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Self, A::Error> {
        while let Some(item) = items.next_element::<Spanned<Self>>()? {
            self.0.push((self.0.len().to_string(), item.defined.line(), item.value));
        }
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self, A::Error> {
        while let Some((key, inner)) = members.next_entry::<Spanned<String>, Self>()? {
            self.0.push((key.value, key.defined.line(), inner));
        }
        Ok(self)
    }
}
