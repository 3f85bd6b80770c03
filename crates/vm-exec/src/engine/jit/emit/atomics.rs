//! Global registers, atomic steps on cells, and the handles of tables.
//! Cranelift's atomics are all sequentially consistent, as these must be. A program that
//! starts no thread needs none: its globals are plain words, which a path can remember.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AtomicRmwOp, InstBuilder, Value};
use vm_bytecode::{BinaryOp, Global, Reg, TableId};

use super::items::Row;
use super::state::Test;
use super::{Emitter, TRUSTED};
use crate::engine::jit::region::Shape;

impl Emitter<'_> {
    fn global_address(&mut self, global: Global) -> Value {
        self.constant(self.linkage.globals[global.index()] as i64)
    }

    /// The address of a global, whose value is then forgotten.
    pub(super) fn global_to_change(&mut self, global: Global) -> Value {
        self.state.row(Row::Globals).0[global.index()] = None;
        self.global_address(global)
    }

    pub(super) fn read_global(&mut self, global: Global) -> Value {
        let address = self.global_address(global);
        if self.linkage.has_threads {
            return self.builder.ins().atomic_load(I64, TRUSTED, address);
        }
        self.recall(Row::Globals, global.index() as i64, |emit| {
            emit.builder.ins().load(I64, TRUSTED, address, 0)
        })
    }

    pub(super) fn write_global(&mut self, global: Global, value: Value) {
        let address = self.global_address(global);
        if self.linkage.has_threads {
            // Cranelift follows a store with a fence, which takes several times as long.
            self.builder.ins().atomic_rmw(I64, TRUSTED, AtomicRmwOp::Xchg, address, value);
        } else {
            self.builder.ins().store(TRUSTED, value, address, 0);
            self.remember(Row::Globals, global.index() as i64, value, true);
        }
    }

    /// `gadd`.
    pub(super) fn add_to_global(&mut self, global: Global, amount: Value) -> Value {
        if self.linkage.has_threads {
            let address = self.global_address(global);
            return self.add_atomically(address, amount);
        }
        let before = self.read_global(global);
        let (sum, _) = self.compute(BinaryOp::Add, before, amount);
        self.write_global(global, sum);
        before
    }

    /// `table`. Its first use is left to the reference engine.
    pub(super) fn table(&mut self, dest: Reg, id: TableId) {
        let table = self.linkage.tables[&id];
        let mut handle = self.constant(table.handle);
        if table.handle == 0 {
            let address = self.constant(table.handle_address as i64);
            handle = self.builder.ins().atomic_load(I64, TRUSTED, address);
            let is_not_made = self.builder.ins().icmp_imm_u(IntCC::Equal, handle, 0);
            self.bail_if(is_not_made);
        }
        self.write(dest, handle);
        // A tuple never changes, so what it was made of will do for its cells.
        let view = table.view.map(|number| self.constant(number as i64));
        self.keep_view(dest, Shape::Cells, view);
    }

    /// `gcas` and `acas`.
    pub(super) fn exchange(
        &mut self,
        address: Value,
        expected: Value,
        new: Value,
    ) -> (Value, Test) {
        let found = self.builder.ins().atomic_cas(TRUSTED, address, expected, new);
        self.compute(BinaryOp::Eq, found, expected)
    }

    /// Gives what was there before.
    pub(super) fn add_atomically(&mut self, address: Value, amount: Value) -> Value {
        let attempt = self.builder.create_block();
        self.builder.ins().jump(attempt, &[]);
        self.builder.switch_to_block(attempt);
        let before = self.builder.ins().atomic_load(I64, TRUSTED, address);
        let (sum, _) = self.compute(BinaryOp::Add, before, amount);
        let (swapped, _) = self.exchange(address, before, sum);
        let lost_race = self.builder.ins().icmp_imm_u(IntCC::Equal, swapped, 0);
        self.branch_if(lost_race, attempt);
        before
    }
}
