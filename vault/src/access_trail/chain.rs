//! What the access trail authenticates, and the rows that hold it.
//!
//! ```text
//! mac(n)   = HMAC("access block", link(n - 1), n, block n)   stored with the block
//! link(n)  = HMAC("access link", mac(n))                     only the latest is stored
//! proof(n) = HMAC("access pruned", n, mac(n))                only for the last block that was pruned
//! ```
//!
//! Whoever cuts off the end lacks the link that the shorter chain ends in, and whoever cuts off
//! the start lacks the proof that it begins with.

use super::{AccessBlock, BLOCKS, ENDS};
use crate::error::Result;
use crate::keys::{LastingKeys, Transcript};
use crate::store::{Row, Statement, Transaction};

/// A block in its place in the chain.
pub(super) struct Chained {
    pub(super) sequence: i64,
    pub(super) mac: Vec<u8>,
    pub(super) block: AccessBlock,
}

/// What the block after `sequence` must follow from.
#[derive(PartialEq)]
pub(super) struct Link {
    pub(super) sequence: i64,
    value: Vec<u8>,
}

/// The last block that was pruned. Before any was, its sequence is 0.
pub(super) struct Pruned {
    pub(super) sequence: i64,
    mac: Vec<u8>,
    proof: Vec<u8>,
}

pub(super) struct Ends {
    pub(super) pruned: Pruned,
    pub(super) last: Link,
}

impl Chained {
    pub(super) fn new(keys: &LastingKeys, previous: &Link, block: AccessBlock) -> Self {
        let sequence = previous.sequence.wrapping_add(1);
        let unsigned = Self { sequence, mac: Vec::new(), block };
        Self { mac: unsigned.expected_mac(keys, previous), ..unsigned }
    }

    pub(super) fn follows(&self, keys: &LastingKeys, previous: &Link) -> bool {
        self.mac == self.expected_mac(keys, previous)
    }

    pub(super) fn link(&self, keys: &LastingKeys) -> Link {
        Link::after(keys, self.sequence, &self.mac)
    }

    fn expected_mac(&self, keys: &LastingKeys, previous: &Link) -> Vec<u8> {
        // Named one by one, so that a new member cannot be left out.
        let AccessBlock { earliest, latest, environment, tenant, account, token, events, lines } =
            &self.block;
        let message = Transcript::new("access block")
            .bytes(&previous.value)
            .bytes(self.sequence.to_be_bytes())
            .bytes(earliest.to_be_bytes())
            .bytes(latest.to_be_bytes())
            .bytes(environment)
            .optional(tenant.as_ref())
            .bytes(account)
            .optional(token.as_ref())
            .bytes(events.to_be_bytes())
            .bytes(lines);
        keys.audit_mac(&message.finish()).into()
    }

    pub(super) fn insert(self) -> Statement {
        let Self { sequence, mac, block } = self;
        BLOCKS
            .insert()
            .bind(sequence)
            .bind(block.earliest)
            .bind(block.latest)
            .bind(block.environment)
            .bind(block.tenant)
            .bind(block.account)
            .bind(block.token)
            .bind(block.events)
            .bind(mac)
            .bind(block.lines)
    }

    /// The next blocks in the order of the chain.
    pub(super) fn select_after(sequence: i64) -> Statement {
        let select = BLOCKS.select().and("WHERE sequence > $?", sequence);
        select.and("ORDER BY sequence LIMIT $?", BLOCKS_AT_ONCE)
    }

    pub(super) fn from_row(mut row: Row) -> Result<Self> {
        let (sequence, earliest, latest) = (row.take()?, row.take()?, row.take()?);
        let (environment, tenant) = (row.take()?, row.take()?);
        let (account, token) = (row.take()?, row.take()?);
        let (events, mac, lines) = (row.take()?, row.take()?, row.take()?);
        let block =
            AccessBlock { earliest, latest, environment, tenant, account, token, events, lines };
        Ok(Self { sequence, mac, block })
    }
}

impl Link {
    pub(super) fn after(keys: &LastingKeys, sequence: i64, mac: &[u8]) -> Self {
        let message = Transcript::new("access link").bytes(mac).finish();
        Self { sequence, value: keys.audit_mac(&message).into() }
    }

    pub(super) fn save_as_last(self) -> Statement {
        Statement::new("UPDATE culvert_access_ends SET last_sequence = $1, last_link = $2")
            .bind(self.sequence)
            .bind(self.value)
    }
}

impl Pruned {
    pub(super) fn through(keys: &LastingKeys, sequence: i64, mac: Vec<u8>) -> Self {
        let message = Transcript::new("access pruned").bytes(sequence.to_be_bytes()).bytes(&mac);
        Self { sequence, mac, proof: keys.audit_mac(&message.finish()).into() }
    }

    pub(super) fn is_proven(&self, keys: &LastingKeys) -> bool {
        self.proof == Self::through(keys, self.sequence, self.mac.clone()).proof
    }

    pub(super) fn link(&self, keys: &LastingKeys) -> Link {
        Link::after(keys, self.sequence, &self.mac)
    }

    pub(super) fn save(self) -> Statement {
        let update = "UPDATE culvert_access_ends
                      SET pruned_sequence = $1, pruned_mac = $2, pruned_proof = $3";
        Statement::new(update).bind(self.sequence).bind(self.mac).bind(self.proof)
    }
}

impl Ends {
    /// The ends of a chain whose next block comes after `last_sequence`.
    pub(super) fn new(keys: &LastingKeys, last_sequence: i64) -> Self {
        let pruned = Pruned::through(keys, 0, Vec::new());
        Self { pruned, last: Link::after(keys, last_sequence, &[]) }
    }

    pub(super) async fn read(transaction: &mut dyn Transaction) -> Result<Option<Self>> {
        Self::from_rows(transaction.run(ENDS.select()).await?)
    }

    pub(super) fn from_rows(mut rows: Vec<Row>) -> Result<Option<Self>> {
        let Some(mut row) = rows.pop() else { return Ok(None) };
        let _id: i64 = row.take()?;
        let pruned = Pruned { sequence: row.take()?, mac: row.take()?, proof: row.take()? };
        Ok(Some(Self { pruned, last: Link { sequence: row.take()?, value: row.take()? } }))
    }

    pub(super) fn insert(self) -> Statement {
        let Self { pruned, last } = self;
        ENDS.insert()
            .bind(1_i64)
            .bind(pruned.sequence)
            .bind(pruned.mac)
            .bind(pruned.proof)
            .bind(last.sequence)
            .bind(last.value)
    }
}

pub(super) const BLOCKS_AT_ONCE: i64 = 128;
