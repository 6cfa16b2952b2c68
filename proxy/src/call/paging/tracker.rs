//! Follows the records of one page by their hashes, and says which of them are new. No IO.

use culvert_config::pagination::Pagination;
use culvert_config::path::Path;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::position::{Position, is_default};
use super::resume::{self, Cut, Mark, Resume};
use crate::records;

/// Watches one page.
pub struct Tracker {
    id_path: Option<Path>,
    resume: Resume,
    /// The page before, for as long as this one may be a repeat of it.
    suspect: Option<Outline>,
    /// Whether the provider pointed here with a cursor or link that it had not given before.
    is_new_page: bool,
    outline: Outline,
    /// Each record's hash where the page may be cut short, and else those of the first few.
    prints: Vec<u64>,
    may_be_cut: bool,
}

/// Enough of a page to know it again.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Outline {
    #[serde(rename = "n")]
    pub count: u64,
    #[serde(rename = "h")]
    pub hash: u64,
    #[serde(rename = "f")]
    first: u64,
    #[serde(rename = "s", skip_serializing_if = "is_default")]
    second: u64,
    #[serde(rename = "l", skip_serializing_if = "is_default")]
    last: u64,
    /// The hash of the first record's content.
    #[serde(rename = "c", skip_serializing_if = "is_default")]
    lead: u64,
    /// Whether the records have ids, and those differ.
    #[serde(rename = "i", skip_serializing_if = "is_default")]
    pub has_ids: bool,
    /// Whether two of the records are alike.
    #[serde(skip)]
    pub has_duplicates: bool,
}

/// Records that follow one another: their number, and a hash of them in order.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Run {
    #[serde(rename = "n")]
    pub count: u64,
    #[serde(rename = "h")]
    hash: u64,
}

/// What to do with a record, or at the end of the page with those that are held.
#[derive(Debug, PartialEq)]
pub enum Seen {
    /// It was sent before.
    Skip,
    /// It is new, and so are any that were held.
    Send,
    /// It is new, but the one that was held heads every page, as a thread's first message does.
    SendAlone,
    /// Keep it back until later records show what it is.
    Hold,
    /// The page is the one before.
    Repeat,
    /// The place where the last call stopped cannot be found.
    Lost,
}

impl Tracker {
    pub fn new(paging: &Pagination, position: &Position, may_be_cut: bool) -> Self {
        let resume = match (position.resume, position.before) {
            (Some(mark), _) => Resume::Seeking(mark, position.cut),
            (None, Some(before)) if position.overlap > 0 => {
                Resume::Overlap { count: position.overlap, last: before.last }
            }
            _ => Resume::Found,
        };
        let may_repeat = matches!(resume, Resume::Found) && !position.history.may_be_alike();
        Self {
            id_path: paging.id_path.clone(),
            resume,
            suspect: position.before.filter(|_| may_repeat),
            is_new_page: position.pointer.is_some() && !position.history.is_scrolling(),
            outline: Outline::default(),
            prints: Vec::new(),
            may_be_cut,
        }
    }

    pub fn see(&mut self, record: &[u8]) -> Seen {
        let print = self.note(record);
        if !matches!(self.resume, Resume::Found) {
            let was_checking = matches!(self.resume, Resume::Checking { .. });
            self.resume = self.resume.after(print, self.outline.run());
            return match self.resume {
                Resume::Lost => Seen::Lost,
                _ if !was_checking => Seen::Skip,
                Resume::Found => Seen::Send,
                _ => Seen::Hold,
            };
        }
        let Some(before) = self.suspect.take() else { return Seen::Send };
        let page = &self.outline;
        match page.count {
            1 if before.first != print => Seen::Send,
            1 if before.count == 1 && self.is_new_page && page.has_lead_of(&before) => Seen::Skip,
            2 if before.second != print && page.has_lead_of(&before) => Seen::SendAlone,
            2 if before.second != print && before.has_last() => Seen::Send,
            _ if page.run() == before.run() => Seen::Repeat,
            count if count == before.count => Seen::Send,
            _ => {
                self.suspect = Some(before);
                Seen::Hold
            }
        }
    }

    /// What the end of the page shows. Where it is shorter than the one before and began as that
    /// did, only ids can tell a repeat from records that happen to be alike.
    pub fn see_end(&self) -> Seen {
        let page = &self.outline;
        match self.suspect.filter(|_| page.count > 0) {
            Some(before) if page.count == 1 && self.is_new_page => {
                if page.has_lead_of(&before) {
                    Seen::Skip
                } else {
                    Seen::Send
                }
            }
            Some(_) if page.has_ids => Seen::Repeat,
            _ if self.is_searching() && page.count > 0 => Seen::Lost,
            _ => Seen::Send,
        }
    }

    /// Counts `record` without judging it, and gives its hash.
    pub fn note(&mut self, record: &[u8]) -> u64 {
        let id = self.id_path.as_ref().and_then(|path| records::select(record, path));
        let print = xxh3_64(id.unwrap_or(record));
        let page = &mut self.outline;
        Run { count: page.count, hash: page.hash } = page.run().then(print);
        page.last = print;
        match page.count {
            1 => {
                (page.first, page.lead) = (print, xxh3_64(record));
                page.has_ids = id.is_some() || has_id(record);
            }
            2 => page.second = print,
            _ => {}
        }
        let is_sampled = self.prints.len() < SAMPLE;
        if is_sampled && self.prints.contains(&print) {
            (page.has_duplicates, page.has_ids) = (true, false);
        }
        if is_sampled || self.may_be_cut {
            self.prints.push(print);
        }
        print
    }

    /// Whether the place where the last call stopped has not been found yet.
    pub fn is_searching(&self) -> bool {
        !matches!(self.resume, Resume::Found)
    }

    pub fn outline(&self) -> Outline {
        self.outline
    }

    /// The place after the page's first `sent` records.
    pub fn cut(&self, sent: u64, is_whole: bool) -> Option<(Mark, Cut)> {
        resume::cut(&self.prints, sent.try_into().ok()?, is_whole)
    }
}

impl Outline {
    /// The first release's cursors lack the hashes of the second and the last record.
    pub fn has_last(&self) -> bool {
        self.last != 0
    }

    fn has_lead_of(&self, before: &Self) -> bool {
        before.has_ids && before.lead == self.lead
    }

    fn run(&self) -> Run {
        Run { count: self.count, hash: self.hash }
    }
}

impl Run {
    /// This run, and one more record.
    pub fn then(self, print: u64) -> Self {
        Self { count: self.count + 1, hash: xxh3_64_with_seed(&print.to_le_bytes(), self.hash) }
    }
}

fn has_id(record: &[u8]) -> bool {
    ID_KEYS.iter().any(|key| records::select(record, &[(*key).to_owned()]).is_some())
}

/// The usual names of a record's id, for a file that gives no `id_path`.
pub const ID_KEYS: [&str; 5] = ["id", "Id", "ID", "_id", "uuid"];
/// How many records of a page are compared with each other.
const SAMPLE: usize = 64;
