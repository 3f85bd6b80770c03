//! Writes code for a compiler, which makes many instructions of one statement and jumps ahead.

use vm_bytecode::{Address, BinaryOp, Instr, MAX_INSTRUCTIONS, Reg, Target, Value};

use super::Emitter;
use crate::diagnostic::{Code, Report, Reports};
use crate::source::Span;

/// A place in the code, which can be a target before it has an address.
#[derive(Clone, Copy)]
pub(crate) struct Mark(u32);

impl Mark {
    /// The only kind of fixed target that a [`Writer`] may be given.
    pub(crate) fn target(self) -> Target {
        Target::Fixed(self.0)
    }
}

/// A register or a constant.
pub(crate) trait Readable: Copy {
    fn value(self) -> Value;
}

impl Readable for Value {
    fn value(self) -> Value {
        self
    }
}

impl Readable for Reg {
    fn value(self) -> Value {
        Value::Reg(self)
    }
}

impl Readable for i64 {
    fn value(self) -> Value {
        Value::Const(self)
    }
}

/// Fills an empty [`Emitter`]. Most methods append the instruction that they are named after.
pub(crate) struct Writer<'a> {
    emitter: &'a mut Emitter,
    /// Where the next instructions come from.
    pub(crate) span: Span,
    addresses: Vec<Option<Address>>,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(emitter: &'a mut Emitter) -> Self {
        Self { emitter, span: Span::default(), addresses: Vec::new() }
    }

    /// Whether the program is too long already. Further instructions are dropped.
    pub(crate) fn is_full(&self) -> bool {
        self.emitter.code.len() > MAX_INSTRUCTIONS
    }

    /// Gives each target its address.
    pub(crate) fn finish(self, reports: &mut Reports) {
        if self.is_full() {
            return reports.error(Span::default(), Self::too_long);
        }
        for instr in &mut self.emitter.code {
            if let Instr::Jump { target }
            | Instr::Jz { target, .. }
            | Instr::Jnz { target, .. }
            | Instr::Call { target }
            | Instr::Spawna { target, .. }
            | Instr::Closure { target, .. } = instr
                && let Target::Fixed(mark) = target
            {
                *mark = self.addresses[*mark as usize].expect("every target is placed");
            }
        }
    }

    pub(crate) fn too_long() -> Report {
        let message = format!("the program is beyond the limit of {MAX_INSTRUCTIONS} instructions");
        Report::of_file(Code::Limit, message)
    }

    /// A new mark, still to be [placed](Self::place).
    pub(crate) fn mark(&mut self) -> Mark {
        self.addresses.push(None);
        Mark(self.addresses.len() as u32 - 1)
    }

    /// Makes `mark` stand for the next instruction.
    pub(crate) fn place(&mut self, mark: Mark) {
        self.addresses[mark.0 as usize] = Some(self.emitter.here());
    }

    /// Gives the next instruction the name that stands at `name`.
    pub(crate) fn label(&mut self, name: Span) {
        self.emitter.label(name);
    }

    pub(crate) fn emit(&mut self, instr: Instr) {
        if !self.is_full() {
            self.emitter.emit(instr, self.span);
        }
    }

    /// Says in the source language's terms what it means if the last instruction faults or waits.
    pub(crate) fn explain(&mut self, meaning: &str) {
        let (last, explanations) = (self.emitter.here() - 1, &mut self.emitter.explanations);
        match explanations.get_mut(meaning) {
            Some(addresses) => addresses.push(last),
            None => _ = explanations.insert(meaning.to_owned(), vec![last]),
        }
    }

    /// Nothing, if `value` is `dest` itself.
    pub(crate) fn copy(&mut self, dest: Reg, value: impl Readable) {
        match value.value() {
            Value::Const(value) => self.emit(Instr::Set { dest, value }),
            Value::Reg(source) if source == dest => {}
            value => self.emit(Instr::Copy { dest, value }),
        }
    }

    pub(crate) fn eval(
        &mut self,
        dest: Reg,
        op: BinaryOp,
        left: impl Readable,
        right: impl Readable,
    ) {
        self.emit(Instr::Eval { dest, op, left: left.value(), right: right.value() });
    }

    pub(crate) fn assert(&mut self, op: BinaryOp, left: impl Readable, right: impl Readable) {
        self.emit(Instr::Assert { op, left: left.value(), right: right.value() });
    }

    pub(crate) fn jump(&mut self, mark: Mark) {
        self.emit(Instr::Jump { target: mark.target() });
    }

    pub(crate) fn jz(&mut self, mark: Mark, value: impl Readable) {
        self.emit(Instr::Jz { target: mark.target(), value: value.value() });
    }

    pub(crate) fn jnz(&mut self, mark: Mark, value: impl Readable) {
        self.emit(Instr::Jnz { target: mark.target(), value: value.value() });
    }

    pub(crate) fn call(&mut self, mark: Mark) {
        self.emit(Instr::Call { target: mark.target() });
    }

    pub(crate) fn push(&mut self, value: impl Readable) {
        self.emit(Instr::Push { value: value.value() });
    }

    pub(crate) fn pop(&mut self, dest: Reg) {
        self.emit(Instr::Pop { dest });
    }

    pub(crate) fn sget(&mut self, dest: Reg, depth: i64) {
        self.emit(Instr::Sget { dest, depth: depth.value() });
    }

    pub(crate) fn array(&mut self, dest: Reg, length: i64) {
        self.emit(Instr::Array { dest, length: length.value() });
    }

    pub(crate) fn aget(&mut self, dest: Reg, array: Reg, index: impl Readable) {
        self.emit(Instr::Aget { dest, array, index: index.value() });
    }

    pub(crate) fn aset(&mut self, array: Reg, index: impl Readable, value: impl Readable) {
        self.emit(Instr::Aset { array, index: index.value(), value: value.value() });
    }

    pub(crate) fn chan(&mut self, dest: Reg, capacity: i64) {
        self.emit(Instr::Chan { dest, capacity: capacity.value() });
    }

    pub(crate) fn csend(&mut self, channel: Reg, value: impl Readable) {
        self.emit(Instr::Csend { channel, value: value.value() });
    }
}
