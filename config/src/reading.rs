//! What a method says about its replies, where their headers and their bytes do not tell.

use encoding_rs::Encoding;

use crate::expression::Expression;
use crate::node::{Node, Parsed};
use crate::schema::resource as keys;

/// How to read a method's replies. By default, all of it is detected.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// The charset, whatever the content type says.
    pub charset: Option<&'static Encoding>,
    /// What an object means where a list should be.
    pub shape: ResponseShape,
    /// The dialect of CSV.
    pub csv: CsvDialect,
    /// Rewrites each page of a list before its records are found.
    pub transform: Option<Expression>,
}

/// What an object at a list's `response_path` holds. An array there is always the list.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum ResponseShape {
    /// No records: it is an error.
    #[default]
    List,
    /// It is the only record.
    Single,
    /// Its values are the records.
    Values {
        /// The field in which each record gets its key.
        key_field: Option<String>,
    },
}

/// How CSV is written. What is `None` is detected.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct CsvDialect {
    /// How many lines stand above the header.
    pub skip_rows: Option<u64>,
    /// What separates fields.
    pub delimiter: Option<u8>,
    /// Whether a quote that begins a field encloses it, as in RFC 4180.
    pub quoting: Option<bool>,
}

impl Reading {
    pub(crate) fn parse(method: &Node) -> Parsed<Self> {
        Ok(Self {
            charset: method.read("response_charset", charset)?,
            shape: ResponseShape::parse(method)?,
            csv: method.read_or_default("csv", CsvDialect::parse)?,
            transform: method.read("response_transform", Node::expression)?,
        })
    }
}

impl ResponseShape {
    fn parse(method: &Node) -> Parsed<Self> {
        let key = method.get("response_key_field");
        let values = Self::Values { key_field: key.as_ref().map(Node::text).transpose()? };
        let shapes = [("list", &Self::List), ("single", &Self::Single), ("values", &values)];
        let shape =
            method.read_or_default("response_shape", |node| node.choice(&shapes).cloned())?;
        match key {
            Some(key) if shape != values => Err(key.problem("this needs `response_shape: values`")),
            _ => Ok(shape),
        }
    }
}

impl CsvDialect {
    fn parse(node: &Node) -> Parsed<Self> {
        node.check_keys(&keys::CSV)?;
        Ok(Self {
            skip_rows: node.read("skip_rows", Node::number)?,
            delimiter: node.read("delimiter", delimiter)?,
            quoting: node.read("quoting", Node::flag)?,
        })
    }
}

fn charset(node: &Node) -> Parsed<&'static Encoding> {
    Encoding::for_label_no_replacement(node.text()?.as_bytes()).ok_or_else(|| {
        node.problem("unknown charset; write one such as `utf-8`, `windows-1252` or `shift_jis`")
    })
}

fn delimiter(node: &Node) -> Parsed<u8> {
    match node.text()?.to_ascii_lowercase().as_bytes() {
        b"tab" | br"\t" => Ok(b'\t'),
        &[byte] if !byte.is_ascii_alphanumeric() && !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err(node.problem("a delimiter is `tab`, or one ASCII sign other than a quote")),
    }
}
