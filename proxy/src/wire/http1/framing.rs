//! Finds a body's bytes among those that arrive, and its end.

use bytes::{Bytes, BytesMut};
use httparse::Status;

use super::Malformed;

/// How far a body has been read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Framing(Expect);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Expect {
    /// So many bytes, and then the end.
    Rest(u64),
    /// Whatever comes before the connection closes.
    Anything,
    ChunkSize,
    Chunk(u64),
    /// The line break after a chunk.
    ChunkEnd,
    /// A trailer, or the empty line that ends the body, within so many bytes.
    Trailer(usize),
}

impl Framing {
    pub(super) fn of_length(length: u64) -> Self {
        Self(Expect::Rest(length))
    }

    pub(super) fn chunked() -> Self {
        Self(Expect::ChunkSize)
    }

    pub(super) fn until_close() -> Self {
        Self(Expect::Anything)
    }

    /// How many bytes are still to come, if that is known.
    pub fn left(self) -> Option<u64> {
        if let Expect::Rest(left) = self.0 { Some(left) } else { None }
    }

    /// Whether the body has ended.
    pub fn is_done(self) -> bool {
        self.left() == Some(0)
    }

    /// Takes note that the connection was closed in good order, which ends only an unframed body.
    pub fn close(&mut self) {
        if self.0 == Expect::Anything {
            self.0 = Expect::Rest(0);
        }
    }

    /// Takes the body's bytes out of `input`, in one piece however they were chunked. What stays is
    /// the start of a line, or follows the body.
    pub fn take(&mut self, input: &mut BytesMut) -> Result<Bytes, Malformed> {
        let (mut read, mut kept) = (0, 0);
        while read < input.len() && !self.is_done() {
            let Some((size, is_body)) = self.step(&input[read..])? else { break };
            if is_body {
                if read > kept {
                    input.copy_within(read..read + size, kept);
                }
                kept += size;
            }
            read += size;
        }
        let mut body = input.split_to(read);
        body.truncate(kept);
        Ok(body.freeze())
    }

    /// Passes the bytes or the line that `input` starts with. Gives their size, and whether they
    /// belong to the body.
    fn step(&mut self, input: &[u8]) -> Result<Option<(usize, bool)>, Malformed> {
        let available = input.len() as u64;
        let (size, next) = match self.0 {
            Expect::Anything => (available, Expect::Anything),
            Expect::Rest(left) => {
                (left.min(available), Expect::Rest(left.saturating_sub(available)))
            }
            Expect::Chunk(left) if left > available => (available, Expect::Chunk(left - available)),
            Expect::Chunk(left) => (left, Expect::ChunkEnd),
            Expect::ChunkSize | Expect::ChunkEnd | Expect::Trailer(_) => {
                let Some(line) = first_line(input)? else { return Ok(None) };
                self.0 = self.after_line(line)?;
                return Ok(Some((line.len(), false)));
            }
        };
        self.0 = next;
        Ok(Some((size as usize, true)))
    }

    fn after_line(self, line: &[u8]) -> Result<Expect, Malformed> {
        match (self.0, line) {
            (Expect::ChunkEnd, b"\r\n") => Ok(Expect::ChunkSize),
            (Expect::Trailer(_), b"\r\n") => Ok(Expect::Rest(0)),
            (Expect::Trailer(room), _) => {
                room.checked_sub(line.len()).map(Expect::Trailer).ok_or(Malformed)
            }
            // `httparse` would read a line without digits as the last chunk.
            (Expect::ChunkSize, [first, ..]) if first.is_ascii_hexdigit() => {
                match httparse::parse_chunk_size(line) {
                    Ok(Status::Complete((_, 0))) => Ok(Expect::Trailer(MAX_TRAILER_BYTES)),
                    Ok(Status::Complete((_, size))) => Ok(Expect::Chunk(size)),
                    _ => Err(Malformed),
                }
            }
            _ => Err(Malformed),
        }
    }
}

/// The first line with its CRLF, if it is all there. Parsers disagree on a lone LF, so it is refused.
fn first_line(input: &[u8]) -> Result<Option<&[u8]>, Malformed> {
    match memchr::memchr(b'\n', &input[..input.len().min(MAX_LINE_BYTES)]) {
        Some(end) if input[..end].ends_with(b"\r") => Ok(Some(&input[..=end])),
        None if input.len() < MAX_LINE_BYTES => Ok(None),
        _ => Err(Malformed),
    }
}

const MAX_LINE_BYTES: usize = 16 << 10;
const MAX_TRAILER_BYTES: usize = 64 << 10;
