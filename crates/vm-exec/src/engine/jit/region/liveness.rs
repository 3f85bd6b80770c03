//! Which variables stay in machine registers where paths meet.
//!
//! `live` and `dirty` only guide: code is emitted to load what is missing and to store what the
//! next node does not expect to be dirty, so a poor answer costs speed. `doomed` must be right.

use std::collections::BTreeSet;

use vm_bytecode::{BinaryOp, Instr};

use super::flow::{Var, VarSet};
use super::{Fork, NodeId, Region, Role};

/// With more variables than this, some would not get a machine register.
pub(in crate::engine::jit) const MOST_IN_REGISTERS: usize = 10;

type Effects = [(VarSet, VarSet)];

pub(super) fn analyse(region: &mut Region) {
    let effects = Vec::from_iter(region.nodes.iter().map(|node| node.effects()));
    spread_liveness(region, &effects);
    for node in region.nodes.iter_mut().filter(|node| node.role != Role::Plain) {
        for [_, length, room] in Var::all_views() {
            // Reading by the room bails out on a tuple, so the cautious read by the length.
            if node.live.contains(room) {
                let both = node.live | length.into();
                node.live = if region.expects_room { both - length.into() } else { both };
            }
        }
        for cheap in [&Var::LIMITS[..], &Var::BLOCKS] {
            if node.live.len() > MOST_IN_REGISTERS {
                node.live = node.live - cheap.iter().copied().collect();
            }
        }
    }
    spread_dirt(region, &effects);
    for id in 0..region.nodes.len() {
        if region.nodes[id].role != Role::Plain {
            region.nodes[id].doomed = doomed_at(region, id, &effects);
        }
    }
}

/// A variable is live if some path reads it before it is written or forgotten.
fn spread_liveness(region: &mut Region, effects: &Effects) {
    let (views, predecessors) = (VarSet::from_iter(Var::views()), region.predecessors(|_| true));
    let mut pending = BTreeSet::from_iter(0..region.nodes.len());
    while let Some(id) = pending.pop_last() {
        let (node, (reads, writes)) = (&region.nodes[id], effects[id]);
        let live_on = |live, next: NodeId| live | region.nodes[next].live;
        let after = node.ways.iter().map(|way| way.to).fold(VarSet::default(), live_on);
        let mut live = match node.instr {
            // A routine would have to carry the views of all its callers.
            Some(Instr::Ret) if node.returns_to.is_none() => reads | (after - views),
            _ if node.is_inline() => reads | (after - writes),
            _ => reads,
        };
        // What only one side of a fork writes keeps its old value on the other.
        let [first, second] = node.fork.as_ref().map(Fork::written).unwrap_or_default();
        live |= (first - second) | (second - first);
        // A handle that changes from round to round is looked up where it is used.
        for var in node.body.written.iter() {
            if let Var::Reg(register) = var
                && let own = VarSet::from_iter(Var::views_of(register))
                && live & own != VarSet::default()
            {
                live = (live - own) | var.into();
            }
        }
        if live != node.live {
            region.nodes[id].live = live;
            pending.extend(&predecessors[id]);
        }
    }
}

/// A variable is dirty if some path has written it and kept it in a machine register since.
fn spread_dirt(region: &mut Region, effects: &Effects) {
    let stored = VarSet::from_iter(Var::stored());
    let mut pending = BTreeSet::from_iter(0..region.nodes.len());
    while let Some(id) = pending.pop_first() {
        let node = &region.nodes[id];
        if !node.is_inline() {
            continue;
        }
        let after = (node.dirty | effects[id].1) & stored;
        for to in Vec::from_iter(node.ways.iter().map(|way| way.to)) {
            let next = &mut region.nodes[to];
            let dirty = next.dirty | (after & next.live);
            pending.extend((std::mem::replace(&mut next.dirty, dirty) != dirty).then_some(to));
        }
    }
}

/// The registers that are written, and not read, by the instructions from `start` that can neither
/// fail nor leave native code. Their old values need not be stored on the way here.
fn doomed_at(region: &Region, start: NodeId, effects: &Effects) -> VarSet {
    let (mut read, mut doomed, mut id) = (VarSet::default(), VarSet::default(), start);
    while region.nodes[id].instr.as_ref().is_some_and(cannot_fail) {
        let (reads, writes) = effects[id];
        read |= reads;
        doomed |= writes - read;
        match region.nodes[id].ways[..] {
            [way] if region.nodes[way.to].role == Role::Plain => id = way.to,
            _ => break,
        }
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
