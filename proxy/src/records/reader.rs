//! Joins the stages, and runs each only as far as the next record needs.

use std::fmt;

use bytes::Bytes;
use serde_json::Value;

use super::charset::Transcoder;
use super::csv::CsvSplitter;
use super::json::JsonSplitter;
use super::ndjson::NdjsonSplitter;
use super::splitter::{Splitter, Step, Window};
use super::xml::XmlSplitter;
use super::{Format, Inflater, Limits, ReadError, Shape, Source, to_value};

/// Reads the records of a list from the chunks of a body.
pub struct RecordReader {
    inflater: Inflater,
    transcoder: Transcoder,
    window: Window,
    splitter: Box<dyn Splitter>,
    finished: bool,
    failure: Option<ReadError>,
}

impl RecordReader {
    /// Prepares to read the list at `path`. NDJSON and CSV are lists themselves and ignore it.
    pub fn new(source: Source<'_>, path: &[String], limits: Limits) -> Result<Self, ReadError> {
        Ok(Self {
            inflater: Inflater::new(source.content_encoding)?,
            transcoder: Transcoder::new(source),
            window: Window::default(),
            splitter: match source.format {
                Format::Json => Box::new(JsonSplitter::new(path, limits)),
                Format::Ndjson => Box::new(NdjsonSplitter::new(limits)),
                Format::Xml => Box::new(XmlSplitter::new(Some(path), limits)),
                Format::Csv => Box::new(CsvSplitter::new(limits)),
            },
            finished: false,
            failure: None,
        })
    }

    /// Adds the next chunk of the body.
    pub fn push(&mut self, chunk: Bytes) {
        self.inflater.push(chunk);
    }

    /// Says that the body has no more chunks.
    pub fn finish(&mut self) {
        self.inflater.finish();
        self.finished = true;
    }

    /// Reads on to the next record. The end and an error are final: asking again repeats them.
    #[expect(clippy::should_implement_trait, reason = "an iterator cannot lend its buffer")]
    pub fn next(&mut self) -> Result<Next<'_>, ReadError> {
        if let Some(failure) = self.failure {
            return Err(failure);
        }
        Ok(match self.advance().inspect_err(|&error| self.failure = Some(error))? {
            Step::Record => Next::Record(self.splitter.record(&self.window)),
            Step::NeedInput => Next::NeedInput,
            Step::End => Next::End,
        })
    }

    /// The document with its list emptied: cursors, totals and errors. Before the end it holds
    /// the members that are complete so far. An empty body has none.
    pub fn surround(&self) -> Result<Option<Value>, ReadError> {
        self.splitter.surround().map(|json| to_value(&json)).transpose()
    }

    /// What stood at the path. This is certain only at the end.
    pub fn shape(&self) -> Shape {
        self.splitter.shape()
    }

    fn advance(&mut self) -> Result<Step, ReadError> {
        loop {
            let step = self.splitter.advance(&mut self.window)?;
            if step != Step::NeedInput {
                return Ok(step);
            }
            let (chunk, is_last) = match self.inflater.next()? {
                Some(chunk) => (chunk, false),
                None if self.finished => (Bytes::new(), true),
                None => return Ok(Step::NeedInput),
            };
            self.window.refill(&self.transcoder.decode(chunk, is_last)?, is_last);
        }
    }
}

/// What a [`RecordReader`] came to.
#[derive(PartialEq, Eq)]
pub enum Next<'a> {
    /// One valid UTF-8 JSON value.
    Record(&'a [u8]),
    /// Nothing more can be read without `push` or `finish`.
    NeedInput,
    /// The body was whole and well-formed, and every record has been given.
    End,
}

impl fmt::Debug for Next<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Record(record) => write!(f, "Record({} bytes)", record.len()),
            Self::NeedInput => f.write_str("NeedInput"),
            Self::End => f.write_str("End"),
        }
    }
}
