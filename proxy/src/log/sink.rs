//! Carries log lines to standard error on a thread of their own, so that a slow reader of the log
//! cannot stall calls. If it falls far behind, lines are dropped and counted.

use std::io::{self, Write};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;
use std::{mem, thread};

use serde::Serialize;

use super::{Level, notice};
use crate::sync::lock;

struct Queue {
    lines: Vec<u8>,
    dropped: u64,
    has_writer: bool,
}

/// Starts the writing thread. Until then each line is written at once.
pub fn start() -> io::Result<()> {
    thread::Builder::new().name("log".into()).spawn(|| {
        loop {
            drop(
                WAITING
                    .wait_while(lock(&QUEUE), |queue| queue.lines.is_empty())
                    .unwrap_or_else(PoisonError::into_inner),
            );
            flush();
            // Lines that arrive meanwhile leave in one write.
            thread::sleep(Duration::from_millis(20));
        }
    })?;
    lock(&QUEUE).has_writer = true;
    Ok(())
}

/// Writes what is waiting.
pub fn flush() {
    let mut stderr = io::stderr().lock();
    let (lines, dropped) = {
        let mut queue = lock(&QUEUE);
        (mem::take(&mut queue.lines), mem::take(&mut queue.dropped))
    };
    // There is nowhere to report that the log cannot be written.
    let _ = stderr.write_all(&lines);
    if dropped > 0 {
        notice(Level::Warn, "log_lines_dropped", dropped);
    }
}

pub(super) fn append(line: &impl Serialize) {
    let mut queue = lock(&QUEUE);
    let was_empty = queue.lines.is_empty();
    if queue.lines.len() > MAX_WAITING_BYTES
        || serde_json::to_writer(&mut queue.lines, line).is_err()
    {
        queue.dropped += 1;
        return;
    }
    queue.lines.push(b'\n');
    let has_writer = queue.has_writer;
    drop(queue);
    if !has_writer {
        flush();
    } else if was_empty {
        WAITING.notify_one();
    }
}

const MAX_WAITING_BYTES: usize = 8 << 20;

static QUEUE: Mutex<Queue> = Mutex::new(Queue { lines: Vec::new(), dropped: 0, has_writer: false });
static WAITING: Condvar = Condvar::new();
