//! What an operand is once its names are known, and in which places it may stand.

use vm_bytecode::{BinaryOp, Global, Opcode, OperandKind, Reg};

use super::{Meaning, Scope};
use crate::source::Span;
use crate::vm::syntax::{Kind, Node, NodeKind, Operand};

/// As a result it discards, and as a parameter it ignores.
pub(in crate::vm) const DISCARD: &str = "_";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::vm) enum Shape {
    Local(Reg),
    Global(Global),
    Variable(u32),
    Discard,
    Operator(BinaryOp),
    Text,
    Table(u32),
    /// Or whatever must be one, as an unknown name must.
    Constant,
    /// In a routine, a constant in parentheses, which passes for computed too.
    Group,
    /// In a routine, an expression with a variable or a register in it.
    Computed,
}

/// An operand with its shape.
#[derive(Clone, Copy)]
pub(in crate::vm) struct Argument {
    pub(in crate::vm) operand: Operand,
    pub(in crate::vm) shape: Shape,
}

impl Argument {
    pub(in crate::vm) fn span(self) -> Span {
        self.operand.span
    }

    pub(in crate::vm) fn lone_kind(self) -> Option<Kind> {
        self.operand.lone_kind()
    }
}

impl Scope<'_> {
    pub(in crate::vm) fn argument(self, operand: Operand) -> Argument {
        let varies = |node: Node| match node.kind {
            NodeKind::Atom(kind) => matches!(
                self.shape_of_token(kind, node.span),
                Shape::Local(_) | Shape::Global(_) | Shape::Variable(_)
            ),
            _ => false,
        };
        let shape = match operand.lone_kind() {
            Some(kind) => self.shape_of_token(kind, operand.span),
            None if !self.is_routine() => Shape::Constant,
            None if self.symbols.tree.nodes(operand).any(varies) => Shape::Computed,
            None if operand.first == Kind::Open => Shape::Group,
            None => Shape::Constant,
        };
        Argument { operand, shape }
    }

    pub(in crate::vm) fn shape_of_token(self, kind: Kind, span: Span) -> Shape {
        match kind {
            Kind::Local(register) => Shape::Local(register),
            Kind::Global(register) => Shape::Global(register),
            Kind::Operator(op) => Shape::Operator(op),
            Kind::Text => Shape::Text,
            Kind::Word => match self.meaning(span) {
                Some(Meaning::Local(register)) => Shape::Local(register),
                Some(Meaning::Global(register)) => Shape::Global(register),
                Some(Meaning::Variable(index)) => Shape::Variable(index),
                Some(Meaning::Table(index)) => Shape::Table(index),
                None if span.of(self.text) == DISCARD => Shape::Discard,
                _ => Shape::Constant,
            },
            _ => Shape::Constant,
        }
    }

    /// Whether an operand of this shape may stand at `index` in an instruction.
    pub(in crate::vm) fn fits(self, opcode: Opcode, index: usize, shape: Shape) -> bool {
        use OperandKind::*;
        let kind = opcode.operands()[index].kind;
        let is_result = kind == Dest || (kind == AnyReg && index == 0);
        let is_read = !is_result
            && matches!(kind, Thread | Handle | Channel | AnyReg | Value | Target | Bytes);
        // In a routine, whatever is read when it runs can be worked out then.
        let is_computable = self.is_routine() && (is_read || kind == Expr);
        let names_a_register = opcode == Opcode::Tget && kind == Reg;
        match shape {
            Shape::Local(_) if self.is_routine() => names_a_register,
            Shape::Local(_) => is_result || is_read || kind == Reg,
            Shape::Variable(_) => is_result || is_computable || (kind == Reg && !names_a_register),
            Shape::Discard => is_result && self.is_routine(),
            Shape::Global(_) => matches!(kind, Global | AnyReg) || is_computable,
            Shape::Computed => is_computable,
            Shape::Operator(_) => kind == Operator,
            Shape::Text => matches!(kind, Text | Bytes),
            Shape::Table(_) => kind == Table,
            Shape::Group if is_computable => true,
            Shape::Constant | Shape::Group => matches!(kind, Value | Target | Expr | Count),
        }
    }

    /// Whether these are the right number and kinds of operands for `opcode`.
    pub(in crate::vm) fn all_fit(self, opcode: Opcode, arguments: &[Argument]) -> bool {
        opcode.operands().len() == arguments.len()
            && (0..)
                .zip(arguments)
                .all(|(index, argument)| self.fits(opcode, index, argument.shape))
    }
}

/// The second of two operands with nothing between them: `5-1` must not pass for `5 -1`.
pub(in crate::vm) fn unseparated(operands: &[Operand]) -> Option<usize> {
    let is_operator = |operand: Operand| matches!(operand.lone_kind(), Some(Kind::Operator(_)));
    (1..operands.len()).find(|&index| {
        let (before, after) = (operands[index - 1], operands[index]);
        after.glued && !is_operator(before) && !is_operator(after)
    })
}
