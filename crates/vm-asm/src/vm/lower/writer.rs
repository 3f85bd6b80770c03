//! Appends instructions, and keeps track of the frame stack and of which variables are intact.

use vm_bytecode::effects::Registers;
use vm_bytecode::{Opcode, OperandKind, Reg, Stretch};

use super::liveness::Variables;
use super::{Chunk, TooLong};
use crate::source::Span;
use crate::vm::code::{Action, Arg, Step};
use crate::vm::syntax::Run;

/// Where a value is, or is to go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Register(Reg),
    /// Among those of the present call, the lowest being 0.
    Slot(u32),
    /// A constant, a string, a global register, or nowhere.
    Fixed(Arg),
}

pub(super) struct Writer<'a> {
    pub(super) args: &'a mut Vec<Arg>,
    pub(super) chunk: Chunk,
    /// Where the next instructions come from.
    pub(super) span: Span,
    /// What holds before the next instruction.
    pub(super) state: Stretch,
    /// The variables whose home each register is.
    pub(super) residents: [Variables; Reg::ALL.len()],
    /// By the instructions so far, and by what they call.
    pub(super) changed: Registers,
}

impl<'a> Writer<'a> {
    pub(super) fn new(args: &'a mut Vec<Arg>) -> Self {
        let (chunk, span, state, residents, changed) = Default::default();
        Self { args, chunk, span, state, residents, changed }
    }

    pub(super) fn check_length(&self, room: u32) -> Result<(), TooLong> {
        if self.chunk.length > room { Err(TooLong(self.span)) } else { Ok(()) }
    }

    /// Appends `step` as it is.
    pub(super) fn push(&mut self, step: Step) {
        if !matches!(step.action, Action::Label(_)) {
            let stretches = &mut self.chunk.stretches;
            let last = stretches.last().copied().unwrap_or_default();
            self.state.start = last.start;
            if self.state != last || (stretches.is_empty() && self.chunk.routine.is_some()) {
                self.state.start = self.chunk.length;
                stretches.push(self.state);
            }
            self.chunk.length += 1;
        }
        self.chunk.steps.push(step);
    }

    pub(super) fn emit(&mut self, opcode: Opcode, args: &[Arg]) {
        let first = self.args.len();
        self.args.extend(args);
        let run = Run::new(first, self.args.len());
        self.push(Step { action: Action::Instruction(opcode), args: run, span: self.span });
        for (index, (spec, arg)) in opcode.operands().iter().zip(args).enumerate() {
            let is_written = spec.kind == OperandKind::Dest
                || opcode == Opcode::Swap
                || (opcode == Opcode::Gcopy && index == 0);
            if let (true, &Arg::Local(register)) = (is_written, arg) {
                self.overwrite(register.into());
            }
        }
    }

    /// Notes that these registers no longer hold what they did.
    pub(super) fn overwrite(&mut self, registers: Registers) {
        self.changed |= registers;
        for register in registers.iter().filter(|it| self.state.saved >> it.index() & 1 == 0) {
            self.state.live &= !self.residents[register.index()];
        }
    }

    pub(super) fn enter(&mut self, count: u32) {
        if count > 0 {
            self.emit(Opcode::Enter, &[Arg::Number(count)]);
            self.state.slots += count;
        }
    }

    /// Discards all slots of the present call.
    pub(super) fn leave(&mut self) {
        if self.state.slots > 0 {
            self.emit(Opcode::Leave, &[Arg::Number(self.state.slots)]);
            self.state.slots = 0;
        }
    }

    pub(super) fn push_slot(&mut self, register: Reg) {
        self.emit(Opcode::Save, &[Arg::Local(register)]);
        self.state.slots += 1;
    }

    pub(super) fn pop_slot(&mut self, register: Reg) {
        self.emit(Opcode::Restore, &[Arg::Local(register)]);
        self.state.slots -= 1;
    }

    /// Runs `work`, after which the `kept` registers hold what they did before.
    pub(super) fn keeping(&mut self, kept: Registers, work: impl FnOnce(&mut Self)) {
        for register in kept.iter() {
            self.push_slot(register);
            self.state.saved |= 1 << register.index();
        }
        work(self);
        for register in kept.iter().rev() {
            self.pop_slot(register);
            self.state.saved &= !(1 << register.index());
        }
    }

    pub(super) fn load(&mut self, dest: Reg, source: Place) {
        let (opcode, source) = match source {
            Place::Register(register) if register == dest => return,
            Place::Register(register) => (Opcode::Copy, Arg::Local(register)),
            Place::Slot(slot) => (Opcode::Fget, self.depth(slot)),
            Place::Fixed(global @ Arg::Global(_)) => (Opcode::Gcopy, global),
            Place::Fixed(text @ Arg::Text(_)) => (Opcode::String, text),
            Place::Fixed(constant) => (Opcode::Set, constant),
        };
        self.emit(opcode, &[Arg::Local(dest), source]);
    }

    pub(super) fn store(&mut self, dest: Place, source: Reg) {
        match dest {
            Place::Register(register) => self.load(register, Place::Register(source)),
            Place::Slot(slot) => self.set_slot(slot, Arg::Local(source)),
            Place::Fixed(Arg::Discard) => {}
            Place::Fixed(global) => self.emit(Opcode::Gcopy, &[global, Arg::Local(source)]),
        }
    }

    pub(super) fn set_slot(&mut self, slot: u32, value: Arg) {
        self.emit(Opcode::Fset, &[self.depth(slot), value]);
    }

    /// Loads each register from its place as if all at once. Global registers are read in order.
    pub(super) fn load_all(&mut self, loads: &[(Reg, Place)]) {
        let mut copies = Vec::from_iter(loads.iter().filter_map(|&(dest, source)| match source {
            Place::Register(source) if source != dest => Some((dest, source)),
            _ => None,
        }));
        while !copies.is_empty() {
            let is_needed = |register: Reg| copies.iter().any(|&(_, source)| source == register);
            if let Some(index) = copies.iter().position(|&(dest, _)| !is_needed(dest)) {
                let (dest, source) = copies.remove(index);
                self.load(dest, Place::Register(source));
            } else {
                // Only cycles are left.
                let (dest, source) = copies.remove(0);
                self.emit(Opcode::Swap, &[Arg::Local(dest), Arg::Local(source)]);
                copies.iter_mut().filter(|copy| copy.1 == dest).for_each(|copy| copy.1 = source);
                copies.retain(|(dest, source)| dest != source);
            }
        }
        for &(dest, source) in
            loads.iter().filter(|(_, source)| !matches!(source, Place::Register(_)))
        {
            self.load(dest, source);
        }
    }

    /// A slot that the frame does not have yet gets some depth, since that code is made again.
    fn depth(&self, slot: u32) -> Arg {
        Arg::Number(self.state.slots.saturating_sub(slot + 1))
    }
}
