//! Work on valid JSON text without parsing it: leaving out what nobody reads, and sizing the rest.

use std::collections::BTreeMap;

use super::parse::plain_length;
use super::{CONTAINER_BYTES, Json, MAX_DEPTH, Members, TEXT_BYTES};
use crate::expression::{Budget, Fault, Reads};

/// The parts of a value that are read.
pub(crate) enum Shape {
    Whole,
    /// Of an object these members, and of a list the same in each item.
    Members(BTreeMap<String, Shape>),
}

impl Shape {
    /// What `reads` may touch, unless that is nothing.
    pub fn new(reads: Reads) -> Option<Self> {
        match reads {
            Reads::Nothing => None,
            Reads::Members(names) => {
                Some(Self::Members(names.into_iter().map(|name| (name, Self::Whole)).collect()))
            }
            Reads::Everything => Some(Self::Whole),
        }
    }

    /// The text of these parts of `json`.
    pub fn cut(&self, json: &[u8]) -> Result<Vec<u8>, Fault> {
        let mut out = Vec::new();
        self.copy(&mut Tokens(json), &mut out, MAX_DEPTH).map(|()| out).ok_or(Fault::NOT_JSON)
    }

    /// The text of these parts of an object that has the list of `items` at `keys`.
    pub fn gather<'i>(
        &self,
        keys: &[String],
        items: impl Iterator<Item = &'i [u8]> + Clone,
    ) -> Result<Vec<u8>, Fault> {
        let (mut shape, mut out) = (Some(self), Vec::new());
        for key in keys {
            out.extend(format!("{{{}:", serde_json::Value::from(key.as_str())).as_bytes());
            if let Some(Self::Members(members)) = shape {
                shape = members.get(key);
            }
        }
        out.push(b'[');
        if matches!(shape, Some(Self::Whole)) {
            out.reserve_exact(items.clone().fold(keys.len() + 1, |sum, item| sum + item.len() + 1));
        }
        for (index, (shape, item)) in
            std::iter::repeat(shape).map_while(|it| it).zip(items).enumerate()
        {
            out.extend((index > 0).then_some(b','));
            shape.copy(&mut Tokens(item), &mut out, MAX_DEPTH).ok_or(Fault::NOT_JSON)?;
        }
        out.push(b']');
        out.extend(keys.iter().map(|_| b'}'));
        Ok(out)
    }

    fn copy(&self, tokens: &mut Tokens<'_>, out: &mut Vec<u8>, levels: usize) -> Option<()> {
        let (Self::Members(members), Some(open @ (b'[' | b'{')), 1..) =
            (self, tokens.peek(), levels)
        else {
            return tokens.value().map(|value| out.extend_from_slice(value));
        };
        tokens.next();
        out.push(open);
        let start = out.len();
        while !matches!(tokens.peek()?, b']' | b'}') {
            let key = if open == b'{' { Some(tokens.next()?) } else { None };
            let Some(shape) = key.map_or(Some(self), |key| member(members, key)) else {
                tokens.value()?;
                continue;
            };
            out.extend((out.len() > start).then_some(b','));
            key.inspect(|key| out.extend(key.iter().chain(b":")));
            shape.copy(tokens, out, levels - 1)?;
        }
        tokens.next().map(|close| out.extend_from_slice(close))
    }
}

impl<'a> Json<'a> {
    /// Parses `json` for a worker. A long list of short items stays text, and is packed from that.
    pub fn parse_but_long_lists(json: &'a [u8], budget: &Budget) -> Result<Self, Fault> {
        Self::parse_top(json.trim_ascii(), SEARCHED_LEVELS, budget)
    }

    fn parse_top(json: &'a [u8], levels: usize, budget: &Budget) -> Result<Self, Fault> {
        let mut parts = Tokens(json).inside();
        match json.first().filter(|_| json.len() > SHORT_BYTES && levels > 0) {
            Some(b'[') if parts.all(|item| item.len() <= SHORT_BYTES) => Ok(Self::Verbatim(json)),
            Some(b'{') => {
                let mut members = Members::default();
                while let Some((key, value)) = parts.next().zip(parts.next()) {
                    budget.reserve(parsed_bytes(key))?;
                    let Self::String(key) = Self::parse(key)? else { return Err(Fault::NOT_JSON) };
                    members.insert(key, Self::parse_top(value, levels - 1, budget)?);
                }
                Ok(members.into())
            }
            _ => {
                budget.reserve(parsed_bytes(json))?;
                Self::parse_within(json, usize::MAX)
            }
        }
    }
}

/// About what `json` takes once it is parsed, beside its text and with room for its lists to grow.
pub(crate) fn parsed_bytes(json: &[u8]) -> usize {
    let size = |token: &[u8]| match token[0] {
        b']' | b'}' => 0,
        b'[' | b'{' => SLOT_BYTES + CONTAINER_BYTES,
        b'"' if memchr::memchr(b'\\', token).is_some() => SLOT_BYTES + TEXT_BYTES + token.len(),
        _ => SLOT_BYTES,
    };
    Tokens(json).map(size).sum()
}

fn member<'s>(members: &'s BTreeMap<String, Shape>, quoted: &[u8]) -> Option<&'s Shape> {
    match Json::parse(quoted) {
        Ok(Json::String(name)) => members.get(&*name),
        _ => None,
    }
}

/// Brackets, strings and other scalars. In valid JSON, the commas and colons between tell nothing.
pub(crate) struct Tokens<'a>(pub &'a [u8]);

impl<'a> Tokens<'a> {
    /// The text of each item of a list, or of each key and value of an object.
    pub fn inside(mut self) -> impl Iterator<Item = &'a [u8]> {
        self.next();
        std::iter::from_fn(move || self.value())
    }

    fn peek(&mut self) -> Option<u8> {
        self.0 = &self.0[self.0.iter().position(|byte| !is_between(*byte))?..];
        Some(self.0[0])
    }

    /// The text of the next value.
    fn value(&mut self) -> Option<&'a [u8]> {
        self.peek()?;
        let (start, mut depth) = (self.0, 0_usize);
        loop {
            match self.next()?[0] {
                b'[' | b'{' => depth += 1,
                b']' | b'}' => depth = depth.checked_sub(1)?,
                _ => {}
            }
            if depth == 0 {
                return Some(&start[..start.len() - self.0.len()]);
            }
        }
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let mut length = 1;
        match self.peek()? {
            b'[' | b']' | b'{' | b'}' => {}
            b'"' => loop {
                length += plain_length(self.0.get(length..)?) + 1;
                match self.0.get(length - 1)? {
                    b'"' => break,
                    _ => length += 1,
                }
            },
            _ => {
                let ends = |byte: &u8| is_between(*byte) || matches!(byte, b']' | b'}');
                length = self.0.iter().position(ends).unwrap_or(self.0.len());
            }
        }
        self.0.split_off(..length)
    }
}

fn is_between(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r' | b',' | b':')
}

const SHORT_BYTES: usize = 16 << 10;
/// Each level reads the text once more.
const SEARCHED_LEVELS: usize = 4;
const SLOT_BYTES: usize = size_of::<Json<'_>>() * 3 / 2;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_what_is_read_as_it_was_written() {
        let only = |name: &str, shape| Shape::Members([(name.to_owned(), shape)].into());
        let json =
            br#" {"x": "}\\", "\u0061": [{"b": [1e3, {"c": "\""}], "c": 1}, 7, [{}]], "y": {}}"#;
        let cut = |shape: Shape| String::from_utf8(shape.cut(json).unwrap()).unwrap();
        assert_eq!(
            cut(only("a", only("b", Shape::Whole))),
            r#"{"\u0061":[{"b":[1e3, {"c": "\""}]},7,[{}]]}"#
        );
        assert_eq!(cut(only("a", Shape::Members([].into()))), r#"{"\u0061":[{},7,[{}]]}"#);
        assert_eq!(cut(only("none", Shape::Whole)), "{}");
        for end in 0..json.len() {
            assert!(only("a", Shape::Whole).cut(&json[..end]).is_err());
        }
    }
}
