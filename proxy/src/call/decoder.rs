//! Takes the compression off a body so that it can be searched: the codings of its
//! `Content-Encoding`, and then gzip that no header tells of, as in a `.gz` report.

use std::mem;

use bytes::Bytes;
use http::HeaderValue;
use http::header::GetAll;

use crate::records::{Inflater, ReadError};

#[derive(Default)]
pub(super) struct Decoder {
    /// The outermost first.
    layers: Vec<Inflater>,
    /// How many of the layers have been told that their input has ended.
    finished_layers: usize,
    /// How many of the layers `Content-Encoding` names.
    labelled_layers: usize,
    has_unreadable_coding: bool,
    /// The innermost bytes that have not been given out.
    plain: Bytes,
    /// Whether the first of the innermost bytes have been seen, and are not gzip's.
    is_sniffed: bool,
    sniffing: Sniffing,
    has_all_input: bool,
    has_output: bool,
}

/// What becomes of gzip that has no label.
#[derive(Default, PartialEq)]
enum Sniffing {
    #[default]
    Inflates,
    /// It is a file that the caller gets as it came, so it is only looked into.
    LooksInto,
    Found(Bytes),
}

impl Decoder {
    pub fn new(content_encoding: GetAll<'_, HeaderValue>) -> Self {
        let mut decoder = Self::default();
        let lines = content_encoding.iter().map(|line| line.to_str().unwrap_or_default());
        // RFC 9110 §8.4: the codings are listed in the order in which they were applied.
        for coding in lines.flat_map(|line| line.split(',')).rev() {
            let coding = coding.trim().to_ascii_lowercase();
            if READABLE.contains(&&*coding) && decoder.layers.len() < MAX_LAYERS {
                decoder
                    .layers
                    .extend(Inflater::new(Some(&coding)).map(Inflater::tolerate_mislabelled_gzip));
            } else if READABLE.contains(&&*coding) || UNREADABLE.contains(&&*coding) {
                decoder.has_unreadable_coding = true;
            }
        }
        decoder.labelled_layers = decoder.layers.len();
        decoder
    }

    /// One that passes bytes as they are.
    pub fn identity() -> Self {
        Self { is_sniffed: true, ..Self::default() }
    }

    /// Whether `Content-Encoding` names a compression. A mere mistake such as `UTF-8` is none.
    pub fn is_labelled(&self) -> bool {
        self.labelled_layers > 0 || self.has_unreadable_coding
    }

    /// Makes [`Self::take_gzip_start`] tell of a body that is a gzip file.
    pub fn stop_at_gzip(&mut self) {
        self.sniffing = Sniffing::LooksInto;
    }

    /// The bytes so far, at the moment when they turn out to be a gzip file.
    pub fn take_gzip_start(&mut self) -> Option<Bytes> {
        let Sniffing::Found(start) = &mut self.sniffing else { return None };
        let start = mem::take(start);
        self.sniffing = Sniffing::Inflates;
        Some(start)
    }

    pub fn needs_input(&self) -> bool {
        !self.has_output && !self.has_all_input
    }

    pub fn is_done(&self) -> bool {
        !self.has_output && self.has_all_input
    }

    pub fn push(&mut self, chunk: Bytes, is_last: bool) {
        (self.has_output, self.has_all_input) = (true, is_last);
        match self.layers.first_mut() {
            Some(outermost) => outermost.push(chunk),
            None => self.take_plain(chunk),
        }
    }

    /// One step's worth of plain bytes, which may be none.
    pub fn next(&mut self) -> Result<Bytes, ReadError> {
        if self.has_unreadable_coding {
            return Err(ReadError::UnsupportedEncoding);
        }
        self.has_output = self.inflate()?;
        let may_leave = self.is_sniffed || self.is_done();
        Ok(if may_leave { mem::take(&mut self.plain) } else { Bytes::new() })
    }

    /// Moves the innermost layer that can move by one step, and says whether one could.
    fn inflate(&mut self) -> Result<bool, ReadError> {
        for depth in (0..self.layers.len()).rev() {
            let Some(step) = self.layers[depth].next()? else { continue };
            match self.layers.get_mut(depth + 1) {
                Some(inner) => inner.push(step),
                None => self.take_plain(step),
            }
            return Ok(true);
        }
        let unfinished = self.layers.get_mut(self.finished_layers).filter(|_| self.has_all_input);
        let Some(layer) = unfinished else { return Ok(false) };
        layer.finish();
        self.finished_layers += 1;
        Ok(true)
    }

    fn take_plain(&mut self, bytes: Bytes) {
        self.plain =
            if self.plain.is_empty() { bytes } else { [&self.plain[..], &bytes].concat().into() };
        if self.is_sniffed || (self.plain.len() < GZIP.len() && GZIP.starts_with(&self.plain)) {
            return;
        } else if !self.plain.starts_with(&GZIP) {
            self.is_sniffed = true;
            return;
        }
        let start = mem::take(&mut self.plain);
        if self.sniffing == Sniffing::LooksInto {
            self.sniffing = Sniffing::Found(start.clone());
        }
        match Inflater::new(Some("gzip")) {
            Ok(mut layer) if self.layers.len() < MAX_LAYERS => {
                layer.push(start);
                self.layers.push(layer);
            }
            _ => self.has_unreadable_coding = true,
        }
    }
}

/// RFC 1952 §2.3.1: the two bytes that identify gzip, and its one compression method.
pub(super) const GZIP: [u8; 3] = [0x1f, 0x8b, 8];
const READABLE: [&str; 4] = ["gzip", "x-gzip", "deflate", "br"];
/// The other compressions of the IANA registry. Culvert asks for none of them.
const UNREADABLE: [&str; 5] = ["zstd", "compress", "x-compress", "dcb", "dcz"];
const MAX_LAYERS: usize = 3;
