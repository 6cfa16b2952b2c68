//! JSON, read without building it.
//!
//! `serde_json` cannot pause in the middle of a value, and refuses the lone surrogate escapes that
//! providers send when they cut text short. So the grammar is checked here, in `scan`, and records
//! are passed on as the bytes they came in.

mod controls;
mod members;
mod object;
mod scan;
mod select;
mod split;
mod string;
mod value;

pub(super) use controls::ControlEscaper;
pub(crate) use members::{items, members, string_text};
pub(super) use object::ObjectRecords;
pub(super) use scan::{BARE_CONTROL, is_space, validate};
pub use select::select;
pub(super) use split::JsonSplitter;
pub(super) use string::quote;
pub(crate) use value::{check_values, parsed_size, to_any_value};
pub use value::{set_max_values, to_value};

/// Whether `text` is one JSON value, within the usual depth.
pub(crate) fn is_json(text: &[u8]) -> bool {
    str::from_utf8(text).is_ok() && validate(text, super::Limits::default().granted_depth()).is_ok()
}

/// Appends valid JSON to `out` without its line breaks, for NDJSON.
pub fn one_line(json: &[u8], out: &mut Vec<u8>) {
    // A string holds line breaks only as escapes, so these are all between tokens.
    let mut start = 0;
    for line_break in memchr::memchr2_iter(b'\n', b'\r', json) {
        out.extend_from_slice(&json[start..line_break]);
        start = line_break + 1;
    }
    out.extend_from_slice(&json[start..]);
}
