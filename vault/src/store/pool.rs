//! A bounded set of connections, opened as they are needed.
//!
//! Both databases use it, and a pool of one is the queue in which a process's writers wait.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use crate::error::{Cause, Result};
use crate::lock::guard;

pub(super) struct Pool<C> {
    idle: Arc<Mutex<Vec<C>>>,
    places: Arc<Semaphore>,
}

impl<C> Pool<C> {
    pub(super) fn new(size: usize) -> Self {
        Self { idle: Arc::default(), places: Arc::new(Semaphore::new(size)) }
    }

    pub(super) async fn lease(&self) -> Result<Lease<C>> {
        let waiting = timeout(LONGEST_WAIT, self.places.clone().acquire_owned());
        let place = waiting.await.ok().and_then(Result::ok).ok_or(Cause::Busy)?;
        let connection = guard(&self.idle).pop();
        Ok(Lease { connection, reusable: true, idle: self.idle.clone(), _place: place })
    }
}

/// A place in a pool.
pub(super) struct Lease<C> {
    /// An idle connection if there was one. Otherwise the holder opens one and puts it here.
    pub(super) connection: Option<C>,
    /// False while a transaction is open, so that dropping the lease closes the connection.
    pub(super) reusable: bool,
    idle: Arc<Mutex<Vec<C>>>,
    _place: OwnedSemaphorePermit,
}

impl<C> Drop for Lease<C> {
    fn drop(&mut self) {
        if self.reusable {
            guard(&self.idle).extend(self.connection.take());
        }
    }
}

const LONGEST_WAIT: Duration = Duration::from_secs(30);
