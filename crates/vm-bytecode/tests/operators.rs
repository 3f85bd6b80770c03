//! The operators at the edges of their ranges.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use vm_bytecode::ArithmeticError::{self, DivisionByZero, Overflow, ShiftCount};
use vm_bytecode::BinaryOp::{self, *};
use vm_bytecode::UnaryOp;

const MIN: i64 = i64::MIN;
const MAX: i64 = i64::MAX;

#[test]
fn binary_operators_at_their_edges() {
    let cases: &[(i64, BinaryOp, i64, Result<i64, ArithmeticError>)] = &[
        (MAX, Add, 1, Err(Overflow)),
        (MAX, Add, MIN, Ok(-1)),
        (0, Sub, MIN, Err(Overflow)),
        (-1, Sub, MAX, Ok(MIN)),
        (MIN, Mul, -1, Err(Overflow)),
        (1 << 62, Mul, -2, Ok(MIN)),
        (-7, Div, 2, Ok(-3)),
        (MIN, Div, -1, Err(Overflow)),
        (0, Div, 0, Err(DivisionByZero)),
        (-7, Rem, 2, Ok(-1)),
        (7, Rem, -2, Ok(1)),
        (MIN, Rem, -1, Ok(0)),
        (1, Rem, 0, Err(DivisionByZero)),
        (-7, Mod, 3, Ok(2)),
        (-7, Mod, -3, Ok(2)),
        (MIN, Mod, -1, Ok(0)),
        (-1, Mod, MIN, Ok(MAX)),
        (1, Mod, 0, Err(DivisionByZero)),
        (MAX, WrappingAdd, 1, Ok(MIN)),
        (MIN, WrappingSub, 1, Ok(MAX)),
        (MIN, WrappingMul, -1, Ok(MIN)),
        (MIN, Lt, MAX, Ok(1)),
        (-1, Gt, 0, Ok(0)),
        (MAX, Le, MAX, Ok(1)),
        (MIN, Ge, MAX, Ok(0)),
        (MIN, Eq, 0, Ok(0)),
        (MIN, Ne, 0, Ok(1)),
        (-1, And, MIN, Ok(MIN)),
        (MAX, Or, MIN, Ok(-1)),
        (-1, Xor, MAX, Ok(MIN)),
        (3, Shl, 63, Ok(MIN)),
        (1, Shl, 64, Err(ShiftCount)),
        (1, Shl, 1 << 32, Err(ShiftCount)),
        (MIN, Shr, 63, Ok(-1)),
        (1, Shr, -1, Err(ShiftCount)),
        (MIN, LogicalShr, 63, Ok(1)),
        (-1, LogicalShr, 0, Ok(-1)),
        (0, LogicalShr, 64, Err(ShiftCount)),
        (1, LogicalAnd, 2, Ok(1)),
        (MIN, LogicalAnd, 0, Ok(0)),
        (0, LogicalOr, MIN, Ok(1)),
        (0, LogicalOr, 0, Ok(0)),
    ];
    for &(left, op, right, expected) in cases {
        assert_eq!(op.apply(left, right), expected, "{left} {op} {right}");
    }
    for op in BinaryOp::ALL {
        assert!(cases.iter().any(|case| case.1 == *op), "{op} has no case");
    }
}

#[test]
fn unary_operators_at_their_edges() {
    assert_eq!(UnaryOp::Neg.apply(MIN), Err(Overflow));
    assert_eq!(UnaryOp::Neg.apply(MAX), Ok(MIN + 1));
    assert_eq!(UnaryOp::Inv.apply(MIN), Ok(MAX));
    assert_eq!([0, 1, MIN].map(|value| UnaryOp::Not.apply(value)), [Ok(1), Ok(0), Ok(0)]);
}

fn any_magnitude() -> impl Strategy<Value = i64> {
    (any::<i64>(), 0..64).prop_map(|(value, shift)| value >> shift)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(2000)
    })]

    #[test]
    fn arithmetic_agrees_with_wider_integers(left in any_magnitude(), right in any_magnitude()) {
        let (wide_left, wide_right) = (i128::from(left), i128::from(right));
        for (op, exact) in [
            (Add, Some(wide_left + wide_right)),
            (Sub, Some(wide_left - wide_right)),
            (Mul, Some(wide_left * wide_right)),
            (Div, wide_left.checked_div(wide_right)),
            (Rem, wide_left.checked_rem(wide_right)),
            (Mod, wide_left.checked_rem_euclid(wide_right)),
        ] {
            let narrow = |exact| i64::try_from(exact).map_err(|_| Overflow);
            prop_assert_eq!(op.apply(left, right), exact.ok_or(DivisionByZero).and_then(narrow));
        }
    }
}
