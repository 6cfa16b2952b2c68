//! A [`Json`] to compact text, as `JSON.stringify` writes it.

use super::Json;
use super::parse::plain_length;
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
                out.extend_from_slice(ryu_js::Buffer::new().format(*number).as_bytes());
            }
            Self::String(text) => write_string(text, out),
            Self::Verbatim(text) => out.extend_from_slice(text),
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
                out.push(b'{');
                for (index, (key, value)) in members.iter().enumerate() {
                    if index > 0 {
                        out.push(b',');
                    }
                    write_string(key, out);
                    out.push(b':');
                    value.write_until(out, end)?;
                }
                out.push(b'}');
            }
        }
        if out.len() > end { Err(Fault::TOO_LARGE) } else { Ok(()) }
    }
}

fn write_string(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    let mut rest = text.as_bytes();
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
    out.push(b'"');
}
