//! Memory for keys: kept out of swap and core dumps, and wiped on drop.
//!
//! This is the crate's only unsafe code. `mlock` works on whole pages and does not nest, so a key
//! on the ordinary heap would be unlocked along with any neighbour. Each value therefore gets a
//! mapping of its own. The crates that do this hold bytes, where we must hold a key schedule.

#![allow(unsafe_code)]

use std::alloc::{Layout, handle_alloc_error};
use std::mem::MaybeUninit;
use std::ops::{Deref, DerefMut};
use std::ptr::{self, NonNull};
use std::slice;
use std::sync::atomic::{AtomicBool, Ordering};

use zeroize::Zeroize;

/// Like `Box<T>`, on locked pages. `T` must keep its secret inline, not behind a pointer.
pub(crate) struct Locked<T>(NonNull<T>);

impl<T> Locked<T> {
    pub(crate) fn new(value: T) -> Self {
        const { assert!(size_of::<T>() > 0 && align_of::<T>() <= SMALLEST_PAGE) };
        let size = size_of::<T>();
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON;

        // SAFETY: a new anonymous mapping overlaps nothing.
        let pages = unsafe { libc::mmap(ptr::null_mut(), size, access, flags, -1, 0) };
        let Some(place) = NonNull::new(pages.cast::<T>()).filter(|_| pages != libc::MAP_FAILED)
        else {
            handle_alloc_error(Layout::new::<T>())
        };
        // SAFETY: the range was just mapped, and locking does not change its content.
        if unsafe { libc::mlock(pages, size) } != 0 {
            ALL_LOCKED.store(false, Ordering::Relaxed);
        }
        #[cfg(target_os = "linux")]
        // SAFETY: as for `mlock`.
        unsafe {
            libc::madvise(pages, size, libc::MADV_DONTDUMP)
        };
        // SAFETY: the mapping is writable, large enough and page-aligned.
        unsafe { place.write(value) };
        Self(place)
    }
}

impl<T> Deref for Locked<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: `new` initialized the value, and it lives until `drop`.
        unsafe { self.0.as_ref() }
    }
}

impl<T> DerefMut for Locked<T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: as for `deref`, and `self` is the only owner.
        unsafe { self.0.as_mut() }
    }
}

impl<T> Drop for Locked<T> {
    fn drop(&mut self) {
        let bytes = self.0.as_ptr().cast::<MaybeUninit<u8>>();
        // SAFETY: the value is dropped once, and its mapping is not touched after `munmap`.
        unsafe {
            self.0.drop_in_place();
            slice::from_raw_parts_mut(bytes, size_of::<T>()).zeroize();
            libc::munmap(bytes.cast(), size_of::<T>());
        }
    }
}

// SAFETY: `Locked` owns its value as a `Box` does.
unsafe impl<T: Send> Send for Locked<T> {}
// SAFETY: a shared `Locked` gives out shared references only.
unsafe impl<T: Sync> Sync for Locked<T> {}

/// Whether the system has granted every request to lock a key so far.
pub(crate) fn all_locked() -> bool {
    ALL_LOCKED.load(Ordering::Relaxed)
}

static ALL_LOCKED: AtomicBool = AtomicBool::new(true);
const SMALLEST_PAGE: usize = 4096;
