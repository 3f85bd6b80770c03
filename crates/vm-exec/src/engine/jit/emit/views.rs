//! What a path remembers of arrays and buffers, so that it checks nothing twice.
//!
//! A [view](super::heap) has the address of its items, and their `Length`, or their `Room`, or
//! both. The room is how many may be written, which is none for a tuple or a string. Code that
//! will write through a handle keeps only the room, and reads by that too.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use vm_bytecode::Reg;

use super::bounds::Bounds;
use super::items::Row;
use super::state::State;
use super::{Emitter, block_with};
use crate::engine::jit::region::StackKind::Slots;
use crate::engine::jit::region::{Shape, SlotHandle, Var};
use crate::heap::layout;

/// A view reaches no further. The rest of a longer object is left to the reference engine.
pub(super) const LENGTHS: Bounds = Bounds::between(0, layout::LONG as i128);

/// A view of any other length may be that of a bad handle, or cut short.
const TELLING_LENGTHS: Bounds = Bounds::between(1, LENGTHS.most - 1);

impl Emitter<'_> {
    /// Bails out unless `index` is below `length`.
    pub(super) fn require_index(&mut self, index: Value, length: Value) {
        let (indices, least_length) = (self.bounds(index), self.bounds(length).least);
        let is_known = indices.least >= 0 && indices.most < least_length;
        if is_known || self.state.indexed.contains(&Some([index, length])) {
            return;
        }
        let is_outside = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
        self.bail_if(is_outside);
        self.state.narrow(index, LENGTHS);
        self.state.narrow(length, Bounds { least: indices.least.max(0) + 1, ..LENGTHS });
        self.state.indexed.rotate_right(1);
        self.state.indexed[0] = Some([index, length]);
    }

    /// The room of a view that the path has. Without any, the instruction bails out.
    pub(super) fn require_room_of(&mut self, object: Reg, shape: Shape) -> Value {
        let [_, length, room] = Var::view(object, shape);
        if self.state.get(room).is_none() {
            let is_read_only = self.is_read_only(object);
            self.bail_if(is_read_only);
            self.state.set(room, self.state.get(length));
        }
        self.read(room)
    }

    /// Gets `var`, a part of a view that may never be used.
    pub(super) fn complete_view(&mut self, var: Var, object: Reg, shape: Shape) {
        let [items, length, room] = Var::view(object, shape);
        if self.state.get(items).is_none() {
            let handle = self.register(object);
            let view = self.look_up_in_advance(handle, shape);
            self.keep_view(object, shape, view);
        }
        if var == room {
            let (is_read_only, length) = (self.is_read_only(object), self.read(length));
            let none = self.constant(0);
            let value = self.builder.ins().select(is_read_only, none, length);
            self.state.put(room, value, false);
        } else if self.state.get(var).is_none() {
            self.state.set(length, self.state.get(room));
        }
    }

    /// `len`. A view that the path has, or will soon need, nearly always tells it.
    pub(super) fn length(&mut self, object: Reg) -> Value {
        let soon = self.node().ways.first().map(|way| self.region.nodes[way.to].live);
        let is_of_use = |&shape: &Shape| {
            let items = Var::Items(object, shape);
            self.state.get(items).is_some() || soon.is_some_and(|live| live.contains(items))
        };
        let Some(shape) = [Shape::Cells, Shape::Bytes].into_iter().find(is_of_use) else {
            return self.look_up_length(object);
        };
        let length = self.read(Var::Length(object, shape));
        let Some(is_in_doubt) = self.is_outside(length, TELLING_LENGTHS) else { return length };
        let (in_doubt, done) = (self.builder.create_block(), block_with(&mut self.builder, 1));
        self.builder.ins().brif(is_in_doubt, in_doubt, &[], done, &[length.into()]);

        let before = (self.state, self.bailout);
        self.builder.set_cold_block(in_doubt);
        self.builder.switch_to_block(in_doubt);
        self.state.is_cold = true;
        let looked_up = self.look_up_length(object);
        self.builder.ins().jump(done, &[looked_up.into()]);
        (self.state, self.bailout) = before;
        self.builder.switch_to_block(done);
        self.builder.block_params(done)[0]
    }

    fn is_read_only(&mut self, object: Reg) -> Value {
        let handle = self.register(object);
        self.builder.ins().band_imm_s(handle, layout::READ_ONLY)
    }

    /// Also for the other registers that hold the same handle.
    pub(super) fn keep_view(&mut self, object: Reg, shape: Shape, [first, count]: [Value; 2]) {
        let handle = self.state.get(Var::Reg(object)).map(|cached| cached.value);
        for register in Reg::ALL {
            let [items, length, room] = Var::view(register, shape);
            let holds_it =
                self.state.get(Var::Reg(register)).is_some_and(|it| Some(it.value) == handle);
            if register == object || holds_it && self.state.get(items).is_none() {
                self.state.put(items, first, false);
                self.state.put(length, count, false);
                self.state.set(room, None);
            }
        }
    }

    /// Looks up the handles that a loop will find in slots, before it starts.
    pub(super) fn look_up_slots(&mut self, slots: &[SlotHandle]) {
        slots.iter().for_each(|slot| self.require_items(Slots, i64::from(slot.depth) + 1));
        for &SlotHandle { depth, shape, is_written } in slots {
            let handle = self.get(Slots, depth.into());
            let [first, mut count] = self.look_up_in_advance(handle, shape);
            if is_written {
                let is_read_only = self.builder.ins().band_imm_s(handle, layout::READ_ONLY);
                let none = self.constant(0);
                count = self.builder.ins().select(is_read_only, none, count);
            }
            if let Some(item) = self.state.row(Row::Slots).at(depth.into()) {
                let view = [Some(first), Some(count), is_written.then_some(count)];
                item.views.as_chunks_mut().0[shape as usize] = view;
            }
        }
    }

    /// The parts of a view come from one lookup, so one that has lost any is no use.
    pub(super) fn forget_partial_views(&self, state: &mut State) {
        for view in Var::all_views() {
            let [items, length, room] = view.map(|var| state.get(var).is_some());
            if !(items && (length || room && self.region.expects_room)) {
                view.into_iter().for_each(|var| state.set(var, None));
            }
        }
    }
}
