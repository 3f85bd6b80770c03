//! The syntax tree. Its parts lie in flat lists, so that no size or depth of source needs recursion.

use std::ops::Range;

use vm_bytecode::{BinaryOp, UnaryOp};

use super::{Directive, Kind, LabelDefinition, Mnemonic, Token};
use crate::source::Span;

/// All files of a program, each in the order of its text.
#[derive(Default)]
pub(in crate::vm) struct Tree {
    pub(in crate::vm) items: Vec<Item>,
    pub(in crate::vm) routines: Vec<Block>,
    /// From each `#` to the end of its line.
    pub(in crate::vm) comments: Vec<Span>,
    pub(super) operands: Vec<Operand>,
    pub(super) nodes: Vec<Node>,
}

/// A stretch of one of those lists.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::vm) struct Run {
    start: u32,
    end: u32,
}

impl Run {
    pub(in crate::vm) fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub(in crate::vm) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy)]
pub(in crate::vm) enum Item {
    Label(LabelDefinition),
    Statement(Statement),
}

impl Item {
    /// What it takes of its first line.
    pub(in crate::vm) fn span(&self) -> Span {
        match self {
            Self::Label(label) => label.whole,
            Self::Statement(statement) => statement.span,
        }
    }
}

#[derive(Clone, Copy)]
pub(in crate::vm) struct Statement {
    pub(in crate::vm) head: Head,
    /// Its first token.
    pub(in crate::vm) word: Span,
    /// From there to the last token on its line.
    pub(in crate::vm) span: Span,
    /// Whether it is free of syntax errors. If not, it has the operands before the first.
    pub(in crate::vm) is_whole: bool,
    /// Those of a `.table` are its name and then the values of all its rows.
    pub(super) operands: Run,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::vm) enum Head {
    Mnemonic(Mnemonic),
    Directive(Directive),
    Unknown,
}

/// A routine.
#[derive(Clone, Copy)]
pub(in crate::vm) struct Block {
    pub(in crate::vm) header: Statement,
    /// The items after its `.proc` and before its `.end`.
    pub(in crate::vm) body: Run,
    /// Its `.end`, unless that is missing.
    pub(in crate::vm) end: Option<Span>,
}

#[derive(Clone, Copy)]
pub(in crate::vm) struct Operand {
    pub(in crate::vm) span: Span,
    /// The kind of its first token.
    pub(in crate::vm) first: Kind,
    /// Whether it follows the token before with no blank or comma in between.
    pub(in crate::vm) glued: bool,
    pub(in crate::vm) form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::vm) enum Form {
    /// One token.
    Lone,
    /// Several, in the place of a name.
    Phrase,
    Expression(Run),
}

impl Operand {
    /// The kind of its token, if it has just one.
    pub(in crate::vm) fn lone_kind(self) -> Option<Kind> {
        (self.form == Form::Lone).then_some(self.first)
    }

    /// Itself, as if it were one token like its first.
    pub(in crate::vm) fn as_token(self) -> Token {
        Token { kind: self.first, glued: self.glued, span: self.span }
    }
}

/// A part of an expression. Each comes after its operands.
#[derive(Clone, Copy)]
pub(in crate::vm) struct Node {
    pub(in crate::vm) kind: NodeKind,
    /// Of its own token; for a group, from one parenthesis to the other.
    pub(in crate::vm) span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::vm) enum NodeKind {
    Atom(Kind),
    Unary(UnaryOp),
    Binary(BinaryOp),
    Group,
}

impl Tree {
    pub(in crate::vm) fn operands(&self, statement: Statement) -> &[Operand] {
        &self.operands[statement.operands.range()]
    }

    /// The parts of `operand`; one that is no expression is its only part.
    pub(in crate::vm) fn nodes(&self, operand: Operand) -> impl Iterator<Item = Node> {
        let (lone, parts) = match operand.form {
            Form::Expression(nodes) => (None, &self.nodes[nodes.range()]),
            _ => (Some(Node { kind: NodeKind::Atom(operand.first), span: operand.span }), &[][..]),
        };
        lone.into_iter().chain(parts.iter().copied())
    }
}
