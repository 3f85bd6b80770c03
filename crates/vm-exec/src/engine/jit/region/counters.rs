//! Which registers a loop only counts with.
//!
//! A turn's fuel allows only so many small steps. So a counter that is far from overflowing when
//! its loop is entered needs no check inside. The answer only guides: native code checks a counter
//! on every way to the loop's head on which it has not just been counted with.

use vm_bytecode::{BinaryOp, Instr, Reg, Value};

use super::flow::{Var, VarSet, effects};

/// A larger step is checked like any other sum.
pub(in crate::engine::jit) const LARGEST_STEP: i64 = 1 << 16;

/// The register that `instr` moves by a small constant, if that is what it does.
pub(in crate::engine::jit) fn counted_by(instr: &Instr) -> Option<Reg> {
    let Instr::Eval { dest, op, left, right: Value::Const(step) } = *instr else { return None };
    let is_small = (-LARGEST_STEP..=LARGEST_STEP).contains(&step);
    (matches!(op, BinaryOp::Add | BinaryOp::Sub) && left == Value::Reg(dest) && is_small)
        .then_some(dest)
}

pub(super) fn counters_of<'a>(body: impl Iterator<Item = &'a Instr>) -> VarSet {
    let (mut counted, mut overwritten) = (VarSet::default(), VarSet::default());
    for instr in body {
        match counted_by(instr) {
            Some(register) => counted |= Var::Reg(register).into(),
            None => overwritten |= effects(instr).1,
        }
    }
    counted - overwritten
}
