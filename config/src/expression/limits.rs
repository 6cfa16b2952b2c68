//! What an evaluation may spend, and what a running one has left.

use std::cell::Cell;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::functions::Allowance;
use super::json::{Json, MAX_VALUES};
use super::{EvalError, Fault};

/// The bounds of one evaluation. All the layers and fields of a mapping share them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Time on the clock.
    pub time: Duration,
    /// The size of a string, and of the result as JSON. A list may have a sixteenth as many items.
    pub max_bytes: usize,
    /// How many values a record may hold.
    pub max_values: usize,
    /// How deeply the parts of an expression, and its calls, may nest while it runs.
    pub max_depth: usize,
    /// How many parts of one expression may be evaluated.
    pub max_steps: u64,
}

impl Limits {
    /// The same limits with so little time that a thread which serves other calls can afford it.
    /// An evaluation that [runs out](EvalError::is_out_of_time) can be repeated on another thread.
    #[must_use]
    pub fn quick(self) -> Self {
        Self { time: self.time.min(Duration::from_millis(2)), ..self }
    }

    pub(crate) fn max_items(&self) -> usize {
        self.max_bytes / 16
    }

    /// How much an evaluation may hold at once, on the way to its result.
    pub(crate) fn working_bytes(&self) -> usize {
        self.max_bytes.saturating_mul(4)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            time: Duration::from_secs(1),
            max_bytes: 16 << 20,
            max_values: MAX_VALUES,
            max_depth: 1000,
            max_steps: 50_000_000,
        }
    }
}

/// The limits of an evaluation that has begun.
pub(crate) struct Budget {
    pub limits: Limits,
    started: Instant,
    bytes_left: Cell<usize>,
    steps: Cell<u8>,
}

impl Budget {
    pub fn start(limits: Limits) -> Self {
        let bytes_left = Cell::new(limits.working_bytes());
        Self { limits, started: Instant::now(), bytes_left, steps: Cell::new(0) }
    }

    pub fn time_left(&self) -> Result<Duration, Fault> {
        self.limits.time.checked_sub(self.started.elapsed()).ok_or(Fault::OUT_OF_TIME)
    }

    /// What a function that is called now may spend.
    pub fn allowance(&self) -> Allowance {
        let deadline = self.started.checked_add(self.limits.time);
        Allowance { deadline, max_bytes: self.limits.max_bytes }
    }

    /// Counts a small step, and reads the clock at every 256th.
    pub fn step(&self) -> Result<(), Fault> {
        self.steps.set(self.steps.get().wrapping_add(1));
        if self.steps.get() == 0 { self.time_left().map(drop) } else { Ok(()) }
    }

    /// Accounts for a value that was built, and may be held until the evaluation ends.
    pub fn spend(&self, value: &Json<'_>) -> Result<(), Fault> {
        self.spend_bytes(value.size_within(self.limits.max_bytes)?)
    }

    pub fn spend_bytes(&self, bytes: usize) -> Result<(), Fault> {
        self.bytes_left.set(self.bytes_left.get().checked_sub(bytes).ok_or(Fault::TOO_LARGE)?);
        Ok(())
    }

    /// Parses a record. Parsing cannot be interrupted, so it does not begin without the time for
    /// it.
    pub fn parse<'a>(&self, record: &'a [u8]) -> Result<Json<'a>, Fault> {
        if record.len() as u128 * PARSE_NANOS_PER_BYTE > self.limits.time.as_nanos() {
            return Err(Fault::OUT_OF_TIME);
        }
        Json::parse_within(record, self.limits.max_values)
    }

    /// Turns the result of an evaluation into the caller's own value, if it is small enough.
    pub fn hand_over(&self, result: Option<Json<'_>>) -> Result<Option<Value>, EvalError> {
        let Some(result) = result else { return Ok(None) };
        result.size_within(self.limits.max_bytes)?;
        Ok(Some(result.to_value()))
    }
}

const PARSE_NANOS_PER_BYTE: u128 = 4;
