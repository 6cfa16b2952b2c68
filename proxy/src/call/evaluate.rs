//! Runs expressions so that a costly one stalls nobody else.
//!
//! An evaluation first gets a couple of milliseconds on the thread that serves calls, which is
//! enough for nearly all. One that needs more starts again on another thread with its full time.
//! Each account has one such lane, and the server a few.

use std::sync::Arc;

use culvert_config::expression::{EvalError, Expression, Limits, Scope};
use serde_json::Value;
use tokio::sync::Semaphore;

use super::Engine;
use crate::error::{Code, Result};
use crate::sync::{PerKey, Share};
use crate::wipe;

/// Evaluates for one account, or one caller.
pub struct Evaluator {
    limits: Limits,
    own: Share<Lane>,
    all: Arc<Semaphore>,
}

pub(super) struct Lanes {
    own: PerKey<Lane>,
    all: Arc<Semaphore>,
}

struct Lane(Arc<Semaphore>);

impl Engine {
    /// The evaluator of the account, or other party, called `id`.
    pub fn evaluator(&self, id: &str) -> Evaluator {
        Evaluator {
            limits: self.limits.expressions(),
            own: self.lanes.own.share(id),
            all: self.lanes.all.clone(),
        }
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
        match self.quickly(&job) {
            Some(outcome) => Ok(outcome),
            None => self.aside(job).await,
        }
    }

    /// The outcome of `job` on this thread, unless it needs more time. While the lane is busy, the
    /// account's other jobs are likely as costly, so they get no try here.
    pub(super) fn quickly<T>(
        &self,
        job: impl FnOnce(Limits) -> Result<T, EvalError>,
    ) -> Option<Result<T, EvalError>> {
        let is_free = self.own.0.available_permits() > 0;
        is_free
            .then(|| job(self.limits.quick()))
            .filter(|outcome| !outcome.as_ref().is_err_and(EvalError::is_out_of_time))
    }

    /// The outcome of `job` on another thread.
    pub async fn aside<T: Send + 'static>(
        &self,
        job: impl FnOnce(Limits) -> T + Send + 'static,
    ) -> Result<T> {
        let permits =
            (self.own.0.clone().acquire_owned().await, self.all.clone().acquire_owned().await);
        let limits = self.limits;
        let task = tokio::task::spawn_blocking(move || {
            let _held = permits;
            let outcome = job(limits);
            wipe::stack();
            outcome
        });
        task.await.map_err(|_| Code::Internal.error("a mapping failed unexpectedly"))
    }

    /// How many evaluators of this id there were when this one was made.
    pub(super) fn sharers(&self) -> usize {
        self.own.users()
    }
}

impl Default for Lanes {
    fn default() -> Self {
        Self { own: PerKey::default(), all: Arc::new(Semaphore::new(SERVER_LANES)) }
    }
}

impl Default for Lane {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(1)))
    }
}

const SERVER_LANES: usize = 4;
