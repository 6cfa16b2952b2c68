//! Shares the processor among tenants, so that one's costly work stalls no other.
//!
//! Work that may take long leaves the threads that serve calls, and waits for a lane. A tenant has
//! lanes for half of the cores however many accounts and calls it has, so its backlog is its own.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};

use tokio::sync::{Notify, OwnedSemaphorePermit, Semaphore};

use super::Engine;
use crate::error::{Code, Result};
use crate::memory::{self, Claim};
use crate::sync::{PerKey, Share};
use crate::{recycle, wipe};

/// The lanes for one kind of work.
pub(super) struct Lanes {
    of_tenant: PerKey<TenantLanes>,
    all: Arc<Semaphore>,
}

struct TenantLanes(Arc<Semaphore>);

/// A place in a lane, until this is dropped.
pub(super) struct Turn {
    _permits: [Option<OwnedSemaphorePermit>; 2],
    _tenant: Share<TenantLanes>,
}

impl Engine {
    /// Runs `call`. Once its request holds much, each step of it runs in a lane, since parsing,
    /// copying or just freeing megabytes would keep other calls waiting.
    pub(crate) async fn run_in_lane<T: Send + 'static>(
        &self,
        call: impl Future<Output = T> + Send + 'static,
    ) -> Result<T> {
        let mut call = Box::pin(call);
        let while_small = std::future::poll_fn(|context| match memory::is_large() {
            true => Poll::Ready(None),
            false => call.as_mut().poll(context).map(Some),
        });
        if let Some(outcome) = while_small.await {
            return Ok(outcome);
        }
        let woken = Arc::new(Woken::default());
        loop {
            let waker = Waker::from(woken.clone());
            let step = move || match call.as_mut().poll(&mut Context::from_waker(&waker)) {
                Poll::Ready(outcome) => Break(outcome),
                Poll::Pending => Continue(call),
            };
            match run_blocking(self.large_calls.turn().await, step).await? {
                Break(outcome) => return Ok(outcome),
                Continue(unfinished) => call = unfinished,
            }
            woken.0.notified().await;
        }
    }
}

impl Lanes {
    /// Waits behind the current tenant's earlier work, and then behind one piece of each other's.
    pub async fn turn(&self) -> Turn {
        let tenant = self.of_tenant.share(&Claim::current().tenant().key());
        let own = tenant.0.clone().acquire_owned().await.ok();
        Turn { _permits: [own, self.all.clone().acquire_owned().await.ok()], _tenant: tenant }
    }
}

impl Default for Lanes {
    fn default() -> Self {
        let count = (memory::limit() / BUDGET_FOR_A_LANE).clamp(4, 8 * cores().max(4));
        Self { of_tenant: PerKey::default(), all: Arc::new(Semaphore::new(count)) }
    }
}

impl Default for TenantLanes {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new((cores() / 2).max(1))))
    }
}

/// Does a part of the current request on a thread that may block. `turn` ends with the work, or
/// when that has to wait for memory.
pub(super) async fn run_blocking<T: Send + 'static>(
    turn: impl Send + 'static,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    memory::avoid_huge_pages();
    let claim = Claim::current();
    let task = tokio::task::spawn_blocking(move || {
        // Many of these threads would each keep megabytes of freed blocks.
        recycle::stop_recycling();
        let outcome = claim.blocking(turn, work);
        wipe::stack();
        outcome
    });
    task.await.map_err(|_| Code::Internal.error("a part of the call failed unexpectedly"))
}

#[derive(Default)]
struct Woken(Notify);

impl Wake for Woken {
    fn wake(self: Arc<Self>) {
        self.0.notify_one();
    }
}

fn cores() -> usize {
    static CORES: std::sync::LazyLock<usize> =
        std::sync::LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    *CORES
}

/// A lane takes a thread, and perhaps a worker, which are not reserved.
const BUDGET_FOR_A_LANE: usize = 32 << 20;
