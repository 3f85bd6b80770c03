//! Operators and global registers. Whatever could fault or trap bails out first.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use vm_bytecode::{BinaryOp, Global};

use super::state::Test;
use super::{Emitter, TRUSTED, block_with};

impl Emitter<'_> {
    pub(super) fn compute(&mut self, op: BinaryOp, left: Value, right: Value) -> (Value, Test) {
        if let (Some(left), Some(right)) = (self.known(left), self.known(right))
            && let Ok(result) = op.apply(left, right)
        {
            return (self.constant(result), Test::Itself);
        }
        let value = match op {
            BinaryOp::Add if self.known(left).is_some() => self.add_or_subtract(op, right, left),
            BinaryOp::Add | BinaryOp::Sub => self.add_or_subtract(op, left, right),
            BinaryOp::Mul => self.multiply(left, right),
            BinaryOp::Div | BinaryOp::Rem | BinaryOp::Mod => return self.divide(op, left, right),
            BinaryOp::WrappingAdd => self.builder.ins().iadd(left, right),
            BinaryOp::WrappingSub => self.builder.ins().isub(left, right),
            BinaryOp::WrappingMul => self.builder.ins().imul(left, right),
            BinaryOp::And => self.builder.ins().band(left, right),
            BinaryOp::Or => self.builder.ins().bor(left, right),
            BinaryOp::Xor => self.builder.ins().bxor(left, right),
            BinaryOp::Shl | BinaryOp::Shr | BinaryOp::LogicalShr => self.shift(op, left, right),
            BinaryOp::Lt => return self.compare(IntCC::SignedLessThan, left, right),
            BinaryOp::Gt => return self.compare(IntCC::SignedGreaterThan, left, right),
            BinaryOp::Le => return self.compare(IntCC::SignedLessThanOrEqual, left, right),
            BinaryOp::Ge => return self.compare(IntCC::SignedGreaterThanOrEqual, left, right),
            BinaryOp::Eq => return self.compare(IntCC::Equal, left, right),
            BinaryOp::Ne => return self.compare(IntCC::NotEqual, left, right),
            BinaryOp::LogicalAnd => {
                let [left, right] = [left, right]
                    .map(|side| self.builder.ins().icmp_imm_u(IntCC::NotEqual, side, 0));
                let both = self.builder.ins().band(left, right);
                return self.flag(both);
            }
            BinaryOp::LogicalOr => {
                let (either, zero) = (self.builder.ins().bor(left, right), self.constant(0));
                return self.compare(IntCC::NotEqual, either, zero);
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

    fn compare(&mut self, condition: IntCC, left: Value, right: Value) -> (Value, Test) {
        let holds = self.builder.ins().icmp(condition, left, right);
        self.flag(holds)
    }

    fn flag(&mut self, condition: Value) -> (Value, Test) {
        (self.builder.ins().uextend(I64, condition), Test::Flag(condition))
    }

    fn add_or_subtract(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        let adds = op == BinaryOp::Add;
        let (result, overflows) = match self.known(right) {
            // Going the wrong way gives an overflow away, and Cranelift fuses a comparison with
            // its branch, which it does not do for the overflow flag.
            Some(step) => {
                let result = self
                    .builder
                    .ins()
                    .iadd_imm_s(left, if adds { step } else { step.wrapping_neg() });
                let wrong_way = if (step >= 0) == adds {
                    IntCC::SignedLessThan
                } else {
                    IntCC::SignedGreaterThan
                };
                (result, self.builder.ins().icmp(wrong_way, result, left))
            }
            None if adds => self.builder.ins().sadd_overflow(left, right),
            None => self.builder.ins().ssub_overflow(left, right),
        };
        self.bail_if(overflows);
        result
    }

    fn multiply(&mut self, left: Value, right: Value) -> Value {
        let (product, overflows) = self.builder.ins().smul_overflow(left, right);
        self.bail_if(overflows);
        // What follows need not wait for the multiplication, if a shift or an address
        // calculation gives the same product sooner.
        let quick = [(left, right), (right, left)].into_iter().find_map(|(value, factor)| {
            let factor = self.known(factor).filter(|&factor| factor > 1)?;
            (factor.count_ones() == 1 || matches!(factor, 3 | 5 | 9)).then_some((value, factor))
        });
        let Some((value, factor)) = quick else { return product };
        let shifted = self.builder.ins().ishl_imm_u(value, i64::from(factor.ilog2()));
        if factor % 2 == 0 { shifted } else { self.builder.ins().iadd(value, shifted) }
    }

    fn shift(&mut self, op: BinaryOp, value: Value, count: Value) -> Value {
        if !self.known(count).is_some_and(|count| (0..64).contains(&count)) {
            let is_outside = self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, count, 63);
            self.bail_if(is_outside);
        }
        match op {
            BinaryOp::Shl => self.builder.ins().ishl(value, count),
            BinaryOp::Shr => self.builder.ins().sshr(value, count),
            _ => self.builder.ins().ushr(value, count),
        }
    }

    /// The divisors 0 and -1 could trap, and are left to the reference engine.
    fn divide(&mut self, op: BinaryOp, dividend: Value, divisor: Value) -> (Value, Test) {
        match self.known(divisor) {
            None => (self.divide_by_variable(op, dividend, divisor), Test::Itself),
            Some(0 | -1) => (self.always_bail(), Test::Itself),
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
        let plus_one = self.builder.ins().iadd_imm_s(divisor, 1);
        let could_trap = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, plus_one, 1);
        self.bail_if(could_trap);
        let guarded = self.builder.current_block().unwrap_or(wide);
        self.builder.set_cold_block(guarded);
        let result = self.signed_division(op, dividend, divisor);
        self.builder.ins().jump(done, &[result.into()]);
        self.builder.switch_to_block(done);
        self.builder.block_params(done)[0]
    }

    fn signed_division(&mut self, op: BinaryOp, dividend: Value, divisor: Value) -> Value {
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

    // Cranelift's atomic operations are all sequentially consistent, as globals must be.
    fn global_address(&mut self, global: Global) -> Value {
        self.constant(self.linkage.globals[global.index()] as i64)
    }

    pub(super) fn read_global(&mut self, global: Global) -> Value {
        let address = self.global_address(global);
        self.builder.ins().atomic_load(I64, TRUSTED, address)
    }

    pub(super) fn write_global(&mut self, global: Global, value: Value) {
        let address = self.global_address(global);
        self.builder.ins().atomic_store(TRUSTED, value, address);
    }

    /// `gcas`.
    pub(super) fn exchange_global(
        &mut self,
        global: Global,
        expected: Value,
        new: Value,
    ) -> (Value, Test) {
        let address = self.global_address(global);
        let found = self.builder.ins().atomic_cas(TRUSTED, address, expected, new);
        self.compare(IntCC::Equal, found, expected)
    }

    /// `gadd`.
    pub(super) fn add_to_global(&mut self, global: Global, amount: Value) -> Value {
        let attempt = self.builder.create_block();
        self.builder.ins().jump(attempt, &[]);
        self.builder.switch_to_block(attempt);
        let before = self.read_global(global);
        let sum = self.add_or_subtract(BinaryOp::Add, before, amount);
        let (swapped, _) = self.exchange_global(global, before, sum);
        let lost_race = self.builder.ins().icmp_imm_u(IntCC::Equal, swapped, 0);
        self.branch_if(lost_race, attempt);
        before
    }
}
