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
//!
//! For tools, [`layout`] formats the tree, and [`mod@index`] tells what each of its words is.

mod check;
mod code;
mod explain;
mod finish;
mod fold;
mod index;
mod layout;
mod library;
mod load;
mod lower;
mod mistake;
mod resolve;
mod syntax;

use std::ops::Range;

use vm_bytecode::Address;

pub(crate) use self::index::{cursor, forms, index};
use self::load::Outline;
pub(crate) use self::load::included_paths;
use self::mistake::{Mistake, Mistakes};
use self::resolve::Symbols;
use self::syntax::{Directive, Lexer, Mnemonic, Slip, Tree};
use crate::diagnostic::{Earliest, Reports};
use crate::emit::Emitter;
use crate::includes::NoIncludes;
use crate::source::{Locator, Source, Span};
use crate::{Includes, Options};

/// What the passes have made of a program, as far as an editor wants to know.
pub(crate) struct Parsed {
    tree: Tree,
    outline: Outline,
    /// By number; nothing for one that has an error.
    constants: Vec<Option<i64>>,
    /// By label.
    addresses: Vec<Option<Address>>,
}

pub(crate) fn compile(
    source: &mut Source,
    options: &Options,
    includes: &mut dyn Includes,
    emitter: &mut Emitter,
    reports: &mut Reports,
) -> Parsed {
    let errors = Earliest::keeping(reports.error_limit());
    let mut mistakes = Mistakes { errors, ..Mistakes::default() };
    let (tree, outline) = load::load(source, includes, &mut mistakes);
    let symbols = resolve::resolve(&source.text, &tree, &outline, &options.defines, &mut mistakes);
    let mut code = check::check(&symbols, &outline, &mut mistakes);
    let layout = lower::lower(&mut code, &symbols, &outline, &mut mistakes);
    fold::fold(&mut code, &layout.addresses, &mut mistakes);
    let addresses = layout.addresses.clone();
    finish::finish(&code, layout, &symbols, emitter, reports, &mut mistakes);
    explain::word(mistakes, &symbols, reports);
    let constants = code.constants.iter().map(|&it| code.terms[it?.value].value()).collect();
    Parsed { tree, outline, constants, addresses }
}

/// The edits that give the one file of `source` the standard layout, unless it has syntax errors.
pub(crate) fn lay_out(
    source: &mut Source,
    reports: &mut Reports,
) -> Option<Vec<(Range<usize>, String)>> {
    let file = Span::new(0, source.text.len());
    let mut mistakes = Mistakes { only_syntax: true, ..Mistakes::default() };
    let (tree, outline) = load::load(source, &mut NoIncludes, &mut mistakes);
    let symbols = resolve::resolve(&source.text, &tree, &outline, &[], &mut mistakes);
    check::check(&symbols, &outline, &mut mistakes);
    if mistakes.errors.is_empty() {
        return Some(layout::edits(file.of(&source.text), &tree));
    }
    explain::word(mistakes, &symbols, reports);
    None
}

/// Whether a statement can start with `word`.
pub(crate) fn starts_statement(word: &str) -> bool {
    word.starts_with(':')
        || Directive::named(word).is_some()
        || matches!(Mnemonic::named(word), Some(Mnemonic::Instruction(_)))
}

/// The names of the standard library's parts.
pub(crate) fn library_parts() -> impl Iterator<Item = &'static str> {
    library::PARTS.iter().map(|&(name, _)| name)
}

/// Says why `name` cannot be that of a `what`, such as a constant, if so.
pub(crate) fn check_name(name: &str, what: &str) -> Result<(), String> {
    explain::why_no_name(name, what).map_or(Ok(()), Err)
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
