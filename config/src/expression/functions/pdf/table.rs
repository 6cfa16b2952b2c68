//! Tables. Columns share the width by their content, and the header returns on every page.

use pulldown_cmark::Alignment;

use super::canvas::{INK, PAGE_HEIGHT, RULE, SHADE};
use super::flow::{BLOCK_GAP, Flow};
use super::lines::{Line, Span, width_of};
use crate::expression::functions::Failure;

#[derive(Default)]
pub(super) struct Table {
    pub alignments: Vec<Alignment>,
    /// The header, and then the other rows. A cell is its spans.
    pub rows: Vec<Vec<Vec<Span>>>,
}

/// The columns of a table, as they are drawn.
struct Grid<'a> {
    widths: Vec<f32>,
    alignments: &'a [Alignment],
    size: f32,
}

/// The lines of each cell.
type Row = Vec<Vec<Line>>;

impl Table {
    pub fn set(&self, flow: &mut Flow) -> Result<(), Failure> {
        // Type shrinks so that each of many columns still holds a few letters.
        let size = (flow.width() / self.alignments.len() as f32 / 6.0).min(9.5);
        let grid = Grid { widths: self.widths(flow, size)?, alignments: &self.alignments, size };
        let Some((header, rows)) = self.rows.split_first() else { return Ok(()) };
        let header =
            Some(grid.wrap(flow, header)?).filter(|row| row.iter().any(|cell| !cell.is_empty()));
        flow.space(BLOCK_GAP + 2.0);
        if let Some(header) = &header {
            flow.keep_together(grid.height(header) + 5.0 * size);
            grid.draw(flow, header, true)?;
        }
        let repeated = header.filter(|header| grid.height(header) < TALL);
        for row in rows {
            let row = grid.wrap(flow, row)?;
            if flow.keep_together(grid.height(&row).min(TALL))
                && let Some(header) = &repeated
            {
                grid.draw(flow, header, true)?;
            }
            grid.draw(flow, &row, false)?;
        }
        flow.space(BLOCK_GAP + 4.0);
        Ok(())
    }

    /// A narrow column gets what it needs, and the wide ones share the rest equally.
    fn widths(&self, flow: &mut Flow, size: f32) -> Result<Vec<f32>, Failure> {
        let mut widths = vec![3.0 * size; self.alignments.len()];
        for row in &self.rows {
            for (width, cell) in widths.iter_mut().zip(row) {
                let lines = flow.canvas.wrapper(size).wrap(cell, f32::INFINITY)?;
                *width =
                    lines.iter().map(|line| width_of(line) + 1.5 * size).fold(*width, f32::max);
            }
        }
        let mut by_need: Vec<&mut f32> = widths.iter_mut().collect();
        by_need.sort_by(|a, b| b.total_cmp(a));
        let mut room = flow.width();
        for (others, width) in by_need.into_iter().enumerate().rev() {
            *width = width.min(room / (others + 1) as f32);
            room -= *width;
        }
        let stretch = flow.width() / (flow.width() - room);
        Ok(widths.into_iter().map(|width| width * stretch).collect())
    }
}

impl Grid<'_> {
    fn wrap(&self, flow: &mut Flow, cells: &[Vec<Span>]) -> Result<Row, Failure> {
        let mut wrapper = flow.canvas.wrapper(self.size);
        let cells = cells.iter().zip(&self.widths);
        cells.map(|(cell, width)| wrapper.wrap(cell, width - 2.0 * self.padding())).collect()
    }

    /// Draws a line of every cell at a time, so that a row may be taller than a page.
    fn draw(&self, flow: &mut Flow, row: &Row, is_header: bool) -> Result<(), Failure> {
        let (count, padding) = (line_count(row), self.padding());
        for index in 0..count {
            let above = if index == 0 { padding * 0.7 } else { 0.0 };
            let below = if index + 1 == count { padding * 0.7 } else { 0.0 };
            let height = above + self.line_height() + below;
            let (top, mut x, width) = (flow.strip(height)?, flow.left(), flow.width());
            let canvas = &mut flow.canvas;
            if is_header {
                canvas.fill(x, top, width, height + HAIRLINE, SHADE);
            }
            for (y, _) in
                [(top, above), (top + height, below)].into_iter().filter(|edge| edge.1 > 0.0)
            {
                canvas.fill(x, y, width + HAIRLINE, HAIRLINE, RULE);
            }
            for ((cell, width), alignment) in row.iter().zip(&self.widths).zip(self.alignments) {
                canvas.fill(x, top, HAIRLINE, height, RULE);
                if let Some(line) = cell.get(index) {
                    let inset = match alignment {
                        Alignment::None | Alignment::Left => padding,
                        Alignment::Center => (width - width_of(line)) / 2.0,
                        Alignment::Right => width - width_of(line) - padding,
                    };
                    canvas.text(line, x + inset, top + above, self.line_height(), INK);
                }
                x += width;
            }
            canvas.fill(x, top, HAIRLINE, height, RULE);
        }
        Ok(())
    }

    fn height(&self, row: &Row) -> f32 {
        line_count(row) as f32 * self.line_height() + 1.5 * self.padding()
    }

    fn line_height(&self) -> f32 {
        self.size * 1.4
    }

    fn padding(&self) -> f32 {
        self.size * 0.7
    }
}

fn line_count(row: &Row) -> usize {
    row.iter().map(Vec::len).fold(1, usize::max)
}

/// A row that is taller than this may be split between pages.
const TALL: f32 = PAGE_HEIGHT / 4.0;
const HAIRLINE: f32 = 0.6;
