//! An allocator that hands out the block which was freed last, while the processor still has it
//! in its cache. mimalloc alone goes through a whole page of blocks before it returns to one.
//! `benches/unrecycled` measures the gain.
#![expect(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::ptr::NonNull;

use crate::heap::Heap;
use crate::quota;

/// The heap, behind a few freed blocks of each size that each thread keeps.
pub struct Recycler;

// SAFETY: every block comes from the heap with the layout of its class, which covers each layout
// of that class. It is then in use or on one shelf, until it goes back with that same layout.
unsafe impl GlobalAlloc for Recycler {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (class, layout) = class_of(layout);
        match SHELVES.try_with(|shelves| shelves.0.get(class)?.take(layout)) {
            Ok(Some(block)) => block.as_ptr().cast(),
            _ => {
                quota::take(layout.size());
                // SAFETY: the size is not zero, as our caller promised.
                unsafe { Heap.alloc(layout) }
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let (class, layout) = class_of(layout);
        // SAFETY: `alloc` made the block with this layout, and our caller is done with it.
        let shelve = |shelf: &Shelf| unsafe { shelf.put(block, layout) };
        if SHELVES.try_with(|shelves| shelves.0.get(class).is_some_and(shelve)) != Ok(true) {
            quota::give_back(layout.size());
            // SAFETY: as above.
            unsafe { Heap.dealloc(block, layout) }
        }
    }
}

/// Has this thread give every block back from now on, and the [`quota`] see each one.
pub(crate) fn stop_recycling() {
    SHELVES.with(|shelves| {
        shelves.empty();
        shelves.0.iter().for_each(|shelf| shelf.bytes.set(SHELF_BYTES));
    });
}

struct Shelves([Shelf; CLASSES]);

/// Free blocks of one class, each of which points to the one that was freed before it.
struct Shelf {
    top: Cell<Option<NonNull<Free>>>,
    bytes: Cell<usize>,
}

struct Free(Option<NonNull<Free>>);

impl Shelf {
    #[inline]
    fn take(&self, layout: Layout) -> Option<NonNull<Free>> {
        let block = self.top.get()?;
        // SAFETY: `put` wrote it, and only this shelf has had the block since.
        self.top.set(unsafe { block.read() }.0);
        self.bytes.set(self.bytes.get() - layout.size());
        Some(block)
    }

    /// Keeps `block` if there is room.
    ///
    /// # Safety
    ///
    /// `block` has `layout`, which is that of this shelf's class, and nothing else uses it.
    #[inline]
    unsafe fn put(&self, block: *mut u8, layout: Layout) -> bool {
        let has_room = self.bytes.get() < SHELF_BYTES;
        if has_room {
            // SAFETY: the smallest class has the size and the alignment for a pointer.
            unsafe {
                block.cast::<Free>().write(Free(self.top.replace(NonNull::new(block.cast()))))
            };
            self.bytes.set(self.bytes.get() + layout.size());
        }
        has_room
    }
}

impl Drop for Shelves {
    fn drop(&mut self) {
        self.empty();
    }
}

impl Shelves {
    fn empty(&self) {
        let mut size = 1;
        for shelf in &self.0 {
            let (_, layout) = class_of(Layout::array::<u8>(size).unwrap_or(Layout::new::<u8>()));
            while let Some(block) = shelf.take(layout) {
                // SAFETY: the heap made the block with this layout, and it is off the shelf.
                unsafe { Heap.dealloc(block.as_ptr().cast(), layout) }
            }
            size = layout.size() + 1;
        }
    }
}

/// The class that serves `layout`, and the layout of its blocks. Sizes go up by 16 to 128, and then
/// by four steps to each doubling. What no class serves gets `CLASSES`, and its own layout.
#[inline]
fn class_of(layout: Layout) -> (usize, Layout) {
    let last_byte = layout.size().wrapping_sub(1);
    if last_byte >= LARGEST || layout.align() > ALIGNMENT {
        return (CLASSES, layout);
    }
    let shift = (last_byte | 64).ilog2() as usize - 2;
    let steps = last_byte >> shift;
    let rounded = Layout::from_size_align((steps + 1) << shift, ALIGNMENT);
    rounded.map_or((CLASSES, layout), |rounded| ((shift - 4) * 4 + steps, rounded))
}

const ALIGNMENT: usize = 16;
const LARGEST: usize = 256 << 10;
const CLASSES: usize = 52;
/// A shelf takes no more once it holds this much, so a thread keeps at most 10 MiB.
const SHELF_BYTES: usize = 128 << 10;

thread_local! {
    static SHELVES: Shelves = const {
        Shelves([const { Shelf { top: Cell::new(None), bytes: Cell::new(0) } }; CLASSES])
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytes(size: usize) -> Layout {
        Layout::array::<u8>(size).unwrap()
    }

    #[test]
    fn each_class_has_one_layout_which_covers_its_sizes() {
        let mut layouts = Vec::new();
        for size in 1..=LARGEST {
            let (class, layout) = class_of(bytes(size));
            if class == layouts.len() {
                layouts.push(layout);
            }
            assert!(layout == layouts[class] && layout.size() >= size.max(size_of::<Free>()));
            assert_eq!(class_of(layout), (class, layout));
        }
        assert_eq!(layouts.len(), CLASSES);
        let most: usize = layouts.iter().map(|it| SHELF_BYTES.next_multiple_of(it.size())).sum();
        assert!(most <= 10 << 20);
        for other in [bytes(LARGEST + 1), bytes(8).align_to(32).unwrap()] {
            assert_eq!(class_of(other), (CLASSES, other));
        }
    }

    #[test]
    fn the_latest_block_comes_first_and_none_comes_twice() {
        let (layout, count) = (bytes(1000), 2 * SHELF_BYTES / 1000);
        // SAFETY: the size is not zero.
        let take = || unsafe { Recycler.alloc(layout) };
        let first: Vec<_> = (0..count).map(|_| take()).collect();
        // SAFETY: each block came from there with this layout, and is freed once.
        first.iter().for_each(|block| unsafe { Recycler.dealloc(*block, layout) });
        let mut second: Vec<_> = (0..count).map(|_| take()).collect();
        assert_eq!(second[0], first[SHELF_BYTES / 1024 - 1]);
        second.sort_unstable();
        assert!(second.windows(2).all(|pair| pair[0].addr() + layout.size() <= pair[1].addr()));
    }
}
