//! Counters of loops, which are checked on the way in and not at each step.

use vm_bytecode::{Address, Instr};

use super::bounds::Bounds;
use super::{Emitter, Task};
use crate::engine::MOST_FUEL;
use crate::engine::jit::helpers::Status;
use crate::engine::jit::region::{LARGEST_STEP, Var, VarSet, counted_by};

/// From here no turn is long enough to count to an overflow, even if it overdraws its fuel.
const FAR_FROM_OVERFLOW: Bounds = Bounds::short_of_overflow(2 * MOST_FUEL * LARGEST_STEP);

impl Emitter<'_> {
    /// Leaves the instruction at `head` to the reference engine, unless `counters` have room.
    pub(super) fn check_counters(&mut self, counters: VarSet, head: Address) {
        for counter in (counters - self.state.counters).iter() {
            let value = self.read(counter);
            if let Some(is_near) = self.is_outside(value, FAR_FROM_OVERFLOW) {
                let leave = self.defer_cold(Task::Leave(head, Status::Interpret));
                self.branch_if(is_near, leave);
            }
        }
    }

    /// If `instr` moves a counter, notes that it cannot overflow, and tells which.
    pub(super) fn expect_count(&mut self, instr: &Instr) -> VarSet {
        let counted = VarSet::from_iter(counted_by(instr).map(Var::Reg)) & self.state.counters;
        for counter in counted.iter() {
            let value = self.read(counter);
            self.state.narrow(value, Bounds::short_of_overflow(LARGEST_STEP));
        }
        counted
    }
}
