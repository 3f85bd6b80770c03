//! What the word under the pointer is.

use vm_asm::analysis::Class;

use super::describe::{self, Description};
use crate::{Document, Position, Range};

/// What to show for a word.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    /// The word.
    pub range: Range,
    /// What it is.
    pub description: Description,
}

impl Document {
    /// For a statement's first word, a name, a register, a number or an operator.
    pub fn hover(&self, position: Position) -> Option<Hover> {
        let (token, program) = (self.token_at(position)?, &*self.program);
        let written = program.written(token.place).to_ascii_lowercase();
        let said = |prose: &str| Description { code: written.clone(), prose: prose.to_owned() };
        let description = match token.class {
            Class::Statement(form) => describe::form(form),
            Class::Symbol(id) => describe::symbol(program, program.symbol(id)),
            Class::Number(value) | Class::Character(value) => {
                Description { code: value?.to_string(), prose: describe::number(value?) }
            }
            Class::Register if written.starts_with('g') => {
                said("A global register, which all threads share.")
            }
            Class::Register => said("A local register: each thread has its own."),
            Class::Discard => said("Discards a result, or ignores a parameter."),
            Class::Operator => said(operator(&written)),
            _ => return None,
        };
        Some(Hover { range: program.range(token.place), description })
    }
}

fn operator(symbol: &str) -> &'static str {
    match symbol {
        "+" | "*" => "Faults if the result does not fit in 64 bits.",
        "-" => "The difference, or the negation. Faults if that does not fit in 64 bits.",
        "+%" | "-%" | "*%" => "Wraps around if the result does not fit in 64 bits.",
        "/" => "Rounds toward zero. Faults on a divisor of 0.",
        "%" => "What `/` leaves, so `-7 % 3` is -1. Faults on a divisor of 0.",
        "mod" => {
            "The remainder that is never negative, so `-7 mod 3` is 2. Faults on a divisor of 0."
        }
        "<<" => "Shifts left by 0 to 63, losing bits.",
        ">>" => "Shifts right by 0 to 63, keeping the sign.",
        ">>>" => "Shifts right by 0 to 63, filling with zeros.",
        "&" => "Bitwise and.",
        "|" => "Bitwise or.",
        "^" => "Bitwise exclusive or.",
        "~" => "Flips all bits.",
        "!" => "1 for 0, and 0 for any other value.",
        "&&" => "1 if neither side is 0, else 0. Both sides are computed.",
        "||" => "1 if either side is not 0, else 0. Both sides are computed.",
        _comparison => "1 if it holds, else 0.",
    }
}
