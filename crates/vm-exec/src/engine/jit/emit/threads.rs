//! Looking at a thread that has stopped, which takes no lock. This mirrors
//! [`Thread::has_stopped`] and [`Thread::read_stopped`].

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use vm_bytecode::Reg;

use super::{Emitter, TRUSTED, Task};
use crate::ops::layout::THREADS;
use crate::thread::{Thread, layout};

impl Emitter<'_> {
    /// `twait`, which calls the runtime only if it may have to block.
    pub(super) fn join_thread(&mut self, id: Value) {
        let has_not_stopped = self.defer(Task::CallRuntime);
        let thread = self.table_item(THREADS, id, size_of::<Thread>(), has_not_stopped);
        self.require_stopped(thread, id, has_not_stopped);
    }

    /// `tget`.
    pub(super) fn read_register(&mut self, id: Value, register: Reg) -> Value {
        let bailout = self.bailout();
        let thread = self.table_item(THREADS, id, size_of::<Thread>(), bailout);
        self.require_stopped(thread, id, bailout);
        let value = self.load_in_order(thread, layout::REGISTERS + 8 * register as i32);
        // The slot may have been reused in between.
        self.require_stopped(thread, id, bailout);
        value
    }

    fn require_stopped(&mut self, thread: Value, id: Value, otherwise: Block) {
        let generation = self.builder.ins().band_imm_s(id, layout::GENERATION.cast_signed());
        let stopped = self.builder.ins().bor_imm_u(generation, layout::STOPPED.cast_signed());
        let life = self.load_in_order(thread, layout::LIFE);
        let differs = self.builder.ins().icmp(IntCC::NotEqual, life, stopped);
        self.branch_if(differs, otherwise);
    }

    fn load_in_order(&mut self, base: Value, offset: i32) -> Value {
        let address = self.builder.ins().iadd_imm_s(base, i64::from(offset));
        self.builder.ins().atomic_load(I64, TRUSTED, address)
    }
}
