//! The access trail: blocks of events, in a chain of their own that is pruned from its start.
//!
//! A row and a MAC for each call would cost more than the call. So a block holds many events of one
//! account and one token, as text that the vault does not read, and is found by its labels.
//!
//! The tables are no part of the vault's format. They are made when the trail is first turned on,
//! and a release that does not know them runs beside one that does.

mod chain;
mod prune;
mod read;
mod verify;
mod write;

pub use self::read::AccessFilter;
pub use self::verify::AccessVerdict;
use crate::store::schema::{Dialect, OptionalTable};

/// Events of one account and one token. Stored in clear, so it must hold no secret.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AccessBlock {
    /// The time of its first event, in microseconds since the epoch.
    pub earliest: i64,
    /// The time of its last.
    pub latest: i64,
    /// The account's environment.
    pub environment: String,
    /// The account's tenant.
    pub tenant: Option<String>,
    /// The account's id. Empty in a block that tells of a gap in the trail.
    pub account: String,
    /// The token's id.
    pub token: Option<String>,
    /// How many events it adds to the trail.
    pub events: u64,
    /// The events.
    pub lines: String,
}

pub(crate) const BLOCKS: OptionalTable = OptionalTable {
    name: "culvert_access",
    // `lines` is last, so that SQLite can test the others without reading it.
    columns: "sequence, earliest, latest, environment, tenant, account, token, events, mac, lines",
    key: "sequence",
    definition: |Dialect { text, integer, bytes, .. }| {
        format!(
            "sequence {integer} PRIMARY KEY,
             earliest {integer} NOT NULL,
             latest {integer} NOT NULL,
             environment {text} NOT NULL,
             tenant {text},
             account {text} NOT NULL,
             token {text},
             events {integer} NOT NULL,
             mac {bytes} NOT NULL,
             lines {text} NOT NULL"
        )
    },
    indexes: &[
        ("time", "earliest, sequence"),
        ("tenant", "tenant, earliest, sequence"),
        ("account", "account, earliest, sequence"),
        ("token", "token, earliest, sequence"),
    ],
};

/// One row, which says where the chain begins and ends.
pub(crate) const ENDS: OptionalTable = OptionalTable {
    name: "culvert_access_ends",
    columns: "id, pruned_sequence, pruned_mac, pruned_proof, last_sequence, last_link",
    key: "id",
    definition: |Dialect { integer, bytes, .. }| {
        format!(
            "id {integer} PRIMARY KEY CHECK (id = 1),
             pruned_sequence {integer} NOT NULL,
             pruned_mac {bytes} NOT NULL,
             pruned_proof {bytes} NOT NULL,
             last_sequence {integer} NOT NULL,
             last_link {bytes} NOT NULL"
        )
    },
    indexes: &[],
};

/// The processes that may hold events in memory, each with the time up to which it has saved them.
pub(crate) const WRITERS: OptionalTable = OptionalTable {
    name: "culvert_access_writers",
    columns: "id, saved_until",
    key: "id",
    definition: |Dialect { text, integer, .. }| {
        format!("id {text} PRIMARY KEY, saved_until {integer} NOT NULL")
    },
    indexes: &[],
};

/// The action by which the audit trail bears witness that an access trail was begun.
const STARTED: &str = "access_trail.started";
