//! Reads Markdown, gathers each block's text with its styles, and hands it to the flow.

use std::mem::take;
use std::rc::Rc;
use std::time::{Duration, Instant};

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use url::Url;

use super::canvas::{Canvas, PAGE_HEIGHT};
use super::flow::{BLOCK_GAP, Flow, ITEM_GAP};
use super::fonts::Family;
use super::lines::{Span, Style};
use super::table::Table;
use crate::expression::functions::{Allowance, Failure};

pub(super) fn typeset(
    source: &str,
    title: Option<&str>,
    allowance: Allowance,
) -> Result<Canvas, Failure> {
    // The parser's first pass cannot be interrupted, so it does not begin without time and room.
    allowance.check(source.len().saturating_mul(HELD_PER_BYTE))?;
    let first_pass = Duration::from_nanos(source.len() as u64 * PARSE_NANOS_PER_BYTE);
    if allowance.deadline.is_some_and(|deadline| Instant::now() + first_pass > deadline) {
        return Err(Failure::OutOfTime);
    }
    let mut flow = Flow::new(Canvas::new(allowance)?);
    let opening = source.trim_start().lines().next().and_then(|line| line.strip_prefix("# "));
    if let Some(title) = title.filter(|title| opening != Some(title)) {
        flow.heading(&[Span::new(title, Family::Bold)], 0)?;
    }
    let mut reader = Reader {
        flow,
        spans: Vec::new(),
        open: Open::default(),
        links: Vec::new(),
        lists: Vec::new(),
        table: Table::default(),
    };
    let options =
        Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_TASKLISTS;
    for event in Parser::new_ext(source, options) {
        allowance.check(reader.spans.len() * size_of::<Span>())?;
        reader.read(event)?;
    }
    Ok(reader.flow.canvas)
}

struct Reader {
    flow: Flow,
    /// The text of the block that is being read.
    spans: Vec<Span>,
    open: Open,
    links: Vec<Option<Rc<str>>>,
    /// The next number of each open list, or nothing for one with bullets.
    lists: Vec<Option<u64>>,
    table: Table,
}

/// How many times each style has been opened and not closed.
#[derive(Default)]
struct Open {
    bold: i32,
    italic: i32,
    struck: i32,
    code: i32,
}

impl Reader {
    fn read(&mut self, event: Event<'_>) -> Result<(), Failure> {
        match event {
            Event::Start(tag) => self.start(tag)?,
            Event::End(tag) => self.end(tag)?,
            Event::Text(text) => self.push(&text),
            Event::Code(text) => {
                self.open.code += 1;
                self.push(&text);
                self.open.code -= 1;
            }
            Event::Html(html) if html.trim() == PAGE_BREAK => {
                self.flush()?;
                self.flow.keep_together(PAGE_HEIGHT);
            }
            Event::Html(html) | Event::InlineHtml(html) => self.html(&html),
            Event::SoftBreak => self.push(" "),
            Event::HardBreak => self.push("\n"),
            Event::Rule => self.flush().and_then(|()| self.flow.rule())?,
            Event::TaskListMarker(is_done) => self.flow.mark_task(is_done),
            Event::InlineMath(_) | Event::DisplayMath(_) | Event::FootnoteReference(_) => {}
        }
        Ok(())
    }

    fn start(&mut self, tag: Tag<'_>) -> Result<(), Failure> {
        match tag {
            Tag::Strong => self.open.bold += 1,
            Tag::Emphasis => self.open.italic += 1,
            Tag::Strikethrough => self.open.struck += 1,
            Tag::Link { dest_url, link_type, .. } => {
                let is_address = link_type == pulldown_cmark::LinkType::Email;
                self.links.push(target(&format!(
                    "{}{dest_url}",
                    if is_address { "mailto:" } else { "" }
                )));
            }
            // Nothing is fetched, so an image is a link to it.
            Tag::Image { dest_url, .. } => {
                self.links.push(target(&dest_url));
                self.push("[Image: ");
            }
            block => self.flush().map(|()| self.start_block(block))?,
        }
        Ok(())
    }

    fn start_block(&mut self, tag: Tag<'_>) {
        match tag {
            Tag::Heading { .. } => self.open.bold = 1,
            Tag::BlockQuote(_) => self.flow.open_quote(),
            Tag::List(first) => {
                self.flow.space(ITEM_GAP);
                self.lists.push(first);
            }
            Tag::Item => {
                let bullet = ["▪", "•", "◦"][self.lists.len() % 3];
                let number = self.lists.last_mut().and_then(Option::as_mut);
                let number = number.map(|number| std::mem::replace(number, *number + 1));
                self.flow
                    .open_item(number.map_or(bullet.to_owned(), |number| format!("{number}.")));
            }
            Tag::Table(alignments) => self.table.alignments = alignments,
            Tag::TableHead | Tag::TableRow => self.table.rows.push(Vec::new()),
            Tag::TableCell => self.open.bold = (self.table.rows.len() == 1).into(),
            _ => {}
        }
    }

    fn end(&mut self, tag: TagEnd) -> Result<(), Failure> {
        match tag {
            TagEnd::Strong => self.open.bold -= 1,
            TagEnd::Emphasis => self.open.italic -= 1,
            TagEnd::Strikethrough => self.open.struck -= 1,
            TagEnd::Link => drop(self.links.pop()),
            TagEnd::Image => {
                self.push("]");
                self.links.pop();
            }
            TagEnd::Heading(level) => self.flow.heading(&take(&mut self.spans), level as usize)?,
            TagEnd::CodeBlock => {
                self.flow.code(&self.spans.drain(..).map(|span| span.text).collect::<String>())?;
            }
            TagEnd::TableCell => {
                if let Some(row) = self.table.rows.last_mut() {
                    row.push(take(&mut self.spans));
                }
            }
            TagEnd::Table => take(&mut self.table).set(&mut self.flow)?,
            TagEnd::Item => self.flush().and_then(|()| self.flow.close_item())?,
            TagEnd::BlockQuote(_) => self.flow.close_quote(),
            TagEnd::Paragraph | TagEnd::HtmlBlock | TagEnd::List(_) => {
                self.flush()?;
                if matches!(tag, TagEnd::List(_)) {
                    self.lists.pop();
                }
                self.flow.space(if self.lists.is_empty() { BLOCK_GAP } else { ITEM_GAP });
            }
            _ => {}
        }
        Ok(())
    }

    /// The few tags that Markdown needs are obeyed. Any other HTML is shown as it was written.
    fn html(&mut self, html: &str) {
        let change = if html.starts_with("</") { -1 } else { 1 };
        let name = html.strip_prefix('<').and_then(|rest| rest.trim_end().strip_suffix('>'));
        match name.unwrap_or_default().trim_matches(['/', ' ']).to_ascii_lowercase().as_str() {
            "br" => self.push("\n"),
            "strong" | "b" => self.open.bold += change,
            "em" | "i" => self.open.italic += change,
            "del" | "s" => self.open.struck += change,
            "code" => self.open.code += change,
            _ => self.push(html),
        }
    }

    fn push(&mut self, text: &str) {
        let Open { bold, italic, struck, code } = self.open;
        let family = match (code > 0, bold > 0) {
            (true, _) => Family::Mono,
            (false, true) => Family::Bold,
            (false, false) => Family::Regular,
        };
        let link = self.links.first().cloned().flatten();
        let style = Style {
            family,
            is_italic: italic > 0,
            is_struck: struck > 0,
            is_shaded: code > 0,
            link,
        };
        self.spans.push(Span { text: text.to_owned(), style });
    }

    /// Sets the text that has gathered. An item of a tight list has text but no paragraph.
    fn flush(&mut self) -> Result<(), Failure> {
        self.open = Open::default();
        self.flow.paragraph(&take(&mut self.spans))
    }
}

/// A reader follows a link on a click, so none may name a file or a script.
fn target(url: &str) -> Option<Rc<str>> {
    let url = Url::parse(url).ok()?;
    matches!(url.scheme(), "http" | "https" | "mailto" | "tel").then(|| url.as_str().into())
}

const PAGE_BREAK: &str = "<!-- pagebreak -->";
const PARSE_NANOS_PER_BYTE: u64 = 50;
/// The least that the parser's tree and the pages hold for each byte of Markdown.
const HELD_PER_BYTE: usize = 8;
