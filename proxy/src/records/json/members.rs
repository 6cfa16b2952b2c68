//! The members and items of JSON that is known to be valid, as the bytes they came in.
//!
//! A policy walks every record with these, so they check nothing that `scan` has checked.

use std::borrow::Cow;

use wide::u8x16;

use super::string::unquote;

/// Each key of `object`, still in its quotes, and its value. A repeated key comes each time.
pub(crate) fn members(object: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let mut rest = object.get(1..).unwrap_or_default();
    std::iter::from_fn(move || Some((next_value(&mut rest)?, next_value(&mut rest)?)))
}

/// Each item of `array`.
pub(crate) fn items(array: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = array.get(1..).unwrap_or_default();
    std::iter::from_fn(move || next_value(&mut rest))
}

/// The text of the JSON string `quoted`, however it is escaped.
pub(crate) fn string_text(quoted: &[u8]) -> Cow<'_, str> {
    str::from_utf8(quoted).ok().and_then(unquote).map(|(text, _)| text).unwrap_or_default()
}

/// Takes the next value off `rest`, unless its container ends first.
#[inline(always)]
fn next_value<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    while let [b',' | b':' | ..=b' ', after @ ..] = rest {
        *rest = after;
    }
    let length = match rest.first()? {
        b'}' | b']' => return None,
        b'"' => string_end(rest, 1),
        b'{' | b'[' => container_end(rest),
        _ => rest.iter().take_while(|byte| !matches!(byte, b',' | b'}' | b']' | ..=b' ')).count(),
    };
    let value;
    (value, *rest) = rest.split_at(length.min(rest.len()));
    Some(value)
}

/// Where the string ends that `at` is inside of.
#[inline(always)]
fn string_end(json: &[u8], mut at: usize) -> usize {
    loop {
        if let Some(&block) = json.get(at..).and_then(<[u8]>::first_chunk) {
            let is = |byte| u8x16::from_array(block).simd_eq(u8x16::splat(byte));
            at += ((is(b'"') | is(b'\\')).to_bitmask() | 1 << 16).trailing_zeros() as usize;
        }
        match json.get(at) {
            Some(b'"') | None => return at + 1,
            Some(b'\\') => at += 2,
            Some(_) => at += 1,
        }
    }
}

fn container_end(json: &[u8]) -> usize {
    let (mut at, mut depth) = (1, 1);
    while depth > 0
        && let Some(byte) = json.get(at)
    {
        at += 1;
        match byte {
            b'"' => at = string_end(json, at),
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth -= 1,
            _ => {}
        }
    }
    at
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn finds_what_a_parser_finds_wherever_an_escape_falls() {
        for padding in 0..40 {
            let text = format!("{}\\\"}}],é\\", "x".repeat(padding));
            let value = json!({&text: [text, {"a": [[], {}]}, -1.5e3, null], "b": true, "": {}});
            for json in [format!("{value}"), format!("{value:#}")] {
                let parse = |json: &[u8]| serde_json::from_slice::<Value>(json).unwrap();
                let found = members(json.as_bytes());
                let found = found.map(|(key, it)| (string_text(key).into_owned(), parse(it)));
                assert_eq!(Value::from_iter(found), value);
                let (_, list) = members(json.as_bytes()).next().unwrap();
                assert_eq!(Value::from_iter(items(list).map(parse)), value[&text]);
            }
        }
    }
}
