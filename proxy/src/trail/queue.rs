//! Events that wait to be saved. A call writes its own line into the open block of its account and
//! token, so that handing over copies no name and holds on to no credential.

use std::collections::HashMap;
use std::hash::BuildHasher;

use culvert_vault::AccessBlock;
use tokio::sync::oneshot;

use super::BLOCK_SPAN;
use super::event::{Event, Heading, to_line};
use super::gap::Gap;
use crate::log::Caller;
use crate::store::account::Account;

#[derive(Default)]
pub(super) struct Queue {
    blocks: Vec<AccessBlock>,
    /// Where in `blocks` a line goes, by a hash of its account, token and second.
    open: HashMap<u64, usize>,
    /// The memory of `blocks`, and of those that were taken and are not saved yet.
    bytes: usize,
    gap: Option<Gap>,
    waiters: Vec<oneshot::Sender<()>>,
    line: Vec<u8>,
}

/// All that was waiting at one moment.
pub(super) struct Batch {
    pub blocks: Vec<AccessBlock>,
    /// The calls that go on once it is saved.
    pub waiters: Vec<oneshot::Sender<()>>,
}

impl Queue {
    /// Adds the line of `event`, and says whether there was room.
    fn push(&mut self, event: &mut Event, account: &Account, caller: &Caller) -> bool {
        self.line.clear();
        let line = serde_json::to_writer(&mut self.line, &event.line(caller)).is_ok();
        let Some(line) = str::from_utf8(&self.line).ok().filter(|_| line && self.bytes < MAX_BYTES)
        else {
            return false;
        };
        let second = event.at.div_euclid(BLOCK_SPAN);
        let key = self.open.hasher().hash_one((&account.id, caller.token_id, second));
        let fits = |block: &AccessBlock| {
            block.lines.len() < BLOCK_BYTES
                && block.earliest.div_euclid(BLOCK_SPAN) == second
                && (&block.account, &block.tenant) == (&account.id, &account.tenant)
                && block.token.as_deref() == caller.token_id
        };
        let index = self.open.get(&key).copied().filter(|index| fits(&self.blocks[*index]));
        let index = index.unwrap_or_else(|| {
            let block = empty_block(event.at, account, caller);
            self.bytes += size(&block);
            self.blocks.push(block);
            self.open.insert(key, self.blocks.len() - 1);
            self.blocks.len() - 1
        });
        let block = &mut self.blocks[index];
        block.lines.extend([line, "\n"]);
        (block.earliest, block.latest) = (block.earliest.min(event.at), block.latest.max(event.at));
        block.events += u64::from(!std::mem::replace(&mut event.is_queued, true));
        self.bytes += line.len() + 1;
        true
    }

    /// Adds the last line of `event`. Without room for it, that opens or widens a gap.
    pub fn push_last(&mut self, event: &mut Event, account: &Account, caller: &Caller) {
        if !self.push(event, account, caller) {
            let gap = self.gap.get_or_insert_with(|| Gap::overflow(event.at));
            gap.since = gap.since.min(super::timestamp(event.at));
            gap.lost_events = gap.lost_events.map(|lost| lost + u64::from(!event.is_queued));
        }
    }

    /// Adds the line of `event`. What this returns is told once that is saved, and else is dropped.
    pub fn push_awaited(
        &mut self,
        event: &mut Event,
        account: &Account,
        caller: &Caller,
    ) -> oneshot::Receiver<()> {
        let (waiter, saved) = oneshot::channel();
        if self.push(event, account, caller) {
            self.waiters.push(waiter);
        }
        saved
    }

    pub fn take(&mut self) -> Batch {
        self.open.clear();
        Batch {
            blocks: std::mem::take(&mut self.blocks),
            waiters: std::mem::take(&mut self.waiters),
        }
    }

    /// Takes the gap, if events were dropped.
    pub fn take_gap(&mut self) -> Option<AccessBlock> {
        self.gap.take().map(|gap| gap.close()).inspect(|block| self.bytes += size(block))
    }

    /// Gives back the room of `saved` blocks.
    pub fn release(&mut self, saved: &[AccessBlock]) {
        self.bytes -= saved.iter().map(size).sum::<usize>();
    }
}

fn empty_block(at: i64, account: &Account, caller: &Caller) -> AccessBlock {
    AccessBlock {
        earliest: at,
        latest: at,
        environment: account.environment.clone(),
        tenant: account.tenant.clone(),
        account: account.id.clone(),
        token: caller.token_id.map(String::from),
        events: 0,
        lines: to_line(&Heading(account.integration.as_str(), caller.token_name)),
    }
}

/// About the memory of a block, with its labels.
fn size(block: &AccessBlock) -> usize {
    block.lines.len() + 512
}

/// A block is closed once it is this long. A search reads whole blocks.
const BLOCK_BYTES: usize = 30 << 10;
/// About 300,000 events.
const MAX_BYTES: usize = 32 << 20;
