//! One worker, as the server sees it. Nothing that it says is trusted.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use culvert_config::expression::isolation::Stopped;

use super::frame::Frame;
use crate::memory;

/// A running worker. Dropping it kills it, and waits until its memory is free.
pub(crate) struct Worker {
    process: Child,
    socket: UnixStream,
}

impl Worker {
    /// Starts this same program anew, so that it has nothing of this process's memory or variables.
    pub fn spawn() -> io::Result<Self> {
        // An upgrade may have replaced the file, and the running program is then found only here.
        let program = std::env::current_exe().ok().filter(|path| path.exists());
        let (socket, theirs) = UnixStream::pair()?;
        socket.set_write_timeout(Some(START_TIME))?;
        let process = Command::new(program.unwrap_or_else(|| "/proc/self/exe".into()))
            .arg(super::COMMAND)
            .env_clear()
            .envs(std::env::var_os(LIBRARIES).map(|paths| (LIBRARIES, paths)))
            .envs(ALLOCATOR_OPTIONS)
            .stdin(Stdio::piped())
            .stdout(OwnedFd::from(theirs))
            // Not `Stdio::null`, which opens it for writing, as the server may not.
            .stderr(File::open("/dev/null")?)
            // Ctrl-C is for the server, whose calls in flight still need their workers.
            .process_group(0)
            .spawn()?;
        Ok(Self { process, socket })
    }

    /// Has the worker confine itself, and gives what its sandbox lacks.
    pub fn handshake(&self) -> io::Result<String> {
        let cap = memory::limit() / 2 + SLACK_BYTES;
        Frame { length: 0, memory: cap }.write(&self.socket, &[])?;
        let mut reader = self.until(Instant::now() + START_TIME);
        let length = Frame::read(&mut reader)?.length.min(4096);
        io::read_to_string(reader.take(length as u64))
    }

    /// Sends a job with a first `grant` of memory.
    pub fn begin(&self, message: &[u8], grant: usize) -> io::Result<()> {
        Frame { length: message.len(), memory: grant }.write(&self.socket, message)
    }

    pub fn grant(&self, memory: usize) -> Result<(), Stopped> {
        Frame { length: Frame::ASKS, memory }.write(&self.socket, &[]).map_err(stopped)
    }

    /// The worker's next word. If the time runs out, it can still be heard later.
    pub(super) fn listen(&self, deadline: Instant) -> Result<Frame, Stopped> {
        Frame::read(&mut self.until(deadline)).map_err(stopped)
    }

    /// The answer that `frame` announced.
    pub(super) fn answer(&self, frame: Frame, deadline: Instant) -> Result<Vec<u8>, Stopped> {
        let mut answer = vec![0; frame.length];
        self.until(deadline).read_exact(&mut answer).map(|()| answer).map_err(stopped)
    }

    fn until(&self, deadline: Instant) -> Until<'_> {
        Until(&self.socket, deadline)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Reads until a deadline. What has come by then is still read.
struct Until<'a>(&'a UnixStream, Instant);

impl Read for Until<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.1.saturating_duration_since(Instant::now());
        self.0.set_read_timeout(Some(left.max(Duration::from_micros(1))))?;
        self.0.read(buffer)
    }
}

fn stopped(error: io::Error) -> Stopped {
    if error.kind() == ErrorKind::WouldBlock { Stopped::Time } else { Stopped::Died }
}

/// The allocator must take little more than was granted. By default it maps a gigabyte at once,
/// which would void the system's cap.
const ALLOCATOR_OPTIONS: [(&str, &str); 3] = [
    ("MIMALLOC_ARENA_RESERVE", "32MiB"),
    ("MIMALLOC_PURGE_DELAY", "10"),
    ("MIMALLOC_ALLOW_THP", "0"),
];
const START_TIME: Duration = Duration::from_secs(30);
/// Beside a tenant's share, the system's cap leaves this for stacks and the allocator's waste.
const SLACK_BYTES: usize = 128 << 20;
const LIBRARIES: &str = "LD_LIBRARY_PATH";
