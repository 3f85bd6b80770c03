//! A copy of the code that runs with a hot address: all that compiling needs of the program.
//!
//! With a profile, that is what has been seen to run, and short side paths that have not. Anything
//! else is left until it is hot itself, and has a profile too. Without one, it is whatever is near.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use foldhash::{HashMap, HashSet};
use vm_bytecode::{Address, Instr, TableId, VerifiedProgram};

use super::flow::{Control, is_inline};
use crate::engine::jit::profile::{Edge, Profile};

/// A worker makes the copy, so it must be quick whatever the program's size.
const MOST_VISITS: usize = 2400;

/// An interpreter gains nothing unless all of its handlers are in one region.
const MOST_VISITS_OF_INTERPRETER: usize = 40_000;

/// With so many targets of computed jumps and calls, the code is taken for an interpreter.
const LEAST_HANDLERS: usize = 16;

/// Compiling takes some microseconds an instruction, and more than that in larger functions.
const MOST_CHOSEN: usize = 800;

/// Code that never leads back to the root, or has never run, may be cold: little is taken along.
const MOST_DOUBTFUL: usize = 160;

/// The instructions of a region.
pub(super) type Code<'s> = BTreeMap<Address, &'s Visit>;

#[derive(Clone)]
pub(in crate::engine::jit) struct Survey {
    pub(in crate::engine::jit) root: Address,
    /// Whether threads must be able to enter at the root itself.
    pub(in crate::engine::jit) root_is_entry: bool,
    /// Whether it got hot in the interpreter, and not on the way between two regions.
    pub(in crate::engine::jit) follows_detours: bool,
    /// Nearest to the root first, and side paths last.
    order: Vec<Address>,
    visits: HashMap<Address, Visit>,
    computed_targets: HashSet<Address>,
}

#[derive(Clone)]
pub(super) struct Visit {
    pub(super) instr: Instr,
    /// Where it has been seen to jump, the most frequent first.
    pub(super) seen: Vec<(Address, Edge)>,
    /// Whether it is on a side path.
    pub(super) is_cold: bool,
    is_compiled: bool,
    /// In instructions from the root.
    distance: u32,
}

impl Visit {
    /// How often it has been seen to jump.
    pub(super) fn runs(&self) -> u64 {
        self.seen.iter().map(|(_, edge)| u64::from(edge.count)).sum()
    }

    /// Where the thread may be next, a call counting both as its routine and as the way past it.
    fn successors(&self, address: Address) -> impl Iterator<Item = Address> {
        let control = Control::of(&self.instr);
        let next = control.falls_through.then_some(address + 1);
        next.into_iter().chain(control.target).chain(self.seen.iter().map(|&(to, _)| to))
    }
}

impl Survey {
    /// Walks breadth first from `root`.
    pub(in crate::engine::jit) fn around(
        program: &VerifiedProgram,
        root: Address,
        profile: Option<&Profile>,
        is_compiled: impl Fn(Address) -> bool,
    ) -> Self {
        let visit = |address: Address, distance: u32| {
            let mut seen =
                Vec::from_iter(profile.into_iter().flat_map(|it| it.edges_from(address)));
            seen.sort_by_key(|(_, edge)| Reverse(edge.count));
            let instr = program.code.get(address as usize).copied().unwrap_or(Instr::Tstop);
            Visit { instr, seen, is_cold: false, is_compiled: is_compiled(address), distance }
        };
        let (order, visits, computed_targets) = Default::default();
        let mut survey = Self {
            root,
            root_is_entry: false,
            follows_detours: false,
            order,
            visits,
            computed_targets,
        };
        let (mut queue, mut aside) = (VecDeque::from([(root, 0)]), VecDeque::new());
        while let Some((address, distance)) = queue.pop_front().filter(|_| !survey.is_full()) {
            if survey.visits.contains_key(&address) {
                continue;
            }
            let visit = visit(address, distance);
            let (control, seen) = (Control::of(&visit.instr), visit.seen.iter().map(|&(to, _)| to));
            let all = visit.successors(address).map(|next| (next, distance + 1));
            if profile.is_some() && (control.target.is_some() || control.is_computed) {
                aside.extend(all);
                queue.extend(seen.clone().map(|next| (next, distance + 1)));
            } else {
                queue.extend(all);
            }
            if control.is_computed {
                survey.computed_targets.extend(seen);
            }
            survey.add(address, visit);
        }
        survey.add_side_paths(aside, visit);
        survey
    }

    /// They end before a loop, a call, and whatever else would cost the paths that they rejoin.
    fn add_side_paths(
        &mut self,
        mut queue: VecDeque<(Address, u32)>,
        visit: impl Fn(Address, u32) -> Visit,
    ) {
        let most = self.order.len() + MOST_DOUBTFUL;
        while let Some((address, distance)) = queue.pop_front().filter(|_| self.order.len() < most)
        {
            if self.visits.contains_key(&address) {
                continue;
            }
            let visit = Visit { is_cold: true, ..visit(address, distance) };
            let control = Control::of(&visit.instr);
            let closes_loop = control.target.is_some_and(|target| target <= address);
            if is_inline(&visit.instr) && !(control.calls || control.is_computed || closes_loop) {
                queue.extend(visit.successors(address).map(|next| (next, distance + 1)));
                self.add(address, visit);
            }
        }
    }

    fn add(&mut self, address: Address, visit: Visit) {
        self.order.push(address);
        self.visits.insert(address, visit);
    }

    fn is_interpreter(&self) -> bool {
        self.computed_targets.len() >= LEAST_HANDLERS
    }

    /// Whether compiling it may take a large part of a second.
    pub(in crate::engine::jit) fn is_vast(&self) -> bool {
        self.is_interpreter() && self.order.len() > MOST_VISITS
    }

    fn is_full(&self) -> bool {
        self.order.len()
            >= if self.is_interpreter() { MOST_VISITS_OF_INTERPRETER } else { MOST_VISITS }
    }

    pub(in crate::engine::jit) fn is_worth_compiling(&self) -> bool {
        match self.is_interpreter() {
            true => !self.is_full(),
            // Other parts of it would have to be left just as often.
            false => self.follows_detours || self.order.len() <= MOST_CHOSEN,
        }
    }

    /// Whether all that has been seen to run has been compiled before.
    pub(super) fn has_nothing_new(&self) -> bool {
        self.visits.values().all(|visit| visit.is_compiled || visit.is_cold)
    }

    pub(in crate::engine::jit) fn tables(&self) -> impl Iterator<Item = TableId> {
        self.visits.values().filter_map(|visit| match visit.instr {
            Instr::Table { name, .. } => Some(name),
            _ => None,
        })
    }

    /// Picks the instructions on the shortest round trips from the root, and a few beyond.
    pub(super) fn choose(&self, returns: &BTreeMap<Address, BTreeSet<Address>>) -> Code<'_> {
        let visits = self.order.iter().map(|&address| (address, &self.visits[&address]));
        if self.is_interpreter() {
            return visits.collect();
        }
        let way_back = self.distances_to_root(returns);
        let (mut looping, mut tail): (Vec<_>, Vec<_>) =
            visits.partition(|(address, _)| way_back.contains_key(address));
        looping.sort_by_key(|(address, visit)| (visit.is_cold, visit.distance + way_back[address]));
        looping.truncate(MOST_CHOSEN);
        if tail.len() > MOST_DOUBTFUL {
            tail.retain(|(_, visit)| !visit.is_compiled);
        }
        // Without a loop, the root begins a routine or a thread, and the tail is its body.
        tail.truncate(if looping.len() > 1 { MOST_DOUBTFUL } else { MOST_CHOSEN });
        looping.into_iter().chain(tail).collect()
    }

    fn distances_to_root(
        &self,
        returns: &BTreeMap<Address, BTreeSet<Address>>,
    ) -> HashMap<Address, u32> {
        let mut predecessors: HashMap<Address, Vec<Address>> = HashMap::default();
        for (&address, visit) in &self.visits {
            let sites = returns.get(&address).into_iter().flatten().copied();
            for next in visit.successors(address).chain(sites) {
                predecessors.entry(next).or_default().push(address);
            }
        }
        let mut distances = HashMap::from_iter([(self.root, 0)]);
        let mut queue = VecDeque::from([(self.root, 0)]);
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

    /// For each `ret`, the instructions after some of the fixed calls that may have led to it.
    pub(super) fn return_sites(&self) -> BTreeMap<Address, BTreeSet<Address>> {
        const MOST_SITES: usize = 16;
        let mut returns_of: HashMap<Address, Vec<Address>> = HashMap::default();
        let mut sites: BTreeMap<Address, BTreeSet<Address>> = BTreeMap::new();
        for &address in self.order.iter().take(MOST_VISITS) {
            let control = Control::of(&self.visits[&address].instr);
            let Some(start) = control.target.filter(|_| control.calls) else { continue };
            let returns = returns_of.entry(start).or_insert_with(|| {
                let body = routine_at(start, |address| self.visits.get(&address));
                let returns = body.take(MOST_CHOSEN).filter(|(_, instr)| *instr == Instr::Ret);
                returns.map(|(address, _)| address).collect()
            });
            for &ret in &*returns {
                let known = sites.entry(ret).or_default();
                known.extend((known.len() < MOST_SITES).then_some(address + 1));
            }
        }
        sites
    }
}

/// The instructions that `code` has of the routine at `start`, without those that it calls.
pub(super) fn routine_at<'s>(
    start: Address,
    code: impl Fn(Address) -> Option<&'s Visit>,
) -> impl Iterator<Item = (Address, Instr)> {
    let (mut pending, mut seen) = (vec![start], HashSet::default());
    std::iter::from_fn(move || {
        loop {
            let address = pending.pop()?;
            let Some(visit) = code(address).filter(|_| seen.insert(address)) else { continue };
            let control = Control::of(&visit.instr);
            pending.extend(control.target.filter(|_| !control.calls));
            pending.extend(control.falls_through.then_some(address + 1));
            return Some((address, visit.instr));
        }
    })
}
