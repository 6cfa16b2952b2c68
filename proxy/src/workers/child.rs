//! The life of a worker process: it confines itself, and then answers jobs until its server ends.

use std::io::{self, ErrorKind, Read};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::process::exit;
use std::sync::OnceLock;
use std::thread;
use std::time::Duration;

use culvert_config::expression::isolation::Interpreter;
use culvert_config::expression::{Expression, Limits, Scope};

use super::confine::confine;
use super::frame::{Frame, OWN_BYTES};
use crate::{quota, recycle, wipe};

/// Serves the socket that is standard output. Standard input is a pipe that closes with the server.
pub(crate) fn main() -> io::Result<()> {
    let socket = UnixStream::from(io::stdout().as_fd().try_clone_to_owned()?);
    socket.local_addr()?;
    let socket = SERVER.get_or_init(|| socket);
    // Busy workers must leave the processor to the threads that serve calls. A refusal only slows those.
    let _ = rustix::process::nice(NICENESS);
    watch_server()?;
    warm_up();

    let greeting = Frame::read(&mut RetryOnTimeout(socket))?;
    socket.set_read_timeout(Some(IDLE))?;
    let report = confine(greeting.memory);
    Frame { length: report.len(), memory: 0 }.write(socket, report.as_bytes())?;
    recycle::stop_recycling();
    quota::start(OWN_BYTES, ask);
    loop {
        serve_until_idle(socket)?;
        // Nothing of a finished job may stay: its expression can be a caller's text too.
        wipe::stack();
    }
}

fn serve_until_idle(mut socket: &UnixStream) -> io::Result<()> {
    let mut frame = Frame::read(&mut RetryOnTimeout(socket))?;
    let mut interpreter = Interpreter::default();
    loop {
        quota::grant(frame.memory);
        let before = quota::left();
        let mut message = vec![0; frame.length];
        RetryOnTimeout(socket).read_exact(&mut message)?;
        let answer = interpreter.answer(&message);
        drop(message);
        let memory = before.saturating_sub(quota::left());
        Frame { length: answer.len(), memory }.write(socket, &answer)?;
        drop(answer);
        interpreter.finish();
        if quota::left() < OWN_BYTES / 2 {
            interpreter = Interpreter::default();
        }
        frame = match Frame::read(&mut socket) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(()),
            other => other?,
        };
    }
}

/// The allocator waits here until the server has reserved more, or has killed this process.
fn ask(lacking: usize) -> usize {
    let granted = SERVER.get().and_then(|socket| {
        Frame { length: Frame::ASKS, memory: lacking }.write(socket, &[]).ok()?;
        Frame::read(&mut RetryOnTimeout(socket)).ok()
    });
    granted.map_or_else(|| exit(1), |grant| grant.memory)
}

/// Ends this process with the server, even in the middle of an endless evaluation.
fn watch_server() -> io::Result<()> {
    let (started, has_started) = std::sync::mpsc::channel();
    thread::Builder::new().stack_size(128 << 10).spawn(move || {
        let mut lifeline = io::stdin().lock();
        let _ = started.send(());
        let _ = lifeline.read_exact(&mut [0]);
        exit(0)
    })?;
    has_started.recv().map_err(io::Error::other)
}

/// The engine's first evaluation reads the bounds of the stack from a file, which later it cannot.
fn warm_up() {
    if let Ok(expression) = Expression::compile("{} ~> |$|{'id': $uuid()}|") {
        let _ = expression.evaluate(&Scope::default(), Limits::default());
    }
}

/// Reads on past the timeout by which a worker notices that it is idle.
struct RetryOnTimeout<'a>(&'a UnixStream);

impl Read for RetryOnTimeout<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        retry_on_timeout(|| self.0.read(buffer))
    }
}

fn retry_on_timeout<T>(mut read: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match read() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            outcome => return outcome,
        }
    }
}

/// Where they compete, a worker gets two fifths of the time that a serving thread does.
const NICENESS: i32 = 4;
const IDLE: Duration = Duration::from_secs(2);

static SERVER: OnceLock<UnixStream> = OnceLock::new();
