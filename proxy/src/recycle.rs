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
    #[inline(always)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match SHELVES.with(|shelves| shelves.get(class_of(layout))?.take()) {
            Some(block) => block.as_ptr().cast(),
            // SAFETY: the size is not zero, as our caller promised.
            None => unsafe { take_from_heap(layout) },
        }
    }

    #[inline(always)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: `alloc` made the block for this layout, and our caller is done with it.
        let shelve = |shelf: &Shelf| unsafe { shelf.put(block) };
        if !SHELVES.with(|shelves| shelves.get(class_of(layout)).is_some_and(shelve)) {
            // SAFETY: as above.
            unsafe { return_to_heap(block, layout) }
        }
    }
}

/// # Safety
///
/// The size of `layout` is not zero.
#[inline(never)]
unsafe fn take_from_heap(layout: Layout) -> *mut u8 {
    // The first time, this opens the thread's shelves. They stay closed once it has begun to end.
    let _ = KEEPER.try_with(|_| ());
    let layout = layout_of(class_of(layout)).unwrap_or(layout);
    quota::take(layout.size());
    // SAFETY: no class has the size zero either.
    unsafe { Heap.alloc(layout) }
}

/// # Safety
///
/// `take_from_heap` made `block` for a layout of the same class, and nothing uses it any more.
#[inline(never)]
unsafe fn return_to_heap(block: *mut u8, layout: Layout) {
    let layout = layout_of(class_of(layout)).unwrap_or(layout);
    quota::give_back(layout.size());
    // SAFETY: the heap made the block with this layout.
    unsafe { Heap.dealloc(block, layout) }
}

/// Has this thread give every block back from now on, and the [`quota`] see each one.
pub(crate) fn stop_recycling() {
    KEEPER.with(Keeper::close);
}

/// Free blocks of one class, each of which points to the one that was freed before it.
struct Shelf {
    top: Cell<Option<NonNull<Free>>>,
    /// How many more it takes.
    room: Cell<usize>,
}

struct Free(Option<NonNull<Free>>);

impl Shelf {
    #[inline(always)]
    fn take(&self) -> Option<NonNull<Free>> {
        let block = self.top.get()?;
        // SAFETY: `put` wrote it, and only this shelf has had the block since.
        self.top.set(unsafe { block.read() }.0);
        self.room.set(self.room.get() + 1);
        Some(block)
    }

    /// Keeps `block` if there is room.
    ///
    /// # Safety
    ///
    /// `block` has the layout of this shelf's class, and nothing else uses it.
    #[inline(always)]
    unsafe fn put(&self, block: *mut u8) -> bool {
        let Some(room) = self.room.get().checked_sub(1) else { return false };
        // SAFETY: the smallest class has the size and the alignment for a pointer.
        unsafe { block.cast::<Free>().write(Free(self.top.replace(NonNull::new(block.cast())))) };
        self.room.set(room);
        true
    }
}

/// Gives a thread's shelves room, and empties them when the thread ends. With a destructor of their
/// own, every use of them would first have to see whether that had run.
struct Keeper;

impl Keeper {
    fn open() -> Self {
        each_shelf(|shelf, layout| shelf.room.set(capacity(layout)));
        Self
    }

    fn close(&self) {
        each_shelf(|shelf, layout| {
            while let Some(block) = shelf.take() {
                // SAFETY: the block is of this class, and it is off the shelf.
                unsafe { return_to_heap(block.as_ptr().cast(), layout) }
            }
            shelf.room.set(0);
        });
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        self.close();
    }
}

fn each_shelf(visit: impl Fn(&Shelf, Layout)) {
    let layouts = (0..).map_while(layout_of);
    SHELVES.with(|all| all.iter().zip(layouts).for_each(|(shelf, layout)| visit(shelf, layout)));
}

/// The class that serves `layout`, or `CLASSES` or more if none does. Sizes go up by 16 to 128, and
/// then by four steps to each doubling.
#[inline(always)]
fn class_of(layout: Layout) -> usize {
    if layout.align() > ALIGNMENT {
        return CLASSES;
    }
    let last_byte = layout.size().wrapping_sub(1);
    let shift = (last_byte | 64).ilog2() as usize - 2;
    (shift - 4) * 4 + (last_byte >> shift)
}

/// The layout of the blocks of `class`.
fn layout_of(class: usize) -> Option<Layout> {
    let doublings = (class < CLASSES).then_some((class / 4).saturating_sub(1))?;
    Layout::from_size_align((class - doublings * 4 + 1) << (4 + doublings), ALIGNMENT).ok()
}

/// How many blocks of `layout` a shelf takes. A thread thus keeps at most 10 MiB.
fn capacity(layout: Layout) -> usize {
    SHELF_BYTES.div_ceil(layout.size())
}

const ALIGNMENT: usize = 16;
/// Up to 256 KiB.
const CLASSES: usize = 52;
const SHELF_BYTES: usize = 128 << 10;

thread_local! {
    static SHELVES: [Shelf; CLASSES] =
        const { [const { Shelf { top: Cell::new(None), room: Cell::new(0) } }; CLASSES] };
    static KEEPER: Keeper = Keeper::open();
}

#[cfg(test)]
mod tests {
    use super::*;

    const LARGEST: usize = 256 << 10;

    fn bytes(size: usize) -> Layout {
        Layout::array::<u8>(size).unwrap()
    }

    fn take(layout: Layout) -> *mut u8 {
        // SAFETY: no test asks for the size zero.
        unsafe { Recycler.alloc(layout) }
    }

    #[test]
    fn each_class_has_one_layout_which_covers_its_sizes() {
        for size in 1..=LARGEST {
            let class = class_of(bytes(size));
            let layout = layout_of(class).unwrap();
            assert!(layout.size() >= size.max(size_of::<Free>()));
            assert_eq!(class_of(layout), class);
        }
        let most: usize = (0..).map_while(layout_of).map(|it| capacity(it) * it.size()).sum();
        assert!(most <= 10 << 20);
        for other in [bytes(LARGEST + 1), bytes(usize::MAX / 2), bytes(8).align_to(32).unwrap()] {
            assert_eq!(layout_of(class_of(other)), None);
        }
    }

    #[test]
    fn the_latest_block_comes_first_and_none_comes_twice() {
        let (layout, count) = (bytes(1000), 2 * SHELF_BYTES / 1000);
        let first: Vec<_> = (0..count).map(|_| take(layout)).collect();
        // SAFETY: each block came from there with this layout, and is freed once.
        first.iter().for_each(|block| unsafe { Recycler.dealloc(*block, layout) });
        let mut second: Vec<_> = (0..count).map(|_| take(layout)).collect();
        assert_eq!(second[0], first[SHELF_BYTES / 1024 - 1]);
        second.sort_unstable();
        assert!(second.windows(2).all(|pair| pair[0].addr() + layout.size() <= pair[1].addr()));
    }

    #[test]
    fn a_thread_that_has_stopped_recycling_keeps_nothing() {
        // SAFETY: the block came from there with this layout.
        let cycle = || unsafe { Recycler.dealloc(take(bytes(100)), bytes(100)) };
        let keeps_any = || SHELVES.with(|all| all.iter().any(|shelf| shelf.top.get().is_some()));
        cycle();
        assert!(keeps_any());
        stop_recycling();
        cycle();
        assert!(!keeps_any());
    }
}
