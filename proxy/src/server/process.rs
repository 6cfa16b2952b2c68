//! The threads that serve calls, and the signals that stop them.

use std::time::Duration;

use tokio::signal::unix::{SignalKind, signal};

use crate::call::Engine;
use crate::{cohort, wipe, workers};

/// A runtime with `threads` that serve calls.
pub fn runtime(threads: Option<usize>) -> std::io::Result<tokio::runtime::Runtime> {
    use tokio::runtime::Builder;
    let threads =
        threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let mut builder =
        if threads == 1 { Builder::new_current_thread() } else { Builder::new_multi_thread() };
    builder.event_interval(cohort::EVENT_INTERVAL);
    // The C library keeps the stack of a thread that has ended, for the next one.
    builder.worker_threads(threads).on_thread_stop(wipe::stack).enable_all().build()
}

/// Starts to listen for SIGTERM and SIGINT. The result ends at the first of them.
pub fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    let (mut terminate, mut interrupt) =
        (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

/// A busy thread overwrites its own stack, but an idle one would keep pieces of its last call.
/// Workers that a burst of calls left idle end at the same times.
pub(super) async fn wipe_stacks(engine: &Engine) {
    loop {
        tokio::time::sleep(engine.limits.idle_timeout / 2).await;
        tokio::task::spawn_blocking(workers::retire_spare);
        let millis = if engine.calls_in_flight() == 0 { 20 } else { 1 };
        wipe::worker_stacks(Duration::from_millis(millis)).await;
    }
}
