//! A second copy of each innermost loop, for all rounds but the first.
//!
//! The first round checks handles, bounds and the depths of stacks, and loads slots. The later ones
//! are reached only through it, so they start with all of that known, and nothing has to be
//! guessed. A tiny loop gets several such rounds in a row, with one look at the fuel.
//!
//! A loop that is too large to copy, as an interpreter's is, gets in place of a first round one
//! node that looks up the handles in its slots.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use vm_bytecode::Instr;

use super::counters::counters_of;
use super::demands::Use;
use super::flow::{Access, Control, StackKind, Var, VarSet};
use super::{NodeId, Region, Role, SlotHandle, Way, cycles};

const LARGEST_LOOP: usize = 120;

/// How many nodes the copies may add to a region.
const MOST_COPIED: usize = 600;

/// Rounds are put in a row up to this many nodes.
const UNROLLED_NODES: usize = 20;

/// A loop that is left after fewer rounds, on average, has none in a row.
const LEAST_UNROLLED_ROUNDS: u64 = 8;

/// Finding the bodies of all loops stops after so many nodes.
const MOST_STEPS: usize = 1 << 20;

pub(super) fn loops(region: &mut Region) {
    let onward = region.predecessors(|way| !way.closes_cycle);
    let latches = region.predecessors(|way| way.closes_cycle);
    let (mut steps, mut innermost) = (0, Vec::new());
    for (head, latches) in latches.iter().enumerate().filter(|(_, ways)| !ways.is_empty()) {
        if steps < MOST_STEPS {
            let body = body_of(head, latches, &onward, &mut steps);
            region.nodes[head].body.written = written_in(region, &body);
            innermost.extend(is_innermost(region, head, &body).then_some((head, body)));
        }
    }

    let runs = |body: &BTreeSet<NodeId>| body.iter().map(|&id| region.nodes[id].runs).max();
    innermost.sort_by_cached_key(|(_, body)| std::cmp::Reverse(runs(body)));
    let first_copy = region.nodes.len();
    for (head, body) in innermost {
        if region.nodes.len() < first_copy + MOST_COPIED && can_be_copied(region, &body) {
            copy(region, head, &body);
        } else if region.expects_room {
            look_up_before(region, head, &body);
        }
    }
    if region.nodes.len() > first_copy {
        cycles::sort(region);
    }
}

/// The nodes on the paths from `head` to its `latches` that close no cycle.
fn body_of(
    head: NodeId,
    latches: &[NodeId],
    onward: &[Vec<NodeId>],
    steps: &mut usize,
) -> BTreeSet<NodeId> {
    let (mut leads_back, mut pending) = (BTreeSet::new(), latches.to_vec());
    while let Some(id) = pending.pop() {
        *steps += 1;
        if id >= head && leads_back.insert(id) {
            pending.extend(&onward[id]);
        }
    }
    let mut body = BTreeSet::new();
    for id in leads_back {
        if id == head || onward[id].iter().any(|previous| body.contains(previous)) {
            body.insert(id);
        }
    }
    body
}

fn written_in(region: &Region, body: &BTreeSet<NodeId>) -> VarSet {
    let likely = body.iter().map(|&id| &region.nodes[id]).filter(|node| !node.is_cold);
    likely.fold(VarSet::default(), |written, node| written | node.effects().1)
}

/// Whether nothing is forgotten in it.
fn is_innermost(region: &Region, head: NodeId, body: &BTreeSet<NodeId>) -> bool {
    let remembers = |&id: &NodeId| {
        region.nodes[id].is_inline() && (id == head || region.nodes[id].role != Role::Head)
    };
    !body.is_empty() && body.iter().all(remembers)
}

/// Whether it is small, and a loop of jumps.
fn can_be_copied(region: &Region, body: &BTreeSet<NodeId>) -> bool {
    let is_simple = |&id: &NodeId| {
        let (node, first) = (&region.nodes[id], body.first());
        let Some(control) = node.instr.as_ref().map(Control::of) else { return false };
        let is_latch = node.ways.iter().any(|way| Some(&way.to) == first);
        !is_latch || control.target.is_some() && !control.calls
    };
    body.len() <= LARGEST_LOOP && body.iter().all(is_simple)
}

fn look_up_before(region: &mut Region, head: NodeId, body: &BTreeSet<NodeId>) {
    let slot_handles = slot_handles(region, body);
    if slot_handles.is_empty() {
        return;
    }
    let (mut steady, id) = (region.nodes[head].clone(), region.nodes.len());
    steady.role = Role::Steady { first: head };
    body.iter().for_each(|&id| steady.body.changes |= region.nodes[id].effects().1);
    steady.body.changes = steady.body.changes - Var::Depth(StackKind::Slots).into();
    region.nodes.push(steady);
    for &from in body.iter().chain([&id]) {
        region.nodes[from].ways.iter_mut().filter(|way| way.to == head).for_each(|way| way.to = id);
    }
    let first = &mut region.nodes[head];
    first.ways =
        vec![Way { address: first.address, to: id, closes_cycle: false, seen: Default::default() }];
    (first.instr, first.fork, first.returns_to, first.slot_handles) =
        (None, None, None, slot_handles);
}

/// Finds each `fget` whose result is soon used as a handle. Like all planning, it only guesses.
fn slot_handles(region: &Region, body: &BTreeSet<NodeId>) -> Vec<SlotHandle> {
    const NEAR: usize = 6;
    const MOST_HANDLES: usize = 6;
    let (mut handles, mut written) = (BTreeMap::new(), BTreeSet::new());
    // How many slots have been added since the head.
    let mut added = HashMap::default();
    for &id in body {
        let (node, before) = (&region.nodes[id], added.get(&id).copied().unwrap_or(0_i64));
        let at_head = |depth: u32| u32::try_from(i64::from(depth) - before).ok();
        let after = before + Use::of(node, StackKind::Slots).map_or(0, |it| it.adds);
        match node.instr {
            Some(Instr::Fset { depth, .. }) => written.extend(at_head(depth)),
            Some(Instr::Fget { dest, depth }) if !node.is_cold => {
                let next = |&id: &NodeId| Some(region.nodes[id].ways.first()?.to);
                let soon = std::iter::successors(next(&id), next).take(NEAR);
                let mut soon = soon.filter_map(|id| region.nodes[id].instr);
                let first_use = soon
                    .find(|it| it.reads().iter().chain(it.writes().iter()).any(|it| it == dest));
                let access = first_use.as_ref().and_then(Access::of).filter(|it| it.object == dest);
                if let Some((Access { shape, writes, .. }, depth)) = access.zip(at_head(depth)) {
                    let handle = SlotHandle { depth, shape, is_written: false };
                    handles.entry(depth).or_insert(handle).is_written |= writes;
                }
            }
            _ => {}
        }
        added.extend(node.ways.iter().filter(|way| !way.closes_cycle).map(|way| (way.to, after)));
    }
    handles
        .into_values()
        .filter(|handle| !written.contains(&handle.depth))
        .take(MOST_HANDLES)
        .collect()
}

/// Several pay only if a round is short, and there are many.
fn rounds_in_a_row(region: &Region, body: &[NodeId]) -> usize {
    let (mut rounds, mut exits, written) = (0, 0, region.nodes[body[0]].body.written);
    for node in body.iter().map(|&id| &region.nodes[id]) {
        let Some(instr) = &node.instr else { continue };
        if Access::of(instr).is_some_and(|access| written.contains(Var::Reg(access.object))) {
            return 1;
        }
        if Control::of(instr).target.is_some() {
            let inside = node.ways.iter().filter(|way| body.binary_search(&way.to).is_ok());
            exits += node.runs.saturating_sub(inside.map(|way| u64::from(way.seen.count)).sum());
            rounds = node.runs.max(rounds);
        }
    }
    if rounds < LEAST_UNROLLED_ROUNDS * exits { 1 } else { (UNROLLED_NODES / body.len()).max(1) }
}

fn copy(region: &mut Region, head: NodeId, body: &BTreeSet<NodeId>) {
    let body = Vec::from_iter(body.iter().copied());
    let (start, rounds) = (region.nodes.len(), rounds_in_a_row(region, &body));
    for round in 0..rounds {
        for &id in &body {
            let mut node = region.nodes[id].clone();
            for way in &mut node.ways {
                if way.to == head {
                    way.to = start + (round + 1) % rounds * body.len();
                    way.closes_cycle = round + 1 == rounds;
                } else if let Ok(index) = body.binary_search(&way.to) {
                    way.to = start + round * body.len() + index;
                }
            }
            region.nodes.push(node);
        }
    }
    for &id in &body {
        for way in region.nodes[id].ways.iter_mut().filter(|way| way.to == head) {
            (way.to, way.closes_cycle) = (start, false);
        }
    }
    region.nodes[start].role = Role::Steady { first: head };
    if region.expects_room {
        let instrs = body.iter().filter_map(|&id| region.nodes[id].instr.as_ref());
        region.nodes[start].body.counters = counters_of(instrs);
    }
}
