//! Operators. Whatever could fault or trap bails out first.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use vm_bytecode::BinaryOp;

use super::bounds::Bounds;
use super::state::Test;
use super::{Emitter, block_with};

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
            BinaryOp::WrappingAdd => self.builder.ins().iadd(left, right),
            BinaryOp::WrappingSub => self.builder.ins().isub(left, right),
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
    fn always_bail(&mut self) -> Value {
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
                let above_least = self.builder.ins().iadd_imm_s(value, -least as i64);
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
        } else if self.can_overflow(op, left, right) {
            let (result, overflows) = match adds {
                true => self.builder.ins().sadd_overflow(left, right),
                false => self.builder.ins().ssub_overflow(left, right),
            };
            self.bail_if(overflows);
            return result;
        }
        if adds {
            self.builder.ins().iadd(left, right)
        } else {
            self.builder.ins().isub(left, right)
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
            // An address calculation is quicker than a multiplication.
            Some(factor @ (3 | 5 | 9)) => {
                let shifted = self.builder.ins().ishl_imm_u(left, i64::from(factor.ilog2()));
                self.builder.ins().iadd(left, shifted)
            }
            _ => self.builder.ins().imul(left, right),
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

    /// A divisor of 0, and the smallest number over -1, would trap.
    fn divide(&mut self, op: BinaryOp, dividend: Value, divisor: Value) -> (Value, Test) {
        match self.known(divisor) {
            None => (self.divide_by_variable(op, dividend, divisor), Test::Itself),
            Some(0) => (self.always_bail(), Test::Itself),
            Some(-1) if op == BinaryOp::Div => self.compute(BinaryOp::Mul, dividend, divisor),
            Some(-1) => (self.constant(0), Test::Itself),
            Some(power @ 1..) if power.count_ones() == 1 => {
                self.divide_by_power(op, dividend, power)
            }
            // Cranelift multiplies instead.
            Some(_) => (self.signed_division(op, dividend, divisor), Test::Itself),
        }
    }

    fn divide_by_power(&mut self, op: BinaryOp, dividend: Value, power: i64) -> (Value, Test) {
        let (divisor, bits) =
            (self.constant(power), self.builder.ins().band_imm_s(dividend, power - 1));
        let test = Test::LowBits { bits, dividend, power };
        match op {
            BinaryOp::Mod => (bits, test),
            BinaryOp::Rem => (self.signed_division(op, dividend, divisor), test),
            // With no remainder there is nothing to round.
            _ if self.state.multiple == Some((dividend, power)) => {
                (self.builder.ins().sshr_imm_u(dividend, i64::from(power.ilog2())), Test::Itself)
            }
            _ => (self.signed_division(op, dividend, divisor), Test::Itself),
        }
    }

    /// Most operands fit in 32 bits, and processors divide those faster.
    fn divide_by_variable(&mut self, op: BinaryOp, dividend: Value, divisor: Value) -> Value {
        let (wide, done) = (self.builder.create_block(), block_with(&mut self.builder, 1));
        // One less, so that the same test also catches a divisor of 0.
        let minus_one = self.builder.ins().iadd_imm_s(divisor, -1);
        let either = self.builder.ins().bor(dividend, minus_one);
        let is_wide =
            self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, either, i64::from(i32::MAX));
        self.branch_if(is_wide, wide);

        let [left, right] = [dividend, divisor].map(|side| self.builder.ins().ireduce(I32, side));
        let narrow = match op {
            BinaryOp::Div => self.builder.ins().udiv(left, right),
            _ => self.builder.ins().urem(left, right),
        };
        let result = self.builder.ins().uextend(I64, narrow);
        self.builder.ins().jump(done, &[result.into()]);

        self.builder.switch_to_block(wide);
        self.builder.set_cold_block(wide);
        let [is_zero, is_minus_one, is_smallest] =
            [(divisor, 0), (divisor, -1), (dividend, i64::MIN)]
                .map(|(value, number)| self.builder.ins().icmp_imm_s(IntCC::Equal, value, number));
        let overflows = self.builder.ins().band(is_minus_one, is_smallest);
        let would_trap = self.builder.ins().bor(is_zero, overflows);
        self.bail_if(would_trap);
        let guarded = self.builder.current_block().unwrap_or(wide);
        self.builder.set_cold_block(guarded);
        let result = self.signed_division(op, dividend, divisor);
        self.builder.ins().jump(done, &[result.into()]);
        self.builder.switch_to_block(done);
        self.builder.block_params(done)[0]
    }

    fn signed_division(&mut self, op: BinaryOp, dividend: Value, divisor: Value) -> Value {
        // Without signs there is no rounding to correct.
        if [dividend, divisor].iter().all(|&side| self.bounds(side).is_within(Bounds::NOT_NEGATIVE))
        {
            return match op {
                BinaryOp::Div => self.builder.ins().udiv(dividend, divisor),
                _ => self.builder.ins().urem(dividend, divisor),
            };
        }
        if op == BinaryOp::Div {
            return self.builder.ins().sdiv(dividend, divisor);
        }
        let remainder = self.builder.ins().srem(dividend, divisor);
        if op == BinaryOp::Rem {
            return remainder;
        }
        let (sign, size) =
            (self.builder.ins().sshr_imm_u(remainder, 63), self.builder.ins().iabs(divisor));
        let correction = self.builder.ins().band(sign, size);
        self.builder.ins().iadd(remainder, correction)
    }
}
