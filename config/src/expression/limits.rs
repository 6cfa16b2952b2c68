//! What an evaluation may spend, and what a running one has left.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use serde_json::Value;

use super::functions::Allowance;
use super::isolation::{self, Room};
use super::json::{Json, MAX_VALUES, parsed_bytes};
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
        Self { time: self.time.min(QUICK_TIME), ..self }
    }

    pub(crate) fn is_quick(&self) -> bool {
        self.time == QUICK_TIME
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
    started: Cell<Instant>,
    bytes_left: Cell<usize>,
    steps: Cell<u8>,
    /// The memory that was asked for, and how much of it is granted or need not be.
    asked: Cell<usize>,
    granted: Cell<usize>,
    room: RefCell<Option<Box<dyn Room>>>,
    is_result_text: Cell<bool>,
}

impl Budget {
    pub fn start(limits: Limits) -> Self {
        let bytes_left = Cell::new(limits.working_bytes());
        Self {
            limits,
            started: Cell::new(Instant::now()),
            bytes_left,
            steps: Cell::new(0),
            asked: Cell::new(0),
            granted: Cell::new(STEP_BYTES),
            room: RefCell::new(None),
            is_result_text: Cell::new(false),
        }
    }

    /// The same for an evaluation whose result is only written as JSON text.
    pub fn start_for_text(limits: Limits) -> Self {
        Self { is_result_text: Cell::new(true), ..Self::start(limits) }
    }

    /// Whether nothing will look into the lists of the result that is being built.
    pub fn is_result_text(&self) -> bool {
        self.is_result_text.get()
    }

    /// Does `work`, whose result is looked into if `is_read`.
    #[inline]
    pub fn reading<T>(&self, is_read: bool, work: impl FnOnce() -> T) -> T {
        let outer = self.is_result_text.replace(self.is_result_text() && !is_read);
        let outcome = work();
        self.is_result_text.set(outer);
        outcome
    }

    pub fn time_left(&self) -> Result<Duration, Fault> {
        self.limits.time.checked_sub(self.started.get().elapsed()).ok_or(Fault::OUT_OF_TIME)
    }

    /// Gives back time that was not the expression's doing.
    pub fn extend(&self, time: Duration) {
        self.started.set(self.started.get() + time);
    }

    /// Does `work` with the clock stopped.
    pub fn uncounted<T>(&self, work: impl FnOnce() -> T) -> T {
        let (started, paused) = (self.started.get(), Instant::now());
        let outcome = work();
        self.started.set(started + paused.elapsed());
        outcome
    }

    /// Has the [supervisor](isolation) grant `bytes` more, until the evaluation ends.
    pub fn reserve(&self, bytes: usize) -> Result<(), Fault> {
        self.asked.set(self.asked.get().saturating_add(bytes));
        if self.asked.get() > self.granted.get() {
            let total = self.asked.get().saturating_add(STEP_BYTES);
            let outcome = self.grow(&mut self.room.borrow_mut(), total);
            outcome.inspect_err(|_| self.asked.set(self.asked.get() - bytes))?;
            self.granted.set(total);
        }
        Ok(())
    }

    /// The same, until the result is dropped.
    pub fn borrow(&self, bytes: usize) -> Result<Option<Box<dyn Room>>, Fault> {
        let mut room = None;
        self.grow(&mut room, bytes).map(|()| room)
    }

    /// Makes `room` at least `bytes`, unless those are few or nobody supervises.
    pub fn grow(&self, room: &mut Option<Box<dyn Room>>, bytes: usize) -> Result<(), Fault> {
        let supervisor = isolation::supervisor().filter(|_| bytes > STEP_BYTES);
        let Some(supervisor) = supervisor else { return Ok(()) };
        Ok(self.uncounted(|| room.get_or_insert_with(|| supervisor.room()).grow_to(bytes))?)
    }

    /// What a function that is called now may spend.
    pub fn allowance(&self) -> Allowance {
        let deadline = self.started.get().checked_add(self.limits.time);
        Allowance { deadline, max_bytes: self.limits.max_bytes }
    }

    /// Counts a small step, and reads the clock at every 256th.
    #[inline]
    pub fn step(&self) -> Result<(), Fault> {
        self.steps.set(self.steps.get().wrapping_add(1));
        if self.steps.get() == 0 { self.time_left().map(drop) } else { Ok(()) }
    }

    /// Accounts for a value that was built, and may be held until the evaluation ends.
    pub fn spend(&self, value: &Json<'_>) -> Result<(), Fault> {
        self.spend_bytes(value.size_within(self.limits.max_bytes)?)?;
        if self.asked.get() > SMALL_BYTES { self.reserve(value.footprint()) } else { Ok(()) }
    }

    pub fn spend_bytes(&self, bytes: usize) -> Result<(), Fault> {
        self.bytes_left.set(self.bytes_left.get().checked_sub(bytes).ok_or(Fault::TOO_LARGE)?);
        self.reserve(bytes)
    }

    /// Parses a record. Parsing cannot be interrupted, so it does not begin without the time for
    /// it.
    pub fn parse<'a>(&self, record: &'a [u8]) -> Result<Json<'a>, Fault> {
        if record.len() as u128 * PARSE_NANOS_PER_BYTE > self.limits.time.as_nanos() {
            return Err(Fault::OUT_OF_TIME);
        }
        if record.len() > SMALL_BYTES {
            let at_most = self.limits.max_values.saturating_mul(96).saturating_add(record.len());
            self.reserve(self.uncounted(|| parsed_bytes(record)).min(at_most))?;
        }
        Json::parse_within(record, self.limits.max_values)
    }

    /// Appends `value` to `out`, as [`Json::write`] does. A large one is given room first.
    pub fn write(&self, value: &Json<'_>, out: &mut Vec<u8>, most: usize) -> Result<(), Fault> {
        value.write(out, most.min(STEP_BYTES)).or_else(|_| {
            let size = value.size_within(most.saturating_mul(4))?.min(most);
            self.reserve(2 * size)?;
            out.reserve(size + size / 4);
            value.write(out, most)
        })
    }

    /// The result of an evaluation as JSON text, if it is small enough.
    pub fn hand_over_json(&self, result: Option<Json<'_>>) -> Result<Option<Vec<u8>>, EvalError> {
        let (Some(result), mut json) = (result, Vec::new()) else { return Ok(None) };
        result.size_within(self.limits.max_bytes)?;
        self.write(&result, &mut json, self.limits.working_bytes())?;
        isolation::keep(json.capacity())?;
        Ok(Some(json))
    }

    /// Turns the result of an evaluation into the caller's own value, if it is small enough.
    pub fn hand_over(&self, result: Option<Json<'_>>) -> Result<Option<Value>, EvalError> {
        let Some(result) = result else { return Ok(None) };
        let size = result.size_within(self.limits.max_bytes)?;
        // A `Value` takes four times as much, and its taker is likely to copy it.
        isolation::keep(2 * (size + 4 * result.footprint()))?;
        Ok(Some(result.to_value()))
    }
}

const QUICK_TIME: Duration = Duration::from_millis(2);
/// Memory is asked for in such steps, and the first is free.
const STEP_BYTES: usize = 512 << 10;
/// So little text cannot take more than one step of memory, however it is parsed.
const SMALL_BYTES: usize = 16 << 10;
const PARSE_NANOS_PER_BYTE: u128 = 4;
