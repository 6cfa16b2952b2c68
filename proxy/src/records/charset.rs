//! Turns text in any charset into checked UTF-8, so that no later stage has to think about it.
//!
//! The bytes are believed before the labels: a byte-order mark, then the zero bytes of UTF-16,
//! then the content type, then an XML declaration. Bad bytes are an error and are never replaced,
//! because a replaced character is a changed record.

use std::mem;

use bytes::Bytes;
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{Format, ReadError, Source};

pub(super) struct Transcoder {
    format: Format,
    declared: Option<&'static Encoding>,
    mode: Mode,
    /// Too few bytes to tell the charset by, or the start of a UTF-8 character.
    held: Vec<u8>,
}

enum Mode {
    Undecided,
    Utf8,
    Other(Decoder),
}

impl Transcoder {
    pub(super) fn new(source: Source<'_>) -> Self {
        let declared = source.content_type.and_then(charset_parameter);
        Self { format: source.format, declared, mode: Mode::Undecided, held: Vec::new() }
    }

    /// The whole characters that `chunk` completes. UTF-8 is not copied.
    pub(super) fn decode(&mut self, mut chunk: Bytes, is_last: bool) -> Result<Bytes, ReadError> {
        if !self.held.is_empty() {
            self.held.extend_from_slice(&chunk);
            chunk = mem::take(&mut self.held).into();
        }
        match self.mode {
            Mode::Undecided if !is_last && !self.can_decide(&chunk) => {
                self.held = chunk.into();
                Ok(Bytes::new())
            }
            Mode::Undecided => {
                let (encoding, mark) = self.decide(&chunk)?;
                self.mode = if encoding == UTF_8 {
                    Mode::Utf8
                } else {
                    Mode::Other(encoding.new_decoder_without_bom_handling())
                };
                self.decode(chunk.slice(mark..), is_last)
            }
            Mode::Utf8 => {
                let rest = chunk.split_off(Encoding::utf8_valid_up_to(&chunk));
                if str::from_utf8(&rest).is_err_and(|error| is_last || error.error_len().is_some())
                {
                    return Err(NOT_UTF8);
                }
                self.held.extend_from_slice(&rest);
                Ok(chunk)
            }
            Mode::Other(ref mut decoder) => convert(decoder, &chunk, is_last),
        }
    }

    fn can_decide(&self, head: &[u8]) -> bool {
        if self.format != Format::Xml {
            return head.len() >= LONGEST_MARK;
        }
        head.len() >= DECLARATION_BYTES || (head.len() >= LONGEST_MARK && head.contains(&b'>'))
    }

    /// The charset of a text that starts with `head`, and the length of its byte-order mark.
    fn decide(&self, head: &[u8]) -> Result<(&'static Encoding, usize), ReadError> {
        let encoding = match head {
            [0, 0, _, _, ..] | [_, 0, 0, 0, ..] | [0xff, 0xfe, 0, 0, ..] => {
                return Err(ReadError::Malformed("the body is UTF-32 or is not text"));
            }
            _ if let Some(marked) = Encoding::for_bom(head) => return Ok(marked),
            [0, _, ..] => Some(UTF_16BE),
            [_, 0, ..] => Some(UTF_16LE),
            _ if self.format == Format::Csv => self.declared,
            // The other formats start with ASCII, so real UTF-16 would have shown a zero by now.
            _ => (self.declared.or_else(|| xml_declaration(head)))
                .filter(|&declared| declared != UTF_16LE && declared != UTF_16BE),
        };
        Ok((encoding.unwrap_or(UTF_8), 0))
    }
}

fn convert(decoder: &mut Decoder, chunk: &[u8], is_last: bool) -> Result<Bytes, ReadError> {
    let room = decoder.max_utf8_buffer_length_without_replacement(chunk.len());
    let mut text = String::with_capacity(room.ok_or(NOT_AS_DECLARED)?);
    match decoder.decode_to_string_without_replacement(chunk, &mut text, is_last) {
        (DecoderResult::InputEmpty, _) => Ok(text.into()),
        _ => Err(NOT_AS_DECLARED),
    }
}

fn charset_parameter(content_type: &str) -> Option<&'static Encoding> {
    let mut parameters = content_type.split(';').filter_map(|parameter| parameter.split_once('='));
    let (_, label) = parameters.find(|(name, _)| name.trim().eq_ignore_ascii_case("charset"))?;
    Encoding::for_label_no_replacement(label.trim().trim_matches(['"', '\'']).as_bytes())
}

fn xml_declaration(head: &[u8]) -> Option<&'static Encoding> {
    let head = head[..head.len().min(DECLARATION_BYTES)].trim_ascii_start();
    let declaration = head.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    Encoding::for_label_no_replacement(rest.split(['"', '\'']).nth(1)?.as_bytes())
}

const LONGEST_MARK: usize = 4;
const DECLARATION_BYTES: usize = 256;
pub(super) const NOT_UTF8: ReadError = ReadError::Malformed("the text is not valid UTF-8");
const NOT_AS_DECLARED: ReadError = ReadError::Malformed("the text is not valid in its charset");
