//! Cuts XML into tags and text, pausing wherever the input does.
//!
//! `quick_xml`'s reader pulls its input and cannot be resumed, so only the cutting is done here;
//! it still parses attributes and references. Declarations are stepped over unread, which is why
//! no entity can be defined and nothing can be fetched.

use memchr::memmem;

use crate::records::charset::NOT_UTF8;
use crate::records::splitter::Window;
use crate::records::{Limits, ReadError};

/// A piece of XML, without the marks around it.
pub(super) enum Token<'a> {
    Start {
        tag: &'a str,
        is_empty: bool,
    },
    End {
        name: &'a str,
    },
    Text(&'a str),
    CData(&'a str),
    /// `<!DOCTYPE …>` or one of its parts. With `opens_subset`, such parts follow until `]>`.
    Declaration {
        text: &'a str,
        opens_subset: bool,
    },
    /// A comment or a processing instruction.
    Aside,
}

#[derive(Default)]
pub(super) struct Tokenizer {
    /// How much of the current token is known not to hold its end.
    searched: usize,
    open_quote: Option<u8>,
}

impl Tokenizer {
    /// Takes the next token from `window`, if the whole of it is there.
    pub(super) fn next<'a>(
        &mut self,
        window: &'a mut Window,
        limits: Limits,
    ) -> Result<Option<Token<'a>>, ReadError> {
        let length = self.token_length(window.rest(), window.is_last());
        limits.check_size(length.unwrap_or(window.rest().len()))?;
        let Some(length) = length else { return Ok(None) };
        *self = Self::default();
        let text = str::from_utf8(window.take(length)).map_err(|_| NOT_UTF8)?;
        Ok(Some(classify(text)))
    }

    fn token_length(&mut self, xml: &[u8], is_last: bool) -> Option<usize> {
        if *xml.first()? != b'<' {
            let before_tag = self.find(xml, 0, "<");
            return before_tag.or(is_last.then_some(xml.len()));
        }
        for (opener, closer) in [COMMENT, CDATA, INSTRUCTION] {
            if xml.starts_with(opener.as_bytes()) {
                return Some(self.find(xml, opener.len(), closer)? + closer.len());
            }
            if opener.as_bytes().starts_with(xml) {
                return None;
            }
        }
        self.tag_length(xml)
    }

    fn find(&mut self, xml: &[u8], earliest: usize, mark: &str) -> Option<usize> {
        let from = self.searched.max(earliest);
        self.searched = (xml.len() + 1).saturating_sub(mark.len());
        Some(from + memmem::find(&xml[from..], mark.as_bytes())?)
    }

    fn tag_length(&mut self, xml: &[u8]) -> Option<usize> {
        let is_declaration = xml.starts_with(b"<!");
        for (at, &byte) in xml.iter().enumerate().skip(self.searched) {
            match (self.open_quote, byte) {
                (None, b'>') => return Some(at + 1),
                (None, b'[') if is_declaration => return Some(at + 1),
                (None, b'"' | b'\'') => self.open_quote = Some(byte),
                (Some(quote), _) if quote == byte => self.open_quote = None,
                _ => {}
            }
        }
        self.searched = xml.len();
        None
    }
}

fn classify(token: &str) -> Token<'_> {
    let between = |(opener, closer): (&str, &str)| token.strip_prefix(opener)?.strip_suffix(closer);
    if between(COMMENT).or(between(INSTRUCTION)).is_some() {
        Token::Aside
    } else if let Some(text) = between(CDATA) {
        Token::CData(text)
    } else if let Some(text) = between(("<!", ">")).or(between(("<!", "["))) {
        Token::Declaration { text, opens_subset: token.ends_with('[') }
    } else if let Some(name) = between(("</", ">")) {
        Token::End { name: name.trim_ascii_end() }
    } else if let Some(tag) = between(("<", "/>")).or(between(("<", ">"))) {
        Token::Start { tag, is_empty: token.ends_with("/>") }
    } else {
        Token::Text(token)
    }
}

const COMMENT: (&str, &str) = ("<!--", "-->");
const CDATA: (&str, &str) = ("<![CDATA[", "]]>");
const INSTRUCTION: (&str, &str) = ("<?", "?>");
