//! A quick test for the places where a secret could be.
//!
//! Encoders leave letters and digits alone. So a run of them from the middle of a secret, or from
//! its base64, is in every usual spelling. Such a run is an anchor.
//!
//! A long anchor covers one of any few evenly spaced places. So only the 8 bytes at each of those
//! are looked up, in one Bloom filter of all anchors' q-grams, however many secrets there are.

use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use memchr::memmem;

/// The anchors of some secrets. The allocator wipes them.
pub(super) struct Anchors {
    long: Vec<Anchor>,
    /// Each of these takes a search of its own.
    short: Vec<Anchor>,
    /// The distance between two places that are looked up.
    stride: usize,
    filter: [u64; 64],
}

struct Anchor {
    bytes: [u8; MAX_ANCHOR_BYTES],
    length: usize,
}

impl Anchors {
    pub fn new<'a>(secrets: impl Iterator<Item = &'a [u8]>) -> Box<Self> {
        let (long, short) = (Vec::new(), Vec::new());
        let mut all = Box::new(Self { long, short, stride: MAX_ANCHOR_BYTES, filter: [0; 64] });
        for secret in secrets {
            all.add(middle(secret, MAX_ANCHOR_BYTES));
            // Base64 encodes groups of three bytes, and a group may start at any byte of the secret.
            let (piece, mut digits) = (middle(secret, PIECE_BYTES), [0; MAX_ANCHOR_BYTES]);
            for rest in (0..3).filter_map(|skipped| piece.get(skipped..)) {
                let groups = &rest[..rest.len() / 3 * 3];
                let length = BASE64_STANDARD_NO_PAD.encode_slice(groups, &mut digits);
                all.add(&digits[..length.unwrap_or_default()]);
            }
        }
        let Self { long, stride, filter, .. } = &mut *all;
        for gram in long.iter().flat_map(|anchor| anchor.text().array_windows().take(*stride)) {
            let (word, bits) = hash(gram);
            filter[word] |= bits;
        }
        all
    }

    /// Calls `visit` with a place in each anchor that `text` holds. It gives the place from which
    /// to go on. With `is_wide`, anchors are also found as UTF-16 has them.
    pub fn find(&self, text: &[u8], is_wide: bool, mut visit: impl FnMut(usize) -> usize) {
        let mut at = 0;
        while let Some(found) = self.next_candidate(text, at) {
            at = if self.is_in_long(text, found) { visit(found) } else { found + self.stride };
        }
        let mut search = |anchor: &[u8]| {
            let (finder, mut from) = (memmem::Finder::new(anchor), 0);
            while let Some(found) = text.get(from..).and_then(|rest| finder.find(rest)) {
                from = visit(from + found);
            }
        };
        self.short.iter().for_each(|anchor| search(anchor.text()));
        for anchor in self.long.iter().chain(&self.short).filter(|it| is_wide && it.length > 0) {
            let mut wide = [0; 2 * MAX_ANCHOR_BYTES];
            wide.iter_mut().step_by(2).zip(anchor.text()).for_each(|(to, from)| *to = *from);
            search(&wide[..2 * anchor.length - 1]);
        }
    }

    fn add(&mut self, text: &[u8]) {
        let run = longest_run(text);
        let mut anchor = Anchor { bytes: [0; MAX_ANCHOR_BYTES], length: run.len() };
        anchor.bytes[..run.len()].copy_from_slice(run);
        if run.len() < MIN_LONG_BYTES {
            self.short.push(anchor);
        } else {
            self.stride = self.stride.min(run.len() - GRAM_BYTES + 1);
            self.long.push(anchor);
        }
    }

    /// The first of the places `at`, `at + stride` and so on whose gram may be an anchor's.
    fn next_candidate(&self, text: &[u8], mut at: usize) -> Option<usize> {
        let last = text.len().checked_sub(GRAM_BYTES).filter(|_| !self.long.is_empty())?;
        while at <= last {
            let (word, bits) = hash(text[at..].first_chunk()?);
            if self.filter[word] & bits == bits {
                return Some(at);
            }
            at += self.stride;
        }
        None
    }

    fn is_in_long(&self, text: &[u8], at: usize) -> bool {
        let gram = text[at..].first_chunk::<GRAM_BYTES>();
        self.long.iter().any(|anchor| {
            let mut grams = anchor.text().array_windows().enumerate().take(at + 1);
            grams.any(|(offset, own)| {
                Some(own) == gram && text[at - offset..].starts_with(anchor.text())
            })
        })
    }
}

impl Anchor {
    fn text(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

/// A word of the filter and two of its bits, by a Fibonacci hash.
#[inline]
fn hash(gram: &[u8; GRAM_BYTES]) -> (usize, u64) {
    let mixed = u64::from_le_bytes(*gram).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed >> 58) as usize, 1 << (mixed >> 52 & 63) | 1 << (mixed >> 46 & 63))
}

/// The longest run of letters and digits in `text`. Usually that is all of it, which a loop without
/// an early end tells many bytes at a time.
fn longest_run(text: &[u8]) -> &[u8] {
    if text.iter().fold(true, |all, byte| all & byte.is_ascii_alphanumeric()) {
        return text;
    }
    let runs = text.split(|byte| !byte.is_ascii_alphanumeric());
    runs.max_by_key(|run| run.len()).unwrap_or_default()
}

fn middle(text: &[u8], length: usize) -> &[u8] {
    let rest = &text[text.len().saturating_sub(length) / 2..];
    &rest[..length.min(rest.len())]
}

/// Up to this length, `memmem` needs no tables.
const MAX_ANCHOR_BYTES: usize = 32;
const PIECE_BYTES: usize = MAX_ANCHOR_BYTES / 4 * 3;
const GRAM_BYTES: usize = 8;
/// A shorter anchor would make the stride so small that `memmem` is faster.
const MIN_LONG_BYTES: usize = 20;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_anchor_is_found_at_every_offset_and_after_a_near_miss() {
        let secrets =
            ["A1b2C3d4E5f6G7h8I9j0K1l2M3n4O5p6", "twentyLettersAnd1234", "a-short-one-12"];
        let anchors = Anchors::new(secrets.iter().map(|secret| secret.as_bytes()));
        for (secret, gap) in secrets.iter().flat_map(|it| (0..70).map(move |gap| (it, gap))) {
            let near_miss = secret[1..].replace("short", "shirt");
            let text = format!("{:gap$}{near_miss} {secret}", "");
            let mut places = Vec::new();
            anchors.find(text.as_bytes(), false, |at| {
                places.push(at);
                text.len()
            });
            assert!(matches!(places[..], [at] if at >= text.len() - secret.len()), "{text}");
        }
    }
}
