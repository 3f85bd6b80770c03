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
    /// For a statement's first word, a name, a register or a number.
    pub fn hover(&self, position: Position) -> Option<Hover> {
        let (token, program) = (self.token_at(position)?, &*self.program);
        let description = match token.class {
            Class::Statement(form) => describe::form(form),
            Class::Symbol(id) => describe::symbol(program, program.symbol(id)),
            Class::Number(value) | Class::Character(value) => {
                Description { code: value?.to_string(), prose: describe::number(value?) }
            }
            Class::Register => {
                let code = program.written(token.place).to_ascii_lowercase();
                let prose = match code.starts_with('g') {
                    true => "A global register, which all threads share.",
                    false => "A local register: each thread has its own.",
                };
                Description { code, prose: prose.to_owned() }
            }
            _ => return None,
        };
        Some(Hover { range: program.range(token.place), description })
    }
}
