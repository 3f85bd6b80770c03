//! What the assembler folds is what every engine computes, and what it refuses is a fault.

use std::fmt::Write;

use proptest::prelude::*;
use vm_bytecode::{BinaryOp, Instr};
use vm_exec::{Cause, Host};

use crate::generator::EDGE_VALUES;
use crate::harness::{ENGINES, Run, assemble, options, property_config};

/// The value of a constant expression, unless the assembler refuses it.
fn fold(expression: &str) -> Option<i64> {
    let source = format!("set r0 {expression}");
    match vm_asm::assemble("fold.vm", source, &vm_asm::Options::default()).program?.code[..] {
        [Instr::Set { value, .. }] => Some(value),
        ref code => panic!("{expression} became {code:?}"),
    }
}

/// Instructions that should each leave the value of `expression` in `r0`, given `r0` and `r1`.
struct Case {
    expression: String,
    registers: [i64; 2],
    instructions: Vec<String>,
}

impl Case {
    fn binary(op: BinaryOp, left: i64, right: i64) -> Self {
        let operands = [
            "r0 r1".to_owned(),
            format!("r0 {right}"),
            format!("{left} r1"),
            format!("{left} {right}"),
        ];
        Self {
            expression: format!("({left}) {op} ({right})"),
            registers: [left, right],
            instructions: operands.map(|operands| format!("eval r0 {op} {operands}")).into(),
        }
    }

    fn unary(mnemonic: &str, symbol: &str, value: i64) -> Self {
        Self {
            expression: format!("{symbol}({value})"),
            registers: [0, value],
            instructions: vec![format!("{mnemonic} r0 r1"), format!("{mnemonic} r0 {value}")],
        }
    }

    /// The operands pass through globals, so that a compiler cannot fold them itself.
    fn setup(&self) -> String {
        let [first, second] = self.registers;
        format!("gset g0 {first}\ngset g1 {second}\ngcopy r0 g0\ngcopy r1 g1\n")
    }
}

fn check(cases: impl IntoIterator<Item = Case>) {
    let (mut source, mut expected) = (String::new(), Vec::new());
    for case in cases {
        let folded = fold(&case.expression);
        for instruction in &case.instructions {
            let Some(value) = folded else {
                check_fault(&case, instruction);
                continue;
            };
            writeln!(source, "{}{instruction}\nprint r0", case.setup()).unwrap();
            expected.push((value.to_string(), format!("{} as `{instruction}`", case.expression)));
        }
    }
    let program = assemble(&source);
    for &engine in ENGINES {
        let run = Run::of(&program, &options(engine, 1), Host::new());
        let mut lines = run.output.lines();
        for (value, what) in &expected {
            assert_eq!(lines.next(), Some(value.as_str()), "{what} on {engine:?}");
        }
    }
}

fn check_fault(case: &Case, instruction: &str) {
    let program = assemble(&(case.setup() + instruction));
    for &engine in ENGINES {
        let run = Run::of(&program, &options(engine, 1), Host::new());
        let context = format!("{} as `{instruction}` on {engine:?}", case.expression);
        let fault = run.fault().unwrap_or_else(|| panic!("{context} does not fault"));
        let Cause::Arithmetic { left, right, .. } = fault.cause else {
            panic!("{context}: {fault}")
        };
        assert_eq!([left, right], case.registers, "{context}");
        assert_eq!(run.outcome.registers[..2], case.registers, "{context}");
        assert_eq!(fault.address, program.end() - 1, "{context}");
    }
}

#[test]
fn binary_operators_on_edge_values() {
    for &op in BinaryOp::ALL {
        for &left in EDGE_VALUES {
            check(EDGE_VALUES.iter().map(|&right| Case::binary(op, left, right)));
        }
    }
}

#[test]
fn unary_operators_on_edge_values() {
    for (mnemonic, symbol) in [("neg", "-"), ("inv", "~"), ("not", "!")] {
        check(EDGE_VALUES.iter().map(|&value| Case::unary(mnemonic, symbol, value)));
    }
}

fn of_any_width() -> impl Strategy<Value = i64> {
    (any::<i64>(), 0..64).prop_map(|(bits, shift)| bits >> shift)
}

proptest! {
    #![proptest_config(property_config(100))]

    #[test]
    fn binary_operators_on_any_values(left in of_any_width(), right in of_any_width()) {
        check(BinaryOp::ALL.iter().map(|&op| Case::binary(op, left, right)));
    }

    /// Dividing by multiplying goes wrong first beside the largest multiples of the divisor.
    #[test]
    fn division_beside_multiples(divisor in of_any_width()) {
        let multiple = |near: i64| near - near.checked_rem(divisor).unwrap_or(0);
        let multiples = [i64::MIN, i64::MAX, u32::MAX.into(), divisor].map(multiple);
        let dividends = multiples.map(|exact| [-1, 0, 1].map(|step| exact.wrapping_add(step)));
        for op in [BinaryOp::Div, BinaryOp::Rem, BinaryOp::Mod] {
            check(dividends.as_flattened().iter().map(|&left| Case::binary(op, left, divisor)));
        }
    }
}
