//! Writes the pages as a PDF file, with the glyphs that they use of each font.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::types::{
    ActionType, AnnotationType, CidFontType, FontFlags, SystemInfo, UnicodeCmap,
};
use pdf_writer::{Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};
use subsetter::GlyphRemapper;

use super::canvas::{Bookmark, Canvas, FONT_NAMES, MARGIN, MUTED, PAGE_HEIGHT, PAGE_WIDTH, Page};
use super::fonts::{Family, Font, broken};
use super::lines::{Span, width_of};
use crate::expression::functions::Failure;

pub(super) fn file(mut canvas: Canvas, title: Option<&str>) -> Result<Vec<u8>, Failure> {
    number_pages(&mut canvas)?;
    let mut out = Writer { pdf: Pdf::new(), next: Ref::new(1) };
    let [catalog, tree, info] = out.ids();
    let mut pages = Vec::new();
    for page in canvas.full {
        canvas.allowance.check(out.pdf.len())?;
        pages.push(out.page(page, tree));
    }
    let mut fonts = Vec::new();
    for (name, font) in
        FONT_NAMES.into_iter().zip(&canvas.fonts.0).filter(|(_, font)| !font.used.is_empty())
    {
        fonts.push((name, out.font(font)?));
    }
    let outline = out.outline(&canvas.bookmarks, &pages);

    let mut pdf = out.pdf;
    let mut all = pdf.pages(tree);
    all.count(pages.len() as i32).kids(pages).media_box(Rect::new(
        0.0,
        0.0,
        PAGE_WIDTH,
        PAGE_HEIGHT,
    ));
    all.resources().fonts().pairs(fonts);
    all.finish();
    pdf.catalog(catalog).pages(tree).outlines(outline);
    pdf.document_info(info)
        .producer(TextStr("Culvert"))
        .pairs(title.map(|title| (Name(b"Title"), TextStr(title))));
    Ok(pdf.finish())
}

/// Closes the last page, and puts "2 / 5" at the foot of each, if there are several.
fn number_pages(canvas: &mut Canvas) -> Result<(), Failure> {
    // A page break at the very end leaves an empty page.
    if canvas.full.is_empty() || canvas.page.marks.len() > 0 {
        canvas.turn_page();
    }
    let count = canvas.full.len();
    for index in (0..count).filter(|_| count > 1) {
        let number = Span::new(format!("{} / {count}", index + 1), Family::Regular);
        std::mem::swap(&mut canvas.page, &mut canvas.full[index]);
        for line in canvas.wrapper(8.5).wrap(&[number], PAGE_WIDTH)? {
            canvas.text(
                &line,
                (PAGE_WIDTH - width_of(&line)) / 2.0,
                PAGE_HEIGHT - MARGIN,
                MARGIN,
                MUTED,
            );
        }
        std::mem::swap(&mut canvas.page, &mut canvas.full[index]);
    }
    Ok(())
}

struct Writer {
    pdf: Pdf,
    next: Ref,
}

impl Writer {
    fn page(&mut self, page: Page, tree: Ref) -> Ref {
        let mut links = Vec::new();
        for (area, url) in page.links {
            let [id] = self.ids();
            let mut link = self.pdf.annotation(id);
            link.subtype(AnnotationType::Link).rect(area).border(0.0, 0.0, 0.0, None);
            link.action().action_type(ActionType::Uri).uri(Str(url.as_bytes()));
            links.push(id);
        }
        let ([id], marks) = (self.ids(), self.stream(&page.marks.finish()));
        self.pdf.page(id).parent(tree).contents(marks).annotations(links);
        id
    }

    fn font(&mut self, font: &Font) -> Result<Ref, Failure> {
        let (mut kept, mut glyphs) = (GlyphRemapper::new(), vec![0, 0]);
        let mut characters = UnicodeCmap::new(Name(b"Characters"), IDENTITY);
        for (character, glyph) in &font.used {
            glyphs.extend(kept.remap(glyph.id).to_be_bytes());
            characters.pair(glyph.code, *character);
        }
        let program = self.stream(&subsetter::subset(font.data, 0, &kept).map_err(|_| broken())?);
        let (glyphs, characters) = (self.stream(&glyphs), self.stream(&characters.finish()));

        let [id, descendant, descriptor] = self.ids();
        // Six capitals before its name mark a font as a subset.
        let name = format!("CULVRT+{}", font.name);
        let (name, face) = (Name(name.as_bytes()), &font.face);
        let scaled = |units: i16| f32::from(units) * 1000.0 / f32::from(face.units_per_em());
        let bounds = face.global_bounding_box();
        self.pdf
            .type0_font(id)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(descendant)
            .to_unicode(characters);
        self.pdf
            .cid_font(descendant)
            .subtype(CidFontType::Type2)
            .base_font(name)
            .system_info(IDENTITY)
            .font_descriptor(descriptor)
            .cid_to_gid_map_stream(glyphs)
            .widths()
            .consecutive(1, font.used.values().map(|glyph| glyph.width * 1000.0));
        self.pdf
            .font_descriptor(descriptor)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(
                scaled(bounds.x_min),
                scaled(bounds.y_min),
                scaled(bounds.x_max),
                scaled(bounds.y_max),
            ))
            .italic_angle(0.0)
            .ascent(scaled(face.ascender()))
            .descent(scaled(face.descender()))
            .cap_height(scaled(face.capital_height().unwrap_or(face.ascender())))
            .stem_v(80.0)
            .font_file2(program);
        Ok(id)
    }

    fn outline(&mut self, bookmarks: &[Bookmark], pages: &[Ref]) -> Ref {
        let [root] = self.ids();
        let placed = bookmarks
            .iter()
            .filter_map(|mark| Some((self.next.bump(), mark, *pages.get(mark.page)?)));
        let placed: Vec<_> = placed.collect();
        let entry = |key, index: Option<usize>| Some((Name(key), placed.get(index?)?.0));
        for (index, (id, mark, page)) in placed.iter().enumerate() {
            let mut item = self.pdf.outline_item(*id);
            item.title(TextStr(&mark.title)).parent(root);
            item.pairs(entry(b"Prev", index.checked_sub(1))).pairs(entry(b"Next", Some(index + 1)));
            item.dest().page(*page).xyz(0.0, PAGE_HEIGHT - mark.y, None);
        }
        let mut outline = self.pdf.outline(root);
        outline.count(placed.len() as i32);
        outline.pairs(entry(b"First", Some(0))).pairs(entry(b"Last", placed.len().checked_sub(1)));
        root
    }

    fn stream(&mut self, bytes: &[u8]) -> Ref {
        let ([id], mut encoder) = (self.ids(), ZlibEncoder::new(Vec::new(), Compression::new(3)));
        match encoder.write_all(bytes).and_then(|()| encoder.finish()) {
            Ok(packed) => self.pdf.stream(id, &packed).filter(Filter::FlateDecode).finish(),
            Err(_) => self.pdf.stream(id, bytes).finish(),
        }
        id
    }

    fn ids<const N: usize>(&mut self) -> [Ref; N] {
        std::array::from_fn(|_| self.next.bump())
    }
}

const IDENTITY: SystemInfo<'_> =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
