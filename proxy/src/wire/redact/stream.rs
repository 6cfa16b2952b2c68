//! Blanks secrets in a body that arrives in chunks, byte for byte, so that its length stays true.
//!
//! A chunk without a secret is passed on as it is. Only an end that could be the start of a secret
//! waits for the next chunk, so events and lines are not delayed.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use bytes::Bytes;
use memchr::{memchr, memchr3_iter};

use super::escape::Escaping;
use super::{ESCAPE_LAYERS, Redactor, Secret, marks};

/// What one body's search carries from chunk to chunk.
#[derive(Default)]
pub(crate) struct StreamBlanker {
    /// The undecided end of the text so far, as it came.
    held: Vec<u8>,
    /// The same bytes, with the secrets that are already known blanked.
    held_blanked: Vec<u8>,
    /// The latest text of each length that was blanked.
    originals: BTreeMap<usize, Vec<u8>>,
}

impl StreamBlanker {
    /// Takes the next chunk, and gives the bytes that may leave.
    pub fn push(&mut self, redactor: &Redactor, chunk: Bytes, is_last: bool) -> Bytes {
        let secrets = redactor.long_secrets();
        if secrets.is_empty() {
            return chunk;
        }
        let text =
            if self.held.is_empty() { chunk } else { [&self.held[..], &chunk].concat().into() };
        let found = find(redactor, &text);
        let end = if is_last { text.len() } else { undecided_from(secrets, &text) };

        let mut blanked = text.clone();
        if !found.is_empty() || self.held != self.held_blanked {
            let mut copy = [&self.held_blanked, &text[self.held.len()..]].concat();
            for place in found {
                fill(&text[place.clone()], &mut copy[place.clone()]);
                self.remember(&text[place]);
            }
            blanked = copy.into();
        }
        text[end..].clone_into(&mut self.held);
        blanked[end..].clone_into(&mut self.held_blanked);
        blanked.truncate(end);
        blanked
    }

    /// Whether a secret has been found.
    pub fn has_found(&self) -> bool {
        !self.originals.is_empty()
    }

    /// How many bytes wait for the next chunk.
    pub fn held_bytes(&self) -> usize {
        self.held.len()
    }

    /// The text that a blank of this length last stood for.
    pub fn original(&self, length: usize) -> Option<&[u8]> {
        self.originals.get(&length).map(Vec::as_slice)
    }

    fn remember(&mut self, original: &[u8]) {
        if self.originals.len() == MAX_ORIGINALS {
            self.originals.pop_last();
        }
        self.originals.insert(original.len(), original.to_vec());
    }
}

/// The places of the long secrets in `text`. Only the words around an anchor get the full search.
fn find(redactor: &Redactor, text: &[u8]) -> Vec<Range<usize>> {
    let (secrets, mut words) = (redactor.long_secrets(), BTreeSet::new());
    let is_wide = memchr(0, text).is_some();
    let shortest = secrets.iter().map(|secret| secret.text.len()).min().unwrap_or_default();
    let mut note_word_at = |at: usize| {
        let word = word_around(secrets, text, at);
        if word.len() >= shortest {
            words.insert((word.start, word.end));
        }
        word.end.max(at + 1)
    };
    redactor.anchors().find(text, is_wide, &mut note_word_at);
    // An encoder that escapes even letters and digits leaves no anchor.
    let mut from = 0;
    for at in memchr3_iter(b'%', b'\\', b'&', text) {
        if at >= from && Escaping::hides_alphanumeric(&text[at..]) {
            from = note_word_at(at);
        }
    }

    let mut places = Vec::new();
    for (mut start, end) in words {
        for run in marks(secrets, &text[start..end], ESCAPE_LAYERS).chunk_by(PartialEq::eq) {
            places.extend(run[0].then_some(start..start + run.len()));
            start += run.len();
        }
    }
    places
}

/// The bytes around `at` that could all belong to one spelling of a secret.
fn word_around(secrets: &[Secret], text: &[u8], at: usize) -> Range<usize> {
    let belongs = |byte: &&u8| {
        byte.is_ascii_alphanumeric()
            || b"%\\&#;+/=-_\0".contains(byte)
            || secrets.iter().any(|secret| secret.text.contains(byte))
    };
    let (before, after) = text.split_at(at);
    at - before.iter().rev().take_while(belongs).count()
        ..at + after.iter().take_while(belongs).count()
}

/// Where the end of `text` begins that more bytes could make a secret. Usually that is its length.
fn undecided_from(secrets: &[Secret], text: &[u8]) -> usize {
    let longest = secrets.iter().map(|secret| secret.text.len()).max().unwrap_or_default();
    let skipped = text.len().saturating_sub(longest * MAX_EXPANSION);
    let start = skipped + word_around(secrets, &text[skipped..], text.len() - skipped).start;
    start + begun_at(secrets, &text[start..], ESCAPE_LAYERS)
}

fn begun_at(secrets: &[Secret], text: &[u8], layers: usize) -> usize {
    if text.is_empty() {
        return 0;
    }
    let needles = secrets.iter().flat_map(Secret::needles);
    let mut start = needles.filter_map(|needle| needle.begun_at(text)).min().unwrap_or(text.len());
    for escaping in Escaping::ALL.into_iter().filter(|it| layers > 0 && it.occurs_in(text)) {
        let whole = escaping.without_unfinished(text);
        let plain = escaping.undo(whole);
        let at = begun_at(secrets, plain.as_deref().map_or(whole, Vec::as_slice), layers - 1);
        start = start.min(escaping.place_of(whole, at));
    }
    start
}

/// A number becomes another number, so that JSON stays valid.
fn fill(original: &[u8], blank: &mut [u8]) {
    blank.fill(if original.iter().all(u8::is_ascii_digit) { b'9' } else { FILLER });
}

/// What takes the place of each byte of a secret.
pub(crate) const FILLER: u8 = b'*';
/// The most bytes that one byte of a secret is spelled with, as in `\u0041` in UTF-16.
const MAX_EXPANSION: usize = 12;
const MAX_ORIGINALS: usize = 16;
