//! The slots of all threads, and the lists of those that are free.

use std::collections::VecDeque;
use std::ops::Index;

use super::slab::Slab;
use super::{Stacks, Thread};
use crate::base::{Footprint, Slot, ThreadId};
use crate::sync::{AtomicUsize, FIRST_SLOTS, Mutex, Ordering};
use crate::types::fault::Limit;

/// A slot, and its share of the free lists, run queues and timers.
const BYTES_PER_SLOT: usize = size_of::<Thread>() + 32;

/// Growing stops every worker, so a table doubles until it has this many slots. After that it
/// grows by a sixteenth, so that little is wasted.
const DOUBLING_SLOTS: usize = 4096;

/// Free slots move between a worker and the shared list this many at a time.
const BATCH: usize = 64;

pub(crate) struct ThreadTable {
    slots: Slab,
    max_threads: usize,
    /// The most recently used last, so that a run keeps to as few slots as it can.
    free: Mutex<Vec<Slot>>,
    /// Slots that have run out of generations.
    retired: AtomicUsize,
}

/// All the slots, for as long as the table cannot grow.
#[derive(Clone, Copy)]
pub(crate) struct Threads<'w>(pub(super) &'w [Thread]);

impl<'w> Threads<'w> {
    /// The slot that `id` points to, whoever is in it.
    #[inline(always)]
    pub(crate) fn get(self, id: ThreadId) -> Option<&'w Thread> {
        self.0.get(id.slot().index())
    }

    #[inline(always)]
    pub(crate) fn at(self, slot: Slot) -> &'w Thread {
        &self.0[slot.index()]
    }
}

impl ThreadTable {
    pub(crate) const LEAST_GROWTH: Footprint = Footprint(FIRST_SLOTS * BYTES_PER_SLOT);

    /// A table with the main thread in it.
    pub(crate) fn new(max_threads: usize) -> Self {
        let (free, retired) = (Mutex::default(), AtomicUsize::new(0));
        let mut table = Self { slots: Slab::new(), max_threads: max_threads.max(1), free, retired };
        table.grow(0).expect("there is memory for the first few threads");
        table.free.lock().retain(|&slot| slot > Slot::MAIN);
        table[Slot::MAIN].start_main();
        table
    }

    #[inline(always)]
    pub(crate) fn all(&self) -> Threads<'_> {
        Threads(&self.slots)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Slot, &Thread)> {
        (0..).map(Slot).zip(self.slots.iter())
    }

    pub(crate) fn slots_mut(&mut self) -> &mut [Thread] {
        &mut self.slots
    }

    /// A thread's stacks, and its mailbox if it has one.
    pub(crate) fn contents(&mut self, slot: Slot) -> (&mut Stacks, Option<&VecDeque<i64>>) {
        self.slots[slot.index()].contents()
    }

    /// A new slot is used only when no old one is free, so this is the peak number of threads.
    pub(crate) fn slots_ever_used(&self) -> u64 {
        let unused = self.free.lock().iter().filter(|&&slot| !self[slot].was_ever_used()).count();
        (self.slots.len() - 1 - unused) as u64
    }

    pub(crate) fn footprint(&self) -> Footprint {
        Footprint(self.slots.len() * BYTES_PER_SLOT)
    }

    /// How much to add now that no slot is free.
    pub(crate) fn next_growth(&self) -> Result<Footprint, Limit> {
        let len = self.slots.len();
        match self.slots_allowed().min(len.min(DOUBLING_SLOTS).max(len / 16)) {
            0 => Err(Limit::Threads(len - 1 - self.retired.load(Ordering::Relaxed))),
            count => Ok(Footprint(count * BYTES_PER_SLOT)),
        }
    }

    /// Adds about `bytes` worth of slots, and at least a few.
    pub(crate) fn grow(&mut self, bytes: usize) -> Result<Footprint, Limit> {
        let first = self.slots.len() as u32;
        let count = (bytes / BYTES_PER_SLOT).max(FIRST_SLOTS).min(self.slots_allowed());
        self.slots.grow(count).ok_or(Limit::SystemMemory)?;
        self.free.lock().extend((first..first + count as u32).rev().map(Slot));
        Ok(Footprint(count * BYTES_PER_SLOT))
    }

    /// With no more slots than this allows, running out of them is reaching the limit on threads.
    fn slots_allowed(&self) -> usize {
        let unusable = 1 + self.retired.load(Ordering::Relaxed);
        self.max_threads.saturating_add(unusable).min(1 << Slot::BITS) - self.slots.len()
    }
}

impl Index<Slot> for ThreadTable {
    type Output = Thread;

    fn index(&self, slot: Slot) -> &Thread {
        self.all().at(slot)
    }
}

/// One worker's free slots, linked through their `pc`, so that taking and putting call nothing.
/// Dropping it gives them back, so all are to hand when the world stops.
pub(crate) struct FreeSlots<'w> {
    table: &'w ThreadTable,
    first: Slot,
    count: usize,
}

impl<'w> FreeSlots<'w> {
    pub(crate) fn new(table: &'w ThreadTable) -> Self {
        Self { table, first: Slot::NONE, count: 0 }
    }

    #[inline(always)]
    pub(crate) fn take(&mut self, threads: Threads<'w>) -> Option<(Slot, &'w Thread)> {
        let slot = self.first;
        let thread = threads.0.get(slot.index()).filter(|_| slot != Slot::NONE)?;
        (self.first, self.count) = (Slot(thread.pc()), self.count - 1);
        Some((slot, thread))
    }

    /// Takes in the slot of `deleted`, whose record is `thread`.
    #[inline(always)]
    pub(crate) fn put(&mut self, deleted: ThreadId, thread: &Thread) {
        if deleted.is_last_of_slot() {
            std::hint::cold_path();
            self.table.retired.fetch_add(1, Ordering::Relaxed);
        } else {
            self.link(deleted.slot(), thread);
        }
    }

    #[inline(always)]
    fn link(&mut self, slot: Slot, thread: &Thread) {
        thread.set_pc(self.first.0);
        (self.first, self.count) = (slot, self.count + 1);
    }

    /// Fetches slots from the shared list, if there are none here.
    pub(crate) fn refill(&mut self) {
        if self.count == 0 {
            let mut shared = self.table.free.lock();
            let kept = shared.len().saturating_sub(BATCH);
            shared.drain(kept..).for_each(|slot| self.link(slot, &self.table[slot]));
        }
    }

    /// Gives the slots back if there are many, as where one worker deletes what another spawns.
    pub(crate) fn share_surplus(&mut self) {
        if self.count > 8 * BATCH {
            self.give_back();
        }
    }

    fn give_back(&mut self) {
        let mut shared = self.table.free.lock();
        let (before, threads) = (shared.len(), self.table.all());
        shared.extend(std::iter::from_fn(|| self.take(threads)).map(|(slot, _)| slot));
        shared[before..].reverse();
    }
}

impl Drop for FreeSlots<'_> {
    fn drop(&mut self) {
        if self.count > 0 {
            self.give_back();
        }
    }
}
