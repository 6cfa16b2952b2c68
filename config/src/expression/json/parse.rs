//! JSON text to a [`Json`] that borrows from it.
//!
//! It accepts what RFC 8259 does, up to a depth and a count of values. A lone surrogate becomes
//! U+FFFD, and of two members with one name the later value stands.

use wide::u8x16;

use super::members::KeyFilter;
use super::{Json, MAX_DEPTH, Members, Text, number};
use crate::expression::Fault;

impl<'a> Json<'a> {
    pub fn parse(text: &'a [u8]) -> Result<Self, Fault> {
        Self::parse_within(text, MAX_VALUES)
    }

    pub fn parse_within(text: &'a [u8], max_values: usize) -> Result<Self, Fault> {
        let text = str::from_utf8(text).map_err(|_| Fault::NOT_JSON)?;
        let mut widths = [0; DEPTHS];
        // Most of a record's members are at its top.
        widths[0] = (text.len() / 16).min(48) as u8;
        let mut parser = Parser { values_left: max_values, widths };
        let mut rest = Cursor(text);
        match parser.value(&mut rest, 0) {
            Ok(value) if rest.next_token().is_none() => Ok(value),
            Ok(_) | Err(Refusal::NotJson) => Err(Fault::NOT_JSON),
            Err(Refusal::TooDeep) => Err(Fault::TOO_DEEP),
            Err(Refusal::TooManyValues) => Err(Fault::TOO_MANY_VALUES),
        }
    }
}

struct Parser {
    values_left: usize,
    /// For each depth, how many members to expect: as many as the last object there had.
    widths: [u8; DEPTHS],
}

/// The text that is left. What is not inlined gets a copy, so that this stays in registers.
#[derive(Clone, Copy)]
struct Cursor<'a>(&'a str);

/// A [`Fault`] that adds nothing to the size of a result.
enum Refusal {
    NotJson,
    TooDeep,
    TooManyValues,
}

type Parsed<T> = Result<T, Refusal>;

impl Parser {
    #[inline(always)]
    fn value<'a>(&mut self, rest: &mut Cursor<'a>, depth: usize) -> Parsed<Json<'a>> {
        self.values_left = self.values_left.checked_sub(1).ok_or(Refusal::TooManyValues)?;
        match rest.next_token().ok_or(Refusal::NotJson)? {
            b'"' => rest.string().map(Json::String),
            b'{' | b'[' if depth == MAX_DEPTH => Err(Refusal::TooDeep),
            b'{' => rest.by_copy(|rest| self.object(rest, depth)),
            b'[' => rest.by_copy(|rest| self.array(rest, depth)),
            b't' => rest.expect("true").map(|()| Json::Bool(true)),
            b'f' => rest.expect("false").map(|()| Json::Bool(false)),
            b'n' => rest.expect("null").map(|()| Json::Null),
            _ => rest.by_copy(Cursor::number),
        }
    }

    #[inline(never)]
    fn object<'a>(&mut self, start: &mut Cursor<'a>, depth: usize) -> Parsed<Json<'a>> {
        let mut members = Members::with_capacity(self.widths[depth % DEPTHS].into());
        let (mut rest, mut keys) = (*start, KeyFilter::default());
        let mut has_more = rest.open("{", "}")?;
        while has_more {
            rest.next_token();
            let key = rest.string()?;
            rest.next_token();
            rest.expect(":")?;
            let value = self.value(&mut rest, depth + 1)?;
            match keys.add(&key) {
                true => members.insert_new(key, value),
                false => members.set(key, value),
            }
            has_more = rest.go_on("}")?;
        }
        self.widths[depth % DEPTHS] = members.len().try_into().unwrap_or(u8::MAX);
        *start = rest;
        Ok(members.into())
    }

    #[inline(never)]
    fn array<'a>(&mut self, start: &mut Cursor<'a>, depth: usize) -> Parsed<Json<'a>> {
        let (mut rest, mut items) = (*start, Vec::new());
        let mut has_more = rest.open("[", "]")?;
        while has_more {
            items.push(self.value(&mut rest, depth + 1)?);
            has_more = rest.go_on("]")?;
        }
        *start = rest;
        Ok(items.into())
    }
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    fn by_copy<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let mut copy = *self;
        let value = read(&mut copy);
        *self = copy;
        value
    }

    /// Takes an opening bracket, and tells whether anything comes before the closing one.
    #[inline(always)]
    fn open(&mut self, open: &str, close: &str) -> Parsed<bool> {
        self.expect(open)?;
        self.next_token();
        Ok(!self.accept(close))
    }

    /// Takes a comma or the closing bracket, and tells whether it was the comma.
    #[inline(always)]
    fn go_on(&mut self, close: &str) -> Parsed<bool> {
        self.next_token();
        if self.accept(",") { Ok(true) } else { self.expect(close).map(|()| false) }
    }

    #[inline(always)]
    fn string(&mut self) -> Parsed<Text<'a>> {
        self.expect("\"")?;
        let plain = self.plain_text()?;
        match self.accept("\"") {
            true => Ok(Text::Borrowed(plain)),
            false => self.by_copy(|rest| rest.escaped_string(plain)),
        }
    }

    #[inline(never)]
    fn escaped_string(&mut self, start: &str) -> Parsed<Text<'a>> {
        let mut text = start.to_owned();
        while !self.accept("\"") {
            self.escape(&mut text)?;
            text.push_str(self.plain_text()?);
        }
        Ok(Text::copy(&text))
    }

    #[inline(always)]
    fn plain_text(&mut self) -> Parsed<&'a str> {
        self.take(plain_length(self.0.as_bytes()))
    }

    fn escape(&mut self, text: &mut String) -> Parsed<()> {
        if self.0.starts_with("\\u") {
            let units = std::iter::from_fn(|| self.code_unit());
            let length = text.len();
            text.extend(
                char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)),
            );
            return if text.len() > length { Ok(()) } else { Err(Refusal::NotJson) };
        }
        text.push(match self.take(2)?.as_bytes() {
            [b'\\', byte @ (b'"' | b'\\' | b'/')] => char::from(*byte),
            b"\\b" => '\u{8}',
            b"\\f" => '\u{c}',
            b"\\n" => '\n',
            b"\\r" => '\r',
            b"\\t" => '\t',
            _ => return Err(Refusal::NotJson),
        });
        Ok(())
    }

    /// Takes one `\uXXXX`, if that is what comes next.
    fn code_unit(&mut self) -> Option<u16> {
        let (digits, rest) = self.0.strip_prefix("\\u")?.split_at_checked(4)?;
        let unit = digits.chars().try_fold(0, |n, digit| Some(n * 16 + digit.to_digit(16)?))?;
        self.0 = rest;
        u16::try_from(unit).ok()
    }

    #[inline(never)]
    fn number(&mut self) -> Parsed<Json<'a>> {
        let mut rest = *self;
        let sign = if rest.accept("-") { -1 } else { 1 };
        let whole = if rest.accept("0") { "0" } else { rest.digits()? };
        let fraction = if rest.accept(".") { rest.digits()? } else { "" };
        let mut short = number::from_digits(sign, whole, fraction);
        if rest.accept("e") || rest.accept("E") {
            let _signed = rest.accept("+") || rest.accept("-");
            rest.digits()?;
            short = None;
        }
        let text = self.take(self.0.len() - rest.0.len())?;
        Ok(short.map_or_else(|| number::read(text), Json::Number))
    }

    #[inline(always)]
    fn digits(&mut self) -> Parsed<&'a str> {
        match self.0.bytes().take_while(u8::is_ascii_digit).count() {
            0 => Err(Refusal::NotJson),
            count => self.take(count),
        }
    }

    /// Skips white space, and shows the byte after it.
    #[inline(always)]
    fn next_token(&mut self) -> Option<u8> {
        loop {
            match *self.0.as_bytes().first()? {
                byte if byte > b' ' => return Some(byte),
                b' ' | b'\t' | b'\n' | b'\r' => self.0 = self.0.get(1..)?,
                byte => return Some(byte),
            }
        }
    }

    #[inline(always)]
    fn expect(&mut self, word: &str) -> Parsed<()> {
        if self.accept(word) { Ok(()) } else { Err(Refusal::NotJson) }
    }

    #[inline(always)]
    fn accept(&mut self, word: &str) -> bool {
        self.0.strip_prefix(word).map(|rest| self.0 = rest).is_some()
    }

    #[inline(always)]
    fn take(&mut self, length: usize) -> Parsed<&'a str> {
        let taken;
        (taken, self.0) = self.0.split_at_checked(length).ok_or(Refusal::NotJson)?;
        Ok(taken)
    }
}

/// How many bytes come before the first that a JSON string must escape.
#[inline(always)]
pub(super) fn plain_length(bytes: &[u8]) -> usize {
    let mut rest = bytes;
    while let Some((block, after)) = rest.split_first_chunk() {
        let found = escapes_in_block(*block);
        if found != 0 {
            return bytes.len() - rest.len() + found.trailing_zeros() as usize;
        }
        rest = after;
    }
    let plain = rest.iter().take_while(|byte| !matches!(byte, b'"' | b'\\' | ..b' ')).count();
    bytes.len() - rest.len() + plain
}

/// A bit for each of the bytes that a JSON string must escape.
#[inline(always)]
pub(super) fn escapes_in_block(block: [u8; 16]) -> u32 {
    let (block, each) = (u8x16::from_array(block), u8x16::splat);
    let is_control = block.min(each(b' ' - 1)).simd_eq(block);
    (is_control | block.simd_eq(each(b'"')) | block.simd_eq(each(b'\\'))).to_bitmask()
}

/// Of eight bytes, sets the top bit of the first that a JSON string must escape, and of none before.
#[inline(always)]
pub(super) fn escapes(word: u64) -> u64 {
    // Subtracting `n` from a byte below it, and only that, newly sets its top bit.
    let each = |byte: u8| u64::from_le_bytes([byte; 8]);
    let below = |word: u64, n: u8| word.wrapping_sub(each(n)) & !word & each(0x80);
    below(word, b' ') | below(word ^ each(b'"'), 1) | below(word ^ each(b'\\'), 1)
}

/// A value takes far more memory than the two bytes of text that it may be written in.
pub(crate) const MAX_VALUES: usize = 1 << 20;
const DEPTHS: usize = 8;
