//! The one rule for the end of a list: it ends only on evidence. No IO.
//!
//! A caller who syncs a roster deletes whoever is missing. So what a page promises (a flag, a
//! total, a link) travels in the cursor, and is held against the page that comes next.

use culvert_config::pagination::{Pagination, Style};
use culvert_config::resource::MissingList;
use http::StatusCode;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::delta;
use super::loops::{self, loop_error};
use super::position::{Pointer, Position, is_default};
use super::reply::{PageReply, Statement};
use super::tracker::ID_KEYS;
use crate::call::missing::{Gap, is_failure};
use crate::error::{Code, Error, Result};
use crate::records::Shape;

/// What follows a page.
pub enum Next {
    Page(Box<Position>),
    End,
    /// The end, with this many records fewer than the provider's total.
    EndBelowTotal(u64),
    /// The end of a list of changes, and where the next one starts.
    Delta(Box<Position>),
}

/// What the pages so far have said of those to come.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ExpectedPages {
    /// Whether the last page's flag said that more follows.
    #[serde(rename = "f", skip_serializing_if = "is_default")]
    flag: bool,
    #[serde(rename = "n", skip_serializing_if = "is_default")]
    total: Option<u64>,
    #[serde(rename = "p", skip_serializing_if = "is_default")]
    total_pages: Option<u64>,
    /// Whether the total has changed. A cursor or a link then passes another number of records.
    #[serde(rename = "c", skip_serializing_if = "is_default")]
    has_changed: bool,
    /// Whether a page was short, which shows that the total may count records that are not sent.
    #[serde(rename = "g", skip_serializing_if = "is_default")]
    has_gaps: bool,
    /// Hashes of the keys at the top of the last page.
    #[serde(rename = "k", skip_serializing_if = "is_default")]
    top_keys: Vec<u16>,
}

/// Judges `page`, which was read at `at`, and says what follows it.
pub fn after(paging: &Pagination, at: &Position, page: &PageReply) -> Result<Next> {
    match (next_page(paging, at, page)?, paging.delta()) {
        (Next::End, Some(delta)) => Ok(Next::Delta(Box::new(delta::next_sync(delta, page)?))),
        (next, _) => Ok(next),
    }
}

fn next_page(paging: &Pagination, at: &Position, page: &PageReply) -> Result<Next> {
    let count = page.outline.count;
    let said = page.statement(paging, at);
    if count == 0 {
        check_empty(paging, at, page, &said)?;
    }
    let is_numbered =
        matches!(paging.style, Style::Offset { .. } | Style::Page { .. }) && page.key.is_none();
    if is_numbered && at.promise.has_shrunk(&said) {
        return Err(Code::InvalidCursor.error(
            "the provider's list has shrunk, so its pages have shifted and records may have been passed over; start the list again",
        ));
    }
    let mut next = Position {
        pages: at.pages + 1,
        passed: at.passed + count,
        largest: at.largest.max(count),
        before: Some(page.outline).filter(|_| count > 0).or(at.before),
        promise: at.promise.after(&said, page, is_numbered),
        ..at.inside(None)
    };
    let is_short = count < at.full_size(paging);
    next.promise.has_gaps |= is_short && (1..at.largest).contains(&count);

    // A record that moves on is counted twice, so a total cannot outweigh a cursor or a link.
    let is_decisive = |total: &u64| is_numbered || count == 0 || next.passed < *total;
    let total = said.total.filter(|_| !next.promise.has_changed).filter(is_decisive);
    let more = (said.more)
        .or(total.map(|total| next.passed < total))
        .or(said.total_pages.map(|total| next.pages < total));
    // Some providers give their total only on the first page, and link to empty pages for ever.
    let is_exhausted =
        count == 0 && more.is_none() && is_past_total(at) && paging.delta().is_none();
    if said.more == Some(false) || is_exhausted {
        return Ok(Next::End);
    } else if more == Some(false) || (count == 0 && paging.empty_page_ends) {
        return end(&next, is_numbered);
    } else if let Some(key) = &page.key {
        let is_promised = more == Some(true) || page.has_pointer(paging);
        let has_limit = paging.keyset().is_some_and(|keyset| !keyset.is_parameter());
        let is_last = count == 0 || (is_short && (paging.short_page_ends || has_limit));
        match (is_last, is_promised) {
            (true, false) => return Ok(Next::End),
            (true, true) if count == 0 => return Err(no_next_page_error()),
            _ => next.pointer = Some(Pointer::Key(key.clone())),
        }
    } else if more.is_none() && is_short && paging.short_page_ends {
        return end(&next, is_numbered);
    } else if is_numbered {
        let has_pages_left = said.total_pages.is_some_and(|total| next.pages < total);
        if count == 0 && said.more.is_none() && !has_pages_left {
            return end(&next, true);
        } else if count == 0 && matches!(paging.style, Style::Offset { .. }) {
            return Err(loop_error());
        }
    } else {
        next.pointer = page.pointer(&paging.style)?;
        // A scroll gives the same id to its end, which is an empty page.
        let is_spent = count == 0 && next.pointer == at.pointer;
        if next.pointer.is_none() || is_spent {
            let is_unproven = at.pages == 0 && !delta::is_given(paging, page);
            let misplaced = || page.misplaced_pointer(&paging.style).filter(|_| is_unproven);
            return match (misplaced(), said.more) {
                (Some(error), _) => Err(error),
                (None, Some(true)) if next.pointer.is_some() => Err(loop_error()),
                (None, Some(true)) => Err(no_next_page_error()),
                (None, _) => end(&next, false),
            };
        }
    }
    loops::note(paging, at, page.outline, &mut next);
    if next.pointer == Some(Pointer::Loop) && is_past_total(&next) {
        return Ok(Next::End);
    }
    Ok(Next::Page(Box::new(next)))
}

/// Whether the pages before `at` have said that it has records.
pub fn is_owed(at: &Position) -> bool {
    at.promise.flag || at.promise.counts_more(at.passed, at.pages)
}

/// Whether the records before `at` are as many as the total. Some providers point on from there,
/// to a page that they then refuse or repeat.
pub fn is_past_total(at: &Position) -> bool {
    let promise = &at.promise;
    !promise.flag && !promise.has_changed && promise.total == Some(at.passed)
}

/// Checks that a reply without records is an empty page, and not something else in its place.
fn check_empty(
    paging: &Pagination,
    at: &Position,
    page: &PageReply,
    said: &Statement,
) -> Result<()> {
    let (document, policy) = (page.surround, page.method.missing_list());
    let is_linked = loops::is_providers(paging, &at.pointer);
    let is_resumed = at.resume.is_some() || at.overlap > 0;
    let is_due = is_owed(at) || is_resumed;
    if (page.shape != Shape::List || !at.is_start()) && is_failure(document, page.method) {
        return Err(Code::UpstreamMalformed.error(
            "the provider answered with a success, but sent a failure in place of the list; see raw_response",
        ));
    }
    let gap = Gap::new(document, &page.method.response_path);
    let is_broken = match page.shape {
        Shape::NotAList => return Err(not_a_list(&gap)),
        Shape::List => {
            let lacks_page = at.promise.total_pages.is_some_and(|total| at.pages < total);
            (at.promise.flag || lacks_page) && !said.is_given()
        }
        // RFC 9110 §15.3.5: this status says that there is nothing.
        Shape::Absent if page.status == StatusCode::NO_CONTENT => is_due && !said.is_end(at),
        Shape::Absent => {
            // Once a page has had records, the path is known to be right.
            let is_unproven = at.before.is_none() && !is_resumed && !gap.is_explicit();
            let found = is_unproven.then(|| misplaced_list(&gap, policy)).flatten();
            // XML has no way to write an empty list but to leave its elements out.
            let is_required =
                policy == Some(MissingList::Error) && !(page.is_xml && gap.has_parent());
            let is_counted = at.is_start() && said.total.is_some_and(|total| total > 0);
            if found.is_some() || is_required || is_counted {
                return Err(gap.error("response_path", found));
            }
            (is_due && !said.is_end(at))
                || (is_linked && document.is_null())
                || at.promise.is_unlike(document)
        }
    };
    if is_broken {
        return Err(Code::UpstreamMalformed.error(
            "the provider's list broke off: it sent no records where more were due; ask for this page again",
        ));
    }
    if is_resumed { Err(lost()) } else { Ok(()) }
}

fn not_a_list(gap: &Gap) -> Error {
    const CAUSE: &str = "the provider's reply has something other than a list at `response_path`";
    match gap.elsewhere(|_, value| value.is_array()) {
        Some(found) => {
            Code::UpstreamMalformed.error(format!("{CAUSE}, but it has one at `{found}`"))
        }
        None => Code::UpstreamMalformed.error(CAUSE),
    }
}

/// Where the reply has the list, if that is not where the file says.
fn misplaced_list(gap: &Gap, policy: Option<MissingList>) -> Option<String> {
    let is_record = |item: &Value| ID_KEYS.iter().any(|key| item.get(key).is_some());
    let is_list = |name: &str, value: &Value| {
        let first = value.as_array().and_then(|items| items.first());
        first.is_some_and(|first| gap.ends_with(name) || is_record(first))
    };
    gap.misspelled(|value| value.is_array() || value.is_object())
        .or_else(|| gap.elsewhere(is_list).filter(|_| policy != Some(MissingList::Empty)))
}

/// The end of the list at `end`, unless the provider's total says otherwise. A total may count a
/// few records that the credential cannot see. That is believed of pages that go by number, which
/// have no link to lose, if less than a page is missing or a page had gaps.
fn end(end: &Position, is_numbered: bool) -> Result<Next> {
    let total = end.promise.total.filter(|_| !end.promise.has_changed).unwrap_or(0);
    match total.saturating_sub(end.passed) {
        0 => Ok(Next::End),
        missing if is_numbered && (missing < end.largest || end.promise.has_gaps) => {
            Ok(Next::EndBelowTotal(missing))
        }
        _ => Err(Code::UpstreamMalformed.error(format!(
            "the provider's list ended after {} of the {total} records that its total counts; it may cap its lists, so narrow the filters",
            end.passed
        ))),
    }
}

/// The error of a place in a page that cannot be found again.
pub fn lost() -> Error {
    Code::InvalidCursor.error(
        "the provider's records have changed since this cursor was made; start the list again",
    )
}

fn no_next_page_error() -> Error {
    Code::UpstreamMalformed.error("the provider says that more records follow, but not where")
}

impl ExpectedPages {
    pub fn has_flag(&self) -> bool {
        self.flag
    }

    /// Whether a total says that more follows `passed` records in `pages` pages.
    pub fn counts_more(&self, passed: u64, pages: u64) -> bool {
        let by_records = self.total.filter(|_| !self.has_changed).map(|total| passed < total);
        by_records.or(self.total_pages.map(|total| pages < total)).unwrap_or(false)
    }

    /// What still holds at another page size.
    pub fn without_pages(&self) -> Self {
        Self { total_pages: None, ..self.clone() }
    }

    fn after(&self, said: &Statement, page: &PageReply, is_numbered: bool) -> Self {
        let differs = self.total.zip(said.total).is_some_and(|(before, now)| before != now);
        Self {
            flag: said.more == Some(true),
            total: said.total.or(self.total),
            total_pages: said.total_pages.or(self.total_pages),
            has_changed: self.has_changed || (!is_numbered && (differs || said.has_odd_total)),
            has_gaps: self.has_gaps,
            top_keys: top_keys(page.surround).take(MAX_TOP_KEYS).collect(),
        }
    }

    fn has_shrunk(&self, said: &Statement) -> bool {
        let is_less = |before: Option<u64>, now| before.zip(now).is_some_and(|(a, b)| b < a);
        is_less(self.total, said.total) || is_less(self.total_pages, said.total_pages)
    }

    /// Whether `document` has members, and none of them is one that the last page had.
    fn is_unlike(&self, document: &Value) -> bool {
        let mut keys = top_keys(document).peekable();
        !self.top_keys.is_empty()
            && keys.peek().is_some()
            && !keys.any(|key| self.top_keys.contains(&key))
    }
}

fn top_keys(document: &Value) -> impl Iterator<Item = u16> {
    let keys = document.as_object().into_iter().flat_map(|members| members.keys());
    keys.map(|key| xxhash_rust::xxh3::xxh3_64(key.as_bytes()) as u16)
}

const MAX_TOP_KEYS: usize = 12;
