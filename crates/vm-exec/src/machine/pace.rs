//! When the collector runs, and how hard.
//!
//! A collection begins when the allowance of memory is used up. Marking then has an allowance of its
//! own, and the less of that is left, the longer a worker marks for each byte that it allocates.
//! Only near the limit, or in a repeatable run, does a whole collection stop the world.

use std::time::Duration;

use super::{Machine, World};
use crate::types::fault::Limit;
use crate::types::options::{Options, Scheduler};

/// A small heap may grow by a few times its size, up to this much, which makes collections rare.
const GENEROUS_HEADROOM: usize = 32 << 20;

/// More workers than this get no more headroom.
const MOST_WORKERS: usize = 16;

/// Marking waits if more than so many blocks are still to be swept.
const MOST_SWEPT_AT_ONCE: usize = 128;

pub(crate) struct Pace {
    is_gradual: bool,
    pub(crate) workers: usize,
    /// What the last collection found alive.
    live: usize,
    /// How much should be allocated before the marking under way ends.
    planned: usize,
    /// Whether more than that has been.
    is_late: bool,
}

impl Pace {
    pub(super) fn new(options: &Options) -> Self {
        let is_gradual = options.scheduler == Scheduler::Steal && !options.stress.collect_always;
        Self { is_gradual, workers: 1, live: 0, planned: 1, is_late: false }
    }
}

impl World {
    /// For how long a worker should mark, now that it has allocated `bytes`: from a quarter of a
    /// nanosecond for each at first, to 4 when the marking should be over.
    pub(crate) fn marking_owed(&self, bytes: usize) -> Duration {
        let left = if self.pace.is_late { 0 } else { self.memory.allowance() };
        let used = 1.0 - (left as f64 / self.pace.planned as f64).min(1.0);
        Duration::from_nanos((bytes as f64 * (4.0 * used - 2.0).exp2()) as u64)
    }

    /// Does the part of the marking under way, if any, that needs the world stopped.
    pub(crate) fn advance_marking(&mut self, machine: &Machine) -> Result<(), Limit> {
        if self.heap.is_marking() {
            self.mark(machine, self.heap.tuning.stop)?;
        }
        Ok(())
    }

    pub(super) fn can_collect_gradually(&self, request: usize) -> bool {
        self.pace.is_gradual
            && self.memory.room() >= request.saturating_add(self.memory.limit() / 16)
    }

    /// Begins a collection if it can, and renews the allowance.
    pub(super) fn collect_gradually(&mut self, machine: &Machine) -> Result<(), Limit> {
        self.pace.planned = (self.pace.live / 4).max(self.heap.tuning.least_headroom);
        self.pace.is_late = self.heap.is_marking();
        self.memory.set_allowance(self.pace.planned);
        if !self.heap.is_marking() && self.heap.sweep_some(MOST_SWEPT_AT_ONCE) {
            self.begin_marking(machine);
        }
        self.advance_marking(machine)
    }

    pub(super) fn plan_next_collection(&mut self, live: usize) {
        let tuning = self.heap.tuning;
        let least = tuning.least_headroom * self.pace.workers.min(MOST_WORKERS);
        let generous = if tuning.is_audited { 0 } else { live.saturating_mul(4) };
        let mut headroom = least.max(generous.min(GENEROUS_HEADROOM)).max(live / 2);
        if self.pace.is_gradual && self.memory.room() >= self.memory.limit() / 4 {
            // The rest is for what is allocated while the next marking goes on.
            headroom = headroom.min(self.memory.room() / 4 * 3);
        }
        self.pace.live = live;
        self.memory.set_allowance(headroom);
        self.heap.keep_spare(headroom + live / 4);
    }
}
