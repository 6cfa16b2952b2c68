//! Checks one JSON value against RFC 8259 and finds its end, pausing wherever the input does.
//!
//! Every byte of a proxied list passes through here. UTF-8 is checked earlier, by `charset`.

use wide::u8x16;

use crate::records::ReadError;

/// Checks that `json` is one value and nothing else.
pub(in crate::records) fn validate(json: &[u8], max_depth: usize) -> Result<(), ReadError> {
    let length = Scanner::new(max_depth).scan(json, 0, true)?.ok_or(CUT_SHORT)?;
    if json[length..].iter().all(|&byte| is_space(byte)) { Ok(()) } else { Err(TRAILING_BYTES) }
}

pub(super) struct Scanner {
    max_depth: usize,
    /// The bracket that will close each open container.
    closers: Vec<u8>,
    expect: Expect,
    /// How much of the value has been checked.
    checked: usize,
    number_start: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Expect {
    FirstMember,
    Key,
    RestOfKey,
    Colon,
    Value,
    RestOfString,
    RestOfNumber,
    CommaOrCloser,
}

impl Scanner {
    pub(super) fn new(max_depth: usize) -> Self {
        Self { max_depth, closers: Vec::new(), expect: Expect::Value, checked: 0, number_start: 0 }
    }

    /// The length of the value that `json` starts with, which stands inside `depth` containers.
    ///
    /// After `None`, call again with the same bytes and more; the work stays linear. After a
    /// length, the scanner is ready for another value.
    pub(super) fn scan(
        &mut self,
        json: &[u8],
        depth: usize,
        is_last: bool,
    ) -> Result<Option<usize>, ReadError> {
        let mut cursor = Cursor { json, at: self.checked, is_last, block_end: 0, specials: 0 };
        match self.run(&mut cursor, self.max_depth.saturating_sub(depth)) {
            Ok(()) => {
                (self.expect, self.checked) = (Expect::Value, 0);
                Ok(Some(cursor.at))
            }
            Err(Stop::OutOfInput) if is_last => Err(CUT_SHORT),
            Err(Stop::OutOfInput) => {
                self.checked = cursor.at;
                Ok(None)
            }
            // The scan can go on from here once the character is escaped.
            Err(Stop::BareControl) => {
                self.checked = cursor.at;
                Err(BARE_CONTROL)
            }
            Err(Stop::Invalid) => Err(unexpected(json.get(cursor.at))),
            Err(Stop::TooDeep) => Err(ReadError::TooDeep { limit: self.max_depth }),
        }
    }

    /// The steps stand in the order in which a member meets them, so that one turn of the loop
    /// falls through a whole member. That is much faster than a `match` for each token.
    fn run(&mut self, cursor: &mut Cursor<'_>, depth_left: usize) -> Result<(), Stop> {
        loop {
            if self.expect == Expect::Key {
                self.expect = cursor.plain_members();
            }
            if self.expect == Expect::Key {
                cursor.punctuation(b'"')?;
                self.expect = Expect::RestOfKey;
            }
            if self.expect == Expect::RestOfKey {
                cursor.rest_of_string()?;
                self.expect = Expect::Colon;
            }
            if self.expect == Expect::Colon {
                cursor.punctuation(b':')?;
                self.expect = Expect::Value;
            }
            if self.expect == Expect::Value {
                self.expect = self.begin_value(cursor, depth_left)?;
            }
            if self.expect == Expect::RestOfString {
                cursor.rest_of_string()?;
                self.expect = Expect::CommaOrCloser;
            } else if self.expect == Expect::RestOfNumber {
                cursor.rest_of_number(self.number_start)?;
                self.expect = Expect::CommaOrCloser;
            }

            let Some(&closer) = self.closers.last() else { return Ok(()) };
            if cursor.peek()? == closer {
                cursor.at += 1;
                self.closers.pop();
                self.expect = Expect::CommaOrCloser;
            } else {
                if self.expect != Expect::FirstMember {
                    cursor.punctuation(b',')?;
                }
                self.expect = if closer == b'}' { Expect::Key } else { Expect::Value };
            }
        }
    }

    #[inline(always)]
    fn begin_value(&mut self, cursor: &mut Cursor<'_>, depth_left: usize) -> Result<Expect, Stop> {
        let first = cursor.peek()?;
        if first == b'"' {
            cursor.at += 1;
            return Ok(Expect::RestOfString);
        }
        match first {
            b'{' | b'[' if self.closers.len() >= depth_left => Err(Stop::TooDeep),
            b'{' | b'[' => {
                self.closers.push(if first == b'{' { b'}' } else { b']' });
                cursor.at += 1;
                Ok(Expect::FirstMember)
            }
            b'-' | b'0'..=b'9' => {
                self.number_start = cursor.at;
                Ok(Expect::RestOfNumber)
            }
            b't' => cursor.literal(b"true").map(|()| Expect::CommaOrCloser),
            b'f' => cursor.literal(b"false").map(|()| Expect::CommaOrCloser),
            b'n' => cursor.literal(b"null").map(|()| Expect::CommaOrCloser),
            _ => Err(Stop::Invalid),
        }
    }
}

enum Stop {
    OutOfInput,
    BareControl,
    Invalid,
    TooDeep,
}

/// A place in the input. Running out leaves it where the same step can be taken again.
struct Cursor<'a> {
    json: &'a [u8],
    at: usize,
    is_last: bool,
    /// The end of the block of 64 bytes that was last searched, and what was found in it.
    block_end: usize,
    specials: u64,
}

impl Cursor<'_> {
    /// Skips white space and shows the byte after it.
    #[inline(always)]
    fn peek(&mut self) -> Result<u8, Stop> {
        loop {
            let &byte = self.json.get(self.at).ok_or(Stop::OutOfInput)?;
            if byte > b' ' || !is_space(byte) {
                return Ok(byte);
            }
            self.at += 1;
        }
    }

    #[inline(always)]
    fn punctuation(&mut self, expected: u8) -> Result<(), Stop> {
        if self.json.get(self.at) != Some(&expected) && self.peek()? != expected {
            return Err(Stop::Invalid);
        }
        self.at += 1;
        Ok(())
    }

    #[inline(always)]
    fn literal(&mut self, word: &[u8]) -> Result<(), Stop> {
        if self.json.get(self.at..self.at + word.len()).ok_or(Stop::OutOfInput)? != word {
            return Err(Stop::Invalid);
        }
        self.at += word.len();
        Ok(())
    }

    #[inline(always)]
    fn rest_of_string(&mut self) -> Result<(), Stop> {
        loop {
            self.at = self.next_special(self.at);
            match *self.json.get(self.at).ok_or(Stop::OutOfInput)? {
                b'"' => {
                    self.at += 1;
                    return Ok(());
                }
                b'\\' => self.at += escape_length(&self.json[self.at..])?,
                ..b' ' => return Err(Stop::BareControl),
                _ => self.at += 1,
            }
        }
    }

    /// Passes as much as it can of members of the commonest kind: scalars, with no space and no
    /// escape. It tells what comes next, which is left to the steps that can pause.
    #[inline(always)]
    fn plain_members(&mut self) -> Expect {
        let json = self.json;
        while json.get(self.at) == Some(&b'"') {
            let Some(value) = json[self.next_special(self.at + 1)..].strip_prefix(b"\":") else {
                break;
            };
            self.at = json.len() - value.len();
            let rest = match value.first() {
                Some(b'"') => json[self.next_special(self.at + 1)..].strip_prefix(b"\""),
                Some(b't') => value.strip_prefix(b"true"),
                Some(b'f') => value.strip_prefix(b"false"),
                Some(b'n') => value.strip_prefix(b"null"),
                Some(b'-' | b'0'..=b'9') => after_number(value),
                _ => None,
            };
            match rest {
                Some([b',', next @ ..]) => self.at = json.len() - next.len(),
                Some(rest @ [b'}', ..]) => {
                    self.at = json.len() - rest.len();
                    return Expect::CommaOrCloser;
                }
                _ => return Expect::Value,
            }
        }
        Expect::Key
    }

    /// The place of the next special byte, or else one where less than a block is left. One search
    /// of a block serves all the strings in it.
    #[inline(always)]
    fn next_special(&mut self, mut at: usize) -> usize {
        loop {
            let start = at - at % BLOCK;
            if start + BLOCK != self.block_end {
                let Some(block) = self.json[start..].first_chunk() else { return at };
                (self.specials, self.block_end) = (specials(block), start + BLOCK);
            }
            match self.specials >> (at % BLOCK) {
                0 => at = self.block_end,
                ahead => return at + ahead.trailing_zeros() as usize,
            }
        }
    }

    #[inline(always)]
    fn rest_of_number(&mut self, start: usize) -> Result<(), Stop> {
        self.at += self.json[self.at..].iter().take_while(|&&byte| is_in_number(byte)).count();
        if self.at == self.json.len() && !self.is_last {
            return Err(Stop::OutOfInput);
        }
        match after_number(&self.json[start..self.at]) {
            Some([]) => Ok(()),
            _ => Err(Stop::Invalid),
        }
    }
}

/// One bit for each byte that is a quote, a backslash or a control character, the first lowest.
#[inline(always)]
fn specials(block: &[u8; BLOCK]) -> u64 {
    block.as_chunks().0.iter().rfold(0, |later, &bytes| {
        let bytes = u8x16::from_array(bytes);
        let is_control = bytes.min(u8x16::splat(b' ' - 1)).simd_eq(bytes);
        let is = |byte| bytes.simd_eq(u8x16::splat(byte));
        later << 16 | u64::from((is(b'"') | is(b'\\') | is_control).to_bitmask())
    })
}

fn escape_length(escape: &[u8]) -> Result<usize, Stop> {
    match escape.get(1).ok_or(Stop::OutOfInput)? {
        b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't' => Ok(2),
        b'u' if escape.get(2..6).ok_or(Stop::OutOfInput)?.iter().all(u8::is_ascii_hexdigit) => {
            Ok(6)
        }
        _ => Err(Stop::Invalid),
    }
}

/// What follows the number that `text` starts with.
#[inline(always)]
fn after_number(text: &[u8]) -> Option<&[u8]> {
    let mut rest = match text.strip_prefix(b"-").unwrap_or(text) {
        [b'0', rest @ ..] => rest,
        whole => after_digits(whole)?,
    };
    if let [b'.', fraction @ ..] = rest {
        rest = after_digits(fraction)?;
    }
    if let [b'e' | b'E', b'+' | b'-', exponent @ ..] | [b'e' | b'E', exponent @ ..] = rest {
        rest = after_digits(exponent)?;
    }
    Some(rest)
}

fn after_digits(text: &[u8]) -> Option<&[u8]> {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    (digits > 0).then(|| &text[digits..])
}

pub(super) fn is_in_number(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E')
}

pub(in crate::records) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

fn unexpected(byte: Option<&u8>) -> ReadError {
    match byte {
        Some(b'<') => ReadError::Malformed("HTML or XML stands where JSON should"),
        _ => INVALID,
    }
}

const BLOCK: usize = u64::BITS as usize;
pub(super) const INVALID: ReadError = ReadError::Malformed("the JSON is not valid");
pub(in crate::records) const BARE_CONTROL: ReadError =
    ReadError::Malformed("a JSON string holds a control character that is not escaped");
pub(super) const CUT_SHORT: ReadError = ReadError::Malformed("the JSON is cut short");
pub(super) const TRAILING_BYTES: ReadError = ReadError::Malformed("more text follows the JSON");
