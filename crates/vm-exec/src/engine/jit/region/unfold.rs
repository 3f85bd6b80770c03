//! From instructions to nodes, with a copy of each small routine for its latest callers.
//!
//! A call always pushes its return address, so the copies differ only in what they know. One that
//! knows its caller returns without a load or a test, and the caller keeps all it has found out.
//! In a recursion every few calls forget their callers; most are near the leaves, and return before
//! that. A `ret` that knows no caller compares its address with likely ones.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};
use vm_bytecode::{Address, Instr};

use super::flow::{Control, is_resumed_after};
use super::survey::{Code, routine_at};
use super::{Fork, HUB, Node, NodeId, Region, Role, Way};
use crate::engine::jit::profile::Edge;

const MOST_CALLERS: usize = 4;

/// A larger routine is not copied: calling it is a small part of its time.
const LARGEST_ROUTINE: usize = 64;

/// How many nodes the copies may add. Those for one caller may also double the region.
const MOST_COPIED: usize = 400;

/// A `ret` with more callers looks the others up among the entries.
const MOST_LIKELY_RETURNS: usize = 6;

/// A computed jump or call with more targets goes through the hub.
const MOST_GUESSES: usize = 3;

/// With more computed jumps than this, each is taken to end a handler, and to lead to any other.
const MOST_GUESSING_JUMPS: usize = 8;

/// The hub's table reaches this far to each side.
const HUB_REACH: Address = 1 << 18;

/// The return addresses on top of the call stack, the latest first. 0 is none, and means unknown.
type Callers = [Address; MOST_CALLERS];

const UNKNOWN: Callers = [0; MOST_CALLERS];

pub(super) fn region(
    code: &Code<'_>,
    root: Address,
    entries: &BTreeSet<Address>,
    returns: &BTreeMap<Address, BTreeSet<Address>>,
) -> Region {
    let attempt = |depth: usize| {
        let most_nodes = match depth {
            0 => usize::MAX,
            1 => 2 * code.len() + MOST_COPIED,
            _ => code.len() + MOST_COPIED,
        };
        Unfolding::new(code, depth).finish(root, entries, returns, most_nodes)
    };
    (0..=MOST_CALLERS).rev().find_map(attempt).expect("without copies there is no limit")
}

struct Unfolding<'s> {
    code: &'s Code<'s>,
    /// How many callers a copy knows at most.
    depth: usize,
    guesses_jumps: bool,
    nodes: Vec<Node>,
    ids: HashMap<(Callers, Address), NodeId>,
    /// The nodes that have no ways yet.
    pending: Vec<(NodeId, Callers)>,
    entries: BTreeMap<Address, NodeId>,
    is_small: HashMap<Address, bool>,
    /// The return addresses that some copy knows, and those that some call leaves unknown.
    remembered: HashSet<Address>,
    forgotten: HashSet<Address>,
    hub_targets: BTreeSet<Address>,
}

impl<'s> Unfolding<'s> {
    fn new(code: &'s Code<'s>, depth: usize) -> Self {
        let controls = code.values().map(|visit| Control::of(&visit.instr));
        let jumps = controls.filter(|control| control.is_computed && !control.calls).count();
        let (ids, pending, entries, is_small, remembered, forgotten, hub_targets) =
            Default::default();
        Self {
            code,
            depth,
            guesses_jumps: jumps <= MOST_GUESSING_JUMPS,
            nodes: Vec::with_capacity(code.len() + MOST_COPIED),
            ids,
            pending,
            entries,
            is_small,
            remembered,
            forgotten,
            hub_targets,
        }
    }

    fn finish(
        mut self,
        root: Address,
        entries: &BTreeSet<Address>,
        returns: &BTreeMap<Address, BTreeSet<Address>>,
        most_nodes: usize,
    ) -> Option<Region> {
        entries.iter().for_each(|&entry| self.enter_at(entry));
        self.add_ways(most_nodes)?;
        // An entry in the middle of a loop costs speed, and its head is never far.
        if !self.nodes.iter().any(|node| node.address == root) {
            self.enter_at(root);
            self.add_ways(most_nodes)?;
        }
        for id in 0..self.nodes.len() {
            let Node { address, instr, returns_to, .. } = self.nodes[id];
            if instr == Some(Instr::Ret) && returns_to.is_none() {
                self.nodes[id].ways = self.likely_returns(address, returns.get(&address));
            } else if address == HUB {
                let targets = std::mem::take(&mut self.hub_targets).into_iter();
                let ways = targets.filter_map(|target| self.way(UNKNOWN, target, Edge::default()));
                self.nodes[id].ways = ways.collect();
            }
        }
        let covered = self.nodes.iter().map(|node| node.address).filter(|&at| at != HUB).collect();
        Some(Region { nodes: self.nodes, entries: self.entries, covered, expects_room: false })
    }

    fn add_ways(&mut self, most_nodes: usize) -> Option<()> {
        while let Some((id, callers)) = self.pending.pop() {
            self.nodes[id].ways = self.ways_from(id, callers);
            if self.nodes.len() > most_nodes {
                return None;
            }
        }
        Some(())
    }

    fn enter_at(&mut self, address: Address) {
        if let Some(id) = self.node(UNKNOWN, address) {
            self.entries.insert(address, id);
        }
    }

    fn node(&mut self, callers: Callers, address: Address) -> Option<NodeId> {
        let visit = if address == HUB { None } else { Some(*self.code.get(&address)?) };
        Some(*self.ids.entry((callers, address)).or_insert_with(|| {
            let (id, instr) = (self.nodes.len(), visit.map(|visit| visit.instr));
            let (slot_handles, ways, live, dirty, doomed, demands, body) = Default::default();
            self.nodes.push(Node {
                address,
                instr,
                slot_handles,
                ways,
                returns_to: Some(callers[0]).filter(|&to| to != 0),
                fork: visit.and_then(|_| Fork::at(address, self.code)),
                role: Role::Plain,
                runs: visit.map_or(0, |visit| visit.runs()),
                is_cold: visit.is_some_and(|visit| visit.is_cold),
                live,
                dirty,
                doomed,
                demands,
                body,
            });
            self.pending.extend(visit.map(|_| (id, callers)));
            id
        }))
    }

    fn way(&mut self, callers: Callers, address: Address, seen: Edge) -> Option<Way> {
        Some(Way { address, to: self.node(callers, address)?, closes_cycle: false, seen })
    }

    /// Ways that may close a cycle are marked as if they did.
    fn ways_from(&mut self, id: NodeId, callers: Callers) -> Vec<Way> {
        let Node { address, returns_to, .. } = self.nodes[id];
        let visit = self.code[&address];
        if let (Instr::Ret, Some(site)) = (visit.instr, returns_to) {
            let earlier = std::array::from_fn(|at| callers.get(at + 1).copied().unwrap_or(0));
            return Vec::from_iter(self.way(earlier, site, Edge::default()));
        }

        let control = Control::of(&visit.instr);
        let uses_hub = control.is_computed
            && (visit.seen.len() > MOST_GUESSES || !(control.calls || self.guesses_jumps));
        let mut targets = Vec::from_iter(control.target);
        if control.is_computed && !uses_hub {
            targets.extend(visit.seen.iter().map(|&(to, _)| to));
            targets.iter().filter(|_| !control.calls).for_each(|&target| self.enter_at(target));
        }
        targets.extend((control.falls_through && !control.calls).then_some(address + 1));
        targets.extend(self.nodes[id].fork.as_ref().map(|fork| fork.end));

        let mut ways: Vec<Way> = Vec::new();
        for target in targets {
            if ways.iter().any(|way| way.address == target) {
                continue;
            }
            let seen = visit.seen.iter().find(|&&(to, _)| to == target).map(|&(_, edge)| edge);
            let (callers, closes_cycle) = match control.calls {
                true => self.call(callers, address + 1, Some(target)),
                false => (callers, target <= address),
            };
            let way = self.way(callers, target, seen.unwrap_or_default());
            ways.extend(way.map(|way| Way { closes_cycle, ..way }));
        }
        if control.calls && ways.is_empty() {
            self.call(callers, address + 1, None);
        }
        if uses_hub {
            callers.into_iter().for_each(|site| self.forget(site));
            visit.seen.iter().for_each(|&(target, _)| self.add_to_hub(target));
            ways.extend(self.way(UNKNOWN, HUB, Edge::default()));
        }
        ways
    }

    fn add_to_hub(&mut self, target: Address) {
        let ends = [self.hub_targets.first(), self.hub_targets.last()];
        if ends.into_iter().flatten().all(|end| end.abs_diff(target) <= HUB_REACH) {
            let is_in_region = self.node(UNKNOWN, target).is_some();
            self.hub_targets.extend(is_in_region.then_some(target));
        } else {
            self.enter_at(target);
        }
    }

    /// What `routine` knows when it is called with `site` to return to, and whether that is less
    /// than all. A cycle of calls has to forget something.
    fn call(
        &mut self,
        before: Callers,
        site: Address,
        routine: Option<Address>,
    ) -> (Callers, bool) {
        let all = Vec::from_iter([site].into_iter().chain(before).filter(|&site| site != 0));
        let kept = match routine.is_some_and(|start| self.is_small(start)) {
            true if all.len() <= self.depth => all.len(),
            true => self.depth.min(1),
            false => 0,
        };
        let (known, lost) = all.split_at(kept);
        self.remembered.extend(known);
        lost.iter().for_each(|&site| self.forget(site));
        routine.filter(|_| !lost.is_empty()).into_iter().for_each(|start| self.enter_at(start));
        (std::array::from_fn(|at| known.get(at).copied().unwrap_or(0)), !lost.is_empty())
    }

    fn forget(&mut self, site: Address) {
        if site != 0 && self.forgotten.insert(site) {
            self.enter_at(site);
        }
    }

    fn is_small(&mut self, start: Address) -> bool {
        *self.is_small.entry(start).or_insert_with(|| {
            let body = routine_at(start, |address| self.code.get(&address).copied());
            let (mut size, mut calls, mut loops) = (0, false, false);
            for (address, instr) in body.take(LARGEST_ROUTINE + 1) {
                let control = Control::of(&instr);
                // After these, a thread would go on in the copy that knows nothing.
                if is_resumed_after(&instr) || control.is_computed && !control.calls {
                    return false;
                }
                (size, calls) = (size + 1, calls || control.calls);
                loops |= !control.calls && control.target.is_some_and(|target| target <= address);
            }
            // One that calls in a loop is rarely a leaf.
            size <= LARGEST_ROUTINE && !(calls && loops)
        })
    }

    /// A site that its calls never forget is left out, or its loop would lose what it knows.
    fn likely_returns(&self, ret: Address, sites: Option<&BTreeSet<Address>>) -> Vec<Way> {
        let seen = self.code[&ret].seen.iter().copied();
        let unseen = sites.into_iter().flatten().map(|&site| (site, Edge::default()));
        let mut listed = HashSet::default();
        let likely = seen.chain(unseen).filter(|(site, _)| {
            listed.insert(*site)
                && (self.forgotten.contains(site) || !self.remembered.contains(site))
        });
        let way = |(address, seen)| {
            Some(Way { address, to: *self.ids.get(&(UNKNOWN, address))?, closes_cycle: true, seen })
        };
        likely.filter_map(way).take(MOST_LIKELY_RETURNS).collect()
    }
}
