//! Which ways the program has been seen to take.
//!
//! When code gets hot, the worker that finds it so steps the reference engine for a while, and
//! records every jump. Only this picks a region, its likely targets and its conditional moves.
//! It is a guess about the future: native code is right whatever it says.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use vm_bytecode::effects::Flow as Leads;
use vm_bytecode::{Address, Instr, Target};

use crate::engine::switch;
use crate::ops::{Core, Flow};

/// A recording ends here, even if computed jumps still find new targets.
const MOST_STEPS: usize = 1 << 20;

/// A profile that has grown to this size begins afresh.
const MOST_EDGES: usize = 1 << 18;

/// What is known of the way from one instruction to another.
#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    pub(super) count: u32,
    /// How often a simple branch predictor expected the other way.
    pub(super) surprises: u32,
    /// How many values a closure pushed on the way, the last time.
    pub(super) pushed: u32,
}

#[derive(Default)]
pub(super) struct Profile {
    edges: BTreeMap<(Address, Address), Edge>,
}

impl Profile {
    /// Where the jump, call or return at `from` has led.
    pub(super) fn edges_from(&self, from: Address) -> impl Iterator<Item = (Address, Edge)> {
        self.edges.range((from, 0)..=(from, Address::MAX)).map(|(&(_, to), &edge)| (to, edge))
    }

    pub(super) fn add(&mut self, recording: Recording) {
        if self.edges.len() > MOST_EDGES {
            self.edges.clear();
        }
        for (way, new) in recording.edges {
            let edge = self.edges.entry(way).or_default();
            edge.count = edge.count.saturating_add(new.count);
            edge.surprises = edge.surprises.saturating_add(new.surprises);
            edge.pushed = new.pushed;
        }
    }
}

#[derive(Clone)]
pub(super) struct Recording {
    /// The hot address.
    pub(super) root: Address,
    /// Whether it got hot in the interpreter.
    pub(super) follows_detours: bool,
    edges: HashMap<(Address, Address), Edge>,
    predictors: HashMap<Address, Predictor>,
    computed_targets: HashSet<Address>,
    steps: usize,
    length: usize,
}

impl Recording {
    pub(super) fn new(root: Address, follows_detours: bool, length: usize) -> Self {
        let (edges, predictors, computed_targets, steps) = Default::default();
        Self { root, follows_detours, edges, predictors, computed_targets, steps, length }
    }

    pub(super) fn steps(&self) -> usize {
        self.steps
    }

    pub(super) fn is_complete(&self) -> bool {
        self.steps >= self.length
    }

    /// Runs one instruction of the current thread.
    pub(super) fn step(&mut self, core: &mut Core<'_>) -> Flow {
        self.steps += 1;
        let from = core.thread.pc();
        let instr = core.machine.program.code.get(from as usize).unwrap_or(&Instr::Tstop);
        let (leads, held) = (instr.effects().flow, core.stacks().values.len());
        switch::step(core)?;
        if leads == Leads::Next {
            return Ok(());
        }

        let to = core.thread.pc();
        let edge = self.edges.entry((from, to)).or_default();
        edge.count += 1;
        edge.pushed = (core.stacks().values.len() - held) as u32;
        if leads == Leads::Branch {
            let predictor = self.predictors.entry(from).or_default();
            edge.surprises += u32::from(predictor.is_surprised_by(to != from + 1));
        }
        let is_computed =
            leads != Leads::Return && !matches!(instr.target(), Some(Target::Fixed(_)));
        if is_computed && edge.count == 1 && self.computed_targets.insert(to) {
            // A region that lacks some handlers of an interpreter would be left all the time.
            self.length = self.length.max(2 * self.steps).min(MOST_STEPS);
        }
        Ok(())
    }
}

/// Expects a branch to do what it did the last time that its six outcomes before were the same.
#[derive(Clone, Copy, Default)]
struct Predictor {
    history: u8,
    outcomes: u64,
}

impl Predictor {
    fn is_surprised_by(&mut self, is_taken: bool) -> bool {
        let is_surprised = (self.outcomes >> self.history & 1 == 1) != is_taken;
        self.outcomes ^= u64::from(is_surprised) << self.history;
        self.history = (self.history << 1 | u8::from(is_taken)) % 64;
        is_surprised
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn surprises(mut outcome: impl FnMut(u32) -> bool) -> usize {
        let mut predictor = Predictor::default();
        (0..1000).filter(|&round| predictor.is_surprised_by(outcome(round))).count()
    }

    #[test]
    fn only_a_branch_without_a_pattern_keeps_surprising() {
        assert!(surprises(|round| round % 3 == 0) < 10);
        assert!(surprises(|round| round % 500 != 0) < 20);
        let mut random = fastrand::Rng::with_seed(1);
        assert!(surprises(|_| random.bool()) > 400);
    }
}
