//! Worker processes, in which runs every expression that the fast path cannot bound.
//!
//! A worker is this same program with no key, no file and no network. It is sent one expression
//! and the parts of a record that it reads. It must ask for memory, which is reserved from the
//! calling tenant's share, and it is killed if it asks for too much or takes too long. That costs
//! one call a 422, and the next job starts another.

mod child;
mod confine;
mod frame;
mod process;

use std::cell::Cell;
use std::io;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use culvert_config::expression::isolation::{self, Finished, Job, Room, Stopped, Supervisor};

pub(crate) use self::child::main;
use self::frame::{Frame, OWN_BYTES};
pub(crate) use self::process::Worker;
use crate::log::{self, Level};
use crate::memory::{self, Exhausted, Reservation};
use crate::sync::lock;

/// The workers that wait for a job, the one that was used last on top.
struct Pool(Mutex<Vec<Worker>>);

/// What the code that is running on this thread can afford.
#[derive(Clone, Copy)]
enum Mode {
    /// It may wait.
    Blocking,
    /// It serves other calls too. What would take long runs out of time, and is tried again.
    Quick,
    /// It compiles a document of many expressions, whose costs add up.
    Compiling { deadline: Instant, bytes: usize, is_busy: bool },
}

/// Sends all later evaluations to workers, of which this is the `first`. The result says what
/// their sandbox lacks.
pub(crate) fn start(first: Worker) -> io::Result<String> {
    let lacks = first.handshake()?;
    POOL.put_back(first);
    isolation::supervise(&POOL);
    Ok(lacks)
}

/// Ends all idle workers but one. It may block.
pub(crate) fn retire_spare() {
    let mut idle = lock(&POOL.0);
    let kept = idle.len().min(1);
    let spare = idle.split_off(kept);
    drop((idle, spare));
}

/// Runs `work` on a thread that serves calls, where it neither starts a worker nor waits for memory.
pub(crate) fn try_inline<T>(work: impl FnOnce() -> T) -> T {
    in_mode(Mode::Quick, work).0
}

/// Runs `work`, which compiles a caller's document, and gives the bytes that its expressions take.
/// These stay reserved until the request ends.
pub(crate) fn compiling<T>(work: impl FnOnce() -> T) -> Result<(T, usize), Exhausted> {
    let deadline = Instant::now() + DOCUMENT_TIME;
    match in_mode(Mode::Compiling { deadline, bytes: 0, is_busy: false }, work) {
        (outcome, Mode::Compiling { bytes, is_busy: false, .. }) => Ok((outcome, bytes)),
        _ => Err(Exhausted::Share),
    }
}

fn in_mode<T>(mode: Mode, work: impl FnOnce() -> T) -> (T, Mode) {
    struct Restore(Mode);
    impl Drop for Restore {
        fn drop(&mut self) {
            MODE.set(self.0);
        }
    }
    let _outer = Restore(MODE.replace(mode));
    (work(), MODE.get())
}

impl Supervisor for Pool {
    fn run(&self, job: Job) -> Result<Finished, Stopped> {
        let tried = || Finished { answer: Vec::new(), waited: Duration::ZERO };
        match (MODE.get(), job.time) {
            (Mode::Quick, Some(time)) => self.run_inline(&job, time),
            (_, Some(time)) => self.run_blocking(job, time).map(|(finished, _)| finished),
            (Mode::Compiling { deadline, bytes, .. }, None) => {
                let time = deadline.checked_duration_since(Instant::now()).ok_or(Stopped::Time)?;
                let total = self.run_blocking(job, time.min(COMPILE_TIME)).and_then(|(_, more)| {
                    memory::cover_now(bytes + more).map(|()| bytes + more).map_err(refusal)
                });
                let is_busy = total == Err(Stopped::Busy);
                MODE.set(Mode::Compiling { deadline, bytes: total.unwrap_or(bytes), is_busy });
                total.map(|_| tried())
            }
            (_, None) => self.run_blocking(job, COMPILE_TIME).map(|_| tried()),
        }
    }

    fn room(&self) -> Box<dyn Room> {
        Box::new(Reservation::default())
    }

    fn keep(&self, bytes: usize) -> Result<(), Stopped> {
        memory::cover_now(bytes).map_err(refusal)
    }
}

impl Room for Reservation {
    fn grow_to(&mut self, bytes: usize) -> Result<(), Stopped> {
        self.grow_now(bytes).map_err(refusal)
    }
}

impl Pool {
    /// Changing threads would cost more than most jobs do, so a small one is awaited right here.
    fn run_inline(&self, job: &Job, time: Duration) -> Result<Finished, Stopped> {
        let deadline = Instant::now() + time;
        let worker = (job.message.len() <= SMALL_BYTES).then(|| lock(&self.0).pop()).flatten();
        let worker = worker.ok_or(Stopped::Time)?;
        let begun = worker.begin(&job.message, 0).map_err(|_| Stopped::Died);
        let heard = begun.and_then(|()| worker.listen(deadline));
        let answer = |worker: &Worker, frame: Frame, deadline| match frame.length {
            ..=SMALL_BYTES => worker.answer(frame, deadline).ok(),
            _ => None,
        };
        if let Some(answer) = heard.ok().and_then(|frame| answer(&worker, frame, deadline)) {
            self.put_back(worker);
            return Ok(Finished { answer, waited: Duration::ZERO });
        }
        tokio::task::spawn_blocking(move || {
            let deadline = Instant::now() + GRACE;
            let late =
                heard.is_err_and(|cause| cause == Stopped::Time).then(|| worker.listen(deadline));
            if late.and_then(Result::ok).and_then(|it| answer(&worker, it, deadline)).is_some() {
                POOL.put_back(worker);
            }
        });
        Err(Stopped::Time)
    }

    /// The job's answer, and the memory that it left allocated.
    fn run_blocking(&self, job: Job, time: Duration) -> Result<(Finished, usize), Stopped> {
        let asked = Instant::now();
        // A part of the share is left to the call itself, so that an expression which would take
        // any amount fails as such, and is not told to try again.
        let most = job.max_bytes.min(memory::limit() / 8 * 3);
        let mut reservation = Reservation::default();
        let mut granted = if job.message.len() > OWN_BYTES / 8 { job.message.len() } else { 0 };
        reservation.grow_now(granted).map_err(refusal)?;
        let worker = self.begin(&job.message, granted)?;

        let mut waited = asked.elapsed();
        let allowed = time + GRACE + TIME_FOR_A_BYTE * job.message.len() as u32;
        // The worker has its own copy now.
        drop(job);
        let outcome = (|| loop {
            let frame = worker.listen(asked + waited + allowed)?;
            let paused = Instant::now();
            if frame.length <= granted + OWN_BYTES {
                reservation.grow_now(granted + frame.length).map_err(refusal)?;
                let answer = worker.answer(frame, Instant::now() + allowed)?;
                return Ok((Finished { answer, waited }, frame.memory.min(OWN_BYTES) + granted));
            } else if frame.length != Frame::ASKS || frame.memory > most.saturating_sub(granted) {
                return Err(Stopped::Memory);
            }
            let grant = frame.memory.max(GRANT_BYTES).min(most - granted);
            granted += grant;
            reservation.grow_now(granted + OWN_BYTES).map_err(refusal)?;
            waited += paused.elapsed();
            worker.grant(grant)?;
        })();
        match &outcome {
            // Only a process's end surely gives its memory back to the system.
            Ok(_) if granted > 0 => {}
            Ok(_) => self.put_back(worker),
            Err(cause) => log::notice(Level::Warn, "worker_stopped", describe(*cause)),
        }
        outcome
    }

    /// A worker that has taken the job. One that ended while it was idle is passed over.
    fn begin(&self, message: &[u8], grant: usize) -> Result<Worker, Stopped> {
        let begin = |worker: Worker| worker.begin(message, grant).map(|()| worker);
        let mut idle = std::iter::from_fn(|| lock(&self.0).pop());
        if let Some(worker) = idle.find_map(|worker| begin(worker).ok()) {
            return Ok(worker);
        }
        let started =
            Worker::spawn().and_then(|worker| worker.handshake().and_then(|_| begin(worker)));
        started.map_err(|cause| {
            log::notice(Level::Error, "worker_not_started", cause);
            Stopped::Busy
        })
    }

    fn put_back(&self, worker: Worker) {
        let mut idle = lock(&self.0);
        if idle.len() < MAX_IDLE {
            idle.push(worker);
        }
    }
}

fn refusal(cause: Exhausted) -> Stopped {
    match (cause, MODE.get()) {
        (Exhausted::TooLarge, _) => Stopped::Memory,
        (_, Mode::Quick) => Stopped::Time,
        _ => Stopped::Busy,
    }
}

fn describe(cause: Stopped) -> &'static str {
    match cause {
        Stopped::Time => "an expression ran past its time",
        Stopped::Memory => "an expression asked for more memory than it may have",
        Stopped::Busy => "other calls held the memory that an expression needed",
        Stopped::Died => "the worker ended by itself, or was killed",
    }
}

/// The argument that makes this program a worker.
pub(crate) const COMMAND: &str = "expression-worker";

/// Time for a worker to notice by itself that its own has run out.
const GRACE: Duration = Duration::from_millis(500);
const TIME_FOR_A_BYTE: Duration =
    Duration::from_nanos(if cfg!(debug_assertions) { 500 } else { 20 });
const COMPILE_TIME: Duration = Duration::from_secs(5);
const DOCUMENT_TIME: Duration = Duration::from_secs(20);
/// So much fits in a socket's buffer, and so is written without a wait.
const SMALL_BYTES: usize = 64 << 10;
const GRANT_BYTES: usize = 2 << 20;
const MAX_IDLE: usize = 16;

static POOL: Pool = Pool(Mutex::new(Vec::new()));

thread_local! {
    static MODE: Cell<Mode> = const { Cell::new(Mode::Blocking) };
}
