//! The call stack and the frame stack, as [`Frames`](crate::thread::Frames) lays them out.
//! One that must grow is left to the reference engine.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use vm_bytecode::Address;

use super::{Emitter, TRUSTED};
use crate::engine::jit::region::{StackKind, Var};
use crate::thread::{MAX_STACK_DEPTH, layout};

const CALLS: Var = Var::Depth(StackKind::Calls);
const TOP_SLOT: Var = Var::Depth(StackKind::Slots);

impl Emitter<'_> {
    pub(super) fn push_return_address(&mut self) {
        let (depth, header) = (self.read(CALLS), self.frames_header());
        let capacity = self.builder.ins().uload32(TRUSTED, header, layout::CALL_CAPACITY);
        let is_full = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, depth, capacity);
        self.bail_if(is_full);
        let address = self.constant(self.address + 1);
        let place = self.element(header, depth, size_of::<Address>());
        self.builder.ins().istore32(TRUSTED, address, place, layout::FIRST_RETURN);
        let depth = self.builder.ins().iadd_imm_s(depth, 1);
        self.state.put(CALLS, depth, true);
    }

    pub(super) fn pop_return_address(&mut self) -> Value {
        let depth = self.read(CALLS);
        let is_empty = self.builder.ins().icmp_imm_u(IntCC::Equal, depth, 0);
        self.bail_if(is_empty);
        let (depth, header) = (self.builder.ins().iadd_imm_s(depth, -1), self.frames_header());
        self.state.put(CALLS, depth, true);
        let place = self.element(header, depth, size_of::<Address>());
        self.builder.ins().uload32(TRUSTED, place, layout::FIRST_RETURN)
    }

    /// `save`, and an `enter` of a few slots.
    pub(super) fn push_slots(&mut self, count: u32, value: Value) {
        let (top, header) = (self.read(TOP_SLOT), self.frames_header());
        let top = self.builder.ins().iadd_imm_s(top, -i64::from(count));
        let floor = self.builder.ins().sload32(TRUSTED, header, layout::SLOT_FLOOR);
        let lacks_room = self.builder.ins().icmp(IntCC::SignedLessThan, top, floor);
        self.bail_if(lacks_room);
        self.state.put(TOP_SLOT, top, true);
        self.state.checked_slots += i64::from(count);
        (0..count).for_each(|depth| self.set_slot(depth, value));
    }

    /// `leave`.
    pub(super) fn discard_slots(&mut self, count: u32) {
        let top = self.require_slots(count.into());
        let top = self.builder.ins().iadd_imm_s(top, i64::from(count));
        self.state.put(TOP_SLOT, top, true);
        self.state.checked_slots -= i64::from(count);
    }

    /// `fget`.
    pub(super) fn get_slot(&mut self, depth: u32) -> Value {
        let (top, offset) = self.slot(depth);
        self.builder.ins().load(I64, TRUSTED, top, offset)
    }

    /// `fset`.
    pub(super) fn set_slot(&mut self, depth: u32, value: Value) {
        let (top, offset) = self.slot(depth);
        self.builder.ins().store(TRUSTED, value, top, offset);
    }

    fn slot(&mut self, depth: u32) -> (Value, i32) {
        let (top, header) = (self.require_slots(i64::from(depth) + 1), self.frames_header());
        // With a greater depth the check always fails.
        let offset = (depth as usize).min(MAX_STACK_DEPTH) * size_of::<i64>();
        (self.element(header, top, size_of::<i64>()), offset as i32)
    }

    /// Makes sure of `count` slots, and gives the index of the top one.
    fn require_slots(&mut self, count: i64) -> Value {
        let top = self.read(TOP_SLOT);
        if count > self.state.checked_slots {
            let too_few = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThan, top, -count);
            self.bail_if(too_few);
            self.state.checked_slots = count;
        }
        top
    }

    fn frames_header(&mut self) -> Value {
        let load = || self.builder.ins().load(I64, TRUSTED, self.thread, layout::FRAMES_HEADER);
        *self.state.frames_header.get_or_insert_with(load)
    }
}
