//! A region: the instructions around a hot address that become one native function.
//!
//! It has several *entries*, which are where a thread can be after preemption, blocking, a call or
//! a return. Calls within it are jumps, and a `ret` compares its address with the likely ones.

mod counters;
mod flow;
mod fork;
mod liveness;
mod survey;

use std::collections::{BTreeMap, VecDeque};

use vm_bytecode::{Address, Instr};

pub(super) use self::counters::{LARGEST_STEP, counted_by};
use self::flow::{Control, is_resumed_after};
pub(super) use self::flow::{Shape, StackKind, Var, VarSet, is_inline};
pub(super) use self::fork::Fork;
pub(super) use self::survey::Survey;

/// Compiling takes some microseconds an instruction, and more than that in larger functions.
const MOST_NODES: usize = 800;

/// Code that never leads back to the root may be cold, so little of it is taken along.
const MOST_TAIL_NODES: usize = 160;

/// A `ret` with more callers looks the others up in a table.
const MOST_LIKELY_RETURNS: usize = 4;

pub(super) struct Region {
    pub(super) nodes: BTreeMap<Address, Node>,
    /// Whether its checks may refuse numbers that only come close to overflowing. If the root has
    /// been compiled before and still got hot in the interpreter, the program may have some.
    pub(super) expects_room: bool,
}

pub(super) struct Node {
    pub(super) instr: Instr,
    pub(super) is_entry: bool,
    /// Whether there are several ways here. All other nodes inherit what their predecessor knows.
    pub(super) is_join: bool,
    /// Where a `ret` probably leads.
    pub(super) returns: Vec<Address>,
    pub(super) fork: Option<Fork>,
    /// What is kept in machine registers on the way here.
    pub(super) live: VarSet,
    /// Those of them that memory may lag behind.
    pub(super) dirty: VarSet,
    /// Registers that are overwritten before anything can see them.
    pub(super) doomed: VarSet,
    /// Registers that have been found far from overflowing, and only counted with since.
    pub(super) counters: VarSet,
}

impl Node {
    /// The edges that native code takes without a lookup. A call leads to its routine only.
    fn successors(&self, address: Address) -> impl Iterator<Item = Address> {
        let control = Control::of(&self.instr);
        let next = (control.falls_through && !control.calls).then_some(address + 1);
        control.target.into_iter().chain(next).chain(self.returns.iter().copied())
    }
}

impl Region {
    pub(super) fn plan(survey: Survey) -> Self {
        let returns = survey.return_sites();
        let chosen = choose(&survey, &returns);
        let node = |(&address, &instr): (&Address, &Instr)| {
            let sites = returns.get(&address).into_iter().flatten().copied();
            let returns = sites.filter(|site| chosen.contains_key(site)).take(MOST_LIKELY_RETURNS);
            let (is_entry, is_join, live, dirty, doomed, counters) = Default::default();
            let (returns, fork) = (returns.collect(), Fork::at(address, &chosen));
            (
                address,
                Node { instr, is_entry, is_join, returns, fork, live, dirty, doomed, counters },
            )
        };
        let expects_room = survey.visits().next().is_some_and(|(_, root)| !root.is_compiled);
        let mut region = Self { nodes: chosen.iter().map(node).collect(), expects_room };
        region.mark_entries(&survey);
        liveness::analyse(&mut region);
        if expects_room {
            counters::analyse(&mut region);
        }
        region
    }

    fn mark_entries(&mut self, survey: &Survey) {
        let mut entries = Vec::new();
        let mut ways_in: BTreeMap<Address, usize> = BTreeMap::new();
        for (&address, node) in &self.nodes {
            let control = Control::of(&node.instr);
            entries.extend(control.target.filter(|&target| control.calls || target <= address));
            entries.extend(control.starts);
            entries.extend((control.calls || is_resumed_after(&node.instr)).then_some(address + 1));
            if control.is_computed {
                entries.extend(&survey.landings);
            }
            node.successors(address).for_each(|next| *ways_in.entry(next).or_default() += 1);
        }
        // An entry in the middle of a loop costs speed, and its head is never far.
        if survey.root_is_entry || !ways_in.contains_key(&survey.root) || entries.is_empty() {
            entries.push(survey.root);
        }
        entries.sort_unstable();
        for (address, node) in &mut self.nodes {
            node.is_entry = entries.binary_search(address).is_ok();
            node.is_join = node.is_entry || ways_in.get(address).is_some_and(|&ways| ways > 1);
        }
    }
}

/// Picks the instructions on the shortest round trips from the root, and a few beyond.
fn choose(survey: &Survey, returns: &BTreeMap<Address, Vec<Address>>) -> BTreeMap<Address, Instr> {
    let way_back = distances_to_root(survey, returns);
    let (mut looping, mut tail): (Vec<_>, Vec<_>) =
        survey.visits().partition(|(address, _)| way_back.contains_key(address));
    looping.sort_by_key(|(address, visit)| visit.distance + way_back[address]);
    looping.truncate(MOST_NODES);
    if tail.len() > MOST_TAIL_NODES {
        tail.retain(|(_, visit)| !visit.is_compiled);
    }
    // Without a loop, the root begins a routine or a thread, and the tail is its body.
    tail.truncate(if looping.len() > 1 { MOST_TAIL_NODES } else { MOST_NODES });
    looping.into_iter().chain(tail).map(|(address, visit)| (address, visit.instr)).collect()
}

fn distances_to_root(
    survey: &Survey,
    returns: &BTreeMap<Address, Vec<Address>>,
) -> BTreeMap<Address, u32> {
    let mut predecessors: BTreeMap<Address, Vec<Address>> = BTreeMap::new();
    for (address, visit) in survey.visits() {
        let sites = returns.get(&address).into_iter().flatten().copied();
        for next in survey.successors(address, &visit.instr).chain(sites) {
            predecessors.entry(next).or_default().push(address);
        }
    }
    let mut distances = BTreeMap::from([(survey.root, 0)]);
    let mut queue = VecDeque::from([(survey.root, 0)]);
    while let Some((address, distance)) = queue.pop_front() {
        for previous in predecessors.remove(&address).unwrap_or_default() {
            distances.entry(previous).or_insert_with(|| {
                queue.push_back((previous, distance + 1));
                distance + 1
            });
        }
    }
    distances
}
