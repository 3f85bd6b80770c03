//! `getb` and `putb` on a [leased](crate::port::PortLeases) port. Any other calls the runtime.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::bounds::Bounds;
use super::{Emitter, TRUSTED, Task};
use crate::ops::layout::PORTS;
use crate::port::layout;

impl Emitter<'_> {
    pub(super) fn get_byte(&mut self, port: Value) -> Value {
        let place = self.next_byte(PORTS + layout::READING, port);
        self.builder.ins().uload8(I64, TRUSTED, place, 0)
    }

    pub(super) fn put_byte(&mut self, port: Value, byte: Value) {
        self.require(byte, Bounds::BYTE);
        let place = self.next_byte(PORTS + layout::WRITING, port);
        self.builder.ins().istore8(TRUSTED, byte, place, 0);
    }

    /// Takes a byte's place from the core's window at offset `window`.
    fn next_byte(&mut self, window: usize, port: Value) -> Value {
        let otherwise = self.defer_cold(Task::CallRuntime);
        let leased = self.load_from_core(I64, window + layout::PORT);
        let is_other = self.builder.ins().icmp(IntCC::NotEqual, leased, port);
        self.branch_if(is_other, otherwise);
        let [next, end] =
            [layout::NEXT, layout::END].map(|it| self.load_from_core(I64, window + it));
        let is_used_up = self.builder.ins().icmp(IntCC::Equal, next, end);
        self.branch_if(is_used_up, otherwise);
        let after = self.builder.ins().iadd_imm_s(next, 1);
        self.builder.ins().store(TRUSTED, after, self.core, (window + layout::NEXT) as i32);
        next
    }
}
