//! `$convertNotionToMarkdown`: Notion's blocks as CommonMark, with GitHub's tables and to-dos.
//!
//! Notion lists one level of blocks at a time, so the tree is rebuilt here from each block's parent.

mod rich_text;
#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use self::rich_text::{Place, backticks, link, markdown, plain};
use super::{Allowance, Arguments, Failure, Outcome};

pub(super) fn convert(arguments: Arguments<'_>) -> Outcome {
    let links_child_pages = arguments.optional(1, Value::as_bool)?.unwrap_or(false);
    // A path to an empty list gives nothing, and an empty page is still a page.
    let blocks = arguments.list(0).unwrap_or_default();
    if !blocks.iter().all(Value::is_object) {
        return Err(Failure::Usage);
    }
    let (roots, children) = arrange(blocks)?;
    let text = Page { children, links_child_pages, allowance: arguments.1 }.blocks(&roots, 0)?;
    Ok(Some(if text.is_empty() { text } else { text + "\n" }.into()))
}

struct Page<'a> {
    children: Children<'a>,
    links_child_pages: bool,
    allowance: Allowance,
}

/// Blocks by the id of their parent.
type Children<'a> = HashMap<&'a str, Vec<&'a Value>>;

impl<'a> Page<'a> {
    fn blocks(&self, blocks: &[&'a Value], depth: usize) -> Result<String, Failure> {
        if depth > MAX_DEPTH {
            return Err(too_deep());
        }
        let (mut out, mut previous, mut number) = (String::new(), "", 0_u64);
        for block in blocks {
            let (kind, content) = parts(block);
            number = match content["list_start_index"].as_u64() {
                Some(start) => start.min(MAX_NUMBER),
                None if previous == kind => MAX_NUMBER.min(number + 1),
                None => 1,
            };
            let text = self.block(block, number, depth)?;
            if !out.is_empty() && !text.is_empty() {
                out += if previous == kind && is_item(kind) { "\n" } else { "\n\n" };
            }
            out += &text;
            previous = kind;
            self.allowance.check(out.len())?;
        }
        Ok(out)
    }

    fn block(&self, block: &'a Value, number: u64, depth: usize) -> Result<String, Failure> {
        let (kind, content) = parts(block);
        let children = self.children_of(block);
        let text = |place| markdown(&content["rich_text"], place);
        let caption = || markdown(&content["caption"], Place::Line);
        let inner = || self.blocks(&children, depth + 1);
        let item = |marker: &str, checkbox: &str| {
            // Markdown gives an empty item other meanings, such as a heading's underline.
            let (own, inner) = (or(text(Place::Paragraph), "&nbsp;"), inner()?);
            let is_tight = inner.starts_with("- ") || inner.starts_with("1. ");
            let all = if is_tight { format!("{own}\n{inner}") } else { join(own, inner) };
            Ok(indent(&all, &format!("{marker}{checkbox}"), &" ".repeat(marker.len())))
        };
        let own = match kind {
            "bulleted_list_item" | "toggle" => return item("- ", ""),
            "numbered_list_item" => return item(&format!("{number}. "), ""),
            "to_do" => return item("- ", if content["checked"] == true { "[x] " } else { "[ ] " }),
            "quote" | "callout" => {
                let icon = markdown(&content["icon"]["emoji"], Place::Line);
                let own = format!("{icon} {}", text(Place::Paragraph));
                return Ok(indent(&join(own.trim_matches(' ').to_owned(), inner()?), "> ", "> "));
            }
            "table" => return self.table(content, &children),
            "child_page" | "child_database" => {
                let title = or(markdown(&content["title"], Place::Label), "Untitled");
                if self.links_child_pages {
                    return Ok(link(&title, &page_url(&block["id"])));
                }
                heading(2, title)
            }
            "heading_1" => heading(1, text(Place::Line)),
            "heading_2" => heading(2, text(Place::Line)),
            "heading_3" => heading(3, text(Place::Line)),
            "heading_4" => heading(4, text(Place::Line)),
            "meeting_notes" | "transcription" => {
                heading(3, markdown(&content["title"], Place::Line))
            }
            "code" => {
                let language = content["language"].as_str().unwrap_or_default();
                join(fenced(language, &plain(&content["rich_text"])), caption())
            }
            "equation" => fenced("math", &plain(&content["expression"])),
            "divider" => "---".to_owned(),
            "link_to_page" => link("Linked page", &page_url(parts(content).1)),
            "image" | "video" | "audio" | "pdf" | "file" | "bookmark" | "embed"
            | "link_preview" => attachment(kind, content),
            "breadcrumb" | "table_of_contents" | "column_list" | "column" | "synced_block"
            | "tab" => String::new(),
            _ if content["rich_text"].is_array() => text(Place::Paragraph),
            // Say that something is missing, where Notion withholds a block or has added a kind.
            _ => {
                let name = content.get("block_type").unwrap_or(&block["type"]);
                format!("*(Not exported: {})*", or(markdown(name, Place::Line), "a block"))
            }
        };
        Ok(join(own, inner()?))
    }

    /// A Markdown table must have a header, so one without gets an empty one.
    fn table(&self, content: &Value, rows: &[&Value]) -> Result<String, Failure> {
        let rows: Vec<_> =
            rows.iter().filter_map(|row| row["table_row"]["cells"].as_array()).collect();
        let Some(width) = rows.iter().map(|cells| cells.len().max(1)).max() else {
            return Ok(String::new());
        };
        let no_header = Vec::new();
        let header = (content["has_column_header"] != true).then_some(&no_header);
        let mut out = String::new();
        for (index, cells) in header.into_iter().chain(rows).enumerate() {
            out += if index == 0 { "|" } else { "\n|" };
            for column in 0..width {
                let cell = cells.get(column).map(|cell| markdown(cell, Place::Line));
                out += &format!(" {} |", cell.unwrap_or_default());
            }
            if index == 0 {
                out += &format!("\n|{}", " --- |".repeat(width));
            }
            self.allowance.check(out.len())?;
        }
        Ok(out)
    }

    fn children_of(&self, block: &'a Value) -> Vec<&'a Value> {
        let listed = |id: Option<&str>| self.children.get(id?);
        match block.get("children").unwrap_or(&parts(block).1["children"]) {
            Value::Array(nested) => nested.iter().collect(),
            _ => listed(block["id"].as_str())
                .or(listed(original(block)))
                .cloned()
                .unwrap_or_default(),
        }
    }
}

/// The blocks whose parent is not in the list, and all others. A block that is listed twice, as the
/// content of a synced block is, counts once.
fn arrange(blocks: &[Value]) -> Result<(Vec<&Value>, Children<'_>), Failure> {
    let mut parents: HashMap<_, _> =
        blocks.iter().filter_map(|block| Some((original(block)?, None))).collect();
    parents.extend(blocks.iter().filter_map(|block| Some((block["id"].as_str()?, parent(block)))));
    let (mut roots, mut children, mut seen) = (Vec::new(), Children::new(), HashSet::new());
    for block in blocks.iter().filter(|block| block["id"].as_str().is_none_or(|id| seen.insert(id)))
    {
        // No root leads to the blocks of a cycle, so they would be lost without a word.
        let mut ancestors = std::iter::successors(parent(block), |id| *parents.get(id)?);
        if ancestors.nth(MAX_DEPTH).is_some() {
            return Err(too_deep());
        }
        match parent(block).filter(|id| parents.contains_key(id)) {
            Some(id) => children.entry(id).or_default().push(block),
            None => roots.push(block),
        }
    }
    Ok((roots, children))
}

/// Notion's objects name their `type`, and hold their content under that name.
fn parts(object: &Value) -> (&str, &Value) {
    let kind = object["type"].as_str().unwrap_or_default();
    (kind, &object[kind])
}

fn parent(block: &Value) -> Option<&str> {
    let parent = &block["parent"];
    [&parent["block_id"], &parent["page_id"], &block["parent_id"]]
        .into_iter()
        .find_map(Value::as_str)
}

/// The block that a synced block is a copy of.
fn original(block: &Value) -> Option<&str> {
    block["synced_block"]["synced_from"]["block_id"].as_str()
}

fn is_item(kind: &str) -> bool {
    matches!(kind, "bulleted_list_item" | "numbered_list_item" | "to_do" | "toggle")
}

fn attachment(kind: &str, content: &Value) -> String {
    let url = content.get("url").unwrap_or(&parts(content).1["url"]);
    let labels = [&content["caption"], &content["name"], &content["url"]].into_iter();
    let label = labels.map(|label| markdown(label, Place::Label)).find(|label| !label.is_empty());
    let text = link(label.as_deref().unwrap_or(kind), url.as_str().unwrap_or_default());
    if kind == "image" && text.starts_with('[') { format!("!{text}") } else { text }
}

fn page_url(id: &Value) -> String {
    format!("/{}", id.as_str().unwrap_or_default().replace('-', ""))
}

fn heading(level: usize, text: String) -> String {
    if text.is_empty() { text } else { format!("{} {text}", "#".repeat(level)) }
}

fn fenced(language: &str, code: &str) -> String {
    let fence = backticks(code, 3);
    let is_name = |c: &char| c.is_ascii_alphanumeric() || "+#-".contains(*c);
    let language: String = language.replace("plain text", "").chars().filter(is_name).collect();
    format!("{fence}{language}\n{code}\n{fence}")
}

fn indent(text: &str, first: &str, rest: &str) -> String {
    let lines = text.lines().enumerate().map(|(index, line)| match (index, line) {
        (0, _) => format!("{first}{line}"),
        (_, "") => rest.trim_end().to_owned(),
        _ => format!("{rest}{line}"),
    });
    lines.collect::<Vec<_>>().join("\n")
}

fn join(first: String, second: String) -> String {
    let gap = if first.is_empty() || second.is_empty() { "" } else { "\n\n" };
    first + gap + &second
}

fn or(text: String, otherwise: &str) -> String {
    if text.is_empty() { otherwise.to_owned() } else { text }
}

fn too_deep() -> Failure {
    Failure::Raised(format!("the blocks hold each other, or nest more than {MAX_DEPTH} deep"))
}

const MAX_DEPTH: usize = 64;
/// A list's number has at most nine digits in Markdown.
const MAX_NUMBER: u64 = 999_999_999;
