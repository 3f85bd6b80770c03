//! The operands that each verb takes.

use super::lexer::Verb;

/// What an operand is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Variable,
    Value,
    Function,
    Thread,
}

impl Role {
    /// The operands of `verb`, short of a function's arguments.
    pub(super) fn fixed_of(verb: Verb) -> &'static [Self] {
        match verb {
            Verb::Assign => &[Self::Variable, Self::Value],
            Verb::Compute(_) => &[Self::Variable, Self::Value, Self::Value],
            Verb::Print | Verb::Return => &[Self::Value],
            Verb::Call => &[Self::Function, Self::Variable],
            Verb::Start => &[Self::Function, Self::Thread],
            Verb::Stop | Verb::Join => &[Self::Thread],
            Verb::Send | Verb::Priority => &[Self::Thread, Self::Value],
            Verb::Recv => &[Self::Variable],
        }
    }

    /// The operands of `verb`, and then arguments without end.
    pub(super) fn all_of(verb: Verb) -> impl Iterator<Item = Self> {
        Self::fixed_of(verb).iter().copied().chain(std::iter::repeat(Self::Value))
    }

    /// How a message names it.
    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Variable => "a variable (`LOADV`)",
            Self::Value => "a value (`LOAD` or `LOADV`)",
            Self::Function => "a function (`LOADF`)",
            Self::Thread => "a thread (`LOADT`)",
        }
    }
}
