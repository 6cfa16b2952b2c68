//! Writes a list's envelope around its records. The cursor goes last, so a list that breaks off
//! is never a well-formed page.

use bytes::Bytes;
use culvert_config::path;
use culvert_config::unified::Envelope;
use serde_json::Value;

use crate::body::{HELD_BYTES, to_json};
use crate::call::paging::cursor::DELTA_CURSOR;
use crate::records::one_line;

/// The bytes of a list that have not left yet.
pub struct Writer {
    out: Vec<u8>,
    is_ndjson: bool,
    /// Where the record that is being written starts.
    record_start: usize,
    pub count: u64,
    /// How many bytes are gathered before they leave.
    pub batch: usize,
}

impl Writer {
    pub fn new(envelope: &Envelope, is_ndjson: bool) -> Self {
        let out = if is_ndjson {
            Vec::new()
        } else {
            [b"{", &to_json(&envelope.result)[..], b":["].concat()
        };
        Self { out, is_ndjson, record_start: 0, count: 0, batch: HELD_BYTES }
    }

    /// The buffer to append one record to, before `end_record`.
    pub fn begin_record(&mut self) -> &mut Vec<u8> {
        // Growing step by step would copy, and wipe, the buffer many times over.
        if self.out.len() > SMALL_BYTES {
            self.out.reserve_exact((self.batch + SMALL_BYTES).saturating_sub(self.out.len()));
        }
        if self.count > 0 && !self.is_ndjson {
            self.out.push(b',');
        }
        self.record_start = self.out.len();
        &mut self.out
    }

    pub fn end_record(&mut self) {
        self.count += 1;
        if self.is_ndjson {
            one_line(&self.out.split_off(self.record_start), &mut self.out);
            self.out.push(b'\n');
        }
    }

    /// Undoes `begin_record`.
    pub fn cancel_record(&mut self) {
        self.out.truncate(self.record_start - usize::from(self.count > 0 && !self.is_ndjson));
    }

    pub fn end_list(&mut self, envelope: &Envelope, cursor: Option<String>, delta: Option<String>) {
        let envelope = if self.is_ndjson { &Envelope::default() } else { envelope };
        let mut members = envelope.extra.clone();
        for (name, value) in [
            (&envelope.next_cursor, Value::from(cursor)),
            (&envelope.result_count, self.count.into()),
        ] {
            name.iter().for_each(|name| path::insert(&mut members, name, value.clone()));
        }
        members.extend(delta.map(|delta| (DELTA_CURSOR.to_owned(), delta.into())));
        let json = to_json(&members);
        let parts: [&[u8]; 2] = match self.is_ndjson {
            true => [&json, b"\n"],
            false if members.is_empty() => [b"]", b"}"],
            false => [b"],", &json[1..]],
        };
        self.out.extend(parts.concat());
    }

    pub fn len(&self) -> usize {
        self.out.len()
    }

    pub fn take(&mut self) -> Bytes {
        std::mem::take(&mut self.out).into()
    }
}

const SMALL_BYTES: usize = 4096;
