//! A period in which events may be missing. It is itself an event, in a block of no account.

use culvert_vault::AccessBlock;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::event::to_line;
use super::{now, timestamp};

/// A period in which events may be missing. It ends at its event's `created_at`.
#[derive(Serialize, Deserialize, ToSchema)]
#[schema(as = AccessGap)]
pub(crate) struct Gap {
    #[schema(value_type = String, format = DateTime)]
    pub(super) since: Timestamp,
    #[schema(inline)]
    cause: GapCause,
    /// How many events were lost, where that is known.
    pub(super) lost_events: Option<u64>,
}

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum GapCause {
    /// The database fell so far behind that events were dropped.
    Overflow,
    /// A server ended without saving what it held.
    UncleanStop,
}

impl Gap {
    pub(super) fn overflow(since: i64) -> Self {
        Self { since: timestamp(since), cause: GapCause::Overflow, lost_events: Some(0) }
    }

    pub(super) fn unclean_stop(since: i64) -> Self {
        Self { since: timestamp(since), cause: GapCause::UncleanStop, lost_events: None }
    }

    /// Ends the gap now.
    pub(super) fn close(&self) -> AccessBlock {
        let (at, lines) = (now(), to_line(self));
        AccessBlock { earliest: at, latest: at, events: 1, lines, ..AccessBlock::default() }
    }
}
