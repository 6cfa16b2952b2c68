//! Bytes to records and back, with no IO.
//!
//! A reply passes through stages, each of which can stop at any byte and go on when more
//! arrives, so that a list of any length costs one record and one buffer:
//!
//! ```text
//! chunks → inflate → multipart → charset → json | ndjson | xml | csv → records, as UTF-8 JSON
//! ```
//!
//! No error holds a byte of the input, so any of them may be logged.

mod charset;
mod csv;
mod document;
mod inflate;
mod json;
mod multipart;
mod ndjson;
mod reader;
mod splitter;
mod table;
#[cfg(test)]
mod tests;
mod text;
pub mod write;
mod xml;

pub use document::{document, tolerant_document};
pub(crate) use inflate::Inflater;
pub use inflate::inflate;
pub(crate) use json::{
    check_values, is_json, items, members, parsed_size, string_text, to_any_value,
};
pub use json::{one_line, select, set_max_values, to_value};
pub use reader::{Next, RecordReader};
pub(crate) use table::Table;
pub use table::plain_name;

/// What the headers of a body say about its bytes.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    /// How to read the text.
    pub format: Format,
    /// The `Content-Type` header, which may name a charset.
    pub content_type: Option<&'a str>,
    /// The `Content-Encoding` header.
    pub content_encoding: Option<&'a str>,
}

/// A format that can be read as JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// One JSON value.
    Json,
    /// One JSON value on each line.
    Ndjson,
    /// One XML document.
    Xml,
    /// A header row, then one record in each row.
    Csv,
}

impl Format {
    /// About how many bytes are held for each byte of a record, on its way to JSON and out.
    fn bytes_held(self) -> usize {
        if matches!(self, Self::Json | Self::Ndjson) { 3 } else { 6 }
    }

    /// The format that a `Content-Type` header names, if it names one.
    pub fn of_content_type(content_type: &str) -> Option<Self> {
        let media_type = content_type.split(';').next()?.trim().to_ascii_lowercase();
        let (_, subtype) = media_type.split_once('/')?;
        // Of `vnd.api+json`, only the suffix tells the syntax.
        let syntax = subtype.rsplit('+').next()?;
        match syntax.strip_prefix("x-").unwrap_or(syntax) {
            "json" => Some(Self::Json),
            "ndjson" | "jsonl" | "jsonlines" | "json-lines" => Some(Self::Ndjson),
            "xml" => Some(Self::Xml),
            "csv" | "tab-separated-values" => Some(Self::Csv),
            _ => None,
        }
    }

    /// The format of a reply, by its `Content-Type` or else by the name of the file that its
    /// `Content-Disposition` says it is.
    pub(crate) fn of_reply(content_type: Option<&str>, disposition: Option<&str>) -> Option<Self> {
        let of_type = content_type.and_then(|outer| match multipart::is_wrapper(outer) {
            true => parameter(outer, "type").map_or(Some(Self::Xml), Self::of_content_type),
            false => Self::of_content_type(outer),
        });
        of_type.or_else(|| {
            let name = parameter(disposition?, "filename")?.to_ascii_lowercase();
            match name.trim_end_matches(".gz").rsplit_once('.')?.1 {
                "ndjson" | "jsonl" => Some(Self::Ndjson),
                "xml" => Some(Self::Xml),
                "csv" | "tsv" => Some(Self::Csv),
                _ => None,
            }
        })
    }
}

/// A parameter of a header such as `Content-Type` (RFC 9110 §5.6.6), without its quotes.
fn parameter<'a>(header: &'a str, wanted: &str) -> Option<&'a str> {
    let mut parameters = header.split(';').filter_map(|parameter| parameter.split_once('='));
    let (_, value) = parameters.find(|(name, _)| name.trim().eq_ignore_ascii_case(wanted))?;
    Some(value.trim().trim_matches(['"', '\'']))
}

/// How much of a body may be held at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// The size of one record, and of all that surrounds the list.
    pub record_bytes: usize,
    /// The nesting of a document, counted from its top. At most [`Limits::MAX_DEPTH`] is granted.
    pub depth: usize,
}

impl Limits {
    /// Values are built and dropped by recursion, so the stack sets a ceiling on `depth`.
    pub const MAX_DEPTH: usize = 256;

    fn check_size(self, bytes: usize) -> Result<(), ReadError> {
        if bytes > self.record_bytes {
            return Err(ReadError::TooLarge { limit: self.record_bytes });
        }
        Ok(())
    }

    fn granted_depth(self) -> usize {
        self.depth.min(Self::MAX_DEPTH)
    }

    fn check_depth(self, depth: usize) -> Result<(), ReadError> {
        if depth > self.granted_depth() {
            return Err(ReadError::TooDeep { limit: self.granted_depth() });
        }
        Ok(())
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self { record_bytes: 16 << 20, depth: 128 }
    }
}

/// What stood where the list was expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A list, perhaps an empty one.
    List,
    /// Nothing: the body is empty, or the path leads to a missing member or a null.
    Absent,
    /// Some other value, at the path or on the way to it. The surround is the whole document.
    NotAList,
}

/// Why a body could not be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    /// The bytes are not what the headers promised.
    #[error("{0}")]
    Malformed(&'static str),
    /// Too much would have to be held at once.
    #[error("a record or document is larger than {limit} bytes")]
    TooLarge {
        /// The most that is allowed, in bytes.
        limit: usize,
    },
    /// The document nests too deeply.
    #[error("the document is nested more than {limit} levels deep")]
    TooDeep {
        /// The most that is allowed, in levels.
        limit: usize,
    },
    /// The document would take too much memory once parsed.
    #[error("the document has more than {limit} values, the limit that --max-values sets")]
    TooManyValues {
        /// The most that is allowed.
        limit: usize,
    },
    /// The memory to read it in was refused.
    #[error(transparent)]
    NoMemory(#[from] crate::memory::Exhausted),
    /// The body is compressed in a way that cannot be undone here.
    #[error("the content encoding is not one of gzip, deflate and br")]
    UnsupportedEncoding,
}
