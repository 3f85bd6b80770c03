//! P-code that is known to be right. Targets are indices of steps, not of cells.

use vm_bytecode::BinaryOp;

use crate::source::Span;

/// An instruction with its place.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) op: Op,
    pub(super) span: Span,
    pub(super) cell: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Op {
    Push(i64),
    Binary(BinaryOp),
    Load(Variable),
    Store(Variable),
    Increase(Variable, i64),
    /// A use of a variable of this number, which no frame can have.
    Outside(i64),
    Declare(i64),
    Call(usize),
    Jump(usize),
    Branch {
        target: usize,
        if_zero: bool,
    },
    Return,
    Halt,
    Assert,
    Print,
    Argument,
    Allocate,
    Get,
    Set,
}

/// Something that each frame has a value of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Variable {
    Numbered(u32),
    /// How many variables `INT` has added, where that could be too many.
    Declared,
    /// Where the frame's arrays start, for `RET` to free them.
    ArrayMark,
}

impl Op {
    /// Whether the next step can run after this one, at once or after a return.
    pub(super) fn falls_through(self) -> bool {
        !matches!(self, Self::Jump(_) | Self::Return | Self::Halt | Self::Outside(_))
    }

    /// Where it can jump to within its frame.
    pub(super) fn jump_target(self) -> Option<usize> {
        match self {
            Self::Jump(target) | Self::Branch { target, .. } => Some(target),
            _ => None,
        }
    }

    /// How many values it takes from the data stack, and how many it leaves there.
    pub(super) fn stack_effect(self) -> (u8, u8) {
        match self {
            Self::Push(_) | Self::Load(_) => (0, 1),
            Self::Binary(_) => (2, 1),
            Self::Store(_) | Self::Branch { .. } => (1, 0),
            Self::Assert | Self::Set => (2, 0),
            Self::Print | Self::Argument | Self::Allocate | Self::Get => (1, 1),
            _ => (0, 0),
        }
    }
}
