//! The three faces, and the characters that a document uses of each.
//!
//! Every character gets a code of its own, even one that the face lacks. So text that is drawn as
//! boxes can still be searched and copied.

use indexmap::IndexMap;
use ttf_parser::Face;

use crate::expression::functions::Failure;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Family {
    #[default]
    Regular,
    Bold,
    Mono,
}

pub(super) struct Fonts(pub [Font; 3]);

pub(super) struct Font {
    pub name: &'static str,
    pub data: &'static [u8],
    pub face: Face<'static>,
    /// In the order of their codes, which start at 1.
    pub used: IndexMap<char, Glyph, foldhash::fast::RandomState>,
}

#[derive(Clone, Copy)]
pub(super) struct Glyph {
    pub code: u16,
    /// In the face. Glyph 0 is a box.
    pub id: u16,
    /// As a share of the font's size.
    pub width: f32,
}

impl Fonts {
    pub fn load() -> Result<Self, Failure> {
        let font = |name, data| {
            let face = Face::parse(data, 0).map_err(|_| broken())?;
            Ok(Font { name, data, face, used: IndexMap::default() })
        };
        Ok(Self([
            font("DejaVuSansCondensed", dejavu::sans_condensed::regular())?,
            font("DejaVuSansCondensed-Bold", dejavu::sans_condensed::bold())?,
            font("DejaVuSansMono", dejavu::sans_mono::regular())?,
        ]))
    }

    pub fn glyph(&mut self, family: Family, character: char) -> Glyph {
        let Font { face, used, .. } = &mut self.0[family as usize];
        if let Some(glyph) = used.get(&character) {
            return *glyph;
        }
        let own = face.glyph_index(character).filter(|_| !is_right_to_left(character));
        let id = own.or_else(|| face.glyph_index(stand_in(character)?)).unwrap_or_default();
        let width =
            f32::from(face.glyph_hor_advance(id).unwrap_or(0)) / f32::from(face.units_per_em());
        let glyph = Glyph { code: u16::try_from(used.len() + 1).unwrap_or(0), id: id.0, width };
        if glyph.code != 0 {
            used.insert(character, glyph);
        }
        glyph
    }
}

/// The faces have some of these letters, but in the order of typing they would read backwards.
fn is_right_to_left(character: char) -> bool {
    matches!(character, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}')
}

/// What is drawn for an emoji that the face lacks.
fn stand_in(character: char) -> Option<char> {
    match character {
        '✅' => Some('✔'),
        '❌' | '❎' => Some('✘'),
        '⭐' | '🌟' => Some('★'),
        '❗' => Some('!'),
        '❓' => Some('?'),
        '\u{2600}'..='\u{27bf}' | '\u{1f000}'..='\u{1faff}' => Some('◇'),
        _ => None,
    }
}

pub(super) fn broken() -> Failure {
    Failure::Raised("a font of this build cannot be read".to_owned())
}
