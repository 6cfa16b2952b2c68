//! Sets blocks one below the other, a strip at a time, and turns the page when it is full.

use super::canvas::{Bookmark, Canvas, INK, MARGIN, MUTED, PAGE_HEIGHT, PAGE_WIDTH, RULE, SHADE};
use super::fonts::Family;
use super::lines::{Line, Span, width_of};
use crate::expression::functions::Failure;

pub(super) struct Flow {
    pub canvas: Canvas,
    /// Where the next strip begins.
    y: f32,
    /// The space that is owed before it.
    gap: f32,
    /// The left edge within each list item and quote that is open, the outermost first.
    edges: Vec<f32>,
    /// Where each open quote has its bar, and whether the bar has begun.
    bars: Vec<(f32, bool)>,
    /// Bullets and numbers that wait for their item's first line, each with its item's edge.
    markers: Vec<(f32, String)>,
}

impl Flow {
    pub fn new(canvas: Canvas) -> Self {
        Self {
            canvas,
            y: MARGIN,
            gap: 0.0,
            edges: Vec::new(),
            bars: Vec::new(),
            markers: Vec::new(),
        }
    }

    pub fn paragraph(&mut self, spans: &[Span]) -> Result<(), Failure> {
        let lines = self.wrap(spans, BODY_SIZE, 0.0)?;
        for (index, line) in lines.iter().enumerate() {
            // Neither the first line nor the last stands alone on a page.
            if lines.len() > 1 && (index == 0 || index + 2 == lines.len()) {
                self.keep_together(2.0 * BODY_LINE);
            }
            self.line(line, BODY_LINE)?;
        }
        Ok(())
    }

    /// A heading of a level from 1 to 6, or the document's title at 0.
    pub fn heading(&mut self, spans: &[Span], level: usize) -> Result<(), Failure> {
        let size = HEADING_SIZES[level];
        let lines = self.wrap(spans, size, 0.0)?;
        self.space(size * 1.1);
        self.keep_together(lines.len() as f32 * size * 1.3 + 4.0 * BODY_LINE);
        if (1..=3).contains(&level) {
            let title = spans.iter().flat_map(|span| span.text.chars()).take(120).collect();
            self.canvas.bookmarks.push(Bookmark { title, page: self.canvas.full.len(), y: self.y });
        }
        lines.iter().try_for_each(|line| self.line(line, size * 1.3))?;
        self.space(size * 0.35);
        if level == 0 { self.rule() } else { Ok(()) }
    }

    pub fn code(&mut self, code: &str) -> Result<(), Failure> {
        const PADDING: f32 = 8.0;
        const HEIGHT: f32 = 12.5;
        let span = Span::new(code.replace('\t', "    "), Family::Mono);
        let lines = self.wrap(&[span], 8.5, 2.0 * PADDING)?;
        self.space(BLOCK_GAP);
        self.keep_together(lines.len().min(4) as f32 * HEIGHT + 2.0 * PADDING);
        for (index, line) in lines.iter().enumerate() {
            let above = if index == 0 { PADDING } else { 0.0 };
            let below = if index + 1 == lines.len() { PADDING } else { 0.0 };
            let top = self.strip(above + HEIGHT + below)?;
            // The strips overlap, or some readers would show seams between them.
            self.canvas.fill(self.left(), top, self.width(), above + HEIGHT + below + 0.5, SHADE);
            self.canvas.text(line, self.left() + PADDING, top + above, HEIGHT, INK);
        }
        self.space(BLOCK_GAP + 2.0);
        Ok(())
    }

    pub fn rule(&mut self) -> Result<(), Failure> {
        self.space(BLOCK_GAP);
        let top = self.strip(4.0)?;
        self.canvas.fill(self.left(), top + 2.0, self.width(), 0.7, RULE);
        self.space(BLOCK_GAP + 4.0);
        Ok(())
    }

    pub fn open_quote(&mut self) {
        self.space(BLOCK_GAP);
        self.bars.push((self.left(), false));
        self.indent(14.0);
    }

    pub fn close_quote(&mut self) {
        self.bars.pop();
        self.edges.pop();
        self.space(BLOCK_GAP + 2.0);
    }

    pub fn open_item(&mut self, marker: String) {
        self.indent(20.0_f32.max(marker.chars().count() as f32 * 6.0 + 2.0));
        self.markers.push((self.left(), marker));
    }

    /// Puts a checkbox in place of the marker of the item that has just begun.
    pub fn mark_task(&mut self, is_done: bool) {
        if let Some((_, marker)) = self.markers.last_mut() {
            *marker = if is_done { "☑" } else { "☐" }.to_owned();
        }
    }

    pub fn close_item(&mut self) -> Result<(), Failure> {
        if !self.markers.is_empty() {
            self.strip(BODY_LINE)?;
        }
        self.edges.pop();
        self.space(ITEM_GAP);
        Ok(())
    }

    /// Leaves at least `gap` before what comes next, unless that starts a page.
    pub fn space(&mut self, gap: f32) {
        self.gap = self.gap.max(gap);
    }

    /// Turns the page unless `height` fits on it. True if it did.
    pub fn keep_together(&mut self, height: f32) -> bool {
        let turns = self.y > MARGIN && self.y + self.gap + height > PAGE_HEIGHT - MARGIN;
        if turns {
            self.canvas.turn_page();
            self.y = MARGIN;
        }
        turns
    }

    /// Takes the next `height` of the page, draws the bars and markers beside it, and gives its top.
    pub fn strip(&mut self, height: f32) -> Result<f32, Failure> {
        self.canvas.check()?;
        self.keep_together(height);
        let top = if self.y > MARGIN { self.y + self.gap } else { MARGIN };
        for (x, has_begun) in &mut self.bars {
            let from = if std::mem::replace(has_begun, true) { self.y - 0.5 } else { top };
            self.canvas.fill(*x, from, 2.5, top + height - from, RULE);
        }
        for (edge, marker) in std::mem::take(&mut self.markers) {
            for line in self.wrap(&[Span::new(marker, Family::Regular)], BODY_SIZE, 0.0)? {
                self.canvas.text(&line, edge - 5.5 - width_of(&line), top, BODY_LINE, MUTED);
            }
        }
        (self.y, self.gap) = (top + height, 0.0);
        Ok(top)
    }

    pub fn left(&self) -> f32 {
        self.edges.last().copied().unwrap_or(MARGIN)
    }

    pub fn width(&self) -> f32 {
        PAGE_WIDTH - MARGIN - self.left()
    }

    fn line(&mut self, line: &Line, height: f32) -> Result<(), Failure> {
        let (top, color) = (self.strip(height)?, if self.bars.is_empty() { INK } else { MUTED });
        self.canvas.text(line, self.left(), top, height, color);
        Ok(())
    }

    fn wrap(&mut self, spans: &[Span], size: f32, padding: f32) -> Result<Vec<Line>, Failure> {
        let width = self.width() - padding;
        self.canvas.wrapper(size).wrap(spans, width)
    }

    /// However deep the nesting, text keeps a column to stand in.
    fn indent(&mut self, by: f32) {
        self.edges.push((self.left() + by).min(PAGE_WIDTH * 0.6));
    }
}

pub(super) const BLOCK_GAP: f32 = 8.0;
pub(super) const ITEM_GAP: f32 = 2.5;
const BODY_SIZE: f32 = 10.5;
const BODY_LINE: f32 = 15.5;
const HEADING_SIZES: [f32; 7] = [24.0, 18.0, 14.5, 12.0, 11.0, 10.5, 10.5];
