//! A collection as the whole run sees it: the roots, and the measurement of all memory.
//!
//! Threads are roots, and there may be millions. So they are scanned a few thousand at each stop of
//! the world, and one that is to run before its time is scanned by its worker first. Writing to a
//! thread that is not scanned needs no care, as the writer has been.

use std::sync::atomic::AtomicBool;

use super::{Machine, World};
use crate::base::{Footprint, Slot};
use crate::heap::{Audit, Census, Marker, Progress};
use crate::sync::Ordering;
use crate::types::fault::Limit;

/// The work of looking at a thread's slot, where that of looking at a value is 1.
const SLOT_WORK: usize = 8;

/// The marking under way.
#[derive(Default)]
pub(super) struct Cycle {
    /// The slots before this one have been scanned and measured.
    next_slot: usize,
    /// By slot: whether its holder has scanned it. Empty once no thread is left to scan.
    scanned: Vec<AtomicBool>,
    /// What the threads so far have allocated.
    measured: Footprint,
    /// What was charged, outside the heap and the table of threads, when marking began.
    charged_before: usize,
}

/// The threads that hold handles which the collector has not seen.
#[derive(Clone, Copy)]
pub(crate) struct Unscanned<'w>(&'w Cycle);

impl Unscanned<'_> {
    /// Tells whether the holder of `slot` must scan it, and takes it that this will be done.
    pub(crate) fn claim(self, slot: Slot) -> bool {
        let Self(cycle) = self;
        let is_new = |scanned: &AtomicBool| !scanned.swap(true, Ordering::Relaxed);
        slot.index() >= cycle.next_slot && cycle.scanned.get(slot.index()).is_some_and(is_new)
    }
}

impl World {
    pub(crate) fn unscanned(&self) -> Option<Unscanned<'_>> {
        (!self.cycle.scanned.is_empty()).then_some(Unscanned(&self.cycle))
    }

    /// A whole collection, after the end of any that is under way.
    pub(super) fn collect(&mut self, machine: &Machine) -> Result<Census, Limit> {
        if self.heap.is_marking() {
            self.mark(machine, usize::MAX)?;
        }
        self.begin_marking(machine);
        let census = self.mark(machine, usize::MAX)?.expect("there was no limit to the work");
        self.heap.sweep_some(usize::MAX);
        Ok(census)
    }

    pub(super) fn begin_marking(&mut self, machine: &Machine) {
        self.heap.begin_marking();
        self.cycle = Cycle { charged_before: self.charged_elsewhere(), ..Cycle::default() };
        let mut marker = Marker::new(&self.heap);
        machine.shared_values().for_each(|value| marker.visit(value));
    }

    /// Scans threads, and then objects, for about `work`. If that is all, the collection ends.
    pub(super) fn mark(&mut self, machine: &Machine, work: usize) -> Result<Option<Census>, Limit> {
        let (heap, cycle, threads) = (&self.heap, &mut self.cycle, self.threads.slots_mut());
        let mut marker = Marker::new(heap);
        while let Some(thread) = threads.get_mut(cycle.next_slot) {
            if marker.work_done() >= work {
                if cycle.scanned.is_empty() {
                    cycle.scanned.try_reserve(threads.len()).map_err(|_| Limit::SystemMemory)?;
                    cycle.scanned.resize_with(threads.len(), AtomicBool::default);
                }
                return Ok(None);
            }
            cycle.measured += thread.trace(heap, |value| marker.visit(value));
            cycle.next_slot += 1;
            marker.count_work(SLOT_WORK * usize::from(!heap.tuning.is_audited));
        }
        cycle.scanned = Vec::new();
        // If this takes long, workers do better to share it.
        let is_done = marker.work(work.max(4) / 4) == Progress::Done;
        drop(marker);
        is_done.then(|| self.end_marking(machine)).transpose()
    }

    fn end_marking(&mut self, machine: &Machine) -> Result<Census, Limit> {
        if self.heap.tuning.is_audited {
            let mut audit = Audit::of(&self.heap);
            machine.shared_values().for_each(|value| audit.check(value));
            for thread in self.threads.slots_mut() {
                thread.trace(&self.heap, |value| audit.check(value));
            }
        }
        // What grew after it was measured counts twice until the next time, rather than not at all.
        let grown = self.charged_elsewhere().saturating_sub(self.cycle.charged_before);
        let census = self.heap.end_marking().ok_or(Limit::SystemMemory)?;
        let outside = self.threads.footprint() + self.cycle.measured + census.outside;
        self.memory.set_in_use((outside + self.heap.footprint()).0.saturating_add(grown));
        self.plan_next_collection(census.live + outside.0);
        Ok(census)
    }

    fn charged_elsewhere(&self) -> usize {
        self.memory.in_use().saturating_sub((self.heap.footprint() + self.threads.footprint()).0)
    }
}
