//! Culvert with an allocator that wipes each block and gives it straight back to the heap. It
//! exists to measure what recycling gains, and is never shipped.

use std::alloc::{GlobalAlloc, Layout, System};

use mimalloc::MiMalloc;

#[global_allocator]
static ALLOCATOR: Unrecycled = Unrecycled;

struct Unrecycled;

// SAFETY: a layout always leads to the same allocator, and a block is ours until it is freed.
unsafe impl GlobalAlloc for Unrecycled {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: our caller's promises are those that both ask for.
        unsafe { if is_large(layout) { System.alloc(layout) } else { MiMalloc.alloc(layout) } }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block has `layout.size()` bytes, and the same allocator made it.
        unsafe {
            block.write_bytes(0, layout.size());
            match is_large(layout) {
                true => System.dealloc(std::hint::black_box(block), layout),
                false => MiMalloc.dealloc(block, layout),
            }
        }
    }
}

/// As in Culvert's own heap.
fn is_large(layout: Layout) -> bool {
    layout.size() > 16 << 10
}

fn main() -> std::process::ExitCode {
    culvert_proxy::cli::main()
}
