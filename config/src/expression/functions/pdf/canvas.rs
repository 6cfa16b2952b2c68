//! Pages, and the marks on them. Lengths are points, and `y` runs down from the top of the page.

use std::rc::Rc;

use pdf_writer::{Content, Name, Rect, Str};

use super::fonts::Fonts;
use super::lines::{Run, Wrapper};
use crate::expression::functions::{Allowance, Failure};

pub(super) struct Canvas {
    pub fonts: Fonts,
    pub allowance: Allowance,
    pub page: Page,
    /// The pages before `page`.
    pub full: Vec<Page>,
    pub bookmarks: Vec<Bookmark>,
    /// What is held beside the marks of `page`.
    held: usize,
}

pub(super) struct Page {
    pub marks: Content,
    pub links: Vec<(Rect, Rc<str>)>,
}

/// A heading, for a reader's outline.
pub(super) struct Bookmark {
    pub title: String,
    pub page: usize,
    pub y: f32,
}

pub(super) type Color = [f32; 3];

impl Canvas {
    pub fn new(allowance: Allowance) -> Result<Self, Failure> {
        let (fonts, page) = (Fonts::load()?, Page::new());
        Ok(Self { fonts, allowance, page, full: Vec::new(), bookmarks: Vec::new(), held: 0 })
    }

    pub fn wrapper(&mut self, size: f32) -> Wrapper<'_> {
        Wrapper { fonts: &mut self.fonts, allowance: self.allowance, size }
    }

    pub fn turn_page(&mut self) {
        self.held += self.page.marks.len() + OBJECT_BYTES;
        self.full.push(std::mem::replace(&mut self.page, Page::new()));
    }

    /// Whether there is time and room to go on.
    pub fn check(&self) -> Result<(), Failure> {
        self.allowance.check(self.held + self.page.marks.len())
    }

    /// Draws `line` in the middle of the strip that starts at `top`.
    pub fn text(&mut self, line: &[Run], mut x: f32, top: f32, height: f32, color: Color) {
        let size = line.iter().map(|run| run.size).fold(0.0, f32::max);
        let baseline = top + height / 2.0 + size * 0.34;
        for Run { codes, width, size, style } in line {
            let color = if style.link.is_some() { LINK } else { color };
            if style.is_shaded {
                self.fill(x - 1.0, baseline - size, width + 2.0, size * 1.35, SHADE);
            }
            let slant = if style.is_italic { 0.2 } else { 0.0 };
            let marks = self.page.marks.set_fill_rgb(color[0], color[1], color[2]).begin_text();
            marks.set_font(FONT_NAMES[style.family as usize], *size);
            marks.set_text_matrix([1.0, 0.0, slant, 1.0, x, PAGE_HEIGHT - baseline]);
            marks.show(Str(codes)).end_text();
            if style.is_struck {
                self.fill(x, baseline - size * 0.3, *width, 0.6, color);
            }
            if let Some(url) = &style.link {
                self.fill(x, baseline + 1.4, *width, 0.4, color);
                let area = Rect::new(x, PAGE_HEIGHT - top - height, x + width, PAGE_HEIGHT - top);
                self.page.links.push((area, url.clone()));
                self.held += url.len() + OBJECT_BYTES;
            }
            x += width;
        }
    }

    pub fn fill(&mut self, x: f32, top: f32, width: f32, height: f32, [r, g, b]: Color) {
        let marks = self.page.marks.set_fill_rgb(r, g, b);
        marks.rect(x, PAGE_HEIGHT - top - height, width, height).fill_nonzero();
    }
}

impl Page {
    fn new() -> Self {
        Self { marks: Content::new(), links: Vec::new() }
    }
}

pub(super) const PAGE_WIDTH: f32 = 595.0;
pub(super) const PAGE_HEIGHT: f32 = 842.0;
pub(super) const MARGIN: f32 = 62.0;
/// What the pages call each [`Family`](super::fonts::Family).
pub(super) const FONT_NAMES: [Name<'_>; 3] = [Name(b"R"), Name(b"B"), Name(b"M")];

pub(super) const INK: Color = [0.12, 0.13, 0.15];
pub(super) const MUTED: Color = [0.36, 0.38, 0.42];
pub(super) const RULE: Color = [0.8, 0.82, 0.85];
pub(super) const SHADE: Color = [0.95, 0.955, 0.965];
const LINK: Color = [0.05, 0.36, 0.75];
/// About what a page or a link takes in the file, beside its content.
const OBJECT_BYTES: usize = 200;
