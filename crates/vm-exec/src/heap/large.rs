//! Objects too large for a block. Their contents come from the system's allocator, and their
//! headers lie side by side in a table. So a walk down a column of a matrix checks its rows in a few
//! cache lines, and with fewer instructions than a block takes.

use std::alloc::{self, Layout};
use std::ops::Range;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicPtr, AtomicU64, Ordering::Relaxed};

use super::Heap;
use super::class::WORD;
use super::header::Header;
use crate::base::{Budget, Footprint, Shortage, prefer_large_pages};
use crate::types::fault::Limit;

/// So many places are swept at a time.
const BATCH: u32 = 256;

/// The table doubles, but by no more than this, as filling it stops the world.
const MOST_GROWTH: usize = 1 << 16;

/// What lies before the contents.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Prefix {
    bytes: usize,
    /// A header may be too small for it.
    pub(super) length: usize,
}

/// Vacant if its header is 0. Otherwise it owns its contents.
#[derive(Default)]
#[repr(C)]
pub(super) struct Entry {
    pub(super) header: AtomicU64,
    pub(super) contents: AtomicPtr<u8>,
}

impl Entry {
    /// # Safety
    /// Nobody may have the object, or be clearing it too.
    unsafe fn clear(&self) {
        if self.header.swap(0, Relaxed) != 0 {
            // SAFETY: `allocate` made the memory, and noted its size in the prefix.
            unsafe {
                let start = self.contents.load(Relaxed).cast::<Prefix>().sub(1);
                alloc::dealloc(
                    start.cast(),
                    Layout::from_size_align_unchecked((*start).bytes, WORD),
                );
            }
        }
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        // SAFETY: the heap is going.
        unsafe { self.clear() };
    }
}

/// What is known of the table, under the lock of the shelves.
#[derive(Default)]
pub(super) struct Ledger {
    pub(super) vacant: Vec<u32>,
    unswept: Range<u32>,
    /// The bytes of the objects that were marked last time, and of those that were made since.
    pub(super) held: usize,
    held_before_marking: usize,
}

impl Ledger {
    pub(super) fn begin_marking(&mut self) {
        self.held_before_marking = self.held;
    }

    pub(super) fn end_marking(&mut self, marked: Footprint, places: usize) {
        self.held = marked.0 + (self.held - self.held_before_marking);
        self.unswept = 0..places as u32;
    }
}

/// What an object with contents of so many words counts as, less what any allocation adds.
fn charge_for(words: usize) -> usize {
    words.saturating_mul(WORD).saturating_add(size_of::<Prefix>() + 2 * size_of::<Entry>())
}

pub(super) fn footprint(words: usize) -> Footprint {
    Footprint::block(charge_for(words))
}

impl Heap {
    /// A place that is the caller's alone, with contents of `words` zeros and no header yet.
    pub(super) fn take_entry(
        &self,
        length: usize,
        words: usize,
        budget: &mut Budget<'_>,
    ) -> Result<(u32, &Entry), Shortage> {
        if self.is_sweeping() {
            self.sweep_entries();
        }
        let place = {
            let shelves = &mut *self.shelves.lock();
            let &place = shelves.large.vacant.last().ok_or(Shortage::Entries)?;
            budget.charge(charge_for(words))?;
            shelves.large.vacant.pop();
            shelves.large.held += footprint(words).0;
            shelves.numbers.provide_large(place);
            place
        };
        // The dead no longer count, and may be what stands in the way.
        let contents = allocate(length, words).or_else(|| {
            self.sweep_some(usize::MAX);
            allocate(length, words)
        });
        let entry = &self.entries[place as usize];
        entry.contents.store(contents.ok_or(Shortage::System)?.as_ptr(), Relaxed);
        Ok((place, entry))
    }

    /// Frees the dead in a batch of places, and tells whether there was one.
    pub(super) fn sweep_entries(&self) -> bool {
        let batch = {
            let unswept = &mut self.shelves.lock().large.unswept;
            let end = unswept.end.min(unswept.start.saturating_add(BATCH));
            std::mem::replace(&mut unswept.start, end)..end
        };
        let is_dead = |&place: &u32| {
            let header = Header(self.entries[place as usize].header.load(Relaxed));
            !header.is_vacant() && header.colour() != self.black
        };
        let dead = Vec::from_iter(batch.clone().rev().filter(is_dead));
        // SAFETY: the batch is this worker's. Marking waits until all is swept, and only while it
        // goes on does a lookup find what is not black.
        dead.iter().for_each(|&place| unsafe { self.entries[place as usize].clear() });
        if !dead.is_empty() {
            self.shelves.lock().large.vacant.extend(dead);
        }
        !batch.is_empty()
    }

    /// Adds vacant places to the table.
    pub(crate) fn add_entries(&mut self) -> Result<(), Limit> {
        let (len, vacant) = (self.entries.len(), &mut self.shelves.lock().large.vacant);
        let new_len = len + len.clamp(8, MOST_GROWTH);
        let end = i32::try_from(new_len).map_err(|_| Limit::SystemMemory)?.cast_unsigned();
        (self.entries.try_reserve(new_len - len).and(vacant.try_reserve(new_len)))
            .map_err(|_| Limit::SystemMemory)?;
        self.entries.resize_with(new_len, Entry::default);
        vacant.extend((len as u32..end).rev());
        Ok(())
    }
}

fn allocate(length: usize, words: usize) -> Option<NonNull<u8>> {
    let bytes = words.checked_mul(WORD)?.checked_add(size_of::<Prefix>())?;
    // SAFETY: the size is not zero, and has room for the prefix.
    unsafe {
        let start = NonNull::new(alloc::alloc_zeroed(Layout::from_size_align(bytes, WORD).ok()?))?;
        prefer_large_pages(start.as_ptr(), bytes);
        start.cast().write(Prefix { bytes, length });
        Some(start.add(size_of::<Prefix>()))
    }
}
