//! From lowered steps, whose constants have their values, to the program.

use std::ops::Range;

use vm_bytecode::effects::Flow;
use vm_bytecode::{
    Address, AnyReg, Bytes, Instr, Opcode, Operand, OperandKind, TableId, Target, Value,
};

use super::code::{Action, Arg, Code, Step};
use super::lower::{Chunk, Layout};
use super::mistake::{Mistake, Mistakes, ScopeId};
use super::resolve::Symbols;
use crate::diagnostic::Reports;
use crate::emit::Emitter;
use crate::lint;
use crate::source::Span;

struct Finisher<'a> {
    code: &'a Code,
    emitter: &'a mut Emitter,
    mistakes: &'a mut Mistakes,
    /// The chunks' first addresses, and the end of the program.
    starts: Vec<Address>,
    /// Of the present chunk.
    scope: ScopeId,
    /// The addresses of its labels, if it is a routine.
    landings: Vec<Address>,
    /// Tables are numbered as they are first used, and others left out.
    table_ids: Vec<Option<TableId>>,
}

pub(super) fn finish(
    code: &Code,
    Layout { chunks, addresses }: Layout,
    symbols: &Symbols<'_>,
    emitter: &mut Emitter,
    lints: &mut Reports,
    mistakes: &mut Mistakes,
) {
    let ends = chunks.iter().scan(0, |end, chunk| {
        *end += chunk.length;
        Some(*end)
    });
    let starts = Vec::from_iter([0].into_iter().chain(ends));
    emitter.reserve(starts[starts.len() - 1] as usize);
    let (scope, landings, table_ids) =
        (ScopeId::Program, Vec::new(), vec![None; code.tables.len()]);
    let mut finisher = Finisher { code, emitter, mistakes, starts, scope, landings, table_ids };
    for chunk in chunks {
        let label_address = |step: &Step| match step.action {
            Action::Label(label) => addresses[label.0 as usize],
            _ => None,
        };
        if let Some((index, _)) = chunk.routine {
            finisher.scope = ScopeId::Routine(index);
            let name = symbols.routines[index as usize].label.map(Action::Label);
            let own = chunk.steps.iter().filter(|step| Some(step.action) != name);
            finisher.landings = own.filter_map(label_address).collect();
        }
        finisher.chunk(chunk, lints);
    }
}

impl Finisher<'_> {
    fn chunk(&mut self, chunk: Chunk, lints: &mut Reports) {
        let start = self.emitter.here();
        for step in &chunk.steps {
            let instr = match step.action {
                Action::Label(_) => {
                    self.emitter.label(step.span);
                    continue;
                }
                Action::Instruction(opcode) => self.instruction(opcode, step, lints),
                Action::Keyword(_) | Action::Faulty => None,
            };
            // What stands in for a statement with an error is never seen.
            self.emitter.emit(instr.unwrap_or(Instr::Yield), step.span);
        }
        let addresses: Range<Address> = start..self.emitter.here();
        self.emitter.describe(
            addresses,
            chunk.routine.map(|(_, routine)| routine),
            chunk.stretches,
        );
    }

    fn instruction(&mut self, opcode: Opcode, step: &Step, lints: &mut Reports) -> Option<Instr> {
        let args = &self.code.args[step.args.range()];
        let mut operands = [Operand::Count(0); Opcode::MAX_OPERANDS];
        let (operands, mut is_whole) = (&mut operands[..args.len()], true);
        for ((slot, &arg), spec) in operands.iter_mut().zip(args).zip(opcode.operands()) {
            match self.operand(opcode, spec.kind, arg) {
                Some(operand) => *slot = operand,
                None => is_whole = false,
            }
        }
        let instr = Instr::new(opcode, operands).filter(|_| is_whole)?;
        let span_of = |index: usize| self.span_of(args[index]).unwrap_or(step.span);
        lint::check_constants(instr, operands, span_of, lints);
        Some(instr)
    }

    fn span_of(&self, arg: Arg) -> Option<Span> {
        match arg {
            Arg::Constant(term) => Some(self.code.terms[term].span),
            _ => None,
        }
    }

    fn operand(&mut self, opcode: Opcode, kind: OperandKind, arg: Arg) -> Option<Operand> {
        use OperandKind as Place;
        let text = |index: u32| &self.code.texts[index as usize];
        Some(match (kind, arg) {
            (Place::Dest, Arg::Local(register)) => Operand::Dest(register),
            (Place::Reg, Arg::Local(register)) => Operand::Reg(register),
            (Place::Thread, Arg::Local(register)) => Operand::Thread(register),
            (Place::Handle, Arg::Local(register)) => Operand::Handle(register),
            (Place::Channel, Arg::Local(register)) => Operand::Channel(register),
            (Place::AnyReg, Arg::Local(register)) => Operand::AnyReg(AnyReg::Local(register)),
            (Place::Value, Arg::Local(register)) => Operand::Value(Value::Reg(register)),
            (Place::Target, Arg::Local(register)) => Operand::Target(Target::Computed(register)),
            (Place::Bytes, Arg::Local(register)) => Operand::Bytes(Bytes::Buffer(register)),
            (Place::Global, Arg::Global(register)) => Operand::Global(register),
            (Place::AnyReg, Arg::Global(register)) => Operand::AnyReg(AnyReg::Global(register)),
            (Place::Operator, Arg::Operator(op)) => Operand::Operator(op),
            (Place::Text, Arg::Text(index)) => {
                Operand::Text(self.emitter.text(text(index).clone()))
            }
            (Place::Bytes, Arg::Text(index)) => {
                Operand::Bytes(Bytes::Text(self.emitter.text(text(index).clone())))
            }
            (Place::Native, Arg::Text(index)) => {
                Operand::Native(self.emitter.native(&String::from_utf8_lossy(text(index))))
            }
            (Place::Table, Arg::Table(index)) => Operand::Table(self.table(index as usize)),
            (Place::Target, Arg::Ahead(distance)) => {
                Operand::Target(Target::Fixed(self.emitter.here() + distance))
            }
            (Place::Target, _) => Operand::Target(Target::Fixed(self.target(opcode, arg)?)),
            (Place::Count, _) => {
                let (count, span) = (self.number(arg)?, self.span_of(arg).unwrap_or_default());
                let out_of_range =
                    || self.mistakes.fail(span, Mistake::CountOutOfRange(count, span));
                Operand::Count(u32::try_from(count).ok().or_else(out_of_range)?)
            }
            (Place::Expr, _) => Operand::Expr(self.number(arg)?),
            _ => Operand::Value(Value::Const(self.number(arg)?)),
        })
    }

    fn number(&self, arg: Arg) -> Option<i64> {
        match arg {
            Arg::Number(number) => Some(number.into()),
            Arg::Constant(term) => self.code.terms[term].value(),
            _ => unreachable!("the operand has been checked and lowered"),
        }
    }

    fn table(&mut self, index: usize) -> TableId {
        *self.table_ids[index].get_or_insert_with(|| {
            let values =
                self.code.tables[index].iter().filter_map(|&term| self.code.terms[term].value());
            self.emitter.table(values.collect())
        })
    }

    fn target(&mut self, opcode: Opcode, arg: Arg) -> Option<Address> {
        let (value, span, scope) = (self.number(arg)?, self.span_of(arg)?, self.scope);
        let end = self.starts[self.starts.len() - 1];
        let Some(address) = Address::try_from(value).ok().filter(|&address| address <= end) else {
            return self
                .mistakes
                .fail(span, Mistake::AddressOutOfRange { address: value, end, span });
        };
        let is_plain = address < self.starts[1] || address == end;
        let is_jump = matches!(opcode.effects().flow, Flow::Jump | Flow::Branch);
        let is_allowed = match scope {
            _ if !is_jump => is_plain || self.starts.binary_search(&address).is_ok(),
            ScopeId::Routine(_) => self.landings.binary_search(&address).is_ok(),
            _ => is_plain,
        };
        let crossing = || self.mistakes.fail(span, Mistake::Crossing { scope, span, is_jump });
        is_allowed.then_some(address).or_else(crossing)
    }
}
