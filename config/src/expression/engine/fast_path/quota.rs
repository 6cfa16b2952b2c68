//! What one evaluation on the fast path may spend: steps and bytes, in proportion to its input.
//!
//! Memory is paid for before it is taken, and is not given back when it is freed. So the bytes that
//! were paid for bound the peak.

use std::ops::Range;

use super::GaveUp;
use crate::expression::Budget;
use crate::expression::isolation::Room;
use crate::expression::json::{Json, MAX_DEPTH, Text};

pub(super) struct Quota<'r, 'a> {
    pub budget: &'r Budget,
    /// The input, until it is measured. Few evaluations need more than the base, so few measure it.
    unmeasured: Option<[&'r Json<'a>; 2]>,
    steps: usize,
    max_steps: usize,
    bytes: usize,
    max_bytes: usize,
    /// Up to here, `bytes` need not be asked for. The grant ends with the evaluation.
    granted: usize,
    grant: Option<Box<dyn Room>>,
}

impl<'r, 'a> Quota<'r, 'a> {
    pub fn new(budget: &'r Budget, input: [&'r Json<'a>; 2]) -> Self {
        let max_bytes = BASE_BYTES.min(budget.limits.working_bytes());
        let unmeasured = Some(input);
        Self {
            budget,
            unmeasured,
            steps: 0,
            max_steps: BASE_STEPS,
            bytes: 0,
            max_bytes,
            granted: max_bytes,
            grant: None,
        }
    }

    /// Pays for `steps`, each about as much work as looking at one value.
    #[inline]
    pub fn work(&mut self, steps: usize) -> Result<(), GaveUp> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > self.max_steps || steps > FEW_STEPS {
            return self.check();
        }
        Ok(self.budget.step()?)
    }

    /// Pays for reading `text` once.
    #[inline]
    pub fn scan(&mut self, text: &str) -> Result<(), GaveUp> {
        self.work(1 + text.len() / BYTES_PER_STEP)
    }

    /// Pays for `bytes` of memory, and for filling them.
    #[inline]
    pub fn allocate(&mut self, bytes: usize) -> Result<(), GaveUp> {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes > self.granted {
            self.check()?;
            self.granted = self.max_bytes.min(self.bytes + BASE_BYTES);
            self.budget.grow(&mut self.grant, self.granted)?;
        }
        self.work(bytes / CONTAINER_BYTES)
    }

    /// Pays for `count` more items in a list that has `length`.
    #[inline]
    pub fn allocate_items(&mut self, length: usize, count: usize) -> Result<(), GaveUp> {
        if length.saturating_add(count) > self.budget.limits.max_items() {
            return Err(GaveUp);
        }
        self.allocate(count * ITEM_BYTES + if length == 0 { CONTAINER_BYTES } else { 0 })
    }

    /// Pays for an object of `count` members.
    pub fn allocate_members(&mut self, count: usize) -> Result<(), GaveUp> {
        self.allocate(OBJECT_BYTES + count * MEMBER_BYTES)
    }

    /// Pays for a string of `length` bytes, which is built and then copied.
    pub fn allocate_text(&mut self, length: usize) -> Result<(), GaveUp> {
        if length > self.budget.limits.max_bytes {
            return Err(GaveUp);
        }
        self.allocate(length.saturating_mul(2).saturating_add(TEXT_BYTES))
    }

    /// Adds parts of one value to a list. Each is taken once at most, so none needs weighing.
    pub fn select(&mut self, list: &mut Vec<Json<'a>>, parts: &[Json<'a>]) -> Result<(), GaveUp> {
        self.allocate_items(list.len(), parts.len())?;
        list.extend_from_slice(parts);
        Ok(())
    }

    /// Adds to a string that is being built, and that [`Self::copy`] will finish.
    pub fn append(&mut self, text: &mut String, more: &str) -> Result<(), GaveUp> {
        self.allocate(2 * more.len())?;
        text.push_str(more);
        Ok(())
    }

    pub fn copy(&mut self, text: &str) -> Result<Text<'a>, GaveUp> {
        self.allocate_text(text.len())?;
        Ok(Text::copy(text))
    }

    /// A part of `text`, which is borrowed if `text` is.
    pub fn slice(&mut self, text: &Text<'a>, range: Range<usize>) -> Result<Text<'a>, GaveUp> {
        match text {
            Text::Borrowed(text) => Ok(Text::Borrowed(text.get(range).ok_or(GaveUp)?)),
            Text::Shared(text) => self.copy(text.get(range).ok_or(GaveUp)?),
        }
    }

    /// Pays for one walk through `value`, and gives the bytes that a copy of it would take. A part
    /// that is there many times counts each time.
    ///
    /// The walk comes before the payment. It is no longer than the input, or than the walks that
    /// were paid for when the value was built.
    #[inline]
    pub fn weigh(&mut self, value: &Json<'_>) -> Result<usize, GaveUp> {
        // One level is left for the value that this one is put into.
        let bytes = weight(value, MAX_DEPTH - 1).ok_or(GaveUp)?;
        self.work(1 + bytes / ITEM_BYTES).map(|()| bytes)
    }

    /// Charges the budget, which all the fields of a mapping share, for what `result` still holds.
    pub fn charge_for(&mut self, result: &Json<'_>) -> Result<(), GaveUp> {
        if self.bytes == 0 {
            return Ok(());
        }
        let held = self.weigh(result)?.min(self.bytes);
        Ok(self.budget.spend_bytes(held)?)
    }

    #[cold]
    fn check(&mut self) -> Result<(), GaveUp> {
        if self.is_spent()
            && let Some(input) = self.unmeasured.take()
        {
            let limits = self.budget.limits;
            let sizes = input.map(|part| part.size_within(limits.max_bytes));
            let size = sizes.map(|size| size.unwrap_or(limits.max_bytes)).into_iter().max();
            let share = |base: usize, each| base.saturating_add(size.unwrap_or(0) * each);
            self.max_steps = share(BASE_STEPS, STEPS_PER_INPUT_BYTE);
            self.max_bytes = share(BASE_BYTES, BYTES_PER_INPUT_BYTE).min(limits.working_bytes());
        }
        self.budget.time_left()?;
        if self.is_spent() { Err(GaveUp) } else { Ok(()) }
    }

    fn is_spent(&self) -> bool {
        self.steps > self.max_steps || self.bytes > self.max_bytes
    }
}

/// `None` if `value` nests more than `levels` deep.
#[inline(always)]
fn weight(value: &Json<'_>, levels: usize) -> Option<usize> {
    match value {
        Json::String(text) => Some(TEXT_BYTES + text.len()),
        Json::Array(_) | Json::Object(_) => weight_of_parts(value, levels.checked_sub(1)?),
        Json::Written(object) => Some(object.text().len()),
        _ => Some(0),
    }
}

fn weight_of_parts(value: &Json<'_>, levels: usize) -> Option<usize> {
    match value {
        Json::Array(items) => items.iter().try_fold(CONTAINER_BYTES, |bytes, item| {
            Some(bytes + ITEM_BYTES + weight(item, levels)?)
        }),
        Json::Object(members) => members.iter().try_fold(CONTAINER_BYTES, |bytes, (key, value)| {
            Some(bytes + MEMBER_BYTES + key.len() + weight(value, levels)?)
        }),
        _ => Some(0),
    }
}

const BASE_STEPS: usize = 100_000;
const STEPS_PER_INPUT_BYTE: usize = 32;
const BASE_BYTES: usize = 512 << 10;
const BYTES_PER_INPUT_BYTE: usize = 32;

/// Before more work than this in one piece, the clock is read.
const FEW_STEPS: usize = 64;
const BYTES_PER_STEP: usize = 16;

// What values take in memory, with the room that a list or a table keeps for growing.
const CONTAINER_BYTES: usize = 128;
const OBJECT_BYTES: usize = 64;
const ITEM_BYTES: usize = 2 * size_of::<Json<'_>>();
const MEMBER_BYTES: usize = 2 * size_of::<(Text<'_>, Json<'_>)>();
const TEXT_BYTES: usize = 32;
