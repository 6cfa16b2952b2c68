//! Undoes `Content-Encoding` in bounded steps.
//!
//! A few bytes can expand to gigabytes. Nothing is decoded until it is asked for, and then only
//! one step of it, so the reader decides how much is ever held.

use std::collections::VecDeque;

use brotli_decompressor::{BrotliDecompressStream, BrotliResult, BrotliState, StandardAlloc};
use bytes::{Buf, Bytes};
use flate2::{Decompress, FlushDecompress, Status};

use super::ReadError;
use crate::memory::Buffer;

/// A whole body without its `content_encoding`. It may expand to at most `limit` bytes.
pub fn inflate(
    body: Bytes,
    content_encoding: Option<&str>,
    limit: usize,
) -> Result<Bytes, ReadError> {
    let mut inflater = Inflater::new(content_encoding)?;
    if inflater.is_plain() {
        return Ok(body);
    }
    inflater.push(body);
    inflater.finish();
    let mut plain = Buffer::expecting(limit);
    while let Some(step) = inflater.next()? {
        if plain.len() + step.len() > limit {
            return Err(ReadError::TooLarge { limit });
        }
        plain.push_now(&step)?;
    }
    Ok(plain.finish())
}

/// Turns the chunks of a body into its plain bytes.
pub(crate) struct Inflater {
    /// `None` for a body that is not compressed.
    codec: Option<Codec>,
    input: VecDeque<Bytes>,
    scratch: Vec<u8>,
    /// Whether a compressed stream has begun and not yet ended.
    mid_stream: bool,
    /// Whether the first byte is yet to confirm that the body is gzip.
    is_in_doubt: bool,
    finished: bool,
}

impl Inflater {
    /// Prepares for a body with this `Content-Encoding` header.
    pub fn new(content_encoding: Option<&str>) -> Result<Self, ReadError> {
        let mut codings = (content_encoding.unwrap_or_default().split(',').map(str::trim))
            .filter(|coding| !means_none(coding));
        let codec = codings.next().map(Codec::named).transpose()?;
        if codings.next().is_some() {
            return Err(ReadError::UnsupportedEncoding);
        }
        let scratch = if codec.is_some() { vec![0; STEP_BYTES] } else { Vec::new() };
        let input = VecDeque::new();
        Ok(Self { codec, input, scratch, mid_stream: false, is_in_doubt: false, finished: false })
    }

    /// The same, but a body that is labelled gzip and is not passes as it is. Gateways unpack
    /// bodies and leave the header.
    pub fn tolerate_mislabelled_gzip(self) -> Self {
        Self { is_in_doubt: matches!(self.codec, Some(Codec::Gzip(_))), ..self }
    }

    /// Whether the body passes as it is.
    pub fn is_plain(&self) -> bool {
        self.codec.is_none()
    }

    /// Adds the next chunk of the body.
    pub fn push(&mut self, chunk: Bytes) {
        if !chunk.is_empty() {
            if std::mem::take(&mut self.is_in_doubt) && !is_gzip(&chunk) {
                self.codec = None;
            }
            self.input.push_back(chunk);
        }
    }

    /// Says that the body has no more chunks.
    pub fn finish(&mut self) {
        self.finished = true;
    }

    /// Up to 16 KiB of plain bytes. `None` asks for a chunk or, after `finish`, is the end.
    pub fn next(&mut self) -> Result<Option<Bytes>, ReadError> {
        loop {
            self.input.pop_front_if(|chunk| chunk.is_empty());
            let Some(codec) = &mut self.codec else {
                let chunk = self.input.front_mut();
                return Ok(chunk.map(|chunk| chunk.split_to(chunk.len().min(STEP_BYTES))));
            };
            let input = self.input.front().map_or(&[][..], |chunk| chunk);
            if input.is_empty() && !self.mid_stream {
                return Ok(None);
            }

            // Without input a codec may still have output left over from its last step.
            let Progress { read, written, ended } = codec.decode(input, &mut self.scratch)?;
            self.mid_stream = !ended;
            if written == 0 && read == 0 && !ended {
                return match (input.is_empty(), self.finished) {
                    (true, false) => Ok(None),
                    (true, true) => Err(ReadError::Malformed("the compressed body is cut short")),
                    (false, _) => Err(DAMAGED),
                };
            }
            if let Some(chunk) = self.input.front_mut() {
                chunk.advance(read);
            }
            if written > 0 {
                return Ok(Some(Bytes::copy_from_slice(&self.scratch[..written])));
            }
        }
    }
}

/// RFC 1952 §2.3.1. No text starts with this control character, so one byte tells.
pub(super) fn is_gzip(body: &[u8]) -> bool {
    body.first() == Some(&0x1f)
}

/// Servers mistake this header for the place of a charset or a transfer encoding.
fn means_none(coding: &str) -> bool {
    const WORDS: [&str; 8] = ["", "identity", "none", "binary", "7bit", "8bit", "text", "chunked"];
    WORDS.iter().any(|word| coding.eq_ignore_ascii_case(word))
        || encoding_rs::Encoding::for_label(coding.as_bytes()).is_some()
}

enum Codec {
    Gzip(Decompress),
    /// `deflate` should come in a zlib wrapper, and often does not. Its first byte tells.
    UnseenDeflate,
    Deflate(Decompress),
    Brotli(Box<Brotli>),
    Ended,
}

type Brotli = BrotliState<StandardAlloc, StandardAlloc, StandardAlloc>;

struct Progress {
    read: usize,
    written: usize,
    ended: bool,
}

impl Codec {
    fn named(coding: &str) -> Result<Self, ReadError> {
        match coding.to_ascii_lowercase().as_str() {
            "gzip" | "x-gzip" => Ok(Self::gzip()),
            "deflate" => Ok(Self::UnseenDeflate),
            "br" => {
                // Strict, because the large-window extension lets a sender ask for 1 GiB.
                let heap = StandardAlloc::default();
                Ok(Self::Brotli(Box::new(Brotli::new_strict(heap, heap, heap))))
            }
            _ => Err(ReadError::UnsupportedEncoding),
        }
    }

    fn gzip() -> Self {
        Self::Gzip(Decompress::new_gzip(WINDOW_BITS))
    }

    fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, ReadError> {
        let progress = match self {
            Self::UnseenDeflate => {
                // Read as raw deflate, zlib's method number would be padding that is not zero.
                let is_zlib = input.first().is_some_and(|byte| byte & 0x8f == 0x08);
                *self = Self::Deflate(Decompress::new(is_zlib));
                return self.decode(input, output);
            }
            Self::Gzip(stream) | Self::Deflate(stream) => undeflate(stream, input, output)?,
            Self::Brotli(stream) => unbrotli(stream, input, output)?,
            Self::Ended => return Err(ReadError::Malformed("bytes follow the compressed body")),
        };
        if progress.ended {
            // Only gzip may go on with another member.
            *self = if matches!(self, Self::Gzip(_)) { Self::gzip() } else { Self::Ended };
        }
        Ok(progress)
    }
}

fn undeflate(stream: &mut Decompress, input: &[u8], out: &mut [u8]) -> Result<Progress, ReadError> {
    let (read_before, written_before) = (stream.total_in(), stream.total_out());
    let status = stream.decompress(input, out, FlushDecompress::None).map_err(|_| DAMAGED)?;
    Ok(Progress {
        read: (stream.total_in() - read_before) as usize,
        written: (stream.total_out() - written_before) as usize,
        ended: status == Status::StreamEnd,
    })
}

fn unbrotli(stream: &mut Brotli, input: &[u8], out: &mut [u8]) -> Result<Progress, ReadError> {
    let (mut unread, mut room) = (input.len(), out.len());
    let (mut read, mut written, mut total) = (0, 0, 0);
    let result = BrotliDecompressStream(
        &mut unread,
        &mut read,
        input,
        &mut room,
        &mut written,
        out,
        &mut total,
        stream,
    );
    match result {
        BrotliResult::ResultFailure => Err(DAMAGED),
        _ => Ok(Progress { read, written, ended: matches!(result, BrotliResult::ResultSuccess) }),
    }
}

/// Small enough for each later stage to find the bytes in the processor's nearest cache.
const STEP_BYTES: usize = 16 << 10;
const WINDOW_BITS: u8 = 15;
const DAMAGED: ReadError = ReadError::Malformed("the compressed body is damaged");
