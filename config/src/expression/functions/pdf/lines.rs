//! Styled text, and its breaking into lines.

use std::rc::Rc;

use unicode_normalization::UnicodeNormalization;

use super::fonts::{Family, Fonts};
use crate::expression::functions::{Allowance, Failure};

#[derive(Clone, Default)]
pub(super) struct Style {
    pub family: Family,
    pub is_italic: bool,
    pub is_struck: bool,
    /// Code within a sentence, which has a background of its own.
    pub is_shaded: bool,
    pub link: Option<Rc<str>>,
}

/// Text in one style.
pub(super) struct Span {
    pub text: String,
    pub style: Style,
}

/// What a line holds of one span.
pub(super) struct Run {
    /// Two bytes for each character.
    pub codes: Vec<u8>,
    pub width: f32,
    pub size: f32,
    pub style: Style,
}

pub(super) type Line = Vec<Run>;

/// A measured character.
struct Letter {
    span: usize,
    code: u16,
    width: f32,
    character: char,
}

/// Breaks text into lines.
pub(super) struct Wrapper<'a> {
    pub fonts: &'a mut Fonts,
    pub allowance: Allowance,
    pub size: f32,
}

impl Wrapper<'_> {
    /// Lines of at most `width`. They end after a space or a hyphen, and else within the word.
    pub fn wrap(&mut self, spans: &[Span], width: f32) -> Result<Vec<Line>, Failure> {
        let (mut lines, mut letters, mut used, mut held) = (Vec::new(), Vec::new(), 0.0, 0);
        for (index, span) in spans.iter().enumerate() {
            let size = self.size_of(&span.style);
            for (count, character) in span.text.nfc().filter(|c| !is_invisible(*c)).enumerate() {
                held += 2;
                if count % 1024 == 0 {
                    self.allowance.check(held + lines.len() * size_of::<Run>())?;
                }
                if character == '\n' {
                    lines.push(self.line(spans, &letters));
                    (letters, used) = (Vec::new(), 0.0);
                    continue;
                }
                let character = if character == '\t' { ' ' } else { character };
                let glyph = self.fonts.glyph(span.style.family, character);
                let letter =
                    Letter { span: index, code: glyph.code, width: glyph.width * size, character };
                // A space may hang over the edge, since it is not drawn there.
                if used + letter.width > width && character != ' ' && !letters.is_empty() {
                    let rest = letters.split_off(break_point(&letters));
                    lines.push(self.line(spans, &letters));
                    (used, letters) = (rest.iter().map(|letter| letter.width).sum(), rest);
                }
                used += letter.width;
                letters.push(letter);
            }
        }
        lines.extend((!letters.is_empty()).then(|| self.line(spans, &letters)));
        Ok(lines)
    }

    fn line(&self, spans: &[Span], letters: &[Letter]) -> Line {
        let end =
            letters.iter().rposition(|letter| letter.character != ' ').map_or(0, |last| last + 1);
        let run = |letters: &[Letter]| {
            let style = spans[letters[0].span].style.clone();
            Run {
                codes: letters.iter().flat_map(|letter| letter.code.to_be_bytes()).collect(),
                width: letters.iter().map(|letter| letter.width).sum(),
                size: self.size_of(&style),
                style,
            }
        };
        letters[..end].chunk_by(|a, b| a.span == b.span).map(run).collect()
    }

    fn size_of(&self, style: &Style) -> f32 {
        if style.is_shaded { self.size * 0.9 } else { self.size }
    }
}

impl Span {
    pub fn new(text: impl Into<String>, family: Family) -> Self {
        Self { text: text.into(), style: Style { family, ..Style::default() } }
    }
}

pub(super) fn width_of(line: &[Run]) -> f32 {
    line.iter().map(|run| run.width).sum()
}

/// How many of `letters` stay on a line that is full. The indent of code is no place to break.
fn break_point(letters: &[Letter]) -> usize {
    let indent = letters.iter().take_while(|letter| letter.character == ' ').count();
    let last = letters[indent..].iter().rposition(|letter| " -/–—".contains(letter.character));
    last.map_or(letters.len(), |last| indent + last + 1)
}

/// Controls, soft hyphens, joiners, marks of direction, and what varies an emoji.
fn is_invisible(character: char) -> bool {
    match character {
        '\n' | '\t' => false,
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' => {
            true
        }
        '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{1f3fb}'..='\u{1f3ff}' => true,
        other => other.is_control(),
    }
}
