//! Cohort scheduling: a busy thread takes all of its calls through one stage before the next.
//!
//! A small call runs through some 300 KB of code, each line about once, and the kernel adds its own.
//! That is more than a core's cache holds, so calls that run one after another each fetch all of it
//! again. One stage fits, and is then fetched once for the whole cohort.

use std::cell::Cell;
use std::future::poll_fn;
use std::task::Poll;

/// Lets the thread's other calls catch up.
///
/// With none to wait for, yielding would only wake an idle thread for nothing. So a thread that finds
/// itself alone time after time stops yielding for a while.
pub(crate) async fn end_stage() {
    let arrival = count_passage();
    if let Some(left) = STAGES_TO_SKIP.get().checked_sub(1) {
        return STAGES_TO_SKIP.set(left);
    }
    go_to_back_of_queue().await;
    let was_alone = count_passage() == arrival.wrapping_add(1);
    TIMES_ALONE.set(if was_alone { TIMES_ALONE.get().saturating_add(1) } else { 0 });
    if TIMES_ALONE.get() >= MAX_TIMES_ALONE {
        STAGES_TO_SKIP.set(SKIPPED_WHEN_ALONE);
    }
}

/// The same for a call with a body of this `length`. A large one would leave the cache meanwhile,
/// which costs more than fetching the code does.
pub(crate) async fn end_stage_with_body(length: Option<u64>) {
    if length.is_some_and(|length| length <= MAX_BODY_BYTES) {
        end_stage().await;
    }
}

/// Counts that a call has left a stage or entered one.
fn count_passage() -> u32 {
    PASSAGES.set(PASSAGES.get().wrapping_add(1));
    PASSAGES.get()
}

/// `tokio::task::yield_now` would also have the runtime poll its sockets, which is a system call.
fn go_to_back_of_queue() -> impl Future<Output = ()> {
    let mut has_yielded = false;
    poll_fn(move |cx| {
        if std::mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        cx.waker().wake_by_ref();
        Poll::Pending
    })
}

/// How many tasks a busy runtime should run before it polls its sockets. Each poll brings calls at
/// other stages, so with tokio's 61 a cohort would have only a few.
pub(crate) const EVENT_INTERVAL: u32 = 255;
/// More than the stages of one call, since a busy thread has a straggler now and then.
const MAX_TIMES_ALONE: u8 = 8;
/// With the stage that yields they make a prime, so that is each stage in turn.
const SKIPPED_WHEN_ALONE: u8 = 22;
const MAX_BODY_BYTES: u64 = 16 << 10;

thread_local! {
    static PASSAGES: Cell<u32> = const { Cell::new(0) };
    static TIMES_ALONE: Cell<u8> = const { Cell::new(0) };
    static STAGES_TO_SKIP: Cell<u8> = const { Cell::new(0) };
}

#[cfg(test)]
mod tests {
    use std::pin::pin;
    use std::sync::{Arc, Mutex};

    use futures_util::future::join_all;

    use super::*;
    use crate::sync::lock;

    /// The stages of three calls, in the order in which they ran.
    async fn order_of_stages(stages: u8) -> Vec<u8> {
        let order = Arc::new(Mutex::new(Vec::new()));
        let calls = [(); 3].map(|()| {
            let order = order.clone();
            tokio::spawn(async move {
                for stage in 0..stages {
                    lock(&order).push(stage);
                    end_stage().await;
                }
            })
        });
        join_all(calls).await;
        lock(&order).clone()
    }

    #[tokio::test]
    async fn one_cohort_after_another_passes_each_stage_together() {
        for _ in 0..20 {
            assert_eq!(order_of_stages(3).await, [0, 0, 0, 1, 1, 1, 2, 2, 2]);
        }
    }

    #[tokio::test]
    async fn a_lone_call_seldom_yields_and_company_is_noticed_again() {
        let mut call = pin!(async {
            for _ in 0..1000 {
                end_stage().await;
            }
        });
        let mut polls = 0;
        poll_fn(|cx| {
            polls += 1;
            call.as_mut().poll(cx)
        })
        .await;
        assert!((10..100).contains(&polls), "{polls}");
        order_of_stages(SKIPPED_WHEN_ALONE).await;
        assert_eq!(order_of_stages(2).await, [0, 0, 0, 1, 1, 1]);
    }
}
