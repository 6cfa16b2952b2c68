//! Keeps the engine out of a process that must not fail.
//!
//! The engine cannot be bounded inside one step, and a failed allocation aborts. So a server names
//! a [`Supervisor`]. From then on this process evaluates only on the fast path, and asks before it
//! builds anything large. All else becomes a [`Job`] for an [`Interpreter`] in another process.
//! Without a supervisor, everything runs here.

use std::cell::Cell;
use std::sync::OnceLock;
use std::time::Duration;

use super::Fault;
pub use super::engine::Interpreter;

/// Runs jobs elsewhere, and grants memory here.
pub trait Supervisor: Sync {
    /// What an [`Interpreter`] answers to `job`.
    fn run(&self, job: Job) -> Result<Finished, Stopped>;

    /// Memory for one evaluation, which is given back when this is dropped.
    fn room(&self) -> Box<dyn Room>;

    /// Grants `bytes` for a value that outlives its evaluation.
    fn keep(&self, bytes: usize) -> Result<(), Stopped>;
}

/// Memory that one evaluation was granted.
pub trait Room {
    /// Makes it at least `bytes`.
    fn grow_to(&mut self, bytes: usize) -> Result<(), Stopped>;
}

/// One expression to evaluate, with the parts of the input that it reads, or just to compile.
pub struct Job {
    /// What [`Interpreter::answer`] takes.
    pub message: Vec<u8>,
    /// When the interpreter should have stopped by itself. `None` is a trial of compiling, which
    /// this process repeats if the interpreter survives it.
    pub time: Option<Duration>,
    /// The most memory that it has any reason to take.
    pub max_bytes: usize,
}

/// A job that was answered.
pub struct Finished {
    /// What [`Interpreter::answer`] gave.
    pub answer: Vec<u8>,
    /// Time that went by before the job could begin, and is not the expression's.
    pub waited: Duration,
}

/// Why a job has no answer, or memory was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stopped {
    /// It ran out of time, or should be tried again with more.
    Time,
    /// It needs more memory than it may ever have.
    Memory,
    /// Others hold what it needs, so it may succeed later.
    Busy,
    /// Its process ended.
    Died,
}

/// Hands all later evaluations of this process to `supervisor`. Only the first call counts.
pub fn supervise(supervisor: &'static dyn Supervisor) {
    SUPERVISOR.get_or_init(|| supervisor);
}

pub(super) fn supervisor() -> Option<&'static dyn Supervisor> {
    SUPERVISOR.get().copied().filter(|_| !IS_TRUSTED.get())
}

/// Runs `compile`, which reads only files that are part of this program, without a supervisor.
pub(crate) fn trusting<T>(compile: impl FnOnce() -> T) -> T {
    let before = IS_TRUSTED.replace(true);
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(compile));
    IS_TRUSTED.set(before);
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Asks for `bytes` that outlive the evaluation, unless they are few.
pub(super) fn keep(bytes: usize) -> Result<(), Fault> {
    match supervisor() {
        Some(supervisor) if bytes > UNASKED_BYTES => Ok(supervisor.keep(bytes)?),
        _ => Ok(()),
    }
}

impl From<Stopped> for Fault {
    fn from(cause: Stopped) -> Self {
        match cause {
            Stopped::Time => Self::OUT_OF_TIME,
            Stopped::Memory => Self::OUT_OF_MEMORY,
            Stopped::Busy => Self::BUSY,
            Stopped::Died => Self::WORKER_DIED,
        }
    }
}

const UNASKED_BYTES: usize = 64 << 10;

static SUPERVISOR: OnceLock<&dyn Supervisor> = OnceLock::new();

thread_local! {
    static IS_TRUSTED: Cell<bool> = const { Cell::new(false) };
}
