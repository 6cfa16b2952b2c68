//! CSV: each row becomes an object of strings, keyed by the header row.
//!
//! Nothing is guessed about a value, because `007` and `1e5` may well be ids.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};
use indexmap::IndexSet;

use super::charset::NOT_UTF8;
use super::splitter::{HTML_PAGE, Splitter, Step, Window};
use super::{Limits, ReadError, Shape, json};

pub(super) struct CsvSplitter {
    limits: Limits,
    first_line: FirstLine,
    /// Made once the delimiter is known.
    parser: Option<Reader>,
    /// The field being read, without its quotes.
    field: Vec<u8>,
    rows: Rows,
    ended: bool,
}

impl CsvSplitter {
    pub(super) fn new(limits: Limits) -> Self {
        Self {
            limits,
            first_line: FirstLine::default(),
            parser: None,
            field: Vec::new(),
            rows: Rows::default(),
            ended: false,
        }
    }
}

impl Splitter for CsvSplitter {
    fn advance(&mut self, window: &mut Window) -> Result<Step, ReadError> {
        let parser = match &mut self.parser {
            Some(parser) => parser,
            None => match self.first_line.delimiter(window, self.limits)? {
                Some(byte) => self.parser.insert(ReaderBuilder::new().delimiter(byte).build()),
                None => return Ok(Step::NeedInput),
            },
        };
        let mut piece = [0; 256];
        while !self.ended {
            if window.rest().is_empty() && !window.is_last() {
                return Ok(Step::NeedInput);
            }
            // The parser would forgive an open quote at the end. A line break does not close one.
            self.ended = window.rest().is_empty();
            let input = if self.ended { b"\n" } else { window.rest() };
            let (result, read, written) = parser.read_field(input, &mut piece);
            if !self.ended {
                window.take(read);
            }
            self.field.extend_from_slice(&piece[..written]);
            self.limits.check_size(self.field.len())?;

            if let ReadFieldResult::Field { record_end } = result {
                let field = str::from_utf8(&self.field).map_err(|_| NOT_UTF8)?;
                let has_record = self.rows.add(field, record_end, self.limits)?;
                self.field.clear();
                if has_record {
                    return Ok(Step::Record);
                }
            }
        }
        if !self.field.is_empty() {
            return Err(ReadError::Malformed("the CSV ends inside a quoted field"));
        }
        Ok(Step::End)
    }

    fn record<'a>(&'a self, _: &'a Window) -> &'a [u8] {
        &self.rows.record
    }

    fn surround(&self) -> Option<Vec<u8>> {
        self.rows.has_header.then(|| b"[]".to_vec())
    }

    fn shape(&self) -> Shape {
        if self.rows.has_header { Shape::List } else { Shape::Absent }
    }
}

/// The search of the first line for its delimiter.
#[derive(Default)]
struct FirstLine {
    length: usize,
    in_quotes: bool,
    counts: [usize; DELIMITERS.len()],
}

impl FirstLine {
    /// The delimiter that Excel's `sep=` line names, or else the commonest in the header row.
    fn delimiter(&mut self, window: &mut Window, limits: Limits) -> Result<Option<u8>, ReadError> {
        loop {
            let has_break = self.read_on(window.rest());
            limits.check_size(self.length)?;
            if !has_break && !window.is_last() {
                return Ok(None);
            }
            if !has_break || !window.rest()[..self.length].trim_ascii().is_empty() {
                break;
            }
            window.take(std::mem::take(self).length + 1);
        }

        let line = &window.rest()[..self.length];
        let lowercase = line.trim_ascii_start().to_ascii_lowercase();
        if HTML_STARTS.iter().any(|start| lowercase.starts_with(start)) {
            return Err(HTML_PAGE);
        }
        if let Some(&[named] | &[named, b'"']) =
            line.strip_prefix(b"sep=").or_else(|| line.strip_prefix(b"\"sep="))
        {
            window.take(self.length);
            return Ok(Some(named));
        }
        let commonest = DELIMITERS.into_iter().zip(self.counts).max_by_key(|&(_, count)| count);
        Ok(commonest.map(|(delimiter, _)| delimiter))
    }

    /// Counts the delimiters outside quotes, and tells whether the line has ended.
    fn read_on(&mut self, text: &[u8]) -> bool {
        for &byte in &text[self.length..] {
            // A quote in the middle of a bare field, as in `5" disk`, opens nothing.
            let may_open = text[..self.length].last().is_none_or(|last| b"\",;\t".contains(last));
            match byte {
                b'"' => self.in_quotes = !self.in_quotes && may_open,
                _ if self.in_quotes => {}
                b'\r' | b'\n' => return true,
                _ if let Some(index) = DELIMITERS.iter().position(|&known| known == byte) => {
                    self.counts[index] += 1;
                }
                _ => {}
            }
            self.length += 1;
        }
        false
    }
}

/// Turns fields into the header and then into records.
#[derive(Default)]
struct Rows {
    names: IndexSet<String>,
    names_bytes: usize,
    has_header: bool,
    column: usize,
    record: Vec<u8>,
}

impl Rows {
    /// Adds a field, and tells whether it completed a record.
    fn add(&mut self, field: &str, ends_row: bool, limits: Limits) -> Result<bool, ReadError> {
        let column = self.column;
        self.column = if ends_row { 0 } else { column + 1 };
        // A blank field alone in its row can be a value only in a table of one column.
        if column == 0 && ends_row && self.names.len() != 1 && field.trim_ascii().is_empty() {
            return Ok(false);
        }
        if !self.has_header {
            self.has_header = ends_row;
            return self.name_column(field, limits).map(|()| false);
        }

        if column == self.names.len() {
            self.name_column("", limits)?;
        }
        if column == 0 {
            self.record.clear();
        }
        self.record.push(if column == 0 { b'{' } else { b',' });
        json::quote(&self.names[column], &mut self.record);
        self.record.push(b':');
        json::quote(field, &mut self.record);
        self.record.extend(ends_row.then_some(b'}'));
        limits.check_size(self.record.len())?;
        Ok(ends_row)
    }

    /// Names the next column. Its position keeps an empty or repeated header apart.
    fn name_column(&mut self, header: &str, limits: Limits) -> Result<(), ReadError> {
        let position = self.names.len() + 1;
        let mut name = if header.is_empty() { format!("column_{position}") } else { header.into() };
        while self.names.contains(&name) {
            name = format!("{name}_{position}");
        }
        self.names_bytes += name.len() + r#""":"","#.len();
        self.names.insert(name);
        limits.check_size(self.names_bytes)
    }
}

/// In a tie the later one wins.
const DELIMITERS: [u8; 3] = [b'\t', b';', b','];
const HTML_STARTS: [&[u8]; 2] = [b"<!doctype html", b"<html"];
