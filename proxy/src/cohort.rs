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
/// itself alone stops yielding for a while.
pub(crate) async fn end_stage() {
    let ended = STAGES_ENDED.get().wrapping_add(1);
    STAGES_ENDED.set(ended);
    if let Some(left) = STAGES_TO_SKIP.get().checked_sub(1) {
        return STAGES_TO_SKIP.set(left);
    }
    go_to_back_of_queue().await;
    if STAGES_ENDED.get() == ended {
        STAGES_TO_SKIP.set(SKIPPED_WHEN_ALONE);
    }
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
/// The stages of about four calls. With the one that yields they make a prime, so that is each in turn.
const SKIPPED_WHEN_ALONE: u8 = 22;

thread_local! {
    static STAGES_ENDED: Cell<u32> = const { Cell::new(0) };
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
    async fn calls_pass_each_stage_together() {
        assert_eq!(order_of_stages(3).await, [0, 0, 0, 1, 1, 1, 2, 2, 2]);
    }

    #[tokio::test]
    async fn a_lone_call_seldom_yields_and_company_is_noticed_again() {
        let (mut polls, stages) = (0, 10 * (usize::from(SKIPPED_WHEN_ALONE) + 1));
        let mut call = pin!(async {
            for _ in 0..stages {
                end_stage().await;
            }
        });
        poll_fn(|cx| {
            polls += 1;
            call.as_mut().poll(cx)
        })
        .await;
        assert_eq!(polls, 11);
        assert_eq!(order_of_stages(2).await, [0, 0, 0, 1, 1, 1]);
    }
}
