//! Operators. Whatever could fault or trap bails out first.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, InstructionData, Opcode, Value};
use vm_bytecode::BinaryOp;

use super::Emitter;
use super::bounds::Bounds;
use super::state::Test;

/// A product with a constant bails out this far short of overflowing. Hardly any program comes so
/// close, and what is added to it next, as in `3 * n + 1` or `width * y + 4`, needs no check.
const HEADROOM: i128 = 1 << 32;

impl Emitter<'_> {
    pub(super) fn compute(&mut self, op: BinaryOp, left: Value, right: Value) -> (Value, Test) {
        if let (Some(left), Some(right)) = (self.known(left), self.known(right))
            && let Ok(result) = op.apply(left, right)
        {
            return (self.constant(result), Test::Itself);
        }
        let compare = |emit: &mut Self, condition: IntCC| {
            let holds = emit.builder.ins().icmp(condition, left, right);
            (emit.builder.ins().uextend(I64, holds), Test::Comparison(holds, op, [left, right]))
        };
        let value = match op {
            BinaryOp::Add if self.known(left).is_some() => self.add_or_subtract(op, right, left),
            BinaryOp::Add | BinaryOp::Sub => self.add_or_subtract(op, left, right),
            BinaryOp::Mul if self.known(left).is_some() => self.multiply(right, left),
            BinaryOp::Mul => self.multiply(left, right),
            BinaryOp::Div | BinaryOp::Rem | BinaryOp::Mod => return self.divide(op, left, right),
            BinaryOp::WrappingAdd => self.wrapping_sum(true, left, right),
            BinaryOp::WrappingSub => self.wrapping_sum(false, left, right),
            BinaryOp::WrappingMul if let Some(factor) = self.known(right) => {
                self.scaled(left, factor)
            }
            BinaryOp::WrappingMul => self.builder.ins().imul(left, right),
            BinaryOp::And => self.builder.ins().band(left, right),
            BinaryOp::Or => self.builder.ins().bor(left, right),
            BinaryOp::Xor => self.builder.ins().bxor(left, right),
            BinaryOp::Shl | BinaryOp::Shr | BinaryOp::LogicalShr => self.shift(op, left, right),
            BinaryOp::Lt => return compare(self, IntCC::SignedLessThan),
            BinaryOp::Gt => return compare(self, IntCC::SignedGreaterThan),
            BinaryOp::Le => return compare(self, IntCC::SignedLessThanOrEqual),
            BinaryOp::Ge => return compare(self, IntCC::SignedGreaterThanOrEqual),
            BinaryOp::Eq => return compare(self, IntCC::Equal),
            BinaryOp::Ne => return compare(self, IntCC::NotEqual),
            BinaryOp::LogicalAnd => {
                let [left, right] = [left, right]
                    .map(|side| self.builder.ins().icmp_imm_u(IntCC::NotEqual, side, 0));
                let both = self.builder.ins().band(left, right);
                return (self.builder.ins().uextend(I64, both), Test::Flag(both));
            }
            BinaryOp::LogicalOr => {
                let (either, zero) = (self.builder.ins().bor(left, right), self.constant(0));
                return self.compute(BinaryOp::Ne, either, zero);
            }
            _ => self.always_bail(),
        };
        (value, Test::Itself)
    }

    /// Gives a value for the code after it, which never runs.
    pub(super) fn always_bail(&mut self) -> Value {
        let one = self.constant(1);
        self.bail_if(one);
        one
    }

    /// Bails out unless `value` is within `allowed`. Cranelift fuses a comparison with its branch,
    /// which it does not do for the overflow flag; and the old value need not be kept after it.
    pub(super) fn require(&mut self, value: Value, allowed: Bounds) {
        if let Some(is_outside) = self.is_outside(value, allowed) {
            self.bail_if(is_outside);
            self.state.narrow(value, allowed);
        }
    }

    /// One comparison that tells whether `value` is outside `allowed`, unless it cannot be.
    pub(super) fn is_outside(&mut self, value: Value, allowed: Bounds) -> Option<Value> {
        let (known, Bounds { least, most }) = (self.bounds(value), allowed.and(Bounds::ANY));
        let (beyond, value, limit) = match (known.least < least, known.most > most) {
            (false, false) => return None,
            (true, false) => (IntCC::SignedLessThan, value, least),
            (false, true) => (IntCC::SignedGreaterThan, value, most),
            (true, true) => {
                let above_least = self.plus(value, -least as i64);
                (IntCC::UnsignedGreaterThan, above_least, most - least)
            }
        };
        Some(self.builder.ins().icmp_imm_s(beyond, value, limit as i64))
    }

    fn can_overflow(&self, op: BinaryOp, left: Value, right: Value) -> bool {
        !self.bounds(left).apply(op, self.bounds(right)).is_within(Bounds::ANY)
    }

    fn add_or_subtract(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        let adds = op == BinaryOp::Add;
        if let Some(step) = self.known(right) {
            let undo = if adds { BinaryOp::Sub } else { BinaryOp::Add };
            self.require(left, Bounds::ANY.apply(undo, Bounds::exactly(step)));
        } else if !self.can_overflow(op, left, right) {
        } else if let Some((unknown, allowed)) = self.room_beside_small(op, left, right) {
            self.require(unknown, allowed);
        } else {
            let (result, overflows) = match adds {
                true => self.builder.ins().sadd_overflow(left, right),
                false => self.builder.ins().ssub_overflow(left, right),
            };
            self.bail_if(overflows);
            return result;
        }
        self.wrapping_sum(adds, left, right)
    }

    fn wrapping_sum(&mut self, adds: bool, left: Value, right: Value) -> Value {
        match self.known(right) {
            Some(step) => self.plus(left, if adds { step } else { step.wrapping_neg() }),
            None if adds => self.builder.ins().iadd(left, right),
            None => self.builder.ins().isub(left, right),
        }
    }

    /// The sum with a constant, wrapped around. A row of such steps is one step from its start.
    pub(super) fn plus(&mut self, value: Value, step: i64) -> Value {
        let graph = &self.builder.func.dfg;
        if let Some(InstructionData::Binary { opcode: Opcode::Iadd, args: [start, earlier] }) =
            graph.value_def(value).inst().map(|inst| graph.insts[inst])
            && let Some(earlier) = self.known(earlier)
        {
            return self.plus(start, step.wrapping_add(earlier));
        }
        if step == 0 { value } else { self.builder.ins().iadd_imm_s(value, step) }
    }

    /// If one operand is small and not negative, as an index is: the other, and what it may be.
    /// That takes one comparison, and none at all in a loop that does not change it.
    fn room_beside_small(
        &self,
        op: BinaryOp,
        left: Value,
        right: Value,
    ) -> Option<(Value, Bounds)> {
        const SMALL: Bounds = Bounds::between(0, 2 * HEADROOM);
        const BELOW_TOP: Bounds = Bounds { most: Bounds::ANY.most - 2 * SMALL.most, ..Bounds::ANY };
        const ABOVE_BOTTOM: Bounds = Bounds { least: -BELOW_TOP.most, ..Bounds::ANY };
        let is_small = |value| self.region.expects_room && self.bounds(value).is_within(SMALL);
        match op {
            BinaryOp::Add if is_small(left) => Some((right, BELOW_TOP)),
            BinaryOp::Add if is_small(right) => Some((left, BELOW_TOP)),
            BinaryOp::Sub if is_small(left) => Some((right, ABOVE_BOTTOM)),
            BinaryOp::Sub if is_small(right) => Some((left, ABOVE_BOTTOM)),
            _ => None,
        }
    }

    fn multiply(&mut self, left: Value, right: Value) -> Value {
        let factor = self.known(right);
        match factor {
            _ if !self.can_overflow(BinaryOp::Mul, left, right) => {}
            // With a huge factor, the headroom would be a real part of what is allowed.
            Some(factor) if self.region.expects_room && i32::try_from(factor).is_ok() => {
                let most = (Bounds::ANY.most - HEADROOM) / i128::from(factor).abs();
                self.require(left, Bounds::between(-most, most));
            }
            _ => {
                let (product, overflows) = self.builder.ins().smul_overflow(left, right);
                self.bail_if(overflows);
                if left == right {
                    let root = Bounds::ANY.most.isqrt();
                    self.state.narrow(left, Bounds::between(-root, root));
                }
                return product;
            }
        }
        match factor {
            Some(factor) => self.scaled(left, factor),
            None => self.builder.ins().imul(left, right),
        }
    }

    /// The product with a constant, wrapped around.
    pub(super) fn scaled(&mut self, value: Value, factor: i64) -> Value {
        match factor {
            1 => value,
            2.. if factor.count_ones() == 1 => {
                self.builder.ins().ishl_imm_u(value, i64::from(factor.ilog2()))
            }
            // An address calculation is quicker than a multiplication.
            3 | 5 | 9 => {
                let shifted = self.builder.ins().ishl_imm_u(value, i64::from(factor.ilog2()));
                self.builder.ins().iadd(value, shifted)
            }
            _ => self.builder.ins().imul_imm_s(value, factor),
        }
    }

    fn shift(&mut self, op: BinaryOp, value: Value, count: Value) -> Value {
        self.require(count, Bounds::between(0, 63));
        match op {
            BinaryOp::Shl => self.builder.ins().ishl(value, count),
            BinaryOp::Shr => self.builder.ins().sshr(value, count),
            _ => self.builder.ins().ushr(value, count),
        }
    }
}
