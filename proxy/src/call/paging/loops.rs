//! Tells a list that goes round in a loop from one whose rows are merely alike. No IO.
//!
//! Records with ids never come twice, so a page of them that does is a loop. Rows without ids can
//! fill two pages alike. That is believed where the walk has seen alike rows within one page, or
//! where the provider both promises more and has shown that it heeds the request.

use culvert_config::pagination::{Pagination, Spot, Style};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::end::is_past_total;
use super::position::{Pointer, Position, is_default};
use super::tracker::Outline;
use crate::body::to_json;
use crate::error::{Code, Error, Result};

/// What a walk remembers of the pages that it has passed.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct History {
    /// Hashes of the latest pointers or pages.
    #[serde(rename = "t", skip_serializing_if = "Vec::is_empty")]
    recent: Vec<u64>,
    /// A hash from further back. It moves at each power of two, so it meets a cycle of any length
    /// (Brent's algorithm).
    #[serde(rename = "a", skip_serializing_if = "Option::is_none")]
    anchor: Option<u64>,
    /// Whether the provider gave the same pointer again, as a scroll id does.
    #[serde(rename = "o", skip_serializing_if = "is_default")]
    is_scrolling: bool,
    /// Whether two rows of one page were alike.
    #[serde(rename = "d", skip_serializing_if = "is_default")]
    has_duplicates: bool,
    /// Whether a page differed from the one before.
    #[serde(rename = "v", skip_serializing_if = "is_default")]
    has_advanced: bool,
    /// How many pages in a row were like an earlier one.
    #[serde(rename = "e", skip_serializing_if = "is_default")]
    alike_pages: u64,
    #[serde(rename = "n2", skip_serializing_if = "is_default")]
    next: RepeatMeaning,
}

/// What it means if the next page is like the last.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
enum RepeatMeaning {
    /// The provider sent it again.
    #[default]
    #[serde(rename = "r")]
    Repeat,
    /// Its rows are alike.
    #[serde(rename = "a")]
    Alike,
    /// Either: the file says that the last page comes again, and the rows are alike.
    #[serde(rename = "u")]
    Unknown,
}

impl History {
    /// Whether a page that is like the last one holds new rows.
    pub fn may_be_alike(&self) -> bool {
        self.next == RepeatMeaning::Alike
    }

    pub fn is_scrolling(&self) -> bool {
        self.is_scrolling
    }

    fn visit(&mut self, print: u64, pages: u64) -> bool {
        let is_known = self.recent.contains(&print) || self.anchor == Some(print);
        self.recent.push(print);
        self.recent.drain(..self.recent.len().saturating_sub(RECENT));
        if pages.is_power_of_two() {
            self.anchor = Some(print);
        }
        is_known
    }
}

/// Notes that `page`, which was read at `at`, leads to `next`. If that goes round, `next` fails.
pub fn note(paging: &Pagination, at: &Position, page: Outline, next: &mut Position) {
    let is_providers = is_providers(paging, &next.pointer);
    let history = &mut next.history;
    history.is_scrolling = is_providers && next.pointer == at.pointer;
    let pointer = next.pointer.as_ref().filter(|_| !history.is_scrolling);
    let is_known = match pointer {
        Some(pointer) => history.visit(xxh3_64(&to_json(pointer)), next.pages),
        None => page.count > 0 && history.visit(page.hash, next.pages),
    };
    if is_known && (pointer.is_some() || !at.history.may_be_alike()) {
        next.pointer = Some(Pointer::Loop);
    }
    if page.count == 0 {
        return;
    }

    let is_as_before = at.before.map(|before| before.hash == page.hash);
    history.has_advanced |= is_as_before == Some(false);
    history.has_duplicates |= page.has_duplicates;
    history.alike_pages =
        if is_known || is_as_before == Some(true) { history.alike_pages + 1 } else { 0 };
    let is_counted = next.promise.counts_more(next.passed, next.pages);
    let is_promised = is_counted || next.promise.has_flag() || is_providers;
    let is_plausible = history.has_duplicates
        || (page.count == 1 && (is_promised || at.size == Some(1)))
        || (is_promised && history.has_advanced);
    let is_ruled_out = page.has_ids
        || history.is_scrolling
        || (!is_promised && page.count < at.full_size(paging))
        || (!is_counted && history.alike_pages >= MAX_ALIKE_PAGES);
    history.next = match is_plausible && !is_ruled_out {
        true if paging.repeats_last_page && !is_promised => RepeatMeaning::Unknown,
        true => RepeatMeaning::Alike,
        false => RepeatMeaning::Repeat,
    };
}

/// Judges a page at `at` that was the one before over again. It ends the list, or is an error.
pub fn end_by_repeat(paging: &Pagination, at: &Position) -> Result<()> {
    if is_past_total(at) {
        return Ok(());
    } else if !paging.repeats_last_page || at.promise.counts_more(at.passed, at.pages) {
        return Err(loop_error());
    }
    match at.history.next {
        RepeatMeaning::Unknown => Err(Code::PaginationLoop.error(
            "two pages are alike and their rows have no ids, so the end of the list cannot be told; give the integration's `pagination` a total or an `id_path`",
        )),
        _ => Ok(()),
    }
}

/// Whether the provider made `pointer`. One that is taken from a record promises nothing.
pub fn is_providers(paging: &Pagination, pointer: &Option<Pointer>) -> bool {
    !matches!(pointer, None | Some(Pointer::Key(_)))
        && !matches!(paging.style, Style::Cursor { from: Spot::LastRecord(_), .. })
}

/// The error of a list that would never end.
pub fn loop_error() -> Error {
    Code::PaginationLoop.error("the provider repeated a page or a cursor, so the list would never end; check the integration's `pagination`")
}

const RECENT: usize = 4;
/// How many alike pages in a row are believed where no total bounds them.
const MAX_ALIKE_PAGES: u64 = 100;
