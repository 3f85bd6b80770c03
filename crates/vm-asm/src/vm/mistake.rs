//! What the passes find wrong, as data. Wording it is left to `explain`.

use vm_bytecode::{ArithmeticError, BinaryOp};

use super::syntax::{Directive, LiteralError, Slip, Statement};
use crate::IncludeError;
use crate::diagnostic::{Earliest, Report};
use crate::source::{NumberError, Span};

/// Where names are looked up.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum ScopeId {
    /// The standard library's own names, which any of the program's hide.
    Library,
    Program,
    /// By the routine's place in the outline.
    Routine(u32),
}

pub(super) enum Mistake {
    Slip(Slip),
    /// A file that is no source text.
    Refused(Box<Report>),
    /// `chain` holds the paths that led to the file with this `path` in it, the nearest first.
    Include {
        path: Span,
        chain: Vec<Span>,
        error: IncludeError,
    },
    /// This statement has the first instruction that is too many.
    TooLong(Span),

    /// Something about a statement as a whole, which shows from looking at it again.
    Statement(ScopeId, Statement, Flaw),
    /// This is no name for a `what`.
    Name {
        name: Span,
        what: &'static str,
        directive: Directive,
    },
    Duplicate {
        what: &'static str,
        again: Span,
        first: Span,
    },
    /// A variable has the name of a `what`, which is defined at `other` unless it came from outside.
    NameTaken {
        variable: Span,
        what: &'static str,
        other: Option<Span>,
    },
    UnusedVariable(Span),
    /// A routine is called `:main`, and there is no code to invoke it.
    IdleMain(Span),

    Number(NumberError),
    Literal(LiteralError),
    UnknownLabel(ScopeId, Span),
    UnknownName(ScopeId, Span),
    /// A register, a variable, a string or a table in a constant expression.
    NotConstant(ScopeId, Span),
    RegisterInRoutine(Span),
    Chained {
        first: Span,
        second: Span,
    },

    /// The constant defined at `user` names the one defined at `used`, at `span`, in a cycle.
    Cycle {
        user: Span,
        used: Span,
        span: Span,
    },
    Arithmetic {
        error: ArithmeticError,
        op: BinaryOp,
        values: (i64, i64),
        spans: (Span, Span),
    },
    NegationOverflow(i64, Span),
    AddressOutOfRange {
        address: i64,
        end: u32,
        span: Span,
    },
    CountOutOfRange(i64, Span),
    /// The target at `span` is none that a jump, or else a call, may have from this scope.
    Crossing {
        scope: ScopeId,
        span: Span,
        is_jump: bool,
    },
}

/// What is wrong with a statement. Operands go by their index.
#[derive(Clone, Copy)]
pub(super) enum Flaw {
    Unknown,
    /// It may not stand in this scope.
    Misplaced,
    /// There are too many operands or too few, or two with nothing between them.
    OperandCount,
    OperandKind(usize),
    SameDestination,
    SwappedJump,
    /// The routine whose `.proc` this is takes another number of arguments.
    ArgumentCount(Statement),
    /// The operand of a `.table` is an instruction, so it is the `.end` that is missing.
    CodeInTable(usize),
}

#[derive(Default)]
pub(super) struct Mistakes {
    pub(super) errors: Earliest<Mistake>,
    pub(super) warnings: Earliest<Mistake>,
    /// Whether errors are passed over unless they are [of syntax](Mistake::is_of_syntax).
    pub(super) only_syntax: bool,
}

impl Mistake {
    /// Whether it leaves in doubt how its line is made up, whatever the names mean.
    fn is_of_syntax(&self) -> bool {
        matches!(
            self,
            Self::Slip(_)
                | Self::Statement(_, _, Flaw::Unknown | Flaw::OperandCount)
                | Self::Name { .. }
                | Self::Number(_)
                | Self::Literal(_)
        )
    }
}

impl Mistakes {
    #[cold]
    pub(super) fn error(&mut self, near: Span, mistake: Mistake) {
        if !self.only_syntax || mistake.is_of_syntax() {
            self.errors.add(near, || mistake);
        }
    }

    /// Notes an error in place of a result.
    pub(super) fn fail<T>(&mut self, near: Span, mistake: Mistake) -> Option<T> {
        self.error(near, mistake);
        None
    }

    #[cold]
    pub(super) fn warning(&mut self, near: Span, mistake: Mistake) {
        self.warnings.add(near, || mistake);
    }
}
