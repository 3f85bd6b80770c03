//! Each routine's variables: which it has, where they live and when their values matter.
//!
//! A routine has every variable that it names, whatever its `INT`s add up to. A program is never
//! given the address of a variable, so it may be kept anywhere.

use foldhash::fast::RandomState;
use indexmap::IndexMap;
use vm_bytecode::Reg;

use super::MIN_TEMPORARIES;
use super::flow::Flow;
use crate::vimes::op::{Op, Variable};

/// Liveness is tracked for this many variables of a routine. The colder ones always count as live.
const TRACKED: usize = u64::BITS as usize;

/// An `INT` of at most this many, outside any loop, is not checked against the room there is.
const SMALL_FRAME: i64 = 256;

/// A use counts this many times more for each loop around it.
const LOOP_WEIGHT: u64 = 8;

#[derive(Clone, Copy)]
pub(in crate::vimes) enum Home {
    Register(Reg),
    /// This far after the frame pointer.
    Slot(i64),
}

#[derive(Clone, Default)]
pub(in crate::vimes) struct Routine {
    /// How hot each variable is. They are ranked by that, the hottest first.
    heat: IndexMap<Variable, u64, RandomState>,
    /// How many registers, from `r0` up, are for the data stack.
    pub(in crate::vimes) temporaries: usize,
    /// How many variables have a register.
    in_registers: usize,
}

impl Routine {
    pub(super) fn variables(&self) -> usize {
        self.heat.len()
    }

    /// How many variables have no register.
    pub(in crate::vimes) fn slots(&self) -> i64 {
        (self.variables() - self.in_registers) as i64
    }

    pub(in crate::vimes) fn has(&self, variable: Variable) -> bool {
        self.heat.contains_key(&variable)
    }

    pub(in crate::vimes) fn home(&self, variable: Variable) -> Home {
        self.home_by_rank(self.heat.get_index_of(&variable).expect("every use was surveyed"))
    }

    fn home_by_rank(&self, rank: usize) -> Home {
        match rank.checked_sub(self.in_registers) {
            Some(slot) => Home::Slot(slot as i64),
            None => Home::Register(Reg::ALL[self.temporaries + rank]),
        }
    }

    /// Divides the first `registers` between variables and temporaries.
    pub(super) fn share_out(&mut self, registers: usize) {
        self.in_registers = self.variables().min(registers - MIN_TEMPORARIES);
        self.temporaries = registers - self.in_registers;
    }

    /// The variables in the set `live`, and those that are not tracked.
    pub(super) fn among(&self, live: u64) -> impl Iterator<Item = (Variable, Home)> {
        (self.heat.keys().enumerate())
            .filter(move |&(rank, _)| rank >= TRACKED || live >> rank & 1 == 1)
            .map(|(rank, &variable)| (variable, self.home_by_rank(rank)))
    }

    /// The set of just `variable`, or the empty one if it is not tracked.
    fn set_of(&self, variable: Option<Variable>) -> u64 {
        let rank = variable.and_then(|variable| self.heat.get_index_of(&variable));
        rank.filter(|&rank| rank < TRACKED).map_or(0, |rank| 1 << rank)
    }
}

pub(super) fn survey(flow: &Flow) -> Vec<Routine> {
    let mut routines = vec![Routine::default(); flow.routine_count];
    for (index, op, routine) in flow.ops() {
        let depth = flow.loop_depth(index);
        let (variable, weight) = match op {
            Op::Load(variable) | Op::Store(variable) | Op::Increase(variable, _) => {
                (variable, LOOP_WEIGHT.saturating_pow(depth))
            }
            Op::Declare(count) if depth > 0 || count > SMALL_FRAME => (Variable::Declared, 0),
            Op::Allocate => (Variable::ArrayMark, 0),
            _ => continue,
        };
        let heat = routines[routine].heat.entry(variable).or_default();
        *heat = heat.saturating_add(weight);
    }
    let mut returns = vec![false; routines.len()];
    flow.ops().for_each(|(_, op, routine)| returns[routine] |= op == Op::Return);
    for (routine, returns) in routines.iter_mut().zip(returns) {
        if !returns {
            routine.heat.shift_remove(&Variable::ArrayMark);
        }
        routine.heat.sort_by(|_, one, _, other| other.cmp(one));
    }
    routines
}

/// For each step, the set of variables that may be read from there on before they are written.
pub(super) fn liveness(flow: &Flow, routines: &[Routine]) -> Vec<u64> {
    let mut live = vec![0; flow.steps.len()];
    let mut pending = Vec::from_iter(flow.ops().map(|(index, ..)| index));
    while let Some(index) = pending.pop() {
        let routine = &routines[flow.routine_of(index)];
        let (read, written) = match flow.op(index) {
            Op::Load(variable) | Op::Increase(variable, _) => (Some(variable), None),
            Op::Store(variable) => (None, Some(variable)),
            Op::Declare(_) => (Some(Variable::Declared), None),
            Op::Return => (Some(Variable::ArrayMark), None),
            _ => (None, None),
        };
        let after = flow.successors(index).fold(0, |set, next| set | live[next]);
        let before = after & !routine.set_of(written) | routine.set_of(read);
        if std::mem::replace(&mut live[index], before) != before {
            pending.extend(flow.predecessors(index));
        }
    }
    live
}
