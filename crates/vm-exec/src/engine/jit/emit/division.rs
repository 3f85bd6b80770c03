//! Quotients and remainders. Dividing is slow, so a constant divisor becomes a shift or a
//! multiplication, and a variable one is tried in 32 bits.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use vm_bytecode::BinaryOp;

use super::bounds::Bounds;
use super::state::Test;
use super::{Emitter, block_with};

/// `(n * factor) >> (64 + shift)` is `n / divisor` for any `n` from 0 up, and one less for any
/// below, after Granlund and Montgomery.
struct Reciprocal {
    factor: u64,
    shift: u32,
}

impl Reciprocal {
    /// For a `divisor` above 2 that is no power of two.
    fn of(divisor: u64) -> Self {
        let divisor = u128::from(divisor);
        // Rounding up must add less than 1 / divisor to the quotient of the largest number.
        let is_close = |&shift: &u32| divisor - (1 << (64 + shift)) % divisor < 2 << shift;
        let shift = (0..).find(is_close).expect("the divisor's own size is close enough");
        Self { factor: ((1 << (64 + shift)) / divisor + 1) as u64, shift }
    }
}

impl Emitter<'_> {
    /// A divisor of 0, and the smallest number over -1, would trap.
    pub(super) fn divide(
        &mut self,
        op: BinaryOp,
        dividend: Value,
        divisor: Value,
    ) -> (Value, Test) {
        match self.known(divisor) {
            Some(0) => (self.always_bail(), Test::Itself),
            Some(1 | -1) if op == BinaryOp::Div => self.compute(BinaryOp::Mul, dividend, divisor),
            Some(1 | -1) => (self.constant(0), Test::Itself),
            Some(divisor @ 2..) => self.divide_by_constant(op, dividend, divisor),
            _ => (self.divide_by_variable(op, dividend, divisor), Test::Itself),
        }
    }

    fn divide_by_constant(&mut self, op: BinaryOp, dividend: Value, divisor: i64) -> (Value, Test) {
        let has_sign = !self.bounds(dividend).is_within(Bounds::NOT_NEGATIVE);
        if divisor.count_ones() == 1 {
            return self.divide_by_power(op, dividend, divisor, has_sign);
        }
        let Reciprocal { factor, shift } = Reciprocal::of(divisor.cast_unsigned());
        let (factor, is_wide) = (self.constant(factor.cast_signed()), factor.cast_signed() < 0);
        let mut quotient = match has_sign {
            true => self.builder.ins().smulhi(dividend, factor),
            false => self.builder.ins().umulhi(dividend, factor),
        };
        if has_sign && is_wide {
            quotient = self.builder.ins().iadd(quotient, dividend);
        }
        if shift > 0 {
            quotient = self.builder.ins().sshr_imm_u(quotient, i64::from(shift));
        }
        if has_sign {
            let sign = self.builder.ins().sshr_imm_u(dividend, 63);
            quotient = self.builder.ins().isub(quotient, sign);
        }
        if op == BinaryOp::Div {
            return (quotient, Test::Itself);
        }
        let whole = self.scaled(quotient, divisor);
        let mut remainder = self.builder.ins().isub(dividend, whole);
        if op == BinaryOp::Mod && has_sign {
            let size = self.constant(divisor);
            remainder = self.made_positive(remainder, size);
        }
        (remainder, Test::Itself)
    }

    fn divide_by_power(
        &mut self,
        op: BinaryOp,
        dividend: Value,
        power: i64,
        has_sign: bool,
    ) -> (Value, Test) {
        let (shift, bits) =
            (i64::from(power.ilog2()), self.builder.ins().band_imm_s(dividend, power - 1));
        let test = Test::LowBits { bits, dividend, power };
        // With no remainder there is nothing to round.
        let rounds_up = has_sign && self.state.multiple != Some((dividend, power));
        if op == BinaryOp::Mod || op == BinaryOp::Rem && !rounds_up {
            return (bits, test);
        }
        let mut rounded = dividend;
        if rounds_up {
            let sign =
                if shift > 1 { self.builder.ins().sshr_imm_u(dividend, 63) } else { dividend };
            let almost_one = self.builder.ins().ushr_imm_u(sign, 64 - shift);
            rounded = self.builder.ins().iadd(dividend, almost_one);
        }
        if op == BinaryOp::Div {
            return (self.builder.ins().sshr_imm_u(rounded, shift), Test::Itself);
        }
        let whole = self.builder.ins().band_imm_s(rounded, -power);
        (self.builder.ins().isub(dividend, whole), test)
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
        let mut result = match op {
            BinaryOp::Div => self.builder.ins().sdiv(dividend, divisor),
            _ => self.builder.ins().srem(dividend, divisor),
        };
        if op == BinaryOp::Mod {
            let size = self.builder.ins().iabs(divisor);
            result = self.made_positive(result, size);
        }
        self.builder.ins().jump(done, &[result.into()]);
        self.builder.switch_to_block(done);
        self.builder.block_params(done)[0]
    }

    fn made_positive(&mut self, remainder: Value, size_of_divisor: Value) -> Value {
        let sign = self.builder.ins().sshr_imm_u(remainder, 63);
        let correction = self.builder.ins().band(sign, size_of_divisor);
        self.builder.ins().iadd(remainder, correction)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reciprocal_is_exact_beside_the_largest_multiples() {
        let near_powers = (3..63).flat_map(|power| [(1 << power) - 1, (1 << power) + 1]);
        for divisor in (3..2000).chain(near_powers).chain([1_000_000_007, i64::MAX]) {
            if divisor.count_ones() == 1 {
                continue;
            }
            let Reciprocal { factor, shift } = Reciprocal::of(divisor.cast_unsigned());
            let last = i64::MAX / divisor * divisor;
            let sizes = [0, 1, divisor - 1, divisor, last - 1, last, i64::MAX];
            for number in sizes.into_iter().flat_map(|size| [size, -size]).chain([i64::MIN]) {
                let scaled = (i128::from(number) * i128::from(factor)) >> (64 + shift);
                assert_eq!(scaled as i64 + i64::from(number < 0), number / divisor, "{divisor}");
            }
        }
    }
}
