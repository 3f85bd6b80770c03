//! Global registers. Cranelift's atomics are all sequentially consistent, as these must be.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use vm_bytecode::{BinaryOp, Global};

use super::state::Test;
use super::{Emitter, TRUSTED};

impl Emitter<'_> {
    fn global_address(&mut self, global: Global) -> Value {
        self.constant(self.linkage.globals[global.index()] as i64)
    }

    pub(super) fn read_global(&mut self, global: Global) -> Value {
        let address = self.global_address(global);
        self.builder.ins().atomic_load(I64, TRUSTED, address)
    }

    pub(super) fn write_global(&mut self, global: Global, value: Value) {
        let address = self.global_address(global);
        self.builder.ins().atomic_store(TRUSTED, value, address);
    }

    /// `gcas`.
    pub(super) fn exchange_global(
        &mut self,
        global: Global,
        expected: Value,
        new: Value,
    ) -> (Value, Test) {
        let address = self.global_address(global);
        let found = self.builder.ins().atomic_cas(TRUSTED, address, expected, new);
        self.compute(BinaryOp::Eq, found, expected)
    }

    /// `gadd`.
    pub(super) fn add_to_global(&mut self, global: Global, amount: Value) -> Value {
        let attempt = self.builder.create_block();
        self.builder.ins().jump(attempt, &[]);
        self.builder.switch_to_block(attempt);
        let before = self.read_global(global);
        let (sum, _) = self.compute(BinaryOp::Add, before, amount);
        let (swapped, _) = self.exchange_global(global, before, sum);
        let lost_race = self.builder.ins().icmp_imm_u(IntCC::Equal, swapped, 0);
        self.branch_if(lost_race, attempt);
        before
    }
}
