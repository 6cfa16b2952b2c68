//! A place in a provider's list, and the size of the page to ask for there. No IO.

use culvert_config::pagination::{Pagination, Style};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::end::ExpectedPages;
use super::loops::History;
use super::resume::{Cut, Mark};
use super::tracker::Outline;

/// A page of the provider's, and perhaps a place inside it. This is the format of a cursor, so a
/// later release must still read it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Position {
    /// How many pages came before.
    #[serde(rename = "i")]
    pub pages: u64,
    /// How many records they held.
    #[serde(rename = "n")]
    pub passed: u64,
    /// The page size that is asked for.
    #[serde(rename = "s", skip_serializing_if = "Option::is_none")]
    pub size: Option<u64>,
    #[serde(rename = "p", skip_serializing_if = "Option::is_none")]
    pub pointer: Option<Pointer>,
    /// The last record that was sent, if the page was cut short.
    #[serde(rename = "r", skip_serializing_if = "Option::is_none")]
    pub resume: Option<Mark>,
    /// What lay on each side of that record. The first release's cursors lack it.
    #[serde(rename = "c", skip_serializing_if = "Option::is_none")]
    pub cut: Option<Cut>,
    /// The last page that had records.
    #[serde(rename = "b", skip_serializing_if = "Option::is_none")]
    pub before: Option<Outline>,
    /// The most records that a page has held.
    #[serde(rename = "l")]
    pub largest: u64,
    /// Whether the walk began with the request of the file's `keyset`.
    #[serde(rename = "k", skip_serializing_if = "is_default")]
    pub is_sorted: bool,
    /// Whether a change of page size was tried, and lost the place.
    #[serde(rename = "z", skip_serializing_if = "is_default")]
    pub keeps_size: bool,
    #[serde(rename = "m", skip_serializing_if = "is_default")]
    pub promise: ExpectedPages,
    /// The token of an earlier sync, which every page of this one sends.
    #[serde(rename = "y", skip_serializing_if = "Option::is_none")]
    pub since: Option<Value>,
    #[serde(flatten)]
    pub history: History,
    /// After a change of size, how many records at the start of the page were sent before.
    #[serde(skip)]
    pub overlap: u64,
}

/// How the next page is asked for, where a number does not do.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub enum Pointer {
    #[serde(rename = "c")]
    Cursor(Value),
    #[serde(rename = "u")]
    Url(String),
    /// What a `dynamic` expression gave.
    #[serde(rename = "d")]
    Changes(Map<String, Value>),
    /// The key of the last record that was read.
    #[serde(rename = "k")]
    Key(Value),
    /// It pointed back. The page that did so was good, so the error waits for the next call.
    #[serde(rename = "x")]
    Loop,
}

impl Position {
    /// Whether nothing has been read yet.
    pub fn is_start(&self) -> bool {
        self.pages == 0 && self.resume.is_none() && self.overlap == 0
    }

    /// Whether this page is asked for by key.
    pub fn is_keyed(&self) -> bool {
        matches!(self.pointer, Some(Pointer::Key(_))) || (self.is_sorted && self.is_start())
    }

    /// The place in this page where it was cut short.
    pub fn inside(&self, cut: Option<(Mark, Cut)>) -> Self {
        let (resume, cut) = cut.unzip();
        Self { resume, cut, overlap: 0, ..self.clone() }
    }

    /// The place after the first `sent` records of this page, the last of which has `key`.
    pub fn after_key(&self, key: Value, sent: u64) -> Self {
        let pointer = Some(Pointer::Key(key));
        let (pages, passed) = (self.pages + 1, self.passed + sent);
        Self { pages, passed, pointer, promise: ExpectedPages::default(), ..self.clone() }
    }

    /// Chooses the page size for a caller's `limit`. A page that is fetched again must be the same
    /// page, and page numbers and links mean what they do only at the size that they began with.
    pub fn choose_size(&mut self, paging: &Pagination, limit: Option<u64>) {
        if self.is_start() || (self.resume.is_none() && self.is_flexible(paging)) {
            let kept = self.size.filter(|_| self.is_keyed());
            self.size = size_for(paging, limit).or(kept);
        }
    }

    /// The same place at a page size that suits `limit` much better, where the size cannot simply
    /// change. It starts at or before the last record that was sent, which must be met again: a
    /// provider may cap or ignore a size without a word.
    pub fn resized(&self, paging: &Pagination, limit: u64) -> Option<Self> {
        let (old, new) = (self.size?, size_for(paging, Some(limit))?);
        let before = self.before.filter(|before| before.count == old && before.has_last())?;
        let is_settled = self.keeps_size
            || paging.fixed_size
            || self.resume.is_some()
            || self.is_flexible(paging);
        if is_settled || self.pointer == Some(Pointer::Loop) || !self.sends_size(paging) {
            return None;
        }
        let is_numbered = matches!(paging.style, Style::Page { .. } | Style::Offset { .. });
        let is_checkable = before.has_ids || paging.max_limit.is_some();
        let pages = if new / 2 >= old.max(self.passed) {
            0
        } else if is_numbered && is_checkable && (new / 2 >= old || new <= old / 4) {
            self.passed.checked_sub(1)? / new
        } else {
            return None;
        };
        Some(Self {
            pages,
            passed: pages * new,
            overlap: self.passed - pages * new,
            size: Some(new),
            before: Some(before),
            is_sorted: self.is_sorted,
            promise: self.promise.without_pages(),
            ..Self::default()
        })
    }

    /// The fewest records that a page which is not the last is known to hold. A provider may cap
    /// its pages below the size asked for, so without `max_limit` only an earlier page can tell.
    pub fn full_size(&self, paging: &Pagination) -> u64 {
        match (paging.max_limit, &paging.limit_param, self.size) {
            (Some(_), _, Some(size)) if self.sends_size(paging) => size,
            (Some(most), None, _) => most,
            (_, Some(_), Some(size)) => size.min(self.largest),
            (_, None, _) => self.largest,
            (_, Some(_), None) => 0,
        }
    }

    fn is_flexible(&self, paging: &Pagination) -> bool {
        let counts_records = matches!(paging.style, Style::Offset { .. } | Style::Cursor { .. });
        (counts_records || self.is_keyed()) && !paging.fixed_size && self.overlap == 0
    }

    fn sends_size(&self, paging: &Pagination) -> bool {
        let keyset = paging.keyset().filter(|_| self.is_sorted);
        paging.limit_param.is_some()
            || matches!(paging.style, Style::Dynamic { .. })
            || keyset.is_some_and(|keyset| !keyset.is_parameter())
    }
}

fn size_for(paging: &Pagination, limit: Option<u64>) -> Option<u64> {
    // With no way to get a next page, asking for less than all would lose the rest.
    let is_unpaged = matches!(paging.style, Style::None) && paging.keyset().is_none();
    let size = if is_unpaged { paging.max_limit } else { limit }.or(paging.default_limit)?;
    Some(size.min(paging.max_limit.unwrap_or(size)))
}

/// Keeps a cursor short.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
