//! Locks between the tasks of one process.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::Mutex as Queue;

/// The queue of each lock that a task holds or wants, and how many tasks those are.
#[derive(Clone, Default)]
pub(crate) struct Queues(Arc<Mutex<HashMap<i64, Line>>>);

#[derive(Default)]
struct Line {
    queue: Arc<Queue<()>>,
    tasks: usize,
}

impl Queues {
    pub(crate) fn join(&self, key: i64) -> Place {
        let mut lines = guard(&self.0);
        let line = lines.entry(key).or_default();
        line.tasks += 1;
        Place { key, queue: line.queue.clone(), queues: self.clone() }
    }
}

/// A task's place in a queue. The last to leave removes the queue.
pub(crate) struct Place {
    pub(crate) key: i64,
    pub(crate) queue: Arc<Queue<()>>,
    queues: Queues,
}

impl Drop for Place {
    fn drop(&mut self) {
        let mut lines = guard(&self.queues.0);
        if let Some(line) = lines.get_mut(&self.key) {
            line.tasks -= 1;
            if line.tasks == 0 {
                lines.remove(&self.key);
            }
        }
    }
}

/// Locks a plain mutex. No update under one is ever half done, so poison is ignored.
pub(crate) fn guard<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
