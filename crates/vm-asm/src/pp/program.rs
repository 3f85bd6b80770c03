//! A `.pp` program that is known to be right.

use vm_bytecode::BinaryOp;

use crate::source::Span;

pub(super) struct Program<'a> {
    pub(super) functions: Vec<Function>,
    pub(super) main: FunctionId,
    /// By [`ThreadName`].
    pub(super) thread_names: Vec<&'a str>,
}

pub(super) struct Function {
    pub(super) name: Span,
    pub(super) header: Span,
    pub(super) end: Span,
    pub(super) arguments: usize,
    pub(super) variables: usize,
    /// Each with the place of its verb. The last, and no other, is a `RETURN`.
    pub(super) statements: Vec<(Statement, Span)>,
}

/// An index into [`Program::functions`].
#[derive(Clone, Copy)]
pub(super) struct FunctionId(pub(super) usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ThreadName(pub(super) usize);

impl ThreadName {
    pub(super) const MAIN: Self = Self(0);
}

/// A place in a function's frame, which holds its arguments and then its variables.
#[derive(Clone, Copy)]
pub(super) struct Variable(pub(super) usize);

#[derive(Clone, Copy)]
pub(super) enum Term {
    Number(i64),
    Variable(Variable),
}

pub(super) enum Statement {
    Assign(Variable, Term),
    Compute(Variable, BinaryOp, Term, Term),
    Print(Term),
    Return(Term),
    Call(FunctionId, Variable, Vec<Term>),
    Start(FunctionId, ThreadName, Vec<Term>),
    Stop(ThreadName),
    Join(ThreadName),
    Send(ThreadName, Term),
    Priority(ThreadName, Term),
    Recv(Variable),
}

impl Program<'_> {
    pub(super) fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.functions
            .iter()
            .flat_map(|function| &function.statements)
            .map(|(statement, _)| statement)
    }
}

impl Statement {
    pub(super) fn names_a_thread(&self) -> bool {
        matches!(
            self,
            Self::Start(..) | Self::Stop(_) | Self::Join(_) | Self::Send(..) | Self::Priority(..)
        )
    }
}
