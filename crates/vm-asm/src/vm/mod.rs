//! The `.vm` language, in passes.
//!
//! | Pass | Gives |
//! | --- | --- |
//! | [`syntax`], for each file that [`load`] finds | the tree, and the order of its parts |
//! | [`resolve`] | what each name means in each scope |
//! | [`check`] | [`code`] whose operands suit their places, with variables and expressions |
//! | [`lower`] | instructions on registers, and so the address of each label |
//! | [`fold`] | the value of each constant |
//! | [`finish`] | the program |
//!
//! Each goes on after a [`mistake`], and notes it as data. Only then does [`explain`] word them.

mod check;
mod code;
mod explain;
mod finish;
mod fold;
mod library;
mod load;
mod lower;
mod mistake;
mod resolve;
mod syntax;

use self::mistake::{Mistake, Mistakes};
use self::resolve::Symbols;
use self::syntax::{Directive, Lexer, Mnemonic, Slip, Tree};
use crate::diagnostic::Reports;
use crate::emit::Emitter;
use crate::source::{Locator, Source, Span};
use crate::{Includes, Options};

pub(crate) fn compile(
    source: &mut Source,
    options: &Options,
    includes: &mut dyn Includes,
    emitter: &mut Emitter,
    reports: &mut Reports,
) {
    let mut mistakes = Mistakes::default();
    let (tree, outline) = load::load(source, includes, &mut mistakes);
    let symbols = resolve::resolve(&source.text, &tree, &outline, &options.defines, &mut mistakes);
    let mut code = check::check(&symbols, &outline, &mut mistakes);
    let layout = lower::lower(&mut code, &symbols, &outline, &mut mistakes);
    fold::fold(&mut code, &layout.addresses, &mut mistakes);
    finish::finish(&code, layout, &symbols, emitter, reports, &mut mistakes);
    explain::word(mistakes, &symbols, reports);
}

/// Whether a statement can start with `word`.
pub(crate) fn starts_statement(word: &str) -> bool {
    word.starts_with(':')
        || Directive::named(word).is_some()
        || matches!(Mnemonic::named(word), Some(Mnemonic::Instruction(_)))
}

/// Says why `name` cannot be a constant's, if so.
pub(crate) fn check_constant_name(name: &str) -> Result<(), String> {
    explain::why_no_name(name, "constant").map_or(Ok(()), Err)
}

/// The value of an expression that uses no names, or what is wrong with it.
pub(crate) fn evaluate(text: &str) -> Result<i64, String> {
    let (whole, mut tree) = (Span::new(0, text.len()), Tree::default());
    let parsed = syntax::parse_expression(text, whole, &mut tree);
    let (symbols, mut mistakes) = (Symbols::new(text, &tree), Mistakes::default());
    let mut lexer = Lexer::new(text, whole);
    lexer.by_ref().for_each(drop);
    let value = match parsed {
        Ok(Some(expression)) if lexer.rest().of(text).is_empty() => {
            let (mut code, term) = check::constant(&symbols, expression, &mut mistakes);
            fold::fold(&mut code, &[], &mut mistakes);
            code.terms[term].value()
        }
        Ok(_) => None,
        Err(error) => mistakes.fail(whole, Mistake::Slip(Slip::Syntax { operands: whole, error })),
    };
    let mut reports = Reports::default();
    explain::word(mistakes, &symbols, &mut reports);
    value.ok_or_else(|| match reports.finish(Locator::new(text, &[])).0.into_iter().next() {
        Some(error) => error.message,
        None => "the value must be a number, or an expression of numbers".to_owned(),
    })
}
