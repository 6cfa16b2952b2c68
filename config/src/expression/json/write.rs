//! A [`Json`] to compact text, as `JSON.stringify` writes it.

use super::parse::{escapes, escapes_in_block, plain_length};
use super::{Json, with_digits};
use crate::expression::Fault;

impl Json<'_> {
    /// Appends the value to `out`, or leaves `out` as it was if that takes more than `max_bytes`.
    pub fn write(&self, out: &mut Vec<u8>, max_bytes: usize) -> Result<(), Fault> {
        let start = out.len();
        self.write_until(out, start.saturating_add(max_bytes)).inspect_err(|_| out.truncate(start))
    }

    fn write_until(&self, out: &mut Vec<u8>, end: usize) -> Result<(), Fault> {
        match self {
            Self::Null => out.extend_from_slice(b"null"),
            Self::Bool(true) => out.extend_from_slice(b"true"),
            Self::Bool(false) => out.extend_from_slice(b"false"),
            Self::Number(number) => {
                with_digits(*number, |digits| out.extend_from_slice(digits.as_bytes()));
            }
            Self::String(text) => {
                out.push(b'"');
                write_text(text, out);
                out.push(b'"');
            }
            Self::Verbatim(text) => out.extend_from_slice(text),
            Self::Written(object) => out.extend_from_slice(object.text()),
            Self::Array(items) => {
                out.push(b'[');
                for (index, item) in items.iter().enumerate() {
                    if index > 0 {
                        out.push(b',');
                    }
                    item.write_until(out, end)?;
                }
                out.push(b']');
            }
            Self::Object(members) => {
                if members.is_empty() {
                    out.push(b'{');
                }
                let mut before = b'{';
                for (key, value) in members.iter() {
                    out.extend_from_slice(&[std::mem::replace(&mut before, b','), b'"']);
                    write_text(key, out);
                    match value {
                        Self::String(text) if out.len() <= end => {
                            out.extend_from_slice(b"\":\"");
                            write_text(text, out);
                            out.push(b'"');
                        }
                        _ => {
                            out.extend_from_slice(b"\":");
                            value.write_until(out, end)?;
                        }
                    }
                }
                out.push(b'}');
            }
        }
        if out.len() > end { Err(Fault::TOO_LARGE) } else { Ok(()) }
    }
}

/// What stands between the quotes of a string.
#[inline(always)]
fn write_text(text: &str, out: &mut Vec<u8>) {
    if needs_no_escape(text.as_bytes()) {
        out.extend_from_slice(text.as_bytes());
    } else {
        write_escaped(text.as_bytes(), out);
    }
}

/// Looks at whole blocks or words, of which the last may overlap the one before.
#[inline(always)]
fn needs_no_escape(text: &[u8]) -> bool {
    if let Some(last) = text.last_chunk() {
        let is_plain = |block: &[u8; 16]| escapes_in_block(*block) == 0;
        return is_plain(last) && text.as_chunks().0.iter().all(is_plain);
    }
    if let (Some(first), Some(last)) = (text.first_chunk(), text.last_chunk()) {
        let [first, last] = [*first, *last].map(u64::from_le_bytes);
        return escapes_in_block((u128::from(first) << 64 | u128::from(last)).to_le_bytes()) == 0;
    }
    if let (Some(first), Some(last)) = (text.first_chunk(), text.last_chunk()) {
        let [first, last] = [*first, *last].map(u32::from_le_bytes);
        return escapes(u64::from(first) << 32 | u64::from(last)) == 0;
    }
    plain_length(text) == text.len()
}

#[inline(never)]
fn write_escaped(mut rest: &[u8], out: &mut Vec<u8>) {
    loop {
        let (plain, tail) = rest.split_at(plain_length(rest));
        out.extend_from_slice(plain);
        let Some((&byte, tail)) = tail.split_first() else { break };
        match byte {
            b'"' | b'\\' => out.extend_from_slice(&[b'\\', byte]),
            b'\x08' => out.extend_from_slice(b"\\b"),
            b'\x0c' => out.extend_from_slice(b"\\f"),
            b'\n' => out.extend_from_slice(b"\\n"),
            b'\r' => out.extend_from_slice(b"\\r"),
            b'\t' => out.extend_from_slice(b"\\t"),
            _ => out.extend_from_slice(format!("\\u{byte:04x}").as_bytes()),
        }
        rest = tail;
    }
}
