//! The wording of errors. Each function works out what was probably meant, and says what to type.
//!
//! A help that shows code is either plainly a general form, or made from the user's own line by
//! [`rewrite`], and then it comes with its edits.

mod calls;
mod characters;
mod context;
mod directives;
mod expressions;
mod fallout;
mod foreign;
mod form;
mod habits;
mod loose;
mod names;
mod operand_count;
mod operand_kind;
mod rewrite;
mod routines;
mod statements;

use self::context::{Context, Survey};
use self::fallout::Fallout;
use self::form::Written;
pub(super) use self::names::why_no_name;
use super::mistake::{Flaw, Mistake, Mistakes};
use super::resolve::Symbols;
use super::syntax::{Head, Mnemonic, Slip, Statement};
use crate::diagnostic::{Report, Reports, duplicate};
use crate::source::Span;

pub(super) fn word(mistakes: Mistakes, symbols: &Symbols<'_>, reports: &mut Reports) {
    let survey = Survey::new(symbols);
    let fallout = Fallout::new(symbols, &survey);
    reports.word(
        [mistakes.errors, mistakes.warnings],
        |near, mistake| fallout.includes(near, mistake),
        |near, mistake| match habit(&survey, near, &mistake) {
            Some(report) => report,
            None => report(mistake, symbols.text, &survey),
        },
    );
}

/// If a habit explains all of the statement at `near`: its report, unless that has been given.
fn habit<'a>(survey: &'a Survey<'a>, near: Span, mistake: &Mistake) -> Option<Option<Report>> {
    let (Mistake::Slip(Slip::Syntax { .. }) | Mistake::Statement(..) | Mistake::Name { .. }) =
        mistake
    else {
        return None;
    };
    let scope = survey.context_at(near);
    let statement = scope.statement_at(near)?;
    let report = habits::of_statement(scope, statement)?;
    Some(scope.once_for(statement).map(|()| report))
}

/// Nothing, if another report covers `mistake`.
fn report<'a>(mistake: Mistake, text: &str, survey: &'a Survey<'a>) -> Option<Report> {
    Some(match mistake {
        Mistake::Slip(slip) => of_slip(text, survey, slip),
        Mistake::Refused(report) => *report,
        Mistake::Include { path, chain, error } => directives::include(text, path, &chain, error),
        Mistake::TooLong(span) => statements::too_long(span),
        Mistake::Statement(scope, statement, flaw) => {
            return of_statement(survey.context(scope), statement, flaw);
        }
        Mistake::Name { name, what, directive } => names::no_name(text, name, what, directive),
        Mistake::Duplicate { what, again, first } => duplicate(text, what, again, first),
        Mistake::NameTaken { variable, what, other } => {
            routines::name_taken(text, variable, what, other)
        }
        Mistake::UnusedVariable(name) => routines::unused_variable(survey.context_at(name), name),
        Mistake::IdleMain(name) => routines::idle_main(name),
        Mistake::Number(error) => error.report(text),
        Mistake::Literal(error) => characters::literal(text, error),
        Mistake::UnknownLabel(scope, span) => names::unknown_label(survey.context(scope), span),
        Mistake::UnknownName(scope, span) => {
            return names::unknown_name(survey.context(scope), span);
        }
        Mistake::NotConstant(scope, span) => {
            return expressions::not_constant(survey.context(scope), span);
        }
        Mistake::RegisterInRoutine(span) => {
            return routines::register_in_routine(survey.context_at(span), span);
        }
        Mistake::Chained { first, second } => expressions::chained(first, second),
        Mistake::Cycle { user, used, span } => names::cycle(text, user, used, span),
        Mistake::Arithmetic { error, op, values, spans } => {
            expressions::arithmetic(error, op, values, spans)
        }
        Mistake::NegationOverflow(value, span) => expressions::negation_overflow(value, span),
        Mistake::AddressOutOfRange { address, end, span } => {
            operand_kind::address_out_of_range(address, end, span)
        }
        Mistake::CountOutOfRange(count, span) => operand_kind::count_out_of_range(count, span),
        Mistake::Crossing { scope, span, is_jump } => {
            routines::crossing(survey.context(scope), span, is_jump)
        }
    })
}

fn of_slip<'a>(text: &str, survey: &'a Survey<'a>, slip: Slip) -> Report {
    match slip {
        Slip::Undecodable(found) => found.report(),
        Slip::Syntax { operands, error } => {
            expressions::syntax(survey.context_at(operands), operands, error)
        }
        Slip::ForeignComment { code, comment } => {
            characters::foreign_comment(survey.context_at(code), code, comment)
        }
        Slip::MisplacedColon(label) => names::misplaced_colon(text, label),
        Slip::Unclosed { opening, next } => directives::unclosed(text, opening, next),
        Slip::StrayEnd(end) => directives::stray_end(end),
    }
}

fn of_statement(scope: Context<'_>, statement: Statement, flaw: Flaw) -> Option<Report> {
    let operands = scope.symbols.tree.operands(statement);
    let arguments = &Vec::from_iter(operands.iter().map(|&operand| scope.argument(operand)));
    let opcode = match statement.head {
        Head::Unknown => return Some(statements::unknown_statement(scope, statement, arguments)),
        Head::Directive(directive) => {
            return Some(directives::flaw(scope, directive, statement, arguments, flaw));
        }
        Head::Mnemonic(Mnemonic::Keyword(keyword)) => {
            return calls::flaw(scope, keyword, statement, arguments, flaw);
        }
        Head::Mnemonic(Mnemonic::Instruction(opcode)) => opcode,
    };
    let written = Written { scope, opcode, statement, arguments };
    Some(match flaw {
        Flaw::Misplaced => routines::instruction_in_routine(written),
        Flaw::OperandKind(index) => return operand_kind::misfit(written, index),
        Flaw::SameDestination => operand_kind::same_destination(written),
        Flaw::SwappedJump => operand_kind::swapped_jump(written),
        _ => operand_count::operand_count(written),
    })
}
