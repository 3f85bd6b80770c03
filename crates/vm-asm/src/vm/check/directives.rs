//! The directives. The names that they define are known already.

use super::{Checker, MOST_ARGUMENTS};
use crate::vm::code::Constant;
use crate::vm::mistake::Flaw;
use crate::vm::resolve::{Meaning, unseparated};
use crate::vm::syntax::{Directive, Kind, Mnemonic, Operand, Statement};

impl Checker<'_> {
    pub(super) fn directive(&mut self, directive: Directive, statement: Statement) -> Option<()> {
        let is_misplaced = match directive {
            Directive::Var => !self.scope.is_routine(),
            Directive::Reg | Directive::Include => self.scope.is_routine(),
            _ => false,
        };
        if is_misplaced {
            return self.is_closed().and_then(|()| self.flaw(statement, Flaw::Misplaced));
        }
        statement.is_whole.then_some(())?;
        let operands = self.operands(statement);
        let is_lone = |index: usize, wanted: fn(Kind) -> bool| {
            operands[index].lone_kind().is_some_and(wanted)
        };
        let flaw = match (directive, operands) {
            (Directive::Const, &[name, value]) => return self.define_constant(name, value),
            // The name has an error of its own.
            (Directive::Const, [_]) if !is_lone(0, |kind| kind == Kind::Word) => return None,
            (Directive::Table, [name, values @ ..]) => return self.table(statement, *name, values),
            (Directive::Proc, [_, ..]) if !is_lone(0, |kind| kind == Kind::Label) => {
                Flaw::OperandKind(0)
            }
            (Directive::Proc, [_, parameters @ ..]) if parameters.len() <= MOST_ARGUMENTS => {
                return None;
            }
            (Directive::Reg, [_, _]) if is_lone(1, is_register) => return None,
            (Directive::Reg, [_, _]) => Flaw::OperandKind(1),
            (Directive::Include, [_]) if is_lone(0, |kind| kind == Kind::Text) => return None,
            (Directive::Include, [_]) => Flaw::OperandKind(0),
            (Directive::Var, [_, ..]) | (Directive::End, []) => return None,
            _ => Flaw::OperandCount,
        };
        self.flaw(statement, flaw)
    }

    fn define_constant(&mut self, name: Operand, value: Operand) -> Option<()> {
        let defined = self.scope.name(name.span.of(self.scope.text))?;
        let Meaning::Constant(index) = defined.meaning else { return None };
        let constant = Constant { name: name.span, value: self.constant(value) };
        if defined.definition == Some(name.span) {
            self.code.constants[index as usize] = Some(constant);
        }
        Some(())
    }

    fn table(&mut self, statement: Statement, name: Operand, values: &[Operand]) -> Option<()> {
        let scope = self.scope;
        let is_code = |value: &Operand| {
            Mnemonic::named(value.span.of(scope.text)).is_some()
                && scope.meaning(value.span).is_none()
        };
        if let Some(index) = values.iter().position(is_code) {
            return self.flaw(statement, Flaw::CodeInTable(1 + index));
        }
        let is_operator = |value: &Operand| matches!(value.lone_kind(), Some(Kind::Operator(_)));
        if values.iter().any(is_operator) || unseparated(self.operands(statement)).is_some() {
            return self.flaw(statement, Flaw::OperandCount);
        }
        let values = values.iter().map(|&value| self.constant(value)).collect();
        let Meaning::Table(index) = scope.meaning(name.span)? else { return None };
        self.code.tables[index as usize] = values;
        Some(())
    }
}

fn is_register(kind: Kind) -> bool {
    matches!(kind, Kind::Local(_) | Kind::Global(_))
}
