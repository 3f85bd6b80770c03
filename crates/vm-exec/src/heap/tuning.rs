//! The sizes by which the collector divides its work.

use super::pieces::PIECE_BYTES;
use crate::types::options::Stress;

#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    /// At least so many bytes may be allocated between two collections, for each worker.
    pub(crate) least_headroom: usize,
    pub(super) largest_block: usize,
    /// A longer array is marked this many cells at a time.
    pub(super) stretch: usize,
    /// The work of marking between two looks at the clock.
    pub(crate) step: usize,
    /// The work of marking threads in one stop of the world.
    pub(crate) stop: usize,
    pub(crate) collect_always: bool,
    /// Whether each marking is checked, and goes one step at a time.
    pub(crate) is_audited: bool,
}

impl Tuning {
    pub(crate) fn under(stress: Stress) -> Self {
        let (collect_always, is_audited) = (stress.collect_always, stress.audit_collector);
        let (least_headroom, largest_block, stretch, step, stop) = match is_audited {
            false => (4 << 20, PIECE_BYTES, 512, 4096, 64 << 10),
            // The smallest programs then meet every state that the largest do.
            true => (64, 160, 3, 4, 1),
        };
        Self { least_headroom, largest_block, stretch, step, stop, collect_always, is_audited }
    }
}
