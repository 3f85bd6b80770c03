//! Which operand is being typed, and what the checks would let it be.

use vm_bytecode::{BinaryOp, Global, Opcode, OperandKind, Reg};

use super::Program;
use crate::analysis::Wanted;
use crate::source::Span;
use crate::vm::check::{Role, is_jump};
use crate::vm::mistake::ScopeId;
use crate::vm::resolve::{Scope, Shape};
use crate::vm::syntax::{Directive, Head, Keyword, Kind, Mnemonic, Token};

/// The place of an operand in a statement.
pub(super) struct Slot {
    head: Head,
    pub(super) index: usize,
    is_in_expression: bool,
    follows_value: bool,
}

impl Slot {
    /// That of `word`, which comes after `operands`.
    pub(super) fn after(head: Head, operands: &[Token], word: Span) -> Self {
        let (mut begun, mut depth) = (0_usize, 0_usize);
        for (index, token) in operands.iter().enumerate().filter(|(_, it)| it.kind != Kind::Comma) {
            begun += usize::from(depth == 0 && (index == 0 || !token.glued));
            depth = match token.kind {
                Kind::Open => depth + 1,
                Kind::Close => depth.saturating_sub(1),
                _ => depth,
            };
        }
        let last = operands.last().filter(|token| token.kind != Kind::Comma);
        let goes_on = depth > 0 || last.is_some_and(|token| token.span.end == word.start);
        let index = begun - usize::from(goes_on && begun > 0);
        let rest_of_line = match head {
            Head::Mnemonic(Mnemonic::Keyword(Keyword::Return)) => Some(0),
            Head::Mnemonic(Mnemonic::Instruction(Opcode::Set | Opcode::Gset))
            | Head::Directive(Directive::Const) => Some(1),
            _ => None,
        };
        let rest_of_line = rest_of_line.filter(|&first| index >= first);
        let is_in_expression = goes_on || rest_of_line.is_some_and(|first| begun > first);
        let is_sign = |token: &Token| {
            token.is_prefix() || matches!(token.kind, Kind::Operator(_) | Kind::Open)
        };
        let follows_value = is_in_expression && last.is_some_and(|token| !is_sign(token));
        Self { head, index: rest_of_line.unwrap_or(index), is_in_expression, follows_value }
    }

    pub(super) fn in_quotes(&self, is_string: bool) -> Wanted {
        Wanted {
            paths: is_string && self.head == Head::Directive(Directive::Include),
            natives: is_string && self.target() == Some(Target::Routine),
            ..Wanted::default()
        }
    }

    pub(super) fn wanted(&self, program: &Program<'_>, scope: Scope<'_>) -> Wanted {
        if self.follows_value || self.kind() == Some(OperandKind::Native) {
            return Wanted { natives: !self.follows_value, ..Wanted::default() };
        }
        let (symbols, target) = (&program.symbols, self.target());
        let labels = symbols.labels.iter().enumerate().filter(|&(id, (&(_, name), label))| {
            let is_inner = matches!(label.scope, ScopeId::Routine(_));
            let suits = match target {
                Some(Target::Jump) => label.routine.is_none() && is_inner == scope.is_routine(),
                Some(Target::Routine) => !is_inner,
                None => true,
            };
            suits && scope.label_id(name).is_some_and(|found| found.0 as usize == id)
        });
        let names = symbols.names.iter().enumerate().filter(|&(index, (&(_, name), _))| {
            scope.name_index(name) == Some(index) && {
                let shape = Scope { text: name, ..scope }
                    .shape_of_token(Kind::Word, Span::new(0, name.len()));
                // A constant may be an address, but hardly ever is.
                let is_likely = target.is_none() || shape != Shape::Constant;
                is_likely
                    && self.takes(scope, shape)
                    && self.head != Head::Directive(Directive::Reg)
            }
        });
        let labels = labels.map(|(id, _)| id).filter(|_| self.takes(scope, Shape::Constant));
        Wanted {
            symbols: labels.chain(names.map(|(index, _)| symbols.labels.len() + index)).collect(),
            is_target: target.is_some(),
            locals: self.takes(scope, Shape::Local(Reg::R0)),
            globals: self.takes(scope, Shape::Global(Global::ALL[0])),
            discard: self.takes(scope, Shape::Discard),
            operators: self.takes(scope, Shape::Operator(BinaryOp::Add)),
            ..Wanted::default()
        }
    }

    fn takes(&self, scope: Scope<'_>, shape: Shape) -> bool {
        let shape = match shape {
            _ if !self.is_in_expression => shape,
            Shape::Constant if scope.is_routine() => Shape::Group,
            Shape::Constant | Shape::Operator(_) => shape,
            Shape::Variable(_) | Shape::Global(_) if scope.is_routine() => Shape::Computed,
            _ => return false,
        };
        match self.head {
            Head::Mnemonic(Mnemonic::Instruction(opcode)) => {
                self.kind().is_some() && scope.fits(opcode, self.index, shape)
            }
            Head::Mnemonic(Mnemonic::Keyword(Keyword::Join)) if self.index > 1 => false,
            Head::Mnemonic(Mnemonic::Keyword(it)) => Role::of(it, self.index).takes(shape, scope),
            Head::Directive(Directive::Const | Directive::Table) => {
                self.index > 0 && matches!(shape, Shape::Constant | Shape::Group)
            }
            Head::Directive(Directive::Reg) => {
                self.index == 1 && matches!(shape, Shape::Local(_) | Shape::Global(_))
            }
            _ => false,
        }
    }

    fn kind(&self) -> Option<OperandKind> {
        let Head::Mnemonic(Mnemonic::Instruction(opcode)) = self.head else { return None };
        Some(opcode.operands().get(self.index)?.kind)
    }

    fn target(&self) -> Option<Target> {
        match self.head {
            _ if self.is_in_expression => None,
            Head::Mnemonic(Mnemonic::Keyword(it)) => {
                (Role::of(it, self.index) == Role::Target).then_some(Target::Routine)
            }
            Head::Mnemonic(Mnemonic::Instruction(it))
                if self.kind() == Some(OperandKind::Target) =>
            {
                Some(if is_jump(it) { Target::Jump } else { Target::Routine })
            }
            _ => None,
        }
    }
}

/// What an address is for.
#[derive(Clone, Copy, PartialEq)]
enum Target {
    Jump,
    /// It is called, or a thread starts there.
    Routine,
}
