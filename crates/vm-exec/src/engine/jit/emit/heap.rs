//! Arrays and buffers.
//!
//! Checking a handle gives a *view*: the address and number of its items. Nothing is freed or
//! moved while native code runs, so a view holds until its register is written, and a loop checks
//! its handles once, before it starts. That check must not fault, as the loop may never use the
//! handle: a bad one gets a view of no items, and the first access bails out.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Type, Value};
use vm_bytecode::Reg;

use super::bounds::Bounds;
use super::{Emitter, TRUSTED, block_with};
use crate::base::RawTable;
use crate::engine::jit::region::{Shape, Var};
use crate::heap::layout;
use crate::ops::layout::{BLOCKS, LARGE, TINTS};

/// Whether plain loads acquire and plain stores release. Cranelift can then fuse them.
pub(super) const IS_STRONGLY_ORDERED: bool = cfg!(target_arch = "x86_64");

impl Shape {
    fn item_bytes(self) -> usize {
        match self {
            Self::Cells => size_of::<i64>(),
            Self::Bytes => 1,
        }
    }

    fn in_heap(self) -> layout::Shape {
        match self {
            Self::Cells => layout::Shape::Cells,
            Self::Bytes => layout::Shape::Bytes,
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
        let (items, room) = (self.items(object, shape), self.require_room_of(object, shape));
        self.require_index(index, room);
        self.element(items, index, shape.item_bytes())
    }

    pub(super) fn look_up_length(&mut self, object: Reg) -> Value {
        let (handle, bailout) = (self.register(object), self.bailout());
        let [_, header] = self.locate(handle, bailout);
        let tint = self.tint_of(header, handle);
        let [is_not_cells, is_not_bytes] =
            [layout::Shape::Cells, layout::Shape::Bytes].map(|shape| {
                let black = self.black_tint(shape);
                self.builder.ins().icmp(IntCC::NotEqual, tint, black)
            });
        let is_neither = self.builder.ins().band(is_not_cells, is_not_bytes);
        self.bail_if(is_neither);
        let length = self.low_half(header);
        let is_long = self.builder.ins().icmp_imm_u(IntCC::Equal, length, i64::from(layout::LONG));
        self.bail_if(is_long);
        length
    }

    /// A closure's cells, of which the first is its address, and their number.
    pub(super) fn closure(&mut self, handle: Value) -> [Value; 2] {
        let bailout = self.bailout();
        self.view(handle, layout::Shape::Closure, bailout)
    }

    fn item(&mut self, object: Reg, shape: Shape, index: Value) -> Value {
        let (items, length) = (self.items(object, shape), self.read(Var::Length(object, shape)));
        self.require_index(index, length);
        self.element(items, index, shape.item_bytes())
    }

    fn items(&mut self, object: Reg, shape: Shape) -> Value {
        if self.state.get(Var::Items(object, shape)).is_none() {
            let (handle, bailout) = (self.register(object), self.bailout());
            let view = self.view(handle, shape.in_heap(), bailout);
            self.keep_view(object, shape, view);
        }
        self.read(Var::Items(object, shape))
    }

    /// Makes a view that may never be used.
    pub(super) fn look_up_in_advance(&mut self, handle: Value, shape: Shape) -> [Value; 2] {
        let (missing, done) = (self.builder.create_block(), block_with(&mut self.builder, 2));
        let view = self.view(handle, shape.in_heap(), missing);
        self.builder.ins().jump(done, &view.map(Into::into));

        self.builder.switch_to_block(missing);
        self.builder.set_cold_block(missing);
        let zero = self.constant(0);
        self.builder.ins().jump(done, &[zero.into(); 2]);
        self.builder.switch_to_block(done);
        [0, 1].map(|index| self.builder.block_params(done)[index])
    }

    /// Where the items are of a black object of that shape, and how many.
    fn view(&mut self, handle: Value, shape: layout::Shape, missing: Block) -> [Value; 2] {
        let [items, header] = self.locate(handle, missing);
        let (tint, black) = (self.tint_of(header, handle), self.black_tint(shape));
        let differs = self.builder.ins().icmp(IntCC::NotEqual, tint, black);
        self.branch_if(differs, missing);
        [items, self.low_half(header)]
    }

    /// The contents that `handle` points to, and their header.
    fn locate(&mut self, handle: Value, missing: Block) -> [Value; 2] {
        let (large, found) = (self.builder.create_block(), block_with(&mut self.builder, 2));
        let is_large = self.builder.ins().band_imm_u(handle, 1);
        self.branch_if(is_large, large);
        let small = self.locate_small(handle, missing);
        self.builder.ins().jump(found, &small.map(Into::into));
        self.builder.switch_to_block(large);
        let large = self.locate_large(handle, missing);
        self.builder.ins().jump(found, &large.map(Into::into));
        self.builder.switch_to_block(found);
        [0, 1].map(|index| self.builder.block_params(found)[index])
    }

    fn locate_large(&mut self, handle: Value, missing: Block) -> [Value; 2] {
        // With its odd bit, this is the offset of the middle of the entry.
        let half = layout::ENTRY_BYTES as i32 / 2;
        let unnamed = i64::from(u64::BITS - layout::EPOCH_SHIFT);
        let index = self.builder.ins().ishl_imm_u(handle, unnamed);
        let offset = self.builder.ins().ushr_imm_u(index, unnamed - i64::from(half.ilog2()));
        let middle = self.within_table(LARGE, offset, missing);
        let header = self.acquire(I64, middle, -half);
        [self.builder.ins().load(I64, TRUSTED, middle, layout::ENTRY_CONTENTS - half), header]
    }

    /// The address at `offset` in the core's table at offset `table`.
    fn within_table(&mut self, table: usize, offset: Value, missing: Block) -> Value {
        let bytes = self.load_fixed(I64, table + offset_of!(RawTable, count));
        let is_outside = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, offset, bytes);
        self.branch_if(is_outside, missing);
        let first = self.load_fixed(I64, table + offset_of!(RawTable, first));
        self.builder.ins().iadd(first, offset)
    }

    fn locate_small(&mut self, handle: Value, missing: Block) -> [Value; 2] {
        // The block's number, times the size of a site.
        let shift = layout::SLOT_BITS - layout::SITE_BYTES.ilog2();
        let mask = ((1 << layout::EPOCH_SHIFT) - (1 << layout::SLOT_BITS)) >> shift;
        let shifted = self.builder.ins().ushr_imm_u(handle, i64::from(shift));
        let offset = self.builder.ins().band_imm_u(shifted, mask);
        let site = self.within_table(BLOCKS, offset, missing);
        let index = self.builder.ins().ireduce(I32, handle);
        let slot = self.builder.ins().band_imm_u(index, (1 << layout::SLOT_BITS) - 1);
        let count = self.acquire(I32, site, layout::SITE_COUNT);
        let is_outside = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, slot, count);
        self.branch_if(is_outside, missing);

        let stride = self.builder.ins().load(I32, TRUSTED, site, layout::SITE_STRIDE);
        let offset = self.builder.ins().imul(slot, stride);
        let offset = self.builder.ins().uextend(I64, offset);
        let first = self.builder.ins().load(I64, TRUSTED, site, layout::SITE_FIRST);
        let start = self.builder.ins().iadd(offset, first);
        let header = self.acquire(I64, start, 0);
        [self.builder.ins().iadd_imm_s(start, i64::from(layout::HEADER_BYTES)), header]
    }

    fn tint_of(&mut self, header: Value, handle: Value) -> Value {
        let difference = self.builder.ins().bxor(header, handle);
        let high_half = self.builder.ins().ushr_imm_u(difference, 32);
        self.builder.ins().ireduce(I32, high_half)
    }

    fn black_tint(&mut self, shape: layout::Shape) -> Value {
        self.load_fixed(I32, TINTS + shape as usize * size_of::<u32>())
    }

    fn low_half(&mut self, value: Value) -> Value {
        let low_half = self.builder.ins().ireduce(I32, value);
        self.builder.ins().uextend(I64, low_half)
    }

    pub(super) fn load_from_core(&mut self, kind: Type, offset: usize) -> Value {
        self.builder.ins().load(kind, TRUSTED, self.core, offset as i32)
    }

    /// The same, for what cannot change while native code runs, and so can leave a loop.
    fn load_fixed(&mut self, kind: Type, offset: usize) -> Value {
        self.builder.ins().load(
            kind,
            TRUSTED.with_readonly().with_can_move(),
            self.core,
            offset as i32,
        )
    }

    fn acquire(&mut self, kind: Type, base: Value, offset: i32) -> Value {
        if IS_STRONGLY_ORDERED {
            return self.builder.ins().load(kind, TRUSTED, base, offset);
        }
        let address = self.builder.ins().iadd_imm_s(base, i64::from(offset));
        self.builder.ins().atomic_load(kind, TRUSTED, address)
    }
}
