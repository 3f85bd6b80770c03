//! The value stack. One that must grow is left to the reference engine.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Emitter, TRUSTED, block_with};
use crate::engine::LIGHT_ITEMS;
use crate::engine::jit::region::{StackKind, Var};
use crate::thread::{MAX_STACK_DEPTH, layout};

const VALUES: Var = Var::Depth(StackKind::Values);

impl Emitter<'_> {
    pub(super) fn push(&mut self, value: Value) {
        let (depth, capacity) = (self.read(VALUES), self.value_capacity());
        let is_full = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, depth, capacity);
        self.bail_if(is_full);
        let place = self.stack_item(depth);
        self.builder.ins().store(TRUSTED, value, place, 0);
        let depth = self.builder.ins().iadd_imm_s(depth, 1);
        self.state.put(VALUES, depth, true);
        self.state.checked_depth += 1;
    }

    /// Pushes the values among the `length` `cells` of a closure, and a call. Gives its address.
    pub(super) fn apply(&mut self, cells: Value, length: Value) -> Value {
        let is_large =
            self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, length, LIGHT_ITEMS);
        self.bail_if(is_large);
        let (held, count) = (self.read(VALUES), self.builder.ins().iadd_imm_s(length, -1));
        let (total, capacity) = (self.builder.ins().iadd(held, count), self.value_capacity());
        let overflows = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, total, capacity);
        self.bail_if(overflows);
        self.push_return_address();

        let above = self.stack_item(held);
        let (copy, done) = (block_with(&mut self.builder, 1), self.builder.create_block());
        self.builder.ins().brif(count, copy, &[count.into()], done, &[]);
        self.builder.switch_to_block(copy);
        let index = self.builder.block_params(copy)[0];
        let [from, to] = [cells, above].map(|first| self.element(first, index, size_of::<i64>()));
        let value = self.builder.ins().load(I64, TRUSTED, from, 0);
        self.builder.ins().store(TRUSTED, value, to, -8);
        let rest = self.builder.ins().iadd_imm_s(index, -1);
        self.builder.ins().brif(rest, copy, &[rest.into()], done, &[]);

        self.builder.switch_to_block(done);
        self.state.put(VALUES, total, true);
        self.builder.ins().load(I64, TRUSTED, cells, 0)
    }

    fn value_capacity(&mut self) -> Value {
        self.builder.ins().uload32(TRUSTED, self.thread, layout::VALUE_CAPACITY)
    }

    pub(super) fn pop(&mut self) -> Value {
        let [top, one] = [0, 1].map(|number| self.constant(number));
        let value = self.stack_get(top);
        self.discard(one);
        value
    }

    /// `drop`.
    pub(super) fn discard(&mut self, count: Value) {
        let held = self.read(VALUES);
        self.state.checked_depth = match self.small(count) {
            Some(count) => self.require_values(count) - count,
            None => {
                let too_many = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, count, held);
                self.bail_if(too_many);
                0
            }
        };
        let rest = self.builder.ins().isub(held, count);
        self.state.put(VALUES, rest, true);
    }

    pub(super) fn stack_get(&mut self, depth: Value) -> Value {
        let (place, offset) = self.at_depth(depth);
        self.builder.ins().load(I64, TRUSTED, place, offset)
    }

    pub(super) fn stack_set(&mut self, depth: Value, value: Value) {
        let (place, offset) = self.at_depth(depth);
        self.builder.ins().store(TRUSTED, value, place, offset);
    }

    fn at_depth(&mut self, depth: Value) -> (Value, i32) {
        let held = self.read(VALUES);
        if let Some(depth) = self.small(depth) {
            self.require_values(depth + 1);
            return (self.stack_item(held), -8 * (depth as i32 + 1));
        }
        let too_deep = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, depth, held);
        self.bail_if(too_deep);
        let above = self.builder.ins().isub(held, depth);
        (self.stack_item(above), -8)
    }

    /// The number that `value` is, if it is known and a stack could be that deep.
    fn small(&self, value: Value) -> Option<i64> {
        self.known(value).filter(|number| (0..=MAX_STACK_DEPTH as i64).contains(number))
    }

    /// Makes sure of `count` values on the stack, and tells how many it is now sure of.
    fn require_values(&mut self, count: i64) -> i64 {
        if count > self.state.checked_depth {
            let held = self.read(VALUES);
            let too_few = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, held, count);
            self.bail_if(too_few);
            self.state.checked_depth = count;
        }
        self.state.checked_depth
    }

    fn stack_item(&mut self, index: Value) -> Value {
        let load = || self.builder.ins().load(I64, TRUSTED, self.thread, layout::VALUE_ITEMS);
        let items = *self.state.value_items.get_or_insert_with(load);
        self.element(items, index, size_of::<i64>())
    }

    /// The address of item `index` in an array of items of `size` bytes.
    pub(super) fn element(&mut self, first: Value, index: Value, size: usize) -> Value {
        let offset = self.builder.ins().imul_imm_u(index, size as i64);
        self.builder.ins().iadd(first, offset)
    }
}
