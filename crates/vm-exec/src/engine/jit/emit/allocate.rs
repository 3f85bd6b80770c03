//! Small objects, made as the [`Nursery`](crate::heap::Nursery) makes them. When its block is
//! full, the instruction is left to the reference engine.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I16, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use vm_bytecode::{Address, Reg};

use super::heap::IS_STRONGLY_ORDERED;
use super::{Emitter, TRUSTED};
use crate::engine::jit::region::{Shape, StackKind, Var};
use crate::heap::layout::{self, Class};
use crate::ops::layout::NURSERY;
use crate::types::fault::ObjectKind;

impl Emitter<'_> {
    /// `array`.
    pub(super) fn new_array(&mut self, dest: Reg, length: u32) {
        self.new_object(dest, ObjectKind::Array, length, &[]);
    }

    /// `tuple`, or `closure` if there is an address.
    pub(super) fn gather(&mut self, dest: Reg, address: Option<Address>, count: u32) {
        let mut values = Vec::from_iter(address.map(|address| self.constant(address)));
        for depth in (0..count).rev() {
            values.push(self.get(StackKind::Values, depth.into()));
        }
        let kind = if address.is_some() { ObjectKind::Closure } else { ObjectKind::Tuple };
        self.new_object(dest, kind, values.len() as u32, &values);
        // This cannot fail: the values have been read.
        self.discard(StackKind::Values, count.into());
    }

    fn new_object(&mut self, dest: Reg, kind: ObjectKind, length: u32, values: &[Value]) {
        let class = Class::holding(length as usize).expect("only small objects are made inline");
        let field = |offset: i32| NURSERY + class.run_offset() + offset as usize;
        let next = self.load_from_core(I32, field(layout::RUN_NEXT));
        let end = self.load_from_core(I32, field(layout::RUN_END));
        let is_full = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, next, end);
        self.bail_if(is_full);

        let offset = self.builder.ins().ushr_imm_u(next, i64::from(layout::OFFSET_SHIFT));
        let offset = self.builder.ins().uextend(I64, offset);
        let first = self.load_from_core(I64, field(layout::RUN_FIRST));
        let start = self.builder.ins().iadd(offset, first);
        let after = self.builder.ins().iadd_imm_u(next, i64::from(class.step()));
        let skip = self.builder.ins().load(I32, TRUSTED, start, 0);
        let after = self.builder.ins().iadd(after, skip);
        self.builder.ins().store(TRUSTED, after, self.core, field(layout::RUN_NEXT) as i32);

        let cells = self.builder.ins().iadd_imm_s(start, i64::from(layout::HEADER_BYTES));
        for (offset, &value) in (0..).step_by(size_of::<i64>()).zip(values) {
            self.builder.ins().store(TRUSTED, value, cells, offset);
        }
        let blank = self.load_from_core(I64, field(layout::RUN_HEADER));
        let header = self.builder.ins().iadd_imm_s(blank, layout::header_bits(kind, length));
        match IS_STRONGLY_ORDERED {
            true => self.builder.ins().store(TRUSTED, header, start, 0),
            false => self.builder.ins().atomic_store(TRUSTED, header, start),
        };

        let slot = self.builder.ins().ireduce(I16, next);
        let slot = self.builder.ins().uextend(I64, slot);
        let stem = self.load_from_core(I64, field(layout::RUN_STEM));
        let name = self.builder.ins().iadd(slot, stem);
        let handle = self.builder.ins().iadd_imm_s(name, layout::kind_bits(kind));
        self.write(dest, handle);
        if kind != ObjectKind::Closure {
            let length = self.constant(length);
            self.keep_view(dest, Shape::Cells, [cells, length]);
            if kind == ObjectKind::Array {
                self.state.put(Var::Room(dest, Shape::Cells), length, false);
            }
        }
    }
}
