//! What to colour each word as.

use vm_asm::LIBRARY_PREFIX;
use vm_asm::analysis::{Class, SymbolKind, Token};

use crate::{Document, Range};

/// A word or a comment, which is on one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colored {
    /// Where it is.
    pub range: Range,
    /// What it is.
    pub color: Color,
    /// Whether a name is defined here.
    pub is_definition: bool,
    /// Whether the machine or the standard library has defined it.
    pub is_built_in: bool,
}

/// The kinds that a theme may tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Color {
    Instruction,
    Directive,
    Routine,
    Label,
    Constant,
    Parameter,
    Variable,
    Number,
    Text,
    Operator,
    Comment,
}

impl Document {
    /// In the order of the text. A name that is not defined has no colour.
    pub fn colors(&self) -> Vec<Colored> {
        self.tokens().iter().map(|&token| self.colored(token)).collect()
    }

    fn colored(&self, Token { place, class }: Token) -> Colored {
        let mut definition = None;
        let color = match class {
            Class::Statement(form) if form.word.starts_with('.') => Color::Directive,
            Class::Statement(_) => Color::Instruction,
            Class::Symbol(id) => {
                let symbol = self.program.symbol(id);
                definition = symbol.definition;
                match symbol.kind {
                    SymbolKind::Routine(_) => Color::Routine,
                    SymbolKind::Label(_) => Color::Label,
                    SymbolKind::Constant(_) | SymbolKind::Table(_) => Color::Constant,
                    SymbolKind::Parameter => Color::Parameter,
                    SymbolKind::Variable | SymbolKind::Register(_) => Color::Variable,
                }
            }
            Class::Register | Class::Discard => Color::Variable,
            Class::Native => Color::Routine,
            Class::Number(_) => Color::Number,
            Class::Character(_) | Class::Text => Color::Text,
            Class::Operator => Color::Operator,
            Class::Comment => Color::Comment,
        };
        let is_built_in = matches!(class, Class::Register | Class::Native)
            || definition.is_some_and(|it| self.program.name(it.file).starts_with(LIBRARY_PREFIX));
        let (range, is_definition) = (self.program.range(place), definition == Some(place));
        Colored { range, color, is_definition, is_built_in }
    }
}
