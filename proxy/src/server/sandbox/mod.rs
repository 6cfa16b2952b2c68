//! What makes zero retention a property of the process, and not only of its code: the system
//! refuses it any write outside its data directory, and refuses others a copy of its memory.

#[cfg(target_os = "linux")]
#[path = "linux.rs"]
mod system;
#[cfg(not(target_os = "linux"))]
#[path = "other.rs"]
mod system;

use std::io::{self, ErrorKind};
use std::path::Path;

use anyhow::{Result, ensure};
use rustix::process::{Resource, Rlimit, setrlimit};

use crate::api::status::SANDBOX_LACKS;
use crate::log::{self, Level};
use crate::workers::{self, Worker};

/// The protections of this process.
pub struct Sandbox {
    /// Those that the system did not grant.
    lacks: Vec<String>,
    first_worker: Option<io::Result<Worker>>,
}

impl Sandbox {
    /// Turns off core dumps and debuggers. This comes before any secret is read.
    pub fn hide_memory() -> Self {
        let mut sandbox = Self { lacks: Vec::new(), first_worker: None };
        let none = Rlimit { current: Some(0), maximum: Some(0) };
        sandbox.note("core dumps are not off", setrlimit(Resource::Core, none).map_err(Into::into));
        sandbox.note("the process can be dumped", system::refuse_dumps());
        sandbox
    }

    /// Has expressions run in worker processes. Only the `culvert` command can, since it is also
    /// the worker.
    pub(crate) fn with_workers(self) -> Self {
        Self { first_worker: Some(Worker::spawn()), ..self }
    }

    /// Forbids this thread, and all that it starts, to write anywhere but under `dir`. Threads that
    /// run already are not bound, so this comes before the first.
    pub(super) fn confine(&mut self, dir: Option<&Path>) {
        self.note("writes are not confined", system::confine(dir));
    }

    /// Tells the operator what is lacking, which is an error if the sandbox `is_required`.
    pub(super) fn report(mut self, are_keys_locked: bool, is_required: bool) -> Result<()> {
        match self.first_worker.take().map(|first| first.and_then(workers::start)) {
            None => {}
            Some(Ok(lacks)) if lacks.is_empty() => {
                log::notice(Level::Info, "workers", WORKERS_CONFINED);
            }
            Some(Ok(lacks)) => self.lacks.push(format!("workers lack {lacks}")),
            Some(Err(cause)) => self
                .lacks
                .push(format!("workers cannot start, so expressions run in the server: {cause}")),
        }
        if !are_keys_locked {
            self.lacks.push("keys are not locked in memory: raise `ulimit -l`".into());
        }
        ensure!(
            !is_required || self.lacks.is_empty(),
            "--require-sandbox is set, but {}",
            self.lacks.join("; ")
        );
        SANDBOX_LACKS.get_or_init(|| self.lacks.clone());
        for lack in &self.lacks {
            log::notice(Level::Warn, "sandbox_incomplete", lack);
        }
        if self.lacks.is_empty() {
            log::notice(Level::Info, "sandbox", "writes are confined, dumps off and keys locked");
        }
        if log::enabled(Level::Debug) {
            log::notice(Level::Debug, "sandbox_probe", probe());
        }
        Ok(())
    }

    fn note(&mut self, lack: &str, outcome: io::Result<()>) {
        self.lacks.extend(outcome.err().map(|cause| format!("{lack}: {cause}")));
    }
}

/// Tries to open a nameless file in the temporary directory, as evidence for `culvert verify`.
fn probe() -> &'static str {
    match tempfile::tempfile() {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => PROBE_DENIED,
        Err(_) => "the temporary directory cannot be used",
        Ok(_) => PROBE_ALLOWED,
    }
}

/// What the `workers` event says.
const WORKERS_CONFINED: &str = "a worker has a cap on memory, and was denied a file and a socket";
/// What the `sandbox_probe` event says when the sandbox holds.
pub const PROBE_DENIED: &str = "a write to the temporary directory was denied";
/// What it says when the sandbox does not.
pub const PROBE_ALLOWED: &str = "a write to the temporary directory was allowed";
