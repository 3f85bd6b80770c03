//! Finding the variables of a thread's calls.
//!
//! Nothing at run time marks where a call's slots end: the debug information says how many each
//! call has. It may be wrong, so a variable whose slot does not exist is left out.

use vm_bytecode::{Address, Home, Instr, Routine, Stretch, VerifiedProgram};

use crate::heap::Heap;
use crate::types::fault::Call;
use crate::types::frame::{Frame, VariableView};

/// Up to `most` runs of calls that have these return addresses, and how many calls that leaves out.
pub(crate) fn latest_calls(returns: &[Address], most: usize) -> (Vec<Call>, usize) {
    let runs = returns.chunk_by(|outer, inner| outer == inner).rev().take(most);
    let calls = Vec::from_iter(runs.map(|run| Call { address: run[0] - 1, times: run.len() }));
    let earlier = returns.len() - calls.iter().map(|call| call.times).sum::<usize>();
    (calls, earlier)
}

/// One call of a thread that is standing still.
#[derive(Clone, Copy)]
pub(crate) struct Activation<'a> {
    program: &'a VerifiedProgram,
    registers: [i64; 8],
    address: Address,
    stretch: Stretch,
    /// Its own slots and those of its callers, the top first.
    slots: &'a [i64],
}

impl<'a> Activation<'a> {
    /// The present call of a thread that stands at `address`.
    pub(crate) fn innermost(
        program: &'a VerifiedProgram,
        address: Address,
        registers: [i64; 8],
        slots: &'a [i64],
    ) -> Self {
        // The target of an `fcall` or `fapply` that is still to run is no call's slot.
        let has_target =
            matches!(program.code.get(address as usize), Some(Instr::Fcall | Instr::Fapply));
        Self::at(program, address, registers, slots.get(has_target.into()..).unwrap_or_default())
    }

    fn at(
        program: &'a VerifiedProgram,
        address: Address,
        registers: [i64; 8],
        slots: &'a [i64],
    ) -> Self {
        let stretch = program.debug.as_ref().map(|debug| debug.stretch_at(address));
        Self { program, registers, address, stretch: stretch.unwrap_or_default(), slots }
    }

    /// Its frame, and then that of the latest of each of `calls`, which lead outwards from it.
    pub(crate) fn frames(
        self,
        calls: impl Iterator<Item = Call>,
        heap: &Heap,
    ) -> impl Iterator<Item = Frame> {
        let callers = calls.scan((self, 1), |(callee, times), call| {
            (*callee, *times) = (callee.caller(*times, call.address), call.times);
            Some(*callee)
        });
        std::iter::once(self).chain(callers).map(|activation| activation.frame(heap))
    }

    /// What the variable of this name holds, if it has its value.
    pub(crate) fn variable(&self, name: &str) -> Option<i64> {
        let routine = self.routine()?;
        self.value(routine, routine.variables.iter().position(|variable| variable.name == name)?)
    }

    /// The one that waits at `address`, below so many `times` this one.
    fn caller(self, times: usize, address: Address) -> Self {
        let above = (self.stretch.slots as usize).saturating_mul(times);
        let slots = self.slots.get(above..).unwrap_or_default();
        Self::at(self.program, address, self.registers, slots)
    }

    fn frame(&self, heap: &Heap) -> Frame {
        let count = self.routine().map_or(0, |routine| routine.variables.len());
        let view = |routine: &Routine, index: usize| {
            let value = self.value(routine, index)?;
            let name = routine.variables[index].name.chars().take(VariableView::LONGEST_NAME);
            Some(VariableView { name: name.collect(), value, object: heap.summary(value) })
        };
        let shown = count.min(Frame::MOST_VARIABLES);
        let variables = (self.routine().into_iter())
            .flat_map(|routine| (0..shown).filter_map(move |index| view(routine, index)));
        Frame { address: self.address, variables: variables.collect(), omitted: count - shown }
    }

    fn routine(&self) -> Option<&'a Routine> {
        self.program.debug.as_ref()?.routine_at(self.address)
    }

    fn value(&self, routine: &Routine, index: usize) -> Option<i64> {
        match routine.home_of(index, self.stretch)? {
            Home::Register(register) => Some(self.registers[register.index()]),
            Home::Slot(slot) => self.slots.get((self.stretch.slots - 1 - slot) as usize).copied(),
        }
    }
}
