//! The operands of `invoke`, `invokec`, `launch`, `join` and `return`.

use vm_bytecode::{Reg, is_name};

use super::Checker;
use crate::vm::code::Arg;
use crate::vm::mistake::Flaw;
use crate::vm::resolve::{Argument, Scope, Shape, unseparated};
use crate::vm::syntax::{Keyword, Statement};

/// They are passed in the local registers.
pub(in crate::vm) const MOST_ARGUMENTS: usize = Reg::ALL.len();

/// What an operand of a keyword is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::vm) enum Role {
    Dest,
    Target,
    Closure,
    Thread,
    Argument,
    Result,
}

impl Role {
    pub(in crate::vm) fn of(keyword: Keyword, index: usize) -> Self {
        match (keyword, index) {
            (Keyword::Return, _) => Self::Result,
            (_, 0) => Self::Dest,
            (Keyword::Invokec, 1) => Self::Closure,
            (Keyword::Join, _) => Self::Thread,
            (_, 1) => Self::Target,
            _ => Self::Argument,
        }
    }

    pub(in crate::vm) fn takes(self, shape: Shape, scope: Scope<'_>) -> bool {
        match shape {
            Shape::Local(_) => !scope.is_routine(),
            Shape::Variable(_) | Shape::Global(_) => true,
            Shape::Discard => self == Self::Dest,
            Shape::Group | Shape::Computed => self != Self::Dest,
            Shape::Constant => !matches!(self, Self::Dest | Self::Closure),
            Shape::Text => matches!(self, Self::Target | Self::Argument),
            Shape::Operator(_) | Shape::Table(_) => false,
        }
    }
}

impl Checker<'_> {
    pub(super) fn keyword(
        &mut self,
        keyword: Keyword,
        statement: Statement,
        arguments: &[Argument],
    ) -> Option<()> {
        let counts = match keyword {
            Keyword::Return if !self.scope.is_routine() => {
                return self.flaw(statement, Flaw::Misplaced);
            }
            Keyword::Return => 0..=1,
            Keyword::Join => 2..=2,
            _ => 2..=2 + MOST_ARGUMENTS,
        };
        let has_operator = arguments.iter().any(|it| matches!(it.shape, Shape::Operator(_)));
        let is_unseparated = unseparated(self.operands(statement)).is_some();
        if !counts.contains(&arguments.len()) || has_operator || is_unseparated {
            return self.flaw(statement, Flaw::OperandCount);
        }
        let (first, mut is_right) = (self.code.args.len(), true);
        for (index, &argument) in arguments.iter().enumerate() {
            let role = Role::of(keyword, index);
            let arg = match role.takes(argument.shape, self.scope) {
                true => self.arg(argument),
                false => self.misfit(statement, index, argument).and(None),
            };
            is_right &= arg.is_some();
            self.code.args.extend(arg);
        }
        is_right.then_some(())?;
        if Role::of(keyword, 1) != Role::Target {
            return Some(());
        }

        let target = self.code.args[first + 1];
        if let Arg::Text(name) = target
            && !str::from_utf8(&self.code.texts[name as usize]).is_ok_and(is_name)
        {
            return self.flaw(statement, Flaw::OperandKind(1));
        }
        let symbols = self.scope.symbols;
        let callee = self.code.terms.lone_label(target).and_then(|id| symbols.label(id).routine);
        match callee.map(|index| &symbols.routines[index as usize]) {
            Some(callee)
                if callee.block.header.is_whole && callee.parameters != arguments.len() - 2 =>
            {
                self.flaw(statement, Flaw::ArgumentCount(callee.block.header))
            }
            _ => self.target(target, arguments[1].span(), false),
        }
    }
}
