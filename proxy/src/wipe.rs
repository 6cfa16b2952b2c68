//! Wipes memory that is no longer in use, so that a finished call leaves nothing in the process.
//!
//! Payloads pass through buffers of pingora, rustls and the mapping engine, none of which wipes
//! its own. The allocator is the one place that sees them all.

use std::alloc::{GlobalAlloc, Layout};
use std::hint::black_box;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crate::recycle::Recycler;

/// Zeroes every block as it is freed.
///
/// `realloc` is the trait's own, which allocates, copies and frees through these methods.
/// mimalloc's would leave the old block, or the end of a shrunken one, as it was.
pub struct Allocator;

#[expect(unsafe_code, reason = "an allocator cannot be written without it")]
// SAFETY: every block comes from the `Recycler`, and goes back to it with its layout.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: our caller's promises are those that it asks for.
        unsafe { Recycler.alloc(layout) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block has `layout.size()` bytes, and is ours until it is freed.
        unsafe {
            block.write_bytes(0, layout.size());
            // An ordinary `memset` is many times faster than volatile writes. It cannot be optimized
            // away, since the block then goes to a shelf or to foreign code, and either might be read.
            Recycler.dealloc(block, layout);
        }
    }
}

/// Zeroes this thread's stack below the caller, where finished calls had their frames.
#[inline(never)]
pub fn stack() {
    black_box(&mut [0_u8; STACK_BYTES]);
}

/// Zeroes the stack of each of the runtime's workers.
///
/// A task cannot choose its thread, so each keeps its own for up to `timeout`, until the others
/// have begun on theirs. A worker that is missed is reached the next time.
pub async fn worker_stacks(timeout: Duration) {
    let workers = tokio::runtime::Handle::current().metrics().num_workers();
    let (begun, deadline) = (Arc::new(AtomicUsize::new(0)), Instant::now() + timeout);
    let tasks = (0..workers).map(|_| {
        let begun = begun.clone();
        tokio::spawn(async move {
            begun.fetch_add(1, Ordering::Relaxed);
            stack();
            while begun.load(Ordering::Relaxed) < workers && Instant::now() < deadline {
                std::thread::yield_now();
            }
        })
    });
    futures_util::future::join_all(tasks).await;
    stack();
}

/// Deeper than a call goes, and well within a thread's 2 MiB. Unoptimized frames are far larger.
const STACK_BYTES: usize = if cfg!(debug_assertions) { 1 << 20 } else { 512 << 10 };
