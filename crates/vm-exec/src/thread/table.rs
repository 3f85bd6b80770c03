//! The slots of all threads, and the lists of those that are free.

use std::ops::Index;

use super::{Slot, Thread, ThreadId};
use crate::api::fault::Limit;
use crate::runtime::Footprint;
use crate::sync::{AtomicUsize, Mutex, Ordering};

const SEGMENT_SLOTS: usize = 256;

/// A slot, and its share of the free lists, run queues and timers.
const BYTES_PER_SLOT: usize = size_of::<Thread>() + 32;

/// Free slots move between a worker and the shared list this many at a time.
const BATCH: usize = 64;

type Segment = [Thread; SEGMENT_SLOTS];

pub(crate) struct ThreadTable {
    segments: Vec<Box<Segment>>,
    /// Slots from here on have never been on a free list.
    issued: usize,
    max_threads: usize,
    /// The most recently used last, so that a run keeps to as few slots as it can.
    free: Mutex<Vec<Slot>>,
    /// Slots that have run out of generations.
    retired: AtomicUsize,
}

impl ThreadTable {
    pub(crate) const LEAST_GROWTH: Footprint = Footprint(SEGMENT_SLOTS * BYTES_PER_SLOT);

    /// A table with the main thread in it.
    pub(crate) fn new(max_threads: usize) -> Self {
        let mut table = Self {
            segments: vec![new_segment().expect("there is memory for the first few threads")],
            issued: Slot::MAIN.0 as usize + 1,
            max_threads,
            free: Mutex::default(),
            retired: AtomicUsize::new(0),
        };
        table[Slot::MAIN].start_main();
        table.issue_slots();
        table
    }

    /// The slot that `id` points to, whoever is in it.
    #[inline(always)]
    pub(crate) fn get(&self, id: ThreadId) -> Option<&Thread> {
        let index = id.slot().0 as usize;
        Some(&self.segments.get(index / SEGMENT_SLOTS)?[index % SEGMENT_SLOTS])
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Slot, &Thread)> {
        (0..).map(Slot).zip(self.segments.iter().flat_map(|segment| segment.iter()))
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Thread> {
        self.segments.iter_mut().flat_map(|segment| segment.iter_mut())
    }

    /// A new slot is used only when no old one is free, so this is the peak number of threads.
    pub(crate) fn slots_ever_used(&self) -> u64 {
        let unused = self.free.lock().iter().filter(|&&slot| !self[slot].was_ever_used()).count();
        (self.issued - 1 - unused) as u64
    }

    pub(crate) fn footprint(&self) -> Footprint {
        Footprint(self.segments.len() * Self::LEAST_GROWTH.0)
    }

    /// How much to add now that no slot is free. Growing stops every worker, so a small table
    /// doubles; a large one grows by a sixteenth, so that little is wasted.
    pub(crate) fn next_growth(&self) -> Result<Footprint, Limit> {
        if self.issued >= self.slot_limit() {
            return Err(Limit::Threads(self.issued - 1 - self.retired.load(Ordering::Relaxed)));
        }
        let segments = self.segments.len().min(16).max(self.segments.len() / 16);
        let allowed = (self.slot_limit() - self.issued).div_ceil(SEGMENT_SLOTS);
        Ok(Footprint(segments.min(allowed) * Self::LEAST_GROWTH.0))
    }

    /// Adds about `bytes` worth of slots, and at least one segment.
    pub(crate) fn grow(&mut self, bytes: usize) -> Result<Footprint, Limit> {
        let count = (bytes / Self::LEAST_GROWTH.0).max(1);
        for _ in 0..count {
            self.segments.push(new_segment().ok_or(Limit::SystemMemory)?);
        }
        self.issue_slots();
        Ok(Footprint(count * Self::LEAST_GROWTH.0))
    }

    /// With exactly this many slots, running out of them is reaching the limit on threads.
    fn slot_limit(&self) -> usize {
        let unusable = 1 + self.retired.load(Ordering::Relaxed);
        self.max_threads.saturating_add(unusable).min(1 << Slot::BITS)
    }

    fn issue_slots(&mut self) {
        let end = (self.segments.len() * SEGMENT_SLOTS).min(self.slot_limit()).max(self.issued);
        self.free.lock().extend((self.issued as u32..end as u32).rev().map(Slot));
        self.issued = end;
    }
}

fn new_segment() -> Option<Box<Segment>> {
    let mut threads = Vec::new();
    threads.try_reserve_exact(SEGMENT_SLOTS).ok()?;
    threads.resize_with(SEGMENT_SLOTS, Thread::default);
    threads.try_into().ok()
}

impl Index<Slot> for ThreadTable {
    type Output = Thread;

    #[inline(always)]
    fn index(&self, slot: Slot) -> &Thread {
        &self.segments[slot.0 as usize / SEGMENT_SLOTS][slot.0 as usize % SEGMENT_SLOTS]
    }
}

/// One worker's free slots. Dropping it gives them back, so all are to hand when the world stops.
pub(crate) struct FreeSlots<'w> {
    table: &'w ThreadTable,
    slots: Vec<Slot>,
}

impl<'w> FreeSlots<'w> {
    pub(crate) fn new(table: &'w ThreadTable) -> Self {
        Self { table, slots: Vec::new() }
    }

    #[inline(always)]
    pub(crate) fn take(&mut self) -> Option<Slot> {
        self.slots.pop().or_else(|| self.refill())
    }

    /// Takes in the vacant `slot`, whose record is `thread`.
    #[inline(always)]
    pub(crate) fn put(&mut self, slot: Slot, thread: &Thread) {
        if thread.is_reusable() && self.slots.len() < self.slots.capacity() {
            self.slots.push(slot);
        } else {
            self.put_slowly(slot, thread);
        }
    }

    #[cold]
    fn refill(&mut self) -> Option<Slot> {
        let mut shared = self.table.free.lock();
        let kept = shared.len().saturating_sub(BATCH);
        self.slots.extend(shared.drain(kept..));
        self.slots.pop()
    }

    #[cold]
    fn put_slowly(&mut self, slot: Slot, thread: &Thread) {
        if !thread.is_reusable() {
            self.table.retired.fetch_add(1, Ordering::Relaxed);
            return;
        }
        if self.slots.len() >= 4 * BATCH {
            self.table.free.lock().extend(self.slots.drain(..2 * BATCH));
        }
        self.slots.push(slot);
    }
}

impl Drop for FreeSlots<'_> {
    fn drop(&mut self) {
        if !self.slots.is_empty() {
            self.table.free.lock().append(&mut self.slots);
        }
    }
}
