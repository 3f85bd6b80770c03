//! Whether an instruction does with names just what it would do with real handles and ids.
//!
//! It does if it only passes them on, or asks what is the same for all that they might stand for:
//! a handle is at least 2⁶², a spawned thread's id is above 1, and no two are equal.

use vm_bytecode::{BinaryOp, Instr, Value};

use super::Gap;
use crate::heap::Lookup;
use crate::ops::Core;
use crate::sync::Ordering::SeqCst;
use crate::verify::foresight::{Insight, Subject};
use crate::verify::state::{Class, Name, is_name};

const LEAST_HANDLE: i64 = 1 << 62;

pub(super) enum Sight {
    Clear,
    /// It writes out a name, and goes on as ever.
    PrintsName,
}

/// For the running thread's next instruction, whose subject is really `subject`.
#[inline]
pub(super) fn check(core: &Core<'_>, insight: &Insight, subject: i64) -> Result<Sight, Gap> {
    let thread = core.thread;
    let read = |value: Value| value.read(|register| thread.get(register));
    let global =
        |global: vm_bytecode::Global| Some(core.machine.globals[global.index()].load(SeqCst));
    let cell = |index: Value| core.heap.readable_cells(subject)?.get(read(index));
    // What it computes on the way, unless it faults before that.
    let computation = match insight.instr {
        Instr::Eval { op, left, right, .. } | Instr::Assert { op, left, right } => {
            return compute(op, read(left), read(right), core);
        }
        Instr::Neg { value, .. } => Some((BinaryOp::Sub, 0, read(value))),
        Instr::Inv { value, .. } => Some((BinaryOp::Xor, -1, read(value))),
        Instr::Gadd { global: it, value, .. } => {
            global(it).map(|old| (BinaryOp::Add, old, read(value)))
        }
        Instr::Aadd { index, value, .. } => {
            cell(index).map(|old| (BinaryOp::Add, old, read(value)))
        }
        Instr::Gcas { global: it, expected, .. } => {
            global(it).map(|old| (BinaryOp::Eq, old, read(expected)))
        }
        Instr::Acas { index, expected, .. } => {
            cell(index).map(|old| (BinaryOp::Eq, old, read(expected)))
        }
        Instr::Print { value } | Instr::Puti { port: Value::Const(_), value }
            if is_name(read(value)) =>
        {
            return Ok(Sight::PrintsName);
        }
        Instr::Native { .. } => return Err(Gap::Native(thread.pc())),
        _ => None,
    };
    let may_be_forged = match insight.subject {
        Some(Subject::Thread(register)) => {
            thread.get(register) > 1 && !is_name(thread.get(register))
        }
        Some(Subject::Object(register)) => may_be_handle(thread.get(register)),
        None => false,
    };
    if may_be_forged || insight.numbers.iter().any(|register| is_name(thread.get(register))) {
        return Err(Gap::Bits(thread.pc()));
    }
    computation.map_or(Ok(Sight::Clear), |(op, left, right)| compute(op, left, right, core))
}

/// Whether a number that is no name could be the handle of something in a real run.
pub(super) fn may_be_handle(value: i64) -> bool {
    value >= LEAST_HANDLE && !is_name(value)
}

#[inline]
fn compute(op: BinaryOp, left: i64, right: i64, core: &Core<'_>) -> Result<Sight, Gap> {
    use BinaryOp::*;
    let is_clear = match (Name::of(left), Name::of(right)) {
        (None, None) if op.apply(left, right).is_ok_and(is_name) => {
            return Err(Gap::ReservedNumber);
        }
        (None, None) => true,
        _ if matches!(op, LogicalAnd | LogicalOr) => true,
        (Some(_), Some(_)) => {
            matches!(op, Eq | Ne)
                || left == right && (op.is_comparison() || matches!(op, Sub | Xor))
        }
        (Some(name), None) if op.is_comparison() => is_below(right, name),
        (None, Some(name)) if op.is_comparison() => is_below(left, name),
        (Some(_), None) => right == 0 && matches!(op, Add | Sub | Or | Xor),
        (None, Some(_)) => left == 0 && matches!(op, Add | Or | Xor),
    };
    if is_clear { Ok(Sight::Clear) } else { Err(Gap::Bits(core.thread.pc())) }
}

fn is_below(number: i64, name: Name) -> bool {
    if name.class() == Class::Thread { number <= 1 } else { number < LEAST_HANDLE }
}
