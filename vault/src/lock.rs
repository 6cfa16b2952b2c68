//! Named locks that exclude other tasks and other replicas.
//!
//! Tasks of one process queue here, so only the first in line asks the store.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::{Mutex as Queue, OwnedMutexGuard};

use crate::error::Result;
use crate::keys::Transcript;
use crate::store::Held;
use crate::vault::Vault;

/// Released on drop, and when the process dies.
#[must_use = "the lock is released when this is dropped"]
pub struct Lock {
    // Dropped in this order, so that the next task in line finds the store's lock free.
    _held: Held,
    _turn: OwnedMutexGuard<()>,
    _place: Place,
}

impl Vault {
    /// Takes the lock called `name`, unless somebody holds it or is waiting for it here.
    pub async fn try_lock(&self, name: &str) -> Result<Option<Lock>> {
        let place = self.0.queues.join(lock_key(name));
        let Ok(turn) = place.queue.clone().try_lock_owned() else { return Ok(None) };
        let held = self.0.store.try_lock(place.key).await?;
        Ok(held.map(|held| Lock { _held: held, _turn: turn, _place: place }))
    }

    /// Waits for the lock called `name`, for as long as it takes.
    pub async fn lock(&self, name: &str) -> Result<Lock> {
        let place = self.0.queues.join(lock_key(name));
        let turn = place.queue.clone().lock_owned().await;
        let mut pause = FIRST_PAUSE;
        loop {
            // Polled, because a wait inside the store would take a connection for each lock.
            if let Some(held) = self.0.store.try_lock(place.key).await? {
                return Ok(Lock { _held: held, _turn: turn, _place: place });
            }
            tokio::time::sleep(pause).await;
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }
}

impl fmt::Debug for Lock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lock").finish_non_exhaustive()
    }
}

/// The queue of each lock that a task holds or wants, and how many tasks those are.
#[derive(Clone, Default)]
pub(crate) struct Queues(Arc<Mutex<HashMap<i64, Line>>>);

#[derive(Default)]
struct Line {
    queue: Arc<Queue<()>>,
    tasks: usize,
}

impl Queues {
    fn join(&self, key: i64) -> Place {
        let mut lines = guard(&self.0);
        let line = lines.entry(key).or_default();
        line.tasks += 1;
        Place { key, queue: line.queue.clone(), queues: self.clone() }
    }
}

/// A task's place in a queue. The last to leave removes the queue.
struct Place {
    key: i64,
    queue: Arc<Queue<()>>,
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

fn lock_key(name: &str) -> i64 {
    let message = Transcript::new("lock").bytes(name).finish();
    let digest = ring::digest::digest(&ring::digest::SHA256, &message);
    i64::from_be_bytes(*digest.as_ref().first_chunk().expect("SHA-256 gives 32 bytes"))
}

/// Locks a plain mutex. No update under one is ever half done, so poison is ignored.
pub(crate) fn guard<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

const FIRST_PAUSE: Duration = Duration::from_millis(5);
const LONGEST_PAUSE: Duration = Duration::from_millis(100);
