//! Decides what can stay in registers. Every decision holds for any program, however it jumps.
//!
//! The registers are, from `r0` up: temporaries for the top of the data stack, a routine's
//! hottest variables, and those of [`Bases`] that the program needs.

mod flow;
mod stack;
mod variables;

use vm_bytecode::Reg;

use self::flow::Flow;
use self::stack::Depths;
pub(super) use self::variables::{Home, Routine};
use super::op::{Op, Step, Variable};

/// An operation has up to two operands.
const MIN_TEMPORARIES: usize = 2;

pub(super) struct Plan {
    pub(super) flow: Flow,
    pub(super) depths: Depths,
    pub(super) bases: Bases,
    routines: Vec<Routine>,
    /// By step: the variables that may be read before they are written, by their rank.
    live: Vec<u64>,
}

/// Registers that keep their job for the whole run.
#[derive(Clone, Copy)]
pub(super) struct Bases {
    /// The array that holds the program's arrays and then its frames.
    pub(super) memory: Option<Reg>,
    /// The index at which the current frame starts, if any variable is ever out of its register.
    pub(super) frame_pointer: Option<Reg>,
    pub(super) uses_addresses: bool,
}

impl Plan {
    pub(super) fn new(steps: Vec<Step>) -> Self {
        let flow = Flow::new(steps);
        let mut routines = variables::survey(&flow);
        let live = variables::liveness(&flow, &routines);

        let uses_addresses =
            flow.ops().any(|(_, op, _)| matches!(op, Op::Allocate | Op::Get | Op::Set));
        let room = Reg::ALL.len() - usize::from(uses_addresses) - MIN_TEMPORARIES;
        let uses_frames = routines.iter().any(|routine| routine.variables() > room)
            || flow.ops().any(|(index, op, _)| matches!(op, Op::Call(_)) && live[index + 1] != 0);
        let mut free = Reg::ALL.to_vec();
        let memory = free.pop_if(|_| uses_addresses || uses_frames);
        let bases = Bases { memory, frame_pointer: free.pop_if(|_| uses_frames), uses_addresses };
        routines.iter_mut().for_each(|routine| routine.share_out(free.len()));

        let depths = Depths::new(&flow, &routines);
        Self { flow, depths, bases, routines, live }
    }

    /// The routine that the step at `index` is part of.
    pub(super) fn routine(&self, index: usize) -> &Routine {
        &self.routines[self.flow.routine_of(index)]
    }

    /// The variables whose values matter as the step at `index` begins.
    pub(super) fn live(&self, index: usize) -> impl Iterator<Item = (Variable, Home)> {
        self.routine(index).among(self.live[index])
    }
}
