//! From text to a [`Tree`], which keeps every span and comment. Nothing here knows what a name means.

mod grammar;
mod growth;
mod lexer;
mod literal;
mod mnemonic;
mod parser;
mod tree;

pub(super) use self::growth::MAX_NESTING;
pub(super) use grammar::SyntaxError;
pub(super) use lexer::{
    FOREIGN_OPERATORS, Kind, LabelDefinition, Lexer, Token, glued_run, span_of,
};
pub(super) use literal::{LiteralError, character, string, unquoted};
pub(super) use mnemonic::{Directive, Keyword, Mnemonic};
pub(super) use parser::{Slip, head, parse, parse_expression};
pub(super) use tree::{Block, Form, Head, Item, Node, NodeKind, Operand, Run, Statement, Tree};
