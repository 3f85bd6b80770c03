//! A worker's share of collecting, which it does between its turns.

use std::time::Duration;

use web_time::Instant;

use super::lease::Leases;
use crate::heap::Progress;
use crate::ops::Core;
use crate::sync::Backoff;
use crate::types::timing::Activity;

/// No worker marks for longer at a time. It does so when marking begins, which for a small heap is
/// all of it, so that threads never meet an object that is not black.
const LONGEST_MARKING: Duration = Duration::from_micros(500);

/// A worker sweeps a block for each so many bytes that it allocates, and a few for each turn.
const BYTES_PER_SWEPT_BLOCK: usize = 16 << 10;
const SWEPT_BLOCKS: std::ops::Range<usize> = 2..64;

#[derive(Default)]
pub(super) struct Chores {
    /// How many collections had ended when this worker last marked.
    last_marked: Option<u64>,
}

impl Chores {
    /// What is due when a lease begins. [`Progress::Done`] asks for a stop of the world.
    pub(super) fn before_turns(&mut self, core: &mut Core<'_>, leases: &Leases) -> Progress {
        let cycle = core.heap.collections();
        let is_new = core.heap.is_marking() && self.last_marked.replace(cycle) != Some(cycle);
        if is_new { mark(core, leases, LONGEST_MARKING) } else { Progress::More }
    }

    /// Works off a turn that used `fuel`, with the same result.
    #[inline]
    pub(super) fn after_turn(core: &mut Core<'_>, leases: &Leases, fuel: i64) -> Progress {
        let world = core.world;
        let bytes = std::mem::take(&mut core.budget.spent);
        if world.heap.is_marking() {
            let owed = world.marking_owed(bytes) + Duration::from_nanos(fuel.unsigned_abs());
            return mark(core, leases, owed);
        }
        if world.heap.is_sweeping() {
            let blocks = SWEPT_BLOCKS.start + bytes / BYTES_PER_SWEPT_BLOCK;
            core.machine.note(core.worker, Activity::Collecting);
            world.heap.sweep_some(blocks.min(SWEPT_BLOCKS.end));
            core.machine.note(core.worker, Activity::Scheduling);
        }
        Progress::More
    }
}

/// Marks for about `time`. If others have all the work it waits, which holds its threads back.
pub(super) fn mark(core: &mut Core<'_>, leases: &Leases, time: Duration) -> Progress {
    core.machine.note(core.worker, Activity::Collecting);
    let (deadline, tuning) = (Instant::now() + time.min(LONGEST_MARKING), core.heap.tuning);
    let backoff = Backoff::new();
    let progress = loop {
        let progress = core.marker.work(tuning.step);
        if progress == Progress::Done
            || tuning.is_audited
            || leases.is_wanted_back()
            || Instant::now() >= deadline
        {
            break progress;
        }
        if progress == Progress::Starved {
            backoff.snooze();
        }
    };
    core.marker.rest();
    core.machine.note(core.worker, Activity::Scheduling);
    progress
}
