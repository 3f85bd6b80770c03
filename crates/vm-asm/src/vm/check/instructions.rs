//! The operands of an instruction, by the table of `vm-bytecode`.

use vm_bytecode::effects::{Flow, Touches};
use vm_bytecode::{Opcode, OperandKind, is_name};

use super::Checker;
use crate::source::Span;
use crate::vm::code::Arg;
use crate::vm::mistake::{Flaw, Mistake, ScopeId};
use crate::vm::resolve::{Argument, Meaning, Shape, unseparated};
use crate::vm::syntax::{Keyword, Kind, Statement};

/// Whether a routine may not have `opcode`, and then the statement that it has in its place, if any.
pub(in crate::vm) fn replacement_in_routine(opcode: Opcode) -> Option<Option<Keyword>> {
    Some(match opcode {
        Opcode::Call | Opcode::Native => Some(Keyword::Invoke),
        Opcode::Apply => Some(Keyword::Invokec),
        Opcode::Spawn | Opcode::Spawna => Some(Keyword::Launch),
        Opcode::Ret => Some(Keyword::Return),
        Opcode::Addr => None,
        _ if opcode.effects().touches.any(Touches::FRAMES) => None,
        _ => return None,
    })
}

pub(in crate::vm) fn is_jump(opcode: Opcode) -> bool {
    matches!(opcode.effects().flow, Flow::Jump | Flow::Branch)
}

impl Checker<'_> {
    pub(super) fn instruction(
        &mut self,
        opcode: Opcode,
        statement: Statement,
        arguments: &[Argument],
    ) -> Option<()> {
        if self.scope.is_routine() && replacement_in_routine(opcode).is_some() {
            return self.is_closed().and_then(|()| self.flaw(statement, Flaw::Misplaced));
        }
        let specs = opcode.operands();
        if arguments.len() != specs.len() || unseparated(self.operands(statement)).is_some() {
            return self.flaw(statement, Flaw::OperandCount);
        }
        let (first, mut is_right) = (self.code.args.len(), true);
        for (index, &argument) in arguments.iter().enumerate() {
            let written = argument.span().of(self.scope.text);
            let arg = match specs[index].kind {
                OperandKind::Native if is_name(written) => Some(self.text(written.into())),
                OperandKind::Native => self.flaw(statement, Flaw::OperandKind(index)).and(None),
                _ if self.scope.fits(opcode, index, argument.shape) => self.arg(argument),
                _ => self.misfit(statement, index, argument).and(None),
            };
            is_right &= arg.is_some();
            self.code.args.extend(arg);
        }
        is_right.then_some(())?;

        let is_jump = is_jump(opcode);
        match self.code.args[first..] {
            [one, other, ..]
                if one == other && one != Arg::Discard && specs[1].kind == OperandKind::Dest =>
            {
                return self.flaw(statement, Flaw::SameDestination);
            }
            [Arg::Local(_) | Arg::Variable(_) | Arg::Global(_) | Arg::Computed(_), _]
                if is_jump && arguments[1].lone_kind() == Some(Kind::Label) =>
            {
                let swapped = Mistake::Statement(self.scope.id, statement, Flaw::SwappedJump);
                self.mistakes.warning(arguments[0].span(), swapped);
            }
            _ => {}
        }
        match specs.iter().position(|spec| spec.kind == OperandKind::Target) {
            Some(index) => {
                self.target(self.code.args[first + index], arguments[index].span(), is_jump)
            }
            None => Some(()),
        }
    }

    /// Refuses a label that leads across the edge of a routine. Other constants have no value yet.
    pub(super) fn target(&mut self, target: Arg, span: Span, is_jump: bool) -> Option<()> {
        let Some(label) = self.code.terms.lone_label(target) else { return Some(()) };
        let (scope, label) = (self.scope.id, self.scope.symbols.label(label));
        let is_inner = matches!(label.scope, ScopeId::Routine(_));
        let is_allowed = match is_jump {
            true => label.routine.is_none() && is_inner == self.scope.is_routine(),
            false => !is_inner,
        };
        if is_allowed {
            return Some(());
        }
        self.is_closed()?;
        self.mistakes.fail(span, Mistake::Crossing { scope, span, is_jump })
    }

    /// Notes that the operand at `index` does not suit its place, unless that follows from another error.
    pub(super) fn misfit(
        &mut self,
        statement: Statement,
        index: usize,
        argument: Argument,
    ) -> Option<()> {
        let is_word = argument.lone_kind() == Some(Kind::Word);
        match (argument.shape, self.scope.meaning(argument.span()).filter(|_| is_word)) {
            (Shape::Local(_), _) if self.scope.is_routine() => {
                self.register_in_routine(argument.span())
            }
            (_, Some(Meaning::Failed)) => None,
            (Shape::Constant, None) if is_word && self.scope.symbols.is_incomplete => None,
            _ => self.flaw(statement, Flaw::OperandKind(index)),
        }
    }

    pub(super) fn register_in_routine(&mut self, span: Span) -> Option<()> {
        self.is_closed()?;
        self.mistakes.fail(span, Mistake::RegisterInRoutine(span))
    }

    /// Nothing in a routine that lacks its `.end`, where the code may be meant to stand outside it.
    pub(super) fn is_closed(&self) -> Option<()> {
        self.scope.routine().is_none_or(|routine| routine.block.end.is_some()).then_some(())
    }
}
