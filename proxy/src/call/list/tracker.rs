//! Follows the records of one page by their hashes: finds the place where the last call stopped,
//! and notices a page that is the one before over again. No IO.

use culvert_config::path::Path;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::records;

/// Watches one page.
pub struct Tracker {
    id_path: Option<Path>,
    /// The record still to be found. All up to it were sent before.
    resume: Option<Mark>,
    /// The page before, for as long as this one may be a repeat of it.
    suspect: Option<Outline>,
    outline: Outline,
    /// Each record's hash, where the page may be cut short.
    prints: Option<Vec<u64>>,
}

/// A record in a page: the `nth` that has this hash of its id, or of its content.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Mark(u64, u64);

/// Enough of a page to know it again.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Outline {
    #[serde(rename = "n")]
    pub count: u64,
    #[serde(rename = "f")]
    first: u64,
    #[serde(rename = "h")]
    pub hash: u64,
}

/// What to do with a record.
#[derive(Debug, PartialEq)]
pub enum Seen {
    /// It was sent before.
    Skip,
    /// It is new, and so are any that were held.
    Send,
    /// Keep it back, since the page began as the one before did.
    Hold,
    /// The page is the one before.
    Repeat,
}

impl Tracker {
    pub fn new(
        id_path: Option<Path>,
        resume: Option<Mark>,
        before: Option<Outline>,
        may_be_cut: bool,
    ) -> Self {
        let suspect = before.filter(|_| resume.is_none());
        Self {
            id_path,
            resume,
            suspect,
            outline: Outline::default(),
            prints: may_be_cut.then(Vec::new),
        }
    }

    pub fn see(&mut self, record: &[u8]) -> Seen {
        let id = self.id_path.as_ref().and_then(|path| records::select(record, path));
        let print = xxh3_64(id.unwrap_or(record));
        self.prints.iter_mut().for_each(|prints| prints.push(print));
        self.outline.count += 1;
        self.outline.hash = xxh3_64_with_seed(&print.to_le_bytes(), self.outline.hash);
        if self.outline.count == 1 {
            self.outline.first = print;
            self.suspect.take_if(|before| before.first != print);
        }
        if let Some(Mark(wanted, nth)) = &mut self.resume {
            *nth = nth.saturating_sub(u64::from(*wanted == print));
            self.resume.take_if(|Mark(_, nth)| *nth == 0);
            return Seen::Skip;
        }
        match self.suspect.take_if(|before| before.count == self.outline.count) {
            Some(before) if before.hash == self.outline.hash => Seen::Repeat,
            _ if self.suspect.is_some() => Seen::Hold,
            _ => Seen::Send,
        }
    }

    /// At the end of a page that is shorter than the one before and began as it did: only ids can
    /// tell a repeat from records that happen to be alike.
    pub fn ends_as_repeat(&self) -> bool {
        self.suspect.is_some() && self.outline.count > 0 && self.id_path.is_some()
    }

    /// Whether the record where the last call stopped has not come yet.
    pub fn is_searching(&self) -> bool {
        self.resume.is_some()
    }

    pub fn outline(&self) -> Outline {
        self.outline
    }

    /// The mark of the record that lies `back` before the latest one seen.
    pub fn mark(&self, back: usize) -> Option<Mark> {
        let prints = self.prints.as_ref()?;
        let through = &prints[..prints.len().checked_sub(back)?];
        let print = *through.last()?;
        Some(Mark(print, through.iter().filter(|earlier| **earlier == print).count() as u64))
    }
}
