//! A region: the instructions around a hot address that become one native function.
//!
//! It is a graph, in which one instruction may be several nodes: [`unfold`] copies a routine for
//! its callers, and [`peel`] a loop for its later rounds. Each copy is a place where more is known.
//! Calls are jumps. The *entries* are where a thread can be after preemption, blocking, a call or
//! a return, and lead to copies that assume nothing.

mod counters;
mod cycles;
mod demands;
mod flow;
mod fork;
mod liveness;
mod peel;
mod survey;
mod unfold;

use std::collections::{BTreeMap, BTreeSet};

use vm_bytecode::{Address, Instr};

pub(super) use self::counters::{LARGEST_STEP, counted_by};
pub(super) use self::demands::Margins;
pub(super) use self::flow::{Shape, StackKind, Var, VarSet, is_inline};
pub(super) use self::fork::Fork;
pub(super) use self::liveness::MOST_IN_REGISTERS;
use self::survey::Code;
pub(super) use self::survey::Survey;
use super::profile::Edge;

/// Stands for the address of the *hub*, the one node that finds the many targets of a region's
/// computed jumps and calls in a table.
pub(super) const HUB: Address = Address::MAX;

/// An index into [`Region::nodes`].
pub(super) type NodeId = usize;

pub(super) struct Region {
    /// Every way leads to a later node, unless it closes a cycle.
    pub(super) nodes: Vec<Node>,
    pub(super) entries: BTreeMap<Address, NodeId>,
    pub(super) covered: BTreeSet<Address>,
    /// Whether its checks may refuse numbers that only come close to overflowing. If all of it has
    /// been compiled before and still got hot in the interpreter, the program may have some.
    pub(super) expects_room: bool,
}

#[derive(Clone)]
pub(super) struct Node {
    pub(super) address: Address,
    /// The hub has none, nor has a node that looks up `slot_handles` before a loop.
    pub(super) instr: Option<Instr>,
    pub(super) slot_handles: Vec<SlotHandle>,
    /// Where it may lead within the region. For a computed target they are guesses, the best first.
    pub(super) ways: Vec<Way>,
    /// Where the next `ret` leads, in a copy that has only one caller. That cannot be an entry.
    pub(super) returns_to: Option<Address>,
    pub(super) fork: Option<Fork>,
    pub(super) role: Role,
    /// How often the instruction has been seen to jump.
    pub(super) runs: u64,
    is_cold: bool,
    /// What is kept in machine registers on the way here.
    pub(super) live: VarSet,
    /// Those of them that memory may lag behind.
    pub(super) dirty: VarSet,
    /// Registers that are overwritten before anything can see them.
    pub(super) doomed: VarSet,
    /// For each stack.
    pub(super) demands: [Margins; 3],
    /// Of the loop that this is the head of.
    pub(super) body: Body,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// There is one way here, and all that is known on it holds.
    Plain,
    /// There are several, and what they all know holds.
    Join,
    /// Some way here closes a cycle, and nothing is known.
    Head,
    /// The head of a loop's later rounds, which know what the round from `first` has found out.
    Steady { first: NodeId },
}

#[derive(Clone, Copy)]
pub(super) struct Way {
    pub(super) address: Address,
    pub(super) to: NodeId,
    /// Every cycle has such a way, and fuel is looked at on it.
    pub(super) closes_cycle: bool,
    pub(super) seen: Edge,
}

/// What a loop does with the variables.
#[derive(Clone, Copy, Default)]
pub(super) struct Body {
    /// What it writes, side paths aside.
    written: VarSet,
    /// Whatever it may write, if there is no first round to show that.
    pub(super) changes: VarSet,
    pub(super) counters: VarSet,
}

/// A slot that a loop never writes, and in which it finds a handle.
#[derive(Clone, Copy)]
pub(super) struct SlotHandle {
    pub(super) depth: u32,
    pub(super) shape: Shape,
    /// Whether the object's items are written.
    pub(super) is_written: bool,
}

impl Node {
    pub(super) fn way_to(&self, address: Address) -> Option<Way> {
        self.ways.iter().copied().find(|way| way.address == address)
    }

    /// The variables that it reads, and those that it writes.
    fn effects(&self) -> (VarSet, VarSet) {
        let reads = if self.address == HUB { Var::Target } else { Var::Fuel };
        self.instr.as_ref().map_or((reads.into(), VarSet::default()), flow::effects)
    }

    fn is_inline(&self) -> bool {
        self.instr.as_ref().is_none_or(is_inline)
    }
}

impl Region {
    pub(super) fn plan(survey: &Survey) -> Self {
        let returns = survey.return_sites();
        let code = survey.choose(&returns);
        let mut region = unfold::region(&code, survey.root, &entries(survey, &code), &returns);
        region.expects_room = !(survey.follows_detours && survey.has_nothing_new());
        cycles::find(&mut region);
        peel::loops(&mut region);
        liveness::analyse(&mut region);
        demands::analyse(&mut region);
        region
    }

    /// For each node, those that have a way to it.
    fn predecessors(&self, counts: impl Fn(&Way) -> bool) -> Vec<Vec<NodeId>> {
        let mut predecessors = vec![Vec::new(); self.nodes.len()];
        for (id, node) in self.nodes.iter().enumerate() {
            node.ways
                .iter()
                .filter(|way| counts(way))
                .for_each(|way| predecessors[way.to].push(id));
        }
        predecessors
    }
}

/// The entries that the code itself shows.
fn entries(survey: &Survey, code: &Code<'_>) -> BTreeSet<Address> {
    let mut entries = BTreeSet::new();
    for (&address, visit) in code {
        let control = flow::Control::of(&visit.instr);
        entries.extend(control.target.filter(|&target| !control.calls && target <= address));
        entries.extend(control.starts);
        entries.extend(flow::is_resumed_after(&visit.instr).then_some(address + 1));
        if visit.instr == Instr::Ret {
            let sites = visit.seen.iter().map(|&(site, _)| site);
            entries.extend(sites.filter(|site| !code.contains_key(&(site - 1))));
        }
    }
    entries.retain(|entry| code.contains_key(entry));
    entries.extend(survey.root_is_entry.then_some(survey.root));
    entries
}
