//! What native code knows of a thread's three stacks, and the instructions on their items.
//!
//! Items are stored at once, and a path [remembers](super::items) the top few. The
//! depth is a number in a machine register and a constant offset, so pushing and popping compute
//! nothing. Each check is remembered too: what was popped has left room for a push. A stack that
//! must grow is left to the reference engine.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use vm_bytecode::Address;

use super::items::{Items, Row};
use super::state::Cached;
use super::{Emitter, TRUSTED};
use crate::engine::jit::region::StackKind::{self, Calls, Slots, Values};
use crate::engine::jit::region::{Margins, Var};
use crate::thread::{MAX_STACK_DEPTH, layout};

impl StackKind {
    /// Return addresses are not among a path's items: the region's nodes know those.
    pub(super) fn row(self) -> Option<Row> {
        match self {
            Values => Some(Row::Values),
            Slots => Some(Row::Slots),
            Calls => None,
        }
    }

    /// How its [`Var::Depth`] changes with each item more.
    fn direction(self) -> i64 {
        if self == Slots { -1 } else { 1 }
    }
}

impl Emitter<'_> {
    /// `push`, `save` and a small `enter`.
    pub(super) fn push(&mut self, kind: StackKind, count: u32, value: Value) {
        self.require_room(kind, count.into());
        self.move_top(kind, count.into());
        (0..count).for_each(|depth| self.set(kind, depth.into(), value));
    }

    /// `leave`, and `drop` of a constant number.
    pub(super) fn discard(&mut self, kind: StackKind, count: i64) {
        self.require_items(kind, count);
        self.move_top(kind, -count);
    }

    pub(super) fn get(&mut self, kind: StackKind, depth: i64) -> Value {
        self.recall(kind.row().expect("`ret` loads its own"), depth, |emit| {
            emit.require_items(kind, depth + 1);
            let (place, offset) = emit.place(kind, depth);
            emit.builder.ins().load(I64, TRUSTED, place, offset)
        })
    }

    pub(super) fn set(&mut self, kind: StackKind, depth: i64, value: Value) {
        self.require_items(kind, depth + 1);
        let (place, offset) = self.place(kind, depth);
        if let Some(row) = kind.row() {
            self.builder.ins().store(TRUSTED, value, place, offset);
            self.remember(row, depth, value, true);
        } else {
            self.store_low_half(value, place, offset);
        }
    }

    /// `drop`.
    pub(super) fn discard_values(&mut self, count: Value) {
        if let Some(count) = self.small(count) {
            return self.discard(Values, count);
        }
        let held = self.read(Var::Depth(Values));
        let too_many = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, count, held);
        self.bail_if(too_many);
        let rest = self.builder.ins().isub(held, count);
        self.set_value_count(rest);
    }

    pub(super) fn set_value_count(&mut self, count: Value) {
        self.state.put(Var::Depth(Values), count, true);
        *self.state.stack(Values) = Margins::default();
        *self.state.row(Row::Values) = Items::default();
    }

    /// `sget`.
    pub(super) fn get_value(&mut self, depth: Value) -> Value {
        if let Some(depth) = self.small(depth) {
            return self.get(Values, depth);
        }
        let above = self.above_value_at(depth);
        self.builder.ins().load(I64, TRUSTED, above, -8)
    }

    /// `sset`.
    pub(super) fn set_value(&mut self, depth: Value, value: Value) {
        if let Some(depth) = self.small(depth) {
            return self.set(Values, depth, value);
        }
        let above = self.above_value_at(depth);
        self.builder.ins().store(TRUSTED, value, above, -8);
        *self.state.row(Row::Values) = Items::default();
    }

    fn above_value_at(&mut self, depth: Value) -> Value {
        let held = self.read(Var::Depth(Values));
        let too_deep = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, depth, held);
        self.bail_if(too_deep);
        let (index, first) = (self.builder.ins().isub(held, depth), self.read(Var::FirstValue));
        self.element(first, index, size_of::<i64>())
    }

    /// The number that `value` is, if it is known and a stack could be that deep.
    fn small(&self, value: Value) -> Option<i64> {
        self.known(value).filter(|number| (0..=MAX_STACK_DEPTH as i64).contains(number))
    }

    pub(super) fn require_items(&mut self, kind: StackKind, count: i64) {
        if count > self.state.stack(kind).held {
            let count = count.max(self.node().demands[kind as usize].held);
            let Cached { value, offset, .. } = self.cached(Var::Depth(kind));
            let beyond =
                if kind == Slots { IntCC::SignedGreaterThan } else { IntCC::SignedLessThan };
            let too_few =
                self.builder.ins().icmp_imm_s(beyond, value, count * kind.direction() - offset);
            self.bail_if(too_few);
            self.state.stack(kind).held = count;
        }
    }

    pub(super) fn require_room(&mut self, kind: StackKind, count: i64) {
        if count > self.state.stack(kind).room {
            let count = count.max(self.node().demands[kind as usize].room);
            let Cached { value, offset, .. } = self.cached(Var::Depth(kind));
            let last = self.plus(value, offset + (count - 1) * kind.direction());
            let limit = self.read(Var::Limit(kind));
            let reaches = match kind {
                Slots => IntCC::SignedLessThanOrEqual,
                _ => IntCC::SignedGreaterThanOrEqual,
            };
            let is_full = self.builder.ins().icmp(reaches, last, limit);
            self.bail_if(is_full);
            self.state.stack(kind).room = count;
        }
    }

    /// Adds `count` items, or takes some away, which must be known to be possible.
    pub(super) fn move_top(&mut self, kind: StackKind, count: i64) {
        let depth = self.cached(Var::Depth(kind));
        let offset = depth.offset + count * kind.direction();
        self.state.set(Var::Depth(kind), Some(Cached { offset, ..depth }));
        let Margins { held, room } = *self.state.stack(kind);
        *self.state.stack(kind) = Margins { held: (held + count).max(0), room: room - count };
        kind.row().into_iter().for_each(|row| self.state.row(row).shift(count));
    }

    /// Where the item at `depth` is, as [`Frames`](crate::thread::Frames) lays two of the stacks out.
    pub(super) fn place(&mut self, kind: StackKind, depth: i64) -> (Value, i32) {
        let (Cached { value, offset, .. }, block) =
            (self.cached(Var::Depth(kind)), self.read(Var::block_of(kind)));
        let (size, first, index) = match kind {
            Values => (size_of::<i64>(), 0, offset - depth - 1),
            Calls => (size_of::<Address>(), layout::FIRST_RETURN, offset - depth - 1),
            Slots => (size_of::<i64>(), 0, offset + depth),
        };
        // This wraps only after a check that always fails.
        (self.element(block, value, size), (i64::from(first) + index * size as i64) as i32)
    }

    /// The address of item `index` in an array of items of `size` bytes.
    pub(super) fn element(&mut self, first: Value, index: Value, size: usize) -> Value {
        if let Some(index) = self.known(index) {
            return self.plus(first, index.wrapping_mul(size as i64));
        }
        let offset = self.scaled(index, size as i64);
        self.builder.ins().iadd(first, offset)
    }
}
