//! A growing array of threads that is aligned to cache lines, and need not be copied to grow.
//!
//! A `Vec` of over-aligned items is copied whenever it grows, which doubles the peak memory. This
//! asks for plain bytes, which the system can remap, and aligns them itself.

use std::alloc::{self, Layout};
use std::ops::{Deref, DerefMut};
use std::ptr::{self, NonNull};

use super::Thread;
use crate::base::prefer_large_pages;

/// The block is up to this many slots longer than needed. They cost no memory until they are used,
/// and a block that grows in large steps gets large pages throughout.
const MOST_SPARE_SLOTS: usize = 1 << 19;

pub(super) struct Slab {
    /// Null while there are no threads; otherwise allocated with `layout(capacity)`.
    block: *mut u8,
    /// The first aligned address in the block. `len` threads lie there.
    first: NonNull<Thread>,
    len: usize,
    capacity: usize,
}

// SAFETY: a slab owns its threads, as a vector would, and they are `Send` and `Sync`.
unsafe impl Send for Slab {}
// SAFETY: as above.
unsafe impl Sync for Slab {}

fn layout(len: usize) -> Option<Layout> {
    Layout::array::<u8>(len.checked_mul(size_of::<Thread>())?.checked_add(align_of::<Thread>())?)
        .ok()
}

impl Slab {
    pub(super) fn new() -> Self {
        Self { block: ptr::null_mut(), first: NonNull::dangling(), len: 0, capacity: 0 }
    }

    /// Adds `count` vacant slots, unless the system refuses the memory.
    #[must_use]
    pub(super) fn grow(&mut self, count: usize) -> Option<()> {
        let len = self.len.checked_add(count)?;
        if len > self.capacity {
            let generous = len.saturating_add(self.len.min(MOST_SPARE_SLOTS));
            self.reserve(generous).or_else(|| self.reserve(len))?;
        }
        // SAFETY: these places are within the capacity, and hold nothing yet.
        (self.len..len).for_each(|index| unsafe { self.first.add(index).write(Thread::default()) });
        self.len = len;
        Some(())
    }

    /// Raises the capacity.
    fn reserve(&mut self, capacity: usize) -> Option<()> {
        let (old_layout, new_layout) = (layout(self.capacity)?, layout(capacity)?);
        let old_padding = self.block.addr().wrapping_neg() % align_of::<Thread>();
        // SAFETY: the block has `old_layout`, and no size is zero. The new one has room for the
        // threads after either padding, and they are moved to the aligned place before any is used.
        unsafe {
            let block = match self.block.is_null() {
                true => alloc::alloc(new_layout),
                false => alloc::realloc(self.block, old_layout, new_layout.size()),
            };
            let block = NonNull::new(block)?;
            prefer_large_pages(block.as_ptr(), new_layout.size());
            let first = block.add(block.addr().get().wrapping_neg() % align_of::<Thread>());
            if first != block.add(old_padding) {
                block.add(old_padding).copy_to(first, self.len * size_of::<Thread>());
            }
            (self.block, self.first) = (block.as_ptr(), first.cast());
        }
        self.capacity = capacity;
        Some(())
    }
}

impl Deref for Slab {
    type Target = [Thread];

    #[inline(always)]
    fn deref(&self) -> &[Thread] {
        // SAFETY: `len` threads lie at `first`.
        unsafe { NonNull::slice_from_raw_parts(self.first, self.len).as_ref() }
    }
}

impl DerefMut for Slab {
    fn deref_mut(&mut self) -> &mut [Thread] {
        // SAFETY: `len` threads lie at `first`.
        unsafe { NonNull::slice_from_raw_parts(self.first, self.len).as_mut() }
    }
}

impl Drop for Slab {
    fn drop(&mut self) {
        if let Some(layout) = layout(self.capacity).filter(|_| !self.block.is_null()) {
            // SAFETY: the threads are not used again, and the block has this layout.
            unsafe {
                ptr::drop_in_place::<[Thread]>(&mut **self);
                alloc::dealloc(self.block, layout);
            }
        }
    }
}
