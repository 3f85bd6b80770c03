//! Arrays and buffers.
//!
//! Checking a handle gives a *view*: the address and number of its items. Nothing is freed or
//! moved while native code runs, so a view holds until its register is written, and a loop checks
//! its handles once, before it starts. That check must not fault, as the loop may never use the
//! handle: a bad one gets a view of no items, and the first access bails out.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use vm_bytecode::Reg;

use super::bounds::Bounds;
use super::{Emitter, TRUSTED, block_with};
use crate::engine::jit::region::{Shape, Var};
use crate::heap::layout;
use crate::ops::layout::OBJECTS;
use crate::types::fault::ObjectKind;

/// No address space has room for a longer object.
const INDICES: Bounds = Bounds::between(0, 1 << 60);

impl Shape {
    fn item_bytes(self) -> usize {
        match self {
            Self::Cells => size_of::<i64>(),
            Self::Bytes => 1,
        }
    }

    fn writable_kind(self) -> ObjectKind {
        match self {
            Self::Cells => ObjectKind::Array,
            Self::Bytes => ObjectKind::Buffer,
        }
    }
}

impl Emitter<'_> {
    /// `aget` and `bget`.
    pub(super) fn get_item(&mut self, object: Reg, shape: Shape, index: Value) -> Value {
        let place = self.item(object, shape, index);
        match shape {
            Shape::Cells => self.builder.ins().load(I64, TRUSTED, place, 0),
            Shape::Bytes => self.builder.ins().uload8(I64, TRUSTED, place, 0),
        }
    }

    /// `aset` and `bset`.
    pub(super) fn set_item(&mut self, object: Reg, shape: Shape, index: Value, value: Value) {
        let place = self.writable_item(object, shape, index);
        if shape == Shape::Cells {
            self.builder.ins().store(TRUSTED, value, place, 0);
            return;
        }
        self.require(value, Bounds::BYTE);
        self.builder.ins().istore8(TRUSTED, value, place, 0);
    }

    pub(super) fn writable_item(&mut self, object: Reg, shape: Shape, index: Value) -> Value {
        let place = self.item(object, shape, index);
        let handle = self.register(object);
        let is_read_only = self.builder.ins().band_imm_s(handle, 1 << layout::KIND_SHIFT);
        self.bail_if(is_read_only);
        place
    }

    /// `len`.
    pub(super) fn length(&mut self, object: Reg) -> Value {
        let (handle, bailout) = (self.register(object), self.bailout());
        let entry = self.find(handle, ObjectKind::Array, 4, bailout);
        self.builder.ins().load(I64, TRUSTED, entry, layout::LENGTH)
    }

    /// A closure's cells, of which the first is its address, and their number.
    pub(super) fn closure(&mut self, object: Reg) -> [Value; 2] {
        let (handle, bailout) = (self.register(object), self.bailout());
        let entry = self.find(handle, ObjectKind::Closure, 1, bailout);
        self.contents(entry, Shape::Cells)
    }

    fn item(&mut self, object: Reg, shape: Shape, index: Value) -> Value {
        if self.state.get(Var::Items(object, shape)).is_none() {
            let (handle, bailout) = (self.register(object), self.bailout());
            let view = self.view(handle, shape, bailout);
            self.keep_view(object, shape, view);
        }
        let (items, length) =
            (self.read(Var::Items(object, shape)), self.read(Var::Length(object, shape)));
        let is_outside = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
        self.bail_if(is_outside);
        self.state.narrow(index, INDICES);
        self.element(items, index, shape.item_bytes())
    }

    /// Makes a view that may never be used.
    pub(super) fn look_up_in_advance(&mut self, object: Reg, shape: Shape) {
        let handle = self.register(object);
        let (missing, done) = (self.builder.create_block(), block_with(&mut self.builder, 2));
        let view = self.view(handle, shape, missing);
        self.builder.ins().jump(done, &view.map(Into::into));

        self.builder.switch_to_block(missing);
        self.builder.set_cold_block(missing);
        let zero = self.constant(0);
        self.builder.ins().jump(done, &[zero.into(); 2]);
        self.builder.switch_to_block(done);
        let view = [0, 1].map(|index| self.builder.block_params(done)[index]);
        self.keep_view(object, shape, view);
    }

    fn keep_view(&mut self, object: Reg, shape: Shape, [items, length]: [Value; 2]) {
        self.state.put(Var::Items(object, shape), items, false);
        self.state.put(Var::Length(object, shape), length, false);
    }

    fn view(&mut self, handle: Value, shape: Shape, missing: Block) -> [Value; 2] {
        let entry = self.find(handle, shape.writable_kind(), 2, missing);
        self.contents(entry, shape)
    }

    /// Where an entry's items are, and how many.
    fn contents(&mut self, entry: Value, shape: Shape) -> [Value; 2] {
        let length = self.builder.ins().load(I64, TRUSTED, entry, layout::LENGTH);
        let inline = self.builder.ins().iadd_imm_s(entry, i64::from(layout::CONTENTS));
        let block = self.builder.ins().load(I64, TRUSTED, entry, layout::CONTENTS);
        let most_inline = (layout::INLINE_BYTES / shape.item_bytes()) as i64;
        let is_inline =
            self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, length, most_inline);
        [self.builder.ins().select(is_inline, inline, block), length]
    }

    /// The entry of a live handle whose kind is among the `kinds` from `first`, a power of two.
    fn find(&mut self, handle: Value, first: ObjectKind, kinds: u32, missing: Block) -> Value {
        let high_bits =
            self.builder.ins().ushr_imm_u(handle, i64::from(layout::KIND_SHIFT + kinds.ilog2()));
        let wanted = (layout::TAG + first as u64) >> kinds.ilog2();
        let is_other_kind =
            self.builder.ins().icmp_imm_u(IntCC::NotEqual, high_bits, wanted as i64);
        self.branch_if(is_other_kind, missing);

        let entry = self.table_item(OBJECTS, handle, layout::ENTRY_BYTES, missing);
        let key = self.builder.ins().atomic_load(I64, TRUSTED, entry);
        let is_not_live = self.builder.ins().icmp(IntCC::NotEqual, key, handle);
        self.branch_if(is_not_live, missing);
        entry
    }
}
