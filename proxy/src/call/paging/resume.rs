//! Finds the place in a page where the last call stopped. No IO.
//!
//! The page is fetched again, and may have changed. Finding the last record that was sent proves
//! nothing, since an edit can move it past records that were not. So the records before it must be
//! those that were sent, or else the records after it must be all that were not.

use serde::{Deserialize, Serialize};

use super::tracker::Run;

/// A record in a page: the `nth` that has this hash of its id, or of its content.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Mark(u64, u64);

/// The two parts of a page that was cut short.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Cut {
    #[serde(rename = "s")]
    sent: Run,
    /// Unknown if the page was not read to its end.
    #[serde(rename = "u", default, skip_serializing_if = "Option::is_none")]
    unsent: Option<Run>,
}

/// How far the search has come.
#[derive(Clone, Copy)]
pub enum Resume {
    /// The marked record has not come yet.
    Seeking(Mark, Option<Cut>),
    /// The page's first `count` records were sent at another page size, and end with `last`.
    Overlap {
        count: u64,
        last: u64,
    },
    /// The records before the mark have changed, so those after it are checked.
    Checking {
        unsent: Run,
        seen: Run,
    },
    Found,
    Lost,
}

/// Cuts a page after the first `sent` of its records, whose hashes are `prints`.
pub fn cut(prints: &[u64], sent: usize, is_whole: bool) -> Option<(Mark, Cut)> {
    let (sent, unsent) = prints.split_at_checked(sent)?;
    let last = *sent.last()?;
    let nth = sent.iter().filter(|print| **print == last).count() as u64;
    let run = |prints: &[u64]| prints.iter().fold(Run::default(), |run, print| run.then(*print));
    Some((Mark(last, nth), Cut { sent: run(sent), unsent: is_whole.then(|| run(unsent)) }))
}

impl Resume {
    /// The state after a record with the hash `print`, which makes the page so far `page`.
    pub fn after(self, print: u64, page: Run) -> Self {
        match self {
            Self::Seeking(Mark(wanted, _), _) if wanted != print => self,
            Self::Seeking(Mark(wanted, nth @ 2..), cut) => {
                Self::Seeking(Mark(wanted, nth - 1), cut)
            }
            Self::Seeking(_, Some(cut)) if cut.sent != page => (cut.unsent)
                .map_or(Self::Lost, |unsent| Self::Checking { unsent, seen: Run::default() }),
            Self::Overlap { count, .. } if page.count < count => self,
            Self::Overlap { last, .. } if last != print => Self::Lost,
            Self::Checking { unsent, seen } => match seen.then(print) {
                seen if seen.count < unsent.count => Self::Checking { unsent, seen },
                seen if seen == unsent => Self::Found,
                _ => Self::Lost,
            },
            Self::Seeking(..) | Self::Overlap { .. } => Self::Found,
            Self::Found | Self::Lost => self,
        }
    }
}
