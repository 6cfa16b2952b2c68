//! Builds a `Value` from JSON that the scanner has checked.
//!
//! `serde_json::from_slice` would refuse a lone surrogate, stop short of our depth limit, and give
//! a meaning of its own to keys such as `$serde_json::private::Number`.

use serde_json::{Map, Value};

use super::scan::{INVALID, is_in_number, validate};
use super::string::unquote;
use crate::records::charset::NOT_UTF8;
use crate::records::{Limits, ReadError};

/// Parses JSON. Numbers keep their digits, and a lone surrogate becomes U+FFFD.
pub fn to_value(json: &[u8]) -> Result<Value, ReadError> {
    let text = str::from_utf8(json).map_err(|_| NOT_UTF8)?;
    validate(json, MAX_DEPTH)?;
    Builder { rest: text }.value().ok_or(INVALID)
}

struct Builder<'a> {
    rest: &'a str,
}

impl Builder<'_> {
    fn value(&mut self) -> Option<Value> {
        if self.eat("{") {
            let mut members = Map::new();
            while !self.eat("}") {
                members.insert(self.string()?, self.value()?);
            }
            Some(Value::Object(members))
        } else if self.eat("[") {
            let mut elements = Vec::new();
            while !self.eat("]") {
                elements.push(self.value()?);
            }
            Some(Value::Array(elements))
        } else {
            self.scalar()
        }
    }

    fn scalar(&mut self) -> Option<Value> {
        if self.rest.starts_with('"') {
            self.string().map(Value::String)
        } else if self.eat("null") {
            Some(Value::Null)
        } else if self.eat("true") {
            Some(Value::Bool(true))
        } else if self.eat("false") {
            Some(Value::Bool(false))
        } else {
            let length = self.rest.bytes().take_while(|&byte| is_in_number(byte)).count();
            let (number, rest) = self.rest.split_at(length);
            self.rest = rest;
            number.parse().ok().map(Value::Number)
        }
    }

    fn string(&mut self) -> Option<String> {
        let (text, rest) = unquote(self.rest)?;
        self.rest = rest;
        Some(text.into_owned())
    }

    /// Moves to the next token, and past it if it is `token`. In valid JSON the commas and colons
    /// on the way tell nothing.
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start_matches([',', ':', ' ', '\t', '\n', '\r']);
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }
}

/// Room for all that a reader gives: a level of XML can become an array and an object.
const MAX_DEPTH: usize = 2 * Limits::MAX_DEPTH + 1;
