//! Takes the root part out of a `multipart/related` body (RFC 2387), in which SOAP servers wrap
//! their XML. The other parts are attachments, and are passed over.

use bytes::Bytes;
use memchr::memmem;

use super::{ReadError, parameter};

pub(super) struct RootPart {
    /// RFC 2046 §5.1.1: the line break before a boundary belongs to it.
    delimiter: Vec<u8>,
    /// The root's `Content-ID`. Without one, the first part is the root.
    id: Option<String>,
    content_type: Option<String>,
    place: Place,
    held: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Before,
    InHeaders,
    Inside,
    After,
}

impl RootPart {
    /// One for a body of this type, if that is such a wrapper.
    pub(super) fn new(content_type: &str) -> Option<Self> {
        let boundary = parameter(content_type, "boundary").filter(|_| is_wrapper(content_type))?;
        Some(Self {
            delimiter: format!("\n--{boundary}").into(),
            id: parameter(content_type, "start").map(|id| bare_id(id).to_owned()),
            content_type: None,
            place: Place::Before,
            held: b"\n".to_vec(),
        })
    }

    /// The root's own `Content-Type`, once it has been read.
    pub(super) fn content_type(&self) -> Option<&str> {
        self.content_type.as_deref()
    }

    /// The bytes of the root part that `chunk` makes certain.
    pub(super) fn take(&mut self, chunk: &[u8], is_last: bool) -> Result<Bytes, ReadError> {
        let mut held = std::mem::take(&mut self.held);
        held.extend_from_slice(chunk);
        let (mut rest, mut root) = (&held[..], Bytes::new());
        loop {
            if self.place == Place::After {
                return Ok(root);
            } else if self.place == Place::InHeaders {
                let Some(length) = headers_length(rest)? else { break };
                self.place = self.enter(&String::from_utf8_lossy(&rest[..length]))?;
                rest = &rest[length..];
                continue;
            }
            let found = memmem::find(rest, &self.delimiter);
            let certain = found.unwrap_or(rest.len().saturating_sub(self.delimiter.len()));
            if self.place == Place::Inside {
                let content = &rest[..certain];
                let without_break = content.strip_suffix(b"\r").filter(|_| found.is_some());
                root = Bytes::copy_from_slice(without_break.unwrap_or(content));
            }
            rest = &rest[certain..];
            if found.is_none() {
                break;
            }
            rest = &rest[self.delimiter.len()..];
            self.place = if self.place == Place::Inside { Place::After } else { Place::InHeaders };
        }
        self.held = rest.to_vec();
        match is_last {
            true => Err(ReadError::Malformed("the multipart body lacks a whole root part")),
            false => Ok(root),
        }
    }

    /// Where the part with these `headers` puts the reader.
    fn enter(&mut self, headers: &str) -> Result<Place, ReadError> {
        let header = |wanted: &str| {
            let mut fields = headers.lines().filter_map(|line| line.split_once(':'));
            fields.find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, it)| it.trim())
        };
        if self.id.is_some() && header("content-id").map(bare_id) != self.id.as_deref() {
            return Ok(Place::Before);
        }
        let coding = header("content-transfer-encoding").unwrap_or("binary");
        if !["7bit", "8bit", "binary"].iter().any(|plain| coding.eq_ignore_ascii_case(plain)) {
            return Err(ReadError::Malformed("the multipart body's root part is transfer-encoded"));
        }
        self.content_type = header("content-type").map(String::from);
        Ok(Place::Inside)
    }
}

pub(super) fn is_wrapper(content_type: &str) -> bool {
    content_type
        .split(';')
        .next()
        .is_some_and(|it| it.trim().eq_ignore_ascii_case("multipart/related"))
}

/// The length of a part's headers with the empty line after them, once that has come.
fn headers_length(part: &[u8]) -> Result<Option<usize>, ReadError> {
    let mut breaks = memchr::memchr_iter(b'\n', &part[..part.len().min(MAX_HEADER_BYTES)]);
    let length = breaks.find_map(|at| match part[at + 1..] {
        [b'\n', ..] => Some(at + 2),
        [b'\r', b'\n', ..] => Some(at + 3),
        _ => None,
    });
    if length.is_none() && part.len() > MAX_HEADER_BYTES + 2 {
        return Err(ReadError::Malformed("a part of the multipart body has no end of its headers"));
    }
    Ok(length)
}

fn bare_id(id: &str) -> &str {
    id.trim_matches(['<', '>'])
}

const MAX_HEADER_BYTES: usize = 8 << 10;
