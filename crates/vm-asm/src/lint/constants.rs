//! Constant operands that make their instruction fault. Such code still assembles.

use std::ops::RangeInclusive;

use vm_bytecode::{ArithmeticError, Instr, Operand, Value};

use crate::diagnostic::{Code, Report, Reports};
use crate::source::Span;

/// Warns of each such operand of `instr`. `span_of` gives an operand's place by its index.
pub(crate) fn check_constants(
    instr: Instr,
    operands: &[Operand],
    span_of: impl Fn(usize) -> Span,
    reports: &mut Reports,
) {
    for (index, (operand, spec)) in operands.iter().zip(instr.opcode().operands()).enumerate() {
        let &Operand::Value(Value::Const(value)) = operand else { continue };
        let Some((what, allowed)) = allowed_values(instr, spec.name) else {
            if value == 0 && spec.name == "right" && divides(instr) {
                reports.warning(span_of(index), || zero_divisor(span_of(index)));
            }
            continue;
        };
        if !allowed.contains(&value) {
            reports.warning(span_of(index), || out_of_range(what, value, allowed, span_of(index)));
        }
    }
}

fn divides(instr: Instr) -> bool {
    matches!(instr, Instr::Eval { op, .. } | Instr::Assert { op, .. } if op.divides())
}

fn allowed_values(instr: Instr, operand: &str) -> Option<(&'static str, RangeInclusive<i64>)> {
    Some(match (instr, operand) {
        (Instr::Eval { op, .. } | Instr::Assert { op, .. }, "right")
            if op.apply(0, -1) == Err(ArithmeticError::ShiftCount) =>
        {
            ("a shift count", 0..=63)
        }
        (Instr::Halt { .. }, _) => ("an exit status", 0..=255),
        (Instr::Bset { .. }, "value") | (_, "byte") => ("a byte", 0..=255),
        (_, "priority") => ("a priority", 1..=10),
        (_, "milliseconds") => ("a time", 0..=i64::MAX),
        (_, "length" | "capacity") => ("a size", 0..=i64::MAX),
        (Instr::Choose { .. }, _) => ("a count", 1..=i64::MAX),
        (_, "count") => ("a count", 0..=i64::MAX),
        (_, "depth") => ("a depth", 0..=i64::MAX),
        (_, "index" | "start") => ("an index", 0..=i64::MAX),
        (_, "port") => ("a port", 0..=i64::MAX),
        _ => return None,
    })
}

fn zero_divisor(span: Span) -> Report {
    let message = "division by zero: this instruction faults whenever it runs";
    Report::new(Code::ZeroDivisor, message, span, "the divisor is 0")
        .help("the divisor comes last: `eval dest / left right` divides `left` by `right`")
}

pub(crate) fn out_of_range(
    what: &str,
    value: i64,
    allowed: RangeInclusive<i64>,
    span: Span,
) -> Report {
    let message = format!("{what} cannot be {value}: this instruction faults whenever it runs");
    let help = match allowed.into_inner() {
        (least, i64::MAX) => format!("use a value of {least} or more"),
        (least, most) => format!("use a value from {least} to {most}"),
    };
    Report::new(Code::CertainFault, message, span, "out of range").help(help)
}
