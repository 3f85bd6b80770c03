//! The plain data of an analysis.

use std::ops::Range;

use vm_bytecode::{Address, AnyReg, Opcode};

#[derive(Default)]
pub(crate) struct Index {
    pub(crate) symbols: Vec<Symbol>,
    pub(crate) tokens: Vec<Token>,
    pub(crate) inclusions: Vec<(Place, usize)>,
}

/// A stretch of one file's decoded text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    /// An index into [`Assembly::files`](crate::Assembly::files).
    pub file: usize,
    /// Its first byte.
    pub start: usize,
    /// The byte after its last.
    pub end: usize,
}

impl Place {
    /// Its bytes.
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// A symbol's place in [`Analysis::symbols`](super::Analysis::symbols).
pub type SymbolId = usize;

/// Something that has a name.
#[derive(Clone, Debug)]
pub struct Symbol {
    /// Without a colon.
    pub name: String,
    /// What it is.
    pub kind: SymbolKind,
    /// Its name where it is defined, with any colon. Nothing, if the source does not define it.
    pub definition: Option<Place>,
    /// All of its definition, for a routine or a table up to the `.end`.
    pub extent: Option<Place>,
    /// The routine that it belongs to.
    pub owner: Option<SymbolId>,
}

/// What a symbol is. A value is missing if an error is in its way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    /// With the names of its parameters.
    Routine(Vec<String>),
    /// With its address.
    Label(Option<Address>),
    /// With its value.
    Constant(Option<i64>),
    /// With its length.
    Table(usize),
    /// A name for this register.
    Register(AnyReg),
    /// Of a routine.
    Parameter,
    /// Of a routine.
    Variable,
}

impl SymbolKind {
    /// Whether its name is written with a colon.
    pub fn is_label(&self) -> bool {
        matches!(self, Self::Routine(_) | Self::Label(_))
    }

    /// What the manual calls it.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Routine(_) => "routine",
            Self::Label(_) => "label",
            Self::Constant(_) => "constant",
            Self::Table(_) => "table",
            Self::Register(_) => "register",
            Self::Parameter => "parameter",
            Self::Variable => "variable",
        }
    }
}

/// A word or a comment.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    /// With any colon.
    pub place: Place,
    /// What it is.
    pub class: Class,
}

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// The first word of a statement.
    Statement(Form),
    /// A definition or a use.
    Symbol(SymbolId),
    /// `r0` to `g7`.
    Register,
    /// With its value, if it has one.
    Number(Option<i64>),
    /// The same in single quotes.
    Character(Option<i64>),
    /// A string.
    Text,
    /// The name of a host function.
    Native,
    /// `_`, unless a constant has that name.
    Discard,
    /// Unary or binary.
    Operator,
    /// From its `#` on.
    Comment,
}

/// How a statement is written, and what it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    /// Its first word.
    pub word: &'static str,
    /// Those of [`Self::operands`], unless it is an instruction.
    pub(crate) operand_names: &'static str,
    /// What it does, in one sentence.
    pub summary: &'static str,
    /// The instruction that it is, if it is one.
    pub opcode: Option<Opcode>,
}

impl Form {
    /// The names of its operands. One that ends in `…` stands for any number.
    pub fn operands(self) -> Vec<&'static str> {
        let specs = self.opcode.map(Opcode::operands).unwrap_or_default();
        specs.iter().map(|spec| spec.name).chain(self.operand_names.split_whitespace()).collect()
    }
}

/// What is being typed.
#[derive(Clone, Debug)]
pub struct Cursor {
    /// The bytes of the word that it is in or after, with a `:` or `.`, or those within a string.
    pub word: Range<usize>,
    /// What belongs there.
    pub expected: Expected,
}

/// What belongs at a cursor.
#[derive(Clone, Debug)]
pub enum Expected {
    /// The first word of one of these statements.
    Statement(Vec<Form>),
    /// An operand.
    Operand {
        /// That of the statement.
        form: Form,
        /// Which operand it is, from 0.
        index: usize,
        /// The routine that an `invoke` or a `launch` names.
        callee: Option<SymbolId>,
        /// What may stand there.
        wanted: Wanted,
    },
}

/// What an operand, or the next part of its expression, may be.
#[derive(Clone, Debug, Default)]
pub struct Wanted {
    /// Those that are visible there, and fit.
    pub symbols: Vec<SymbolId>,
    /// Whether it is an address to go to.
    pub is_target: bool,
    /// `r0` to `r7`.
    pub locals: bool,
    /// `g0` to `g7`.
    pub globals: bool,
    /// `_`.
    pub discard: bool,
    /// A binary operator.
    pub operators: bool,
    /// The name of a host function. For a statement other than `native`, the cursor is in quotes.
    pub natives: bool,
    /// The path of a file. The cursor is in quotes.
    pub paths: bool,
}
