//! Runs expressions so that a costly one stalls nobody else.
//!
//! An evaluation first gets a couple of milliseconds on the thread that serves calls, which is
//! enough for nearly all. One that needs more starts again on another thread with its full time.
//! Those of one account run one at a time, in its tenant's [lanes](super::lanes).

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicUsize};
use std::time::Instant;

use culvert_config::expression::{EvalError, Expression, Limits, Scope};
use serde_json::Value;
use tokio::sync::Semaphore;

use super::Engine;
use super::lanes::{Lanes, run_blocking};
use crate::error::Result;
use crate::memory::Claim;
use crate::sync::{PerKey, Share};
use crate::workers;

/// Evaluates for one account, or one caller.
pub struct Evaluator {
    pub(super) limits: Limits,
    own: Arc<Share<Party>>,
    shared: Arc<Shared>,
    /// Microseconds spent on the serving thread since other calls last had a turn.
    unpaused: AtomicU32,
}

/// What all evaluators share.
#[derive(Default)]
pub(super) struct Evaluations {
    of_account: PerKey<Party>,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    lanes: Lanes,
    /// Each tenant's calls that wait to go on evaluating on a serving thread.
    paused: PerKey<Queue>,
}

/// What the evaluators of one id share.
#[derive(Default)]
struct Party {
    queue: Queue,
    calls: AtomicUsize,
}

/// One of an account's calls in flight, until this is dropped.
pub(super) struct CallInFlight(Arc<Share<Party>>);

/// Lets one through at a time.
struct Queue(Arc<Semaphore>);

impl Engine {
    /// The evaluator of the account, or other party, called `id`.
    pub fn evaluator(&self, id: &str) -> Evaluator {
        Evaluator {
            limits: self.limits.expressions(),
            own: Arc::new(self.evaluations.of_account.share(id)),
            shared: self.evaluations.shared.clone(),
            unpaused: AtomicU32::new(0),
        }
    }

    /// The outcome of `job`, which compiles a caller's expressions, and the bytes that those take.
    /// That is work of the same kind as running them.
    pub(crate) async fn compile<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Result<(T, usize)> {
        let turn = self.evaluations.shared.lanes.turn().await;
        Ok(run_blocking((), move || (workers::compiling(job), turn).0).await??)
    }
}

impl Evaluator {
    /// The value of `expression`.
    pub async fn value(&self, expression: &Expression, scope: &Scope) -> Result<Option<Value>> {
        let (expression, scope) = (expression.clone(), scope.clone());
        Ok(self.run(move |limits| expression.evaluate(&scope, limits)).await??)
    }

    /// Whether `expression` is true.
    pub async fn test(&self, expression: &Expression, scope: &Scope) -> Result<bool> {
        let (expression, scope) = (expression.clone(), scope.clone());
        Ok(self.run(move |limits| expression.is_true(&scope, limits)).await??)
    }

    /// The outcome of `job`, which may be started twice.
    pub async fn run<T: Send + 'static>(
        &self,
        job: impl Fn(Limits) -> Result<T, EvalError> + Send + 'static,
    ) -> Result<Result<T, EvalError>> {
        self.pace().await;
        match self.try_inline(&job) {
            Some(outcome) => Ok(outcome),
            None => self.run_blocking(job).await,
        }
    }

    /// The outcome of `job` on this thread, unless it needs more time. While the lane is busy, the
    /// account's other jobs are likely as costly, so they get no try here.
    pub(super) fn try_inline<T>(
        &self,
        job: impl FnOnce(Limits) -> Result<T, EvalError>,
    ) -> Option<Result<T, EvalError>> {
        let began = (self.own.queue.0.available_permits() > 0).then(Instant::now)?;
        let outcome = workers::try_inline(|| job(self.limits.quick()));
        self.unpaused.fetch_add(began.elapsed().as_micros() as u32, Relaxed);
        Some(outcome).filter(|outcome| !outcome.as_ref().is_err_and(EvalError::is_out_of_time))
    }

    /// The outcome of `job` on another thread.
    pub async fn run_blocking<T: Send + 'static>(
        &self,
        job: impl FnOnce(Limits) -> T + Send + 'static,
    ) -> Result<T> {
        let turn = (self.own.queue.0.clone().acquire_owned().await, self.shared.lanes.turn().await);
        let limits = self.limits;
        // The turn lasts through a wait for memory, or every job of the tenant would begin.
        run_blocking((), move || (job(limits), turn).0).await
    }

    #[doc(hidden)]
    #[deprecated(note = "renamed to `run_blocking`")]
    pub async fn aside<T: Send + 'static>(
        &self,
        job: impl FnOnce(Limits) -> T + Send + 'static,
    ) -> Result<T> {
        self.run_blocking(job).await
    }

    /// After a slice of quick evaluations, lets other tenants' calls run. A tenant's calls come
    /// back one at a time, so a hundred of them delay the others no more than one does.
    pub(super) async fn pace(&self) {
        if self.unpaused.load(Relaxed) >= SLICE_MICROS {
            self.unpaused.store(0, Relaxed);
            let paused = self.shared.paused.share(&Claim::current().tenant().key());
            let _first = paused.0.acquire().await;
            tokio::task::yield_now().await;
        }
    }

    /// Another evaluator of the same id.
    pub(super) fn sibling(&self) -> Self {
        let (own, shared) = (self.own.clone(), self.shared.clone());
        Self { limits: self.limits, own, shared, unpaused: AtomicU32::new(0) }
    }

    /// Counts a call of this id, unless there are `most` already.
    pub(super) fn admit_call(&self, most: usize) -> Option<CallInFlight> {
        let (before, call) = (self.own.calls.fetch_add(1, Relaxed), CallInFlight(self.own.clone()));
        (before < most).then_some(call)
    }
}

impl Drop for CallInFlight {
    fn drop(&mut self) {
        self.0.calls.fetch_sub(1, Relaxed);
    }
}

impl Default for Queue {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(1)))
    }
}

const SLICE_MICROS: u32 = 1000;
