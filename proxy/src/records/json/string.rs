//! JSON strings, to and from the text they stand for.

use std::borrow::Cow;

/// Appends `text` to `out` as a JSON string.
pub(in crate::records) fn quote(text: &str, out: &mut Vec<u8>) {
    serde_json::to_writer(out, text).expect("a string can always be written to memory");
}

/// Whether the JSON string `quoted` stands for `key`, however it is escaped.
pub(super) fn is_key(quoted: &[u8], key: &str) -> bool {
    str::from_utf8(quoted).ok().and_then(unquote).is_some_and(|(text, _)| text == key)
}

/// The text of the string that `json` starts with, and what follows that string.
pub(super) fn unquote(json: &str) -> Option<(Cow<'_, str>, &str)> {
    let mut rest = json.strip_prefix('"')?;
    let mut text = String::new();
    loop {
        let plain;
        (plain, rest) = rest.split_at(memchr::memchr2(b'"', b'\\', rest.as_bytes())?);
        if let Some(after) = rest.strip_prefix('"') {
            let text = if text.is_empty() { plain.into() } else { (text + plain).into() };
            return Some((text, after));
        }
        let (character, length) = unescape(rest)?;
        text.push_str(plain);
        text.push(character);
        rest = &rest[length..];
    }
}

/// The character that the leading escape stands for, and the length of that escape.
fn unescape(escape: &str) -> Option<(char, usize)> {
    let character = match *escape.as_bytes().get(1)? {
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        itself @ (b'"' | b'\\' | b'/') => itself.into(),
        _ => {
            let units = [0, UNIT_LENGTH].into_iter().map_while(|at| code_unit(escape.get(at..)?));
            let character = char::decode_utf16(units).next()?;
            let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
            return Some((character, character.len_utf16() * UNIT_LENGTH));
        }
    };
    Some((character, 2))
}

fn code_unit(escape: &str) -> Option<u16> {
    u16::from_str_radix(escape.strip_prefix("\\u")?.get(..4)?, 16).ok()
}

const UNIT_LENGTH: usize = r"\uXXXX".len();
