//! Calls, returns and closures. Within a region they are jumps, to targets that are guessed.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Emitter, TRUSTED, Task, block_with};
use crate::engine::LIGHT_ITEMS;
use crate::engine::jit::region::StackKind::{Calls, Slots, Values};
use crate::engine::jit::region::{HUB, Var};

/// A closure with more values is copied by a loop.
const MOST_UNROLLED_VALUES: u32 = 8;

impl Emitter<'_> {
    pub(super) fn push_return_address(&mut self) {
        let address = self.constant(self.address + 1);
        self.push(Calls, 1, address);
    }

    pub(super) fn call_slot(&mut self) -> Task {
        let address = self.get(Slots, 0);
        let routine = self.way_to_computed(address);
        self.push_return_address();
        self.move_top(Slots, -1);
        routine
    }

    pub(super) fn ret(&mut self) -> Task {
        let node = self.node();
        if let Some(site) = node.returns_to {
            self.move_top(Calls, -1);
            return Task::Go(site);
        }
        // If there is no caller this reads the header's floor, which is no return address.
        let (place, offset) = self.place(Calls, 0);
        let address = self.builder.ins().load(I32, TRUSTED, place, offset);
        for &way in &node.ways {
            let differs =
                self.builder.ins().icmp_imm_u(IntCC::NotEqual, address, i64::from(way.address));
            self.unless(differs, |emit| {
                emit.move_top(Calls, -1);
                emit.state.unpaid += 1;
                Task::Follow(way)
            });
        }
        self.state.is_cold |= !node.ways.is_empty();
        self.discard(Calls, 1);
        Task::Dispatch(self.builder.ins().uextend(I64, address))
    }

    /// `apply`, or else `fapply`, which finds the closure in the top slot.
    pub(super) fn apply(&mut self, handle: Option<Value>) -> Task {
        let slots = i64::from(handle.is_none());
        let handle = handle.unwrap_or_else(|| self.get(Slots, 0));
        let [cells, length] = self.closure(handle);
        self.require_room(Calls, 1);
        let address = self.builder.ins().load(I64, TRUSTED, cells, 0);
        let enter = |emit: &mut Self| {
            emit.push_return_address();
            (0..slots).for_each(|_| emit.move_top(Slots, -1));
        };

        let guesses = self.node().ways.iter().filter(|way| way.address != HUB);
        for &way in guesses.filter(|way| way.seen.pushed <= MOST_UNROLLED_VALUES) {
            let count = i64::from(way.seen.pushed);
            let other_target = self.builder.ins().bxor_imm_u(address, i64::from(way.address));
            let other_length = self.builder.ins().bxor_imm_u(length, count + 1);
            let differs = self.builder.ins().bor(other_target, other_length);
            self.unless(differs, |emit| {
                emit.require_room(Values, count);
                for index in 1..=count as i32 {
                    let value = emit.builder.ins().load(I64, TRUSTED, cells, 8 * index);
                    emit.push(Values, 1, value);
                }
                enter(emit);
                emit.state.unpaid += 1;
                Task::Follow(way)
            });
        }
        self.state.is_cold |= self.node().ways.iter().any(|way| way.address != HUB);
        self.push_all_but_first(cells, length);
        enter(self);
        Task::LookUp(address)
    }

    fn push_all_but_first(&mut self, cells: Value, length: Value) {
        let is_large =
            self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, length, LIGHT_ITEMS);
        self.bail_if(is_large);
        let held = self.read(Var::Depth(Values));
        let (count, capacity) = (self.plus(length, -1), self.read(Var::Limit(Values)));
        let total = self.builder.ins().iadd(held, count);
        let overflows = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, total, capacity);
        self.bail_if(overflows);

        let first = self.read(Var::FirstValue);
        let above = self.element(first, held, size_of::<i64>());
        let (copy, done) = (block_with(&mut self.builder, 1), self.block());
        if self.state.is_cold {
            self.builder.set_cold_block(copy);
        }
        self.builder.ins().brif(count, copy, &[count.into()], done, &[]);
        self.builder.switch_to_block(copy);
        let index = self.builder.block_params(copy)[0];
        let [from, to] = [cells, above].map(|first| self.element(first, index, size_of::<i64>()));
        let value = self.builder.ins().load(I64, TRUSTED, from, 0);
        self.builder.ins().store(TRUSTED, value, to, -8);
        let rest = self.builder.ins().iadd_imm_s(index, -1);
        self.builder.ins().brif(rest, copy, &[rest.into()], done, &[]);
        self.builder.switch_to_block(done);
        self.set_value_count(total);
    }
}
