//! Operands that do not suit their place.

use vm_bytecode::{BinaryOp, Opcode, OperandKind, Reg};

use super::context::Context;
use super::expressions::{not_constant, string_as_number};
use super::foreign::foreign_operator;
use super::form::{Written, expected, form, form_help, found};
use super::loose::Loose;
use super::names::{native_name, unknown_name, unknown_register};
use super::rewrite::{self, MOVES, replace, restate};
use crate::diagnostic::{Advice, Code, Report, closest, quote};
use crate::source::Span;
use crate::vm::resolve::{Argument, Scope, Shape};
use crate::vm::syntax::{Kind, unquoted};

/// The operand at `index` does not suit its place. One remedy for the whole line is told only once.
pub(super) fn misfit(written: Written<'_>, index: usize) -> Option<Report> {
    if written.opcode.operands()[index].kind == OperandKind::Native {
        let name = written.arguments[index].span();
        return Some(native_name(written.scope.text, written.statement.word, Some(name)));
    }
    match Remedy::find(written) {
        Some(remedy) => {
            written.scope.once_for(written.statement).map(|()| remedy.report(written, index))
        }
        None => match through_registers(written) {
            Some(advice) => {
                written.scope.once_for(written.statement)?;
                Some(all_misfits(written, index).help(advice))
            }
            None => operand_kind(written, index),
        },
    }
}

/// If the operands only need to be loaded first, or the results to be stored afterwards.
fn through_registers(written: Written<'_>) -> Option<Advice> {
    let Written { scope, opcode, statement, arguments } = written;
    let is_text = |index: usize| arguments[index].shape == Shape::Text;
    if MOVES.contains(&opcode) && is_text(1) {
        return None;
    }
    let advice = restate(scope, statement, "")?;
    let is_update = matches!(arguments[0].shape, Shape::Global(_))
        && arguments[1..].iter().any(|other| other.shape == arguments[0].shape);
    Some(match is_update && opcode == Opcode::Eval {
        true => advice.certain_if(false).reworded(|help| {
            format!("{help}; if other threads change it too, use `gadd` or `gcas`")
        }),
        false => advice,
    })
}

/// The report of the operand at `first`, which also shows the others that do not fit.
fn all_misfits(written: Written<'_>, first: usize) -> Report {
    let Written { scope, opcode, arguments, .. } = written;
    (first + 1..arguments.len())
        .filter(|&index| !scope.fits(opcode, index, arguments[index].shape))
        .fold(wrong_kind(scope.text, written, first), |report, index| {
            report.label(arguments[index].span(), format!("expected {}", expected(written, index)))
        })
}

/// One change that makes all operands fit.
enum Remedy {
    Instead(Opcode),
    /// Move the operand at one index to another.
    Reorder {
        from: usize,
        to: usize,
    },
}

impl Remedy {
    /// `written` has the right number of operands.
    fn find(written: Written<'_>) -> Option<Self> {
        let Written { scope, opcode, arguments, .. } = written;
        // An unknown word passes for a constant, but may have been meant as anything.
        if arguments.iter().any(|&it| is_unknown_word(scope, it) || it.shape == Shape::Discard) {
            return None;
        }
        let is_computed = |argument: &Argument| {
            Loose::read(scope, argument.span().of(scope.text))
                .is_some_and(|it| it.shape == Shape::Computed)
        };
        if MOVES.contains(&opcode)
            && (scope.is_routine() || !arguments.iter().any(is_computed))
            && let Some(sibling) =
                MOVES.into_iter().find(|&sibling| scope.all_fit(sibling, arguments))
        {
            return Some(Self::Instead(sibling));
        }
        let is_operator = |argument: &Argument| matches!(argument.shape, Shape::Operator(_));
        // Moving an operator keeps the values around it in their order.
        if let Some(from) = arguments.iter().position(is_operator)
            && let Some(to) =
                opcode.operands().iter().position(|it| it.kind == OperandKind::Operator)
            && from != to
        {
            return Some(Self::Reorder { from, to });
        }
        let places = 0..arguments.len();
        (places.clone().flat_map(|from| places.clone().map(move |to| (from, to))))
            .find(|&(from, to)| scope.all_fit(opcode, &moved(arguments, from, to)))
            .map(|(from, to)| Self::Reorder { from, to })
    }

    fn report(self, written: Written<'_>, misfit: usize) -> Report {
        let Written { scope, opcode, statement, arguments } = written;
        match self {
            Self::Instead(sibling) => {
                let lead = format!("`{}` takes these operands: ", sibling.mnemonic());
                // With `gset r0 1`, it may as well be the register that is wrong.
                let is_plain = matches!(opcode, Opcode::Set | Opcode::Copy);
                let advice = written.rewritten(&lead, sibling, arguments, is_plain);
                wrong_kind(scope.text, written, misfit).help(advice)
            }
            Self::Reorder { from, to } => {
                let message =
                    format!("the operands of `{}` are in the wrong order", opcode.mnemonic());
                let label = format!("{} belongs here", expected(written, misfit));
                let order = moved(arguments, from, to);
                let operands = Vec::from_iter(order.iter().map(|it| it.span().of(scope.text)));
                let lines = rewrite::instruction(scope, opcode, &operands);
                let lead = format!("the form is {}: ", form(opcode));
                let is_plain =
                    matches!(arguments[from].shape, Shape::Operator(_)) && from == to + 1;
                let advice = replace(scope, statement, &lead, lines, is_plain);
                Report::new(Code::OperandOrder, message, arguments[misfit].span(), label)
                    .help(advice.unwrap_or_else(|| form_help(scope, opcode).into()))
            }
        }
    }
}

fn moved(arguments: &[Argument], from: usize, to: usize) -> Vec<Argument> {
    let mut order = arguments.to_vec();
    let argument = order.remove(from);
    order.insert(to, argument);
    order
}

pub(super) fn is_unknown_word(scope: Context<'_>, argument: Argument) -> bool {
    argument.lone_kind() == Some(Kind::Word)
        && argument.shape == Shape::Constant
        && scope.meaning(argument.span()).is_none()
}

fn operand_kind(written: Written<'_>, index: usize) -> Option<Report> {
    let Written { scope, opcode, arguments, .. } = written;
    let (text, argument) = (scope.text, arguments[index]);
    let (kind, span) = (opcode.operands()[index].kind, argument.span());
    let fits = |shape: Shape| scope.fits(opcode, index, shape);
    let (is_unknown, takes_local) = (is_unknown_word(scope, argument), fits(Shape::Local(Reg::R0)));
    if is_unknown {
        if let Some(report) = unknown_register(scope, span) {
            return Some(report);
        } else if fits(Shape::Variable(0)) && scope.is_routine() {
            return unknown_name(scope, span);
        }
    }
    let names = scope.symbols.within_budget(scope.symbols.names.keys()).map(|(_, name)| name);
    let suits = |name: &&str| {
        let shape =
            Scope { text: name, ..*scope }.shape_of_token(Kind::Word, Span::new(0, name.len()));
        scope.name(name).is_some() && fits(shape)
    };
    let similar = is_unknown.then(|| closest(span.of(text), names.filter(suits))).flatten();
    let advice: Advice = match (kind, argument.shape) {
        (_, Shape::Text) if fits(Shape::Constant) => return Some(string_as_number(scope, span)),
        (_, Shape::Table(_)) if takes_local || fits(Shape::Variable(0)) => {
            return not_constant(scope, span);
        }
        _ if let Some(similar) = similar => {
            Advice::edit(format!("did you mean {}?", quote(similar)), span, similar)
        }
        (OperandKind::Table, _) => {
            "define a table with `.table NAME`, its values, and `.end`".into()
        }
        (_, Shape::Discard) if scope.is_routine() => {
            "`_` has no value: name a variable here".into()
        }
        (OperandKind::Dest, Shape::Global(_)) if scope.is_routine() => {
            "put the result in a variable, then store that with `gset`".into()
        }
        (OperandKind::Dest, Shape::Global(_)) => {
            "put the result in a local register, then store that with `gcopy`".into()
        }
        (OperandKind::Dest, Shape::Constant) if scope.meaning(span).is_some() => {
            let own = if scope.is_routine() {
                "declare a variable with `.var`"
            } else {
                "name a register with `.reg`"
            };
            format!("a constant never changes: {own}").into()
        }
        (OperandKind::Handle, Shape::Text) => "make a buffer of it first, with `string`".into(),
        (OperandKind::Operator, _) => match foreign_operator(span.of(text)) {
            Some(op) => {
                Advice::edit(format!("write `{op}`"), span, op.symbol()).certain_if(is_unknown)
            }
            None => {
                let symbols = Vec::from_iter(BinaryOp::ALL.iter().map(|op| op.symbol())).join(" ");
                format!("{}; the operators are {symbols}", form_help(scope, opcode)).into()
            }
        },
        (OperandKind::Text | OperandKind::Bytes, Shape::Constant)
            if argument.lone_kind() == Some(Kind::Character) =>
        {
            let inside = unquoted(span).of(text);
            let string = format!("\"{inside}\"");
            match inside.contains('"') {
                true => "a string goes in double quotes, and has `\\\"` for each of those".into(),
                false => Advice::edit(
                    format!("a string goes in double quotes: {}", quote(&string)),
                    span,
                    string,
                )
                .certain(),
            }
        }
        (OperandKind::Bytes, Shape::Constant) if !is_unknown => {
            format!("{}; `puti` writes a number", form_help(scope, opcode)).into()
        }
        _ if is_unknown && takes_local => format!(
            "the local registers are `r0` to `r7`, and `.reg` names one; {}",
            form_help(scope, opcode)
        )
        .into(),
        _ => form_help(scope, opcode).into(),
    };
    let report = match kind {
        OperandKind::Table if is_unknown => {
            let message = format!("unknown table {}", quote(span.of(text)));
            Report::new(Code::UnknownConstant, message, span, "no table has this name")
        }
        _ => wrong_kind(text, written, index),
    };
    let definition = similar.and_then(|similar| scope.name(similar)?.definition);
    Some(
        definition
            .into_iter()
            .fold(report, |report, at| report.label(at, "this name is similar"))
            .help(advice),
    )
}

fn wrong_kind(text: &str, written: Written<'_>, index: usize) -> Report {
    let (spec, argument) = (written.opcode.operands()[index], written.arguments[index]);
    let code = match (spec.kind, argument.shape) {
        (OperandKind::Operator, _) => Code::OperandKind,
        (_, Shape::Global(_)) | (OperandKind::Global, Shape::Local(_)) => Code::RegisterKind,
        _ => Code::OperandKind,
    };
    let (mnemonic, expected, found) =
        (written.opcode.mnemonic(), expected(written, index), found(written.scope, argument));
    let operand = quote(argument.span().of(text));
    let message = format!("`{mnemonic}` needs {expected} here, but {operand} is {found}");
    Report::new(code, message, argument.span(), format!("expected {expected}"))
}

pub(super) fn address_out_of_range(address: i64, end: u32, span: Span) -> Report {
    let message = format!("address {address} is outside the program");
    Report::new(Code::OperandRange, message, span, format!("addresses here range from 0 to {end}"))
        .help("an address counts instructions from 0, not lines; a `:label` counts for you")
}

pub(super) fn count_out_of_range(count: i64, span: Span) -> Report {
    let message = format!("the count {count} is out of range");
    Report::new(Code::OperandRange, message, span, "how many values to pop")
        .help(format!("use a count from 0 to {}", u32::MAX))
}

pub(super) fn same_destination(written: Written<'_>) -> Report {
    let Written { scope, opcode, arguments, .. } = written;
    let receives = |index: usize| format!("this receives `{}`", opcode.operands()[index].name);
    let (both, second) = (quote(arguments[0].span().of(scope.text)), arguments[1].span());
    let differ = |other: &str| format!("the two must differ: use {other} for one");
    let (what, advice) = match (scope.is_routine(), scope.spare_registers().last()) {
        (true, _) => ("variable", Advice::edit(differ("another variable, or `_`,"), second, "_")),
        (false, Some(spare)) => {
            let help = differ(&format!("another register, such as the unused `{spare}`,"));
            ("register", Advice::edit(help, second, spare.to_string()))
        }
        (false, None) => ("register", differ("another register").into()),
    };
    let message =
        format!("`{}` writes both of its results to the same {what}, {both}", opcode.mnemonic());
    Report::new(Code::SameDestination, message, arguments[1].span(), receives(1))
        .label(arguments[0].span(), receives(0))
        .help(advice)
}

pub(super) fn swapped_jump(written: Written<'_>) -> Report {
    let Written { opcode, arguments, .. } = written;
    let message = format!("the operands of `{}` seem to be in the wrong order", opcode.mnemonic());
    let lead = format!("the form is {}: ", form(opcode));
    Report::new(Code::SwappedJump, message, arguments[0].span(), "this is where it jumps to")
        .label(arguments[1].span(), "this is what it tests, and it never changes")
        .help(written.rewritten(&lead, opcode, arguments.iter().rev(), false))
}
