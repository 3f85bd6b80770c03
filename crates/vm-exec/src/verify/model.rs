//! The program under verification, and all that the workers share about it.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use vm_bytecode::{Operand, Value};

use super::foresight::{Foresight, Habits};
use super::moves::Inputs;
use super::state::{Context, Folder, Form, Life, Name, Node, Part, PartId, Store, is_name};
use super::{Defect, Obstacle, Scope};
use crate::host::Host;
use crate::machine::Machine;
use crate::port::Capture;
use crate::types::fault::Limit;
use crate::types::options::Options;
use crate::types::outcome::Ending;
use crate::types::schedule::Occasion;

/// What a verification is given.
pub(crate) struct Task<'t> {
    /// It runs nothing, and has the host's ports, the timeout and the interrupt.
    pub(crate) machine: &'t Machine<'t>,
    pub(crate) occasion: Occasion<'t>,
    pub(crate) options: &'t Options,
    pub(crate) scope: &'t Scope,
    pub(crate) inputs: Inputs,
}

/// A task, under one assumption of its habits.
pub(crate) struct Model<'m> {
    pub(crate) task: &'m Task<'m>,
    pub(crate) foresight: Foresight,
    pub(crate) store: Store,
    pub(crate) prints_names: AtomicBool,
    /// The memory that the searches take beside the store.
    pub(crate) other_bytes: AtomicUsize,
    /// While this is set, nothing is an obstacle.
    pub(crate) is_unlimited: AtomicBool,
}

impl Task<'_> {
    /// Whether a number that it starts with could be taken for a name.
    pub(crate) fn has_reserved_number(&self) -> bool {
        let Occasion { program, arguments, .. } = self.occasion;
        let operands = program.code.iter().flat_map(|instr| instr.operands());
        let constants = operands.filter_map(|operand| match operand {
            Operand::Expr(number) | Operand::Value(Value::Const(number)) => Some(number),
            _ => None,
        });
        constants.chain(program.tables.iter().flatten().chain(arguments).copied()).any(is_name)
    }

    /// A host like the real one, that leaves no trace but in `output`. Its functions all fail.
    pub(crate) fn stand_in(&self, output: Option<&Capture>) -> Host {
        let host = self.inputs.stand_in(output).words(self.occasion.words.iter().cloned());
        let natives = self.occasion.program.natives.iter();
        natives.fold(host, |host, name| host.native(name, |_| Err("it is not called".into())))
    }

    pub(crate) fn seeks(&self, defect: Defect) -> bool {
        self.scope.only.is_none_or(|only| only == defect)
            && !(self.scope.endless && defect == Defect::Livelock)
    }

    pub(crate) fn called_off(&self) -> Option<Obstacle> {
        self.machine.called_off().map(|ending| match ending {
            Ending::TimedOut => Obstacle::TimedOut,
            _ => Obstacle::Interrupted,
        })
    }
}

impl<'m> Model<'m> {
    pub(crate) fn new(task: &'m Task<'m>, habits: Habits) -> Self {
        let foresight = Foresight::new(&task.occasion.program.code, habits);
        let (prints_names, other_bytes, is_unlimited) = Default::default();
        Self { task, foresight, store: Store::new(), prints_names, other_bytes, is_unlimited }
    }

    pub(crate) fn add(&self, part: Part) -> PartId {
        self.store.add(part, &self.foresight)
    }

    pub(crate) fn first_state(&self) -> Node {
        let arguments = self.task.occasion.arguments.iter().copied().chain([0; 8]).take(8);
        let positions = vec![0; self.task.inputs.count()].into();
        let (returns, stack, slots) = Default::default();
        let (name, registers) = (Name::MAIN, &[0; 8]);
        let main = Context { name, pc: 0, is_detached: false, registers, returns, stack, slots };
        let shared = Part::new(Form::Shared { positions }, arguments);
        let parts = [shared, main.to_part(), Part::new(Form::Record(Life::Running), [])];
        Folder::new(&self.store).fold(&parts.map(|part| self.add(part)))
    }

    pub(crate) fn bytes(&self) -> usize {
        self.store.bytes() + self.other_bytes.load(Relaxed) + self.task.inputs.bytes()
    }

    /// Why all work must stop now, if it must.
    pub(crate) fn obstacle(&self) -> Option<Obstacle> {
        self.obstacle_with(0).filter(|_| !self.is_unlimited.load(Relaxed))
    }

    /// The same with so many `more` bytes in use.
    pub(crate) fn obstacle_with(&self, more: usize) -> Option<Obstacle> {
        let limit = self.task.options.max_memory;
        let is_full = self.bytes().saturating_add(more) > limit || self.store.is_full();
        self.task.called_off().or(is_full.then_some(Obstacle::Limit(Limit::Memory(limit))))
    }
}
