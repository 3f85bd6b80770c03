//! From a mnemonic and its operands to an instruction, by the table of `vm-bytecode`.

use vm_bytecode::{
    AnyReg, Bytes, Instr, Opcode, Operand, OperandKind, Target, TextId, Value, is_name,
};

use super::fold::fold;
use super::grammar::{Argument, Layout, Shape};
use super::lexer::{Kind, Token, span_of};
use super::statement::Assembler;
use super::{explain, literal};
use crate::diagnostic::Report;
use crate::lint;
use crate::source::Span;

/// An instruction as it was written, whether or not its operands suit it.
#[derive(Clone, Copy)]
pub(super) struct Written<'t> {
    pub(super) opcode: Opcode,
    pub(super) mnemonic: Span,
    pub(super) arguments: &'t [Argument<'t>],
}

/// Whether an operand of this shape may stand in a place of this kind.
pub(super) fn fits(kind: OperandKind, shape: Shape) -> bool {
    use OperandKind::*;
    match shape {
        Shape::Local(_) => {
            matches!(kind, Dest | Reg | Thread | Handle | Channel | AnyReg | Value | Target | Bytes)
        }
        Shape::Global(_) => matches!(kind, Global | AnyReg),
        Shape::Operator(_) => kind == Operator,
        Shape::Text => matches!(kind, Text | Bytes),
        Shape::Constant => matches!(kind, Value | Target | Expr | Count),
    }
}

/// Whether these are the right number and kinds of operands for `opcode`.
pub(super) fn all_fit(opcode: Opcode, arguments: &[Argument<'_>]) -> bool {
    opcode.operands().len() == arguments.len()
        && (opcode.operands().iter().zip(arguments))
            .all(|(spec, argument)| fits(spec.kind, argument.shape()))
}

/// The second of two operands with nothing between them: `5-1` must not pass for `5 -1`.
pub(super) fn unseparated(arguments: &[Argument<'_>]) -> Option<usize> {
    let is_operator = |argument: Argument<'_>| matches!(argument.shape(), Shape::Operator(_));
    (1..arguments.len()).find(|&index| {
        let (before, after) = (arguments[index - 1], arguments[index]);
        after.0[0].glued && !is_operator(before) && !is_operator(after)
    })
}

impl Assembler<'_> {
    pub(super) fn instruction(&mut self, opcode: Opcode, tokens: &[Token]) -> Option<()> {
        let length = tokens.iter().rposition(|token| token.kind != Kind::Comma)? + 1;
        let (mnemonic, operands) = tokens[..length].split_first()?;
        let instr = match opcode.operands().last().map(|spec| spec.kind) {
            Some(OperandKind::Native) => self.native(opcode, mnemonic.span, operands)?,
            last => {
                let takes_rest = last == Some(OperandKind::Expr);
                let layout = if takes_rest { Layout::Assignment } else { Layout::List };
                let arguments = &self.arguments(layout, operands)?;
                self.lower(Written { opcode, mnemonic: mnemonic.span, arguments })?
            }
        };
        self.emitter.emit(instr, span_of(&tokens[..length]));
        Some(())
    }

    /// A host function's name is spelt like a label's, so it may be several tokens.
    fn native(&mut self, opcode: Opcode, mnemonic: Span, tokens: &[Token]) -> Option<Instr> {
        let text = self.scope.text;
        let start = tokens.iter().position(|token| token.kind != Kind::Comma);
        let name = start.map(|start| span_of(&tokens[start..]));
        match name.map(|name| name.of(text)).filter(|name| is_name(name)) {
            Some(name) => Instr::new(opcode, &[Operand::Native(self.emitter.native(name))]),
            None => self.reports.fail(mnemonic, || explain::native_name(text, mnemonic, name)),
        }
    }

    fn lower(&mut self, written: Written<'_>) -> Option<Instr> {
        let (scope, Written { opcode, mnemonic, arguments }) = (self.scope, written);
        if arguments.len() != opcode.operands().len() || unseparated(arguments).is_some() {
            return self.reports.fail(mnemonic, || explain::operand_count(scope, written));
        }
        if !all_fit(opcode, arguments)
            && let Some(remedy) = explain::Remedy::find(scope, written)
        {
            return self.reports.fail(mnemonic, || remedy.report(scope, written));
        }
        let mut operands = [Operand::Count(0); Opcode::MAX_OPERANDS];
        let operands = &mut operands[..arguments.len()];
        let mut complete = true;
        for (index, slot) in operands.iter_mut().enumerate() {
            match self.operand(written, index) {
                Some(operand) => *slot = operand,
                None => complete = false,
            }
        }
        let instr = Instr::new(opcode, operands).filter(|_| complete)?;
        self.check(written, instr, operands);
        Some(instr)
    }

    fn operand(&mut self, written: Written<'_>, index: usize) -> Option<Operand> {
        use OperandKind as Place;
        let (scope, argument) = (self.scope, written.arguments[index]);
        let span = argument.span();
        Some(match (written.opcode.operands()[index].kind, argument.shape()) {
            (Place::Dest, Shape::Local(register)) => Operand::Dest(register),
            (Place::Reg, Shape::Local(register)) => Operand::Reg(register),
            (Place::Thread, Shape::Local(register)) => Operand::Thread(register),
            (Place::Handle, Shape::Local(register)) => Operand::Handle(register),
            (Place::Channel, Shape::Local(register)) => Operand::Channel(register),
            (Place::AnyReg, Shape::Local(register)) => Operand::AnyReg(AnyReg::Local(register)),
            (Place::Value, Shape::Local(register)) => Operand::Value(Value::Reg(register)),
            (Place::Target, Shape::Local(register)) => Operand::Target(Target::Computed(register)),
            (Place::Bytes, Shape::Local(register)) => Operand::Bytes(Bytes::Buffer(register)),
            (Place::Global, Shape::Global(register)) => Operand::Global(register),
            (Place::AnyReg, Shape::Global(register)) => Operand::AnyReg(AnyReg::Global(register)),
            (Place::Operator, Shape::Operator(op)) => Operand::Operator(op),
            (Place::Text, Shape::Text) => Operand::Text(self.text(span)?),
            (Place::Bytes, Shape::Text) => Operand::Bytes(Bytes::Text(self.text(span)?)),
            (Place::Expr, Shape::Constant) => Operand::Expr(fold(scope, argument, self.reports)?),
            (Place::Value, Shape::Constant) => {
                Operand::Value(Value::Const(fold(scope, argument, self.reports)?))
            }
            (Place::Target, Shape::Constant) => Operand::Target(Target::Fixed(self.at_most(
                scope.end,
                argument,
                explain::address_out_of_range,
            )?)),
            (Place::Count, Shape::Constant) => {
                Operand::Count(self.at_most(u32::MAX, argument, explain::count_out_of_range)?)
            }
            _ => return self.reports.fail(span, || explain::operand_kind(scope, written, index)),
        })
    }

    fn text(&mut self, span: Span) -> Option<TextId> {
        Some(self.emitter.text(literal::string(self.scope.text, span, self.reports)?))
    }

    fn at_most(
        &mut self,
        most: u32,
        argument: Argument<'_>,
        report: fn(i64, u32, Span) -> Report,
    ) -> Option<u32> {
        let (value, span) = (fold(self.scope, argument, self.reports)?, argument.span());
        let in_range = u32::try_from(value).ok().filter(|&value| value <= most);
        in_range.or_else(|| self.reports.fail(span, || report(value, most, span)))
    }

    /// What can only be seen in all the operands together.
    fn check(&mut self, written: Written<'_>, instr: Instr, operands: &[Operand]) {
        let (scope, span_of) = (self.scope, |index: usize| written.arguments[index].span());
        match (instr, operands) {
            (_, [Operand::Dest(first), Operand::Dest(second), ..]) if first == second => {
                self.reports.error(span_of(1), || explain::same_destination(written, *first));
            }
            (Instr::Jz { .. } | Instr::Jnz { .. }, [Operand::Target(Target::Computed(_)), _])
                if written.arguments[1].lone_kind() == Some(Kind::Label) =>
            {
                self.reports.warning(span_of(0), || explain::swapped_jump(scope, written));
            }
            _ => lint::check_constants(instr, operands, span_of, self.reports),
        }
    }
}
