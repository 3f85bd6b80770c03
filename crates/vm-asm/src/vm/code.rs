//! Statements whose names are resolved. Their constants have no values yet, as those may depend on
//! addresses, which depend on how many instructions each statement becomes.

use std::ops::{Index, IndexMut, Range, RangeInclusive};

use vm_bytecode::{BinaryOp, Global, Opcode, Reg, UnaryOp};

use super::resolve::LabelId;
use super::syntax::{Keyword, Run};
use crate::source::Span;

#[derive(Default)]
pub(super) struct Code {
    /// What is outside routines.
    pub(super) plain: Vec<Step>,
    pub(super) routines: Vec<Body>,
    /// The operands of all steps.
    pub(super) args: Vec<Arg>,
    pub(super) terms: Terms,
    /// By number; nothing for one whose definition has an error.
    pub(super) constants: Vec<Option<Constant>>,
    /// The values of each table, by number.
    pub(super) tables: Vec<Vec<TermId>>,
    /// String literals, and the names of host functions.
    pub(super) texts: Vec<Vec<u8>>,
}

/// What is in a routine.
pub(super) struct Body {
    pub(super) steps: Vec<Step>,
    /// Those of its statements, constants and tables.
    pub(super) terms: Range<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Constant {
    pub(super) name: Span,
    pub(super) value: TermId,
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) action: Action,
    pub(super) args: Run,
    pub(super) span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    /// Its span is that of its name.
    Label(LabelId),
    Instruction(Opcode),
    /// None is left once the code is lowered.
    Keyword(Keyword),
    /// A statement with an error, which only takes up an address.
    Faulty,
}

/// An operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arg {
    Local(Reg),
    Global(Global),
    Operator(BinaryOp),
    Constant(TermId),
    /// An index into [`Code::texts`].
    Text(u32),
    Table(u32),

    // Only before lowering.
    Variable(u32),
    Computed(TermId),
    Discard,

    // Only after it.
    Number(u32),
    /// The address this far after that of its own instruction.
    Ahead(u32),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TermId(pub(super) u32);

/// The parts of all expressions, each right after its operands.
#[derive(Default)]
pub(super) struct Terms(pub(super) Vec<Term>);

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) kind: TermKind,
    /// With its operands, and with any parentheses around it.
    pub(super) span: Span,
    /// The first of its parts.
    pub(super) first: TermId,
    pub(super) is_constant: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TermKind {
    Number(i64),
    Label(LabelId),
    Constant(u32),
    Variable(u32),
    Global(Global),
    Unary(UnaryOp),
    Binary(BinaryOp),
    /// An error in it has been noted.
    Failed,
}

impl Term {
    pub(super) fn value(&self) -> Option<i64> {
        match self.kind {
            TermKind::Number(value) => Some(value),
            _ => None,
        }
    }
}

impl Terms {
    /// The term `root` and all its parts, by index.
    pub(super) fn parts(&self, root: TermId) -> RangeInclusive<u32> {
        self[root].first.0..=root.0
    }

    /// The only operand of the term `id`, or the right one.
    pub(super) fn right(id: TermId) -> TermId {
        TermId(id.0 - 1)
    }

    pub(super) fn left(&self, id: TermId) -> TermId {
        TermId(self[Self::right(id)].first.0 - 1)
    }

    /// The label that `arg` is, if it is nothing more.
    pub(super) fn lone_label(&self, arg: Arg) -> Option<LabelId> {
        match arg {
            Arg::Constant(id) if let TermKind::Label(label) = self[id].kind => Some(label),
            _ => None,
        }
    }
}

impl Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.0[id.0 as usize]
    }
}

impl IndexMut<TermId> for Terms {
    fn index_mut(&mut self, id: TermId) -> &mut Term {
        &mut self.0[id.0 as usize]
    }
}
