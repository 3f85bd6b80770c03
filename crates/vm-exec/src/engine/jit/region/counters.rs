//! Which registers a loop only counts with.
//!
//! A turn's fuel allows only so many small steps. So a counter that is far from overflowing when
//! its loop is entered needs no check inside. The answer only guides: native code checks a counter
//! on every way to a join on which it has not just been counted with.

use vm_bytecode::{BinaryOp, Instr, Reg, Value};

use super::Region;
use super::flow::{Control, Var, VarSet, effects, is_inline};

/// A larger step is checked like any other sum.
pub(in crate::engine::jit) const LARGEST_STEP: i64 = 1 << 16;

/// The register that `instr` moves by a small constant, if that is what it does.
pub(in crate::engine::jit) fn counted_by(instr: &Instr) -> Option<Reg> {
    let Instr::Eval { dest, op, left, right: Value::Const(step) } = *instr else { return None };
    let is_small = (-LARGEST_STEP..=LARGEST_STEP).contains(&step);
    (matches!(op, BinaryOp::Add | BinaryOp::Sub) && left == Value::Reg(dest) && is_small)
        .then_some(dest)
}

/// A loop is taken to be all that lies between a backward jump and its target.
pub(super) fn analyse(region: &mut Region) {
    let loops = Vec::from_iter(region.nodes.iter().filter_map(|(&end, node)| {
        Control::of(&node.instr).target.filter(|&head| head <= end).map(|head| head..=end)
    }));
    for body in loops {
        let counters = counters_of(region.nodes.range(body.clone()).map(|(_, node)| &node.instr));
        for (_, node) in region.nodes.range_mut(body) {
            node.counters |= counters & node.live;
        }
    }
}

fn counters_of<'a>(body: impl Iterator<Item = &'a Instr>) -> VarSet {
    let (mut counted, mut overwritten) = (VarSet::default(), VarSet::default());
    for instr in body {
        match counted_by(instr) {
            Some(register) => counted |= Var::Reg(register).into(),
            // After a call they would have to be checked anew, which gains nothing.
            None if !is_inline(instr) || Control::of(instr).calls => return VarSet::default(),
            None => overwritten |= effects(instr).1,
        }
    }
    counted - overwritten
}
