//! The `.vm` language.
//!
//! A first pass finds the names (`symbols`) and the constants get their values (`constants`).
//! The second pass then takes each line on its own from tokens to code, so that no error spills
//! into the next line and nothing of a line is kept but its instruction. The wording of errors
//! is in `explain`, apart from the path that correct code takes.

mod constants;
mod explain;
mod fold;
mod grammar;
mod instruction;
mod lexer;
mod literal;
mod mnemonic;
mod statement;
mod symbols;

use self::grammar::Layout;
use self::lexer::{Kind, Lexer};
use self::statement::Assembler;
use self::symbols::Scope;
use crate::Options;
use crate::diagnostic::{Reports, quote};
use crate::emit::Emitter;
use crate::source::{Locator, Source, Span};

pub(crate) fn compile(
    source: &Source,
    options: &Options,
    emitter: &mut Emitter,
    reports: &mut Reports,
) {
    let mut scope = match Scope::collect(source, &options.defines) {
        Ok(scope) => scope,
        Err(refusal) => return reports.error(refusal.span, || *refusal),
    };
    constants::resolve(&mut scope, reports);
    let mut assembler = Assembler { scope: &scope, emitter, reports };
    let mut tokens = Vec::new();
    for line in source.lines() {
        assembler.line(source, line, &mut tokens);
    }
    assert!(reports.has_errors() || emitter.here() == scope.end, "the two passes disagree");
}

/// Whether a statement can start with `word`.
pub(crate) fn starts_statement(word: &str) -> bool {
    word.starts_with(':') || symbols::is_const_directive(word) || mnemonic::opcode(word).is_some()
}

/// Says why `name` cannot be a constant's, if so.
pub(crate) fn check_constant_name(name: &str) -> Result<(), String> {
    let whole = Span::new(0, name.len());
    let token = Lexer::new(name, whole).next().filter(|token| token.span == whole);
    let reason = match token.map(|token| token.kind) {
        Some(Kind::Word) => return Ok(()),
        Some(Kind::Local(_) | Kind::Global(_)) => "it is a register",
        Some(Kind::Operator(_)) => "it is an operator",
        Some(Kind::Number) => "it starts with a digit",
        _ => "a name is made of letters, digits and `_`",
    };
    Err(format!("{} cannot be the name of a constant: {reason}", quote(name)))
}

/// The value of an expression that uses no names, or what is wrong with it.
pub(crate) fn evaluate(text: &str) -> Result<i64, String> {
    let mut lexer = Lexer::new(text, Span::new(0, text.len()));
    let tokens = Vec::from_iter(lexer.by_ref());
    let (scope, mut reports) = (Scope::empty(text), Reports::default());
    let mut assembler =
        Assembler { scope: &scope, emitter: &mut Emitter::default(), reports: &mut reports };
    let value = (assembler.arguments(Layout::Expression, &tokens))
        .filter(|_| lexer.rest().of(text).is_empty())
        .and_then(|arguments| fold::fold(&scope, *arguments.first()?, &mut reports));
    value.ok_or_else(|| match reports.finish(Locator::new(text, &[])).0.into_iter().next() {
        Some(error) => error.message,
        None => "the value must be a number, or an expression of numbers".to_owned(),
    })
}
