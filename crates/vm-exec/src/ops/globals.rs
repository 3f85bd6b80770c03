//! The operations on global registers that the processor has no instruction for.

use vm_bytecode::{BinaryOp, Global};

use super::{Core, Flow};
use crate::sync::Ordering::SeqCst;

impl Core<'_> {
    /// `gadd`. A plain atomic addition would show other threads the sum that overflowed.
    #[inline(always)]
    pub(crate) fn add_to_global(&mut self, global: Global, amount: i64) -> Flow<i64> {
        let add = |value: i64| BinaryOp::Add.apply(value, amount).ok();
        let before = self.machine.globals[global.index()].fetch_update(SeqCst, SeqCst, add);
        before.or_else(|value| self.compute(BinaryOp::Add, value, amount))
    }

    /// `gcopy` from one global to another. Nothing but a stopped world makes two words one step.
    pub(crate) fn copy_global(&mut self, dest: Global, source: Global) -> Flow {
        self.require_solitude()?;
        let globals = &self.machine.globals;
        globals[dest.index()].store(globals[source.index()].load(SeqCst), SeqCst);
        Ok(())
    }
}
