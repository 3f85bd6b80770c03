//! How many values the data stack is sure to hold at each step.
//!
//! Where paths meet, and across calls and returns, up to two of those values travel in `r0` and
//! `r1`. Only values that are sure to exist may: fetching any other could fault too early.

use super::flow::Flow;
use super::{MIN_TEMPORARIES, Routine};
use crate::vimes::op::Op;

/// The most values that pass from block to block in registers. Every routine has as many
/// temporaries, so every caller can pass and receive them.
const MAX_PASSED: usize = MIN_TEMPORARIES;

/// Counting no further bounds how often a step's count can fall.
const MAX_COUNTED: u8 = 8;

pub(in crate::vimes) struct Depths {
    /// By step, unless it never runs.
    before: Vec<Option<u8>>,
    /// By routine, unless it never returns.
    returned: Vec<Option<u8>>,
}

impl Depths {
    pub(super) fn new(flow: &Flow, routines: &[Routine]) -> Self {
        let mut callers = vec![Vec::new(); routines.len()];
        let mut depths =
            Self { before: vec![None; flow.steps.len()], returned: vec![None; routines.len()] };
        let mut pending = vec![(flow.start, 0)];
        while let Some((index, depth)) = pending.pop() {
            let routine = flow.routine_of(index);
            // What is passed leaves room for the operands of an operation.
            let passed = (routines[routine].temporaries - MIN_TEMPORARIES).min(MAX_PASSED) as u8;
            let depth = depth.min(if flow.starts_block(index) { passed } else { MAX_COUNTED });
            let is_new = depths.before[index].is_none();
            if !lower(&mut depths.before[index], depth) {
                continue;
            }
            match flow.op(index) {
                Op::Call(target) => {
                    let callee = flow.routine_of(target);
                    callers[callee].extend(is_new.then_some(index));
                    pending.extend(depths.returned[callee].map(|depth| (index + 1, depth)));
                    pending.push((target, depth));
                }
                Op::Return => {
                    let depth = depth.min(passed);
                    if lower(&mut depths.returned[routine], depth) {
                        pending.extend(callers[routine].iter().map(|&call| (call + 1, depth)));
                    }
                }
                op => {
                    let (taken, left) = op.stack_effect();
                    let depth = depth.saturating_sub(taken) + left;
                    pending.extend(flow.successors(index).map(|next| (next, depth)));
                }
            }
        }
        depths
    }

    /// How many values there are at least as a step begins, unless it never runs. If it starts a
    /// block, they are all in registers.
    pub(in crate::vimes) fn before(&self, index: usize) -> Option<usize> {
        self.before[index].map(usize::from)
    }

    /// How many values are in registers as the routine of this step returns, if it ever does.
    pub(in crate::vimes) fn returned(&self, flow: &Flow, index: usize) -> Option<usize> {
        self.returned[flow.routine_of(index)].map(usize::from)
    }
}

/// Tells whether `bound` has changed.
fn lower(bound: &mut Option<u8>, depth: u8) -> bool {
    let is_lower = bound.is_none_or(|known| depth < known);
    if is_lower {
        *bound = Some(depth);
    }
    is_lower
}
