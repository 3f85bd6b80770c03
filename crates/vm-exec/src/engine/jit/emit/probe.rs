//! What the native code of a profiled run does before each instruction.

use std::mem::offset_of;

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData};
use vm_bytecode::Instr;
use vm_bytecode::effects::{Flow, Touches};

use super::{Emitter, TRUSTED, Task};
use crate::engine::jit::helpers::Status;
use crate::machine::Probe;
use crate::ops::Core;

/// An access that may trap is neither dropped nor moved, and only another thread sees these.
const OBSERVED: MemFlagsData = MemFlagsData::new().with_aligned();

impl Emitter<'_> {
    /// Marks the instruction in hand in the core's probe, and leaves before it if that is flagged
    /// and the thread's calls are about to change or to be given away.
    pub(super) fn mark(&mut self, instr: Instr) {
        if !self.linkage.is_profiled {
            return;
        }
        // Loading it each time keeps it out of the registers, which the program needs.
        let probe =
            self.builder.ins().load(I64, TRUSTED, self.core, offset_of!(Core, probe) as i32);
        let effects = instr.effects();
        if matches!(effects.flow, Flow::Call | Flow::Return | Flow::End)
            || effects.touches.any(Touches::WAITS)
        {
            let flag =
                self.builder.ins().uload8(I32, OBSERVED, probe, offset_of!(Probe, flag) as i32);
            let pause = self.defer_cold(Task::Leave(self.address, Status::Continue));
            self.branch_if(flag, pause);
        }
        let address = self.builder.ins().iconst(I32, i64::from(self.address));
        self.builder.ins().store(OBSERVED, address, probe, offset_of!(Probe, place) as i32);
    }
}
