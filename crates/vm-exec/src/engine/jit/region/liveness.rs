//! Which variables stay in machine registers where paths meet.
//!
//! `live` and `dirty` only guide: code is emitted to load what is missing and to store what the
//! next node does not expect to be dirty, so a poor answer costs speed. `doomed` must be right.

use std::collections::BTreeMap;

use vm_bytecode::{Address, BinaryOp, Instr};

use super::flow::{Var, VarSet, effects, is_inline};
use super::{Fork, Region};

pub(super) fn analyse(region: &mut Region) {
    let effects: BTreeMap<Address, (VarSet, VarSet)> =
        region.nodes.iter().map(|(&address, node)| (address, effects(&node.instr))).collect();
    while spread_liveness(region, &effects) {}
    while spread_dirt(region, &effects) {}
    for &address in effects.keys() {
        let doomed = doomed_at(region, address, &effects);
        region.nodes.entry(address).and_modify(|node| node.doomed = doomed);
    }
}

/// A variable is live if some path reads it before it is written or forgotten.
fn spread_liveness(region: &mut Region, effects: &BTreeMap<Address, (VarSet, VarSet)>) -> bool {
    let stored: VarSet = Var::stored().collect();
    let mut changed = false;
    for (&address, &(reads, writes)) in effects.iter().rev() {
        let node = &region.nodes[&address];
        let successors = node.successors(address).filter_map(|next| region.nodes.get(&next));
        let after = successors.fold(VarSet::default(), |live, next| live | next.live);
        let live = match node.instr {
            // A routine would have to carry its callers' views, whether or not it is short.
            Instr::Ret => reads | (after & stored),
            _ if is_inline(&node.instr) => reads | (after - writes),
            _ => reads,
        };
        // What only one side of a fork writes keeps its old value on the other.
        let [first, second] = node.fork.as_ref().map(Fork::written).unwrap_or_default();
        let live = live | (first - second) | (second - first);
        changed |= live != node.live;
        region.nodes.entry(address).and_modify(|node| node.live = live);
    }
    changed
}

/// A variable is dirty if some path has written it and kept it in a machine register since.
fn spread_dirt(region: &mut Region, effects: &BTreeMap<Address, (VarSet, VarSet)>) -> bool {
    let mut changed = false;
    for (&address, &(_, writes)) in effects {
        let node = &region.nodes[&address];
        let after = if is_inline(&node.instr) { node.dirty | writes } else { VarSet::default() };
        for next in Vec::from_iter(node.successors(address)) {
            if let Some(next) = region.nodes.get_mut(&next) {
                let before = next.dirty;
                next.dirty |= after & next.live;
                changed |= next.dirty != before;
            }
        }
    }
    changed
}

/// The registers that are written, and not read, by the instructions from `start` that can neither
/// fail nor leave native code. Their old values need not be stored on the way here.
fn doomed_at(
    region: &Region,
    start: Address,
    effects: &BTreeMap<Address, (VarSet, VarSet)>,
) -> VarSet {
    let (mut read, mut doomed) = (VarSet::default(), VarSet::default());
    for address in start.. {
        let Some(node) = region.nodes.get(&address) else { break };
        if node.is_join != (address == start) || !cannot_fail(&node.instr) {
            break;
        }
        let (reads, writes) = effects[&address];
        read |= reads;
        doomed |= writes - read;
    }
    doomed
}

fn cannot_fail(instr: &Instr) -> bool {
    use BinaryOp::*;
    match instr {
        Instr::Set { .. } | Instr::Copy { .. } | Instr::Inv { .. } | Instr::Not { .. } => true,
        Instr::Eval { op, .. } => {
            op.is_comparison()
                || matches!(op, WrappingAdd | WrappingSub | WrappingMul | And | Or | Xor)
        }
        _ => false,
    }
}
