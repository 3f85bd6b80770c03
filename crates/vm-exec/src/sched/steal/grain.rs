//! Whether a worker's threads compute enough between their exchanges for hand-offs to be worth moving.

/// Moving an exchange to another core costs about as much as this many instructions.
const COST: i64 = 400;

/// The past counts for no more than this many instructions.
const MEMORY: i64 = 30_000;

/// The instructions that have run lately, less what their exchanges would have cost.
#[derive(Default)]
pub(super) struct Grain(i64);

impl Grain {
    pub(super) fn note(&mut self, instructions: i64, exchanges: i64) {
        self.0 = (self.0 + instructions - COST * exchanges).clamp(-MEMORY, MEMORY);
    }

    pub(super) fn is_coarse(&self) -> bool {
        self.0 > 0
    }
}
