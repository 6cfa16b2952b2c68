//! Blanks a credential that a provider repeats in a header or a body.
//!
//! The bytes that belong to a secret are first marked, under any mix of escapes, and then replaced.
//! The work is linear in the text. This guards against a careless provider only: one that means to
//! leak a secret can always find another encoding.

mod anchor;
mod escape;
mod needle;
mod stream;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::fmt;
use std::sync::OnceLock;

use anchor::Anchors;
use escape::Escaping;
use needle::Needle;
use serde::de::IgnoredAny;
pub(crate) use stream::{FILLER, StreamBlanker};
use zeroize::Zeroizing;

/// Finds and blanks a set of secrets. Its copies of them are wiped when it is dropped.
pub struct Redactor {
    secrets: Vec<Secret>,
    /// How many of them, from the first, are looked for in successful bodies too.
    long: usize,
    /// Those secrets' anchors, made on first use.
    anchors: OnceLock<Box<Anchors>>,
}

struct Secret {
    text: Zeroizing<Vec<u8>>,
    is_long: bool,
    /// Made on first use, since most header values are too short to need them.
    needles: OnceLock<Vec<Needle>>,
}

impl Redactor {
    /// Secrets under 6 bytes are ignored: a placeholder password such as `x` is everywhere.
    pub fn new<'a>(secrets: impl IntoIterator<Item = &'a str>) -> Self {
        let mut secrets: Vec<_> = secrets.into_iter().filter_map(Secret::new).collect();
        secrets.sort_by_key(|secret| !secret.is_long);
        let long = secrets.partition_point(|secret| secret.is_long);
        Self { secrets, long, anchors: OnceLock::new() }
    }

    /// Adds texts that may be secret, and so are blanked only where no record can be spoiled by it.
    pub(crate) fn and_outside_records<'a>(
        mut self,
        texts: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        self.secrets.extend(texts.into_iter().filter_map(Secret::new));
        self
    }

    /// Adds more secrets.
    pub(crate) fn and(mut self, secrets: &[&str]) -> Self {
        for secret in secrets.iter().copied().filter_map(Secret::new) {
            let at = self.long;
            self.long += usize::from(secret.is_long);
            self.secrets.insert(at, secret);
        }
        self
    }

    /// Whether there is any secret to look for in a successful body.
    pub(crate) fn searches_successes(&self) -> bool {
        self.long > 0
    }

    /// What [`Self::new`] and [`Self::and_outside_records`] would make the same redactor of.
    pub(crate) fn secrets(&self) -> [impl Iterator<Item = &[u8]>; 2] {
        let (long, others) = self.secrets.split_at(self.long);
        [long, others].map(|secrets| secrets.iter().map(|secret| &secret.text[..]))
    }

    fn long_secrets(&self) -> &[Secret] {
        &self.secrets[..self.long]
    }

    fn anchors(&self) -> &Anchors {
        self.anchors.get_or_init(|| Anchors::new(self.long_secrets().iter().map(|it| &it.text[..])))
    }

    /// `text` with `[redacted]` in place of each secret: plain or in base64, and percent-, JSON- or
    /// HTML-escaped. JSON stays valid.
    pub fn blank<'a>(&self, text: &'a [u8]) -> Cow<'a, [u8]> {
        let marks = marks(&self.secrets, text, ESCAPE_LAYERS);
        if marks.is_empty() {
            text.into()
        } else if is_json(text) {
            blank_json(text, &marks).into()
        } else {
            blank_text(text, &marks).into()
        }
    }
}

impl Secret {
    fn new(text: &str) -> Option<Self> {
        (text.len() >= MIN_SECRET_BYTES).then(|| Self {
            text: Zeroizing::new(text.into()),
            is_long: text.chars().nth(MIN_LONG_CHARACTERS - 1).is_some(),
            needles: OnceLock::new(),
        })
    }

    fn needles(&self) -> &[Needle] {
        self.needles.get_or_init(|| Needle::all_of(&self.text))
    }
}

impl fmt::Debug for Redactor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Redactor").finish_non_exhaustive()
    }
}

/// For each byte of `text`, whether it belongs to one of `secrets`. Empty if none does.
fn marks(secrets: &[Secret], text: &[u8], layers: usize) -> Vec<bool> {
    let mut found = Vec::new();
    // No spelling of a secret is shorter than the secret.
    let mut candidates = secrets.iter().filter(|secret| secret.text.len() <= text.len()).peekable();
    if candidates.peek().is_none() {
        return found;
    }
    candidates.flat_map(Secret::needles).for_each(|needle| needle.mark(text, &mut found));

    for escaping in Escaping::ALL.into_iter().filter(|_| layers > 0) {
        let Some(plain) = escaping.undo(text) else { continue };
        let plain_marks = marks(secrets, &plain, layers - 1);
        if !plain_marks.is_empty() {
            found.resize(text.len(), false);
            mark_escaped(escaping, text, &plain_marks, &mut found);
        }
    }
    found
}

/// Marks the parts of `text` that stand for marked bytes of its unescaped form.
fn mark_escaped(escaping: Escaping, text: &[u8], plain_marks: &[bool], marks: &mut [bool]) {
    let mut at = 0;
    escaping.walk(text, |place, meaning| {
        if plain_marks[at..at + meaning.len()].contains(&true) {
            marks[place].fill(true);
        }
        at += meaning.len();
    });
}

/// A bare number does not count: that is a header value, and quoting it would be no help.
fn is_json(text: &[u8]) -> bool {
    matches!(text.trim_ascii_start().first(), Some(b'{' | b'[' | b'"'))
        && serde_json::from_slice::<IgnoredAny>(text).is_ok()
}

fn blank_text(text: &[u8], marks: &[bool]) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len());
    let mut at = 0;
    for run in marks.chunk_by(PartialEq::eq) {
        out.extend_from_slice(if run[0] { BLANK } else { &text[at..at + run.len()] });
        at += run.len();
    }
    out
}

/// Never cuts an escape in two or removes punctuation, and turns a marked number into a string.
fn blank_json(json: &[u8], marks: &[bool]) -> Vec<u8> {
    let is_bare = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
    let mut out = Vec::with_capacity(json.len());
    let (mut in_string, mut in_blank, mut bare_end) = (false, false, 0);
    Escaping::Json.walk(json, |mut place, _| {
        if place.start < bare_end {
            return;
        }
        let is_quote = json[place.start] == b'"';
        in_string ^= is_quote;
        let starts_bare = !in_string && is_bare(&json[place.start]);
        if starts_bare {
            bare_end =
                place.start + json[place.start..].iter().copied().take_while(is_bare).count();
            place.end = bare_end;
        }

        let is_marked = marks[place.clone()].contains(&true);
        let blanks_text = is_marked && in_string && !is_quote;
        if is_marked && starts_bare {
            out.extend_from_slice(&[b"\"", BLANK, b"\""].concat());
        } else if !blanks_text {
            out.extend_from_slice(&json[place]);
        } else if !in_blank {
            out.extend_from_slice(BLANK);
        }
        in_blank = blanks_text;
    });
    out
}

const BLANK: &[u8] = b"[redacted]";
const MIN_SECRET_BYTES: usize = 6;
/// A shorter secret could be an ordinary word or number of a record.
const MIN_LONG_CHARACTERS: usize = 12;
/// Enough for a URL inside JSON, or for JSON inside JSON.
const ESCAPE_LAYERS: usize = 2;
