//! Operands that do not suit their place.

use vm_bytecode::{BinaryOp, Opcode, OperandKind, Reg};

use super::expressions::{not_constant, string_as_number};
use super::form::{Written, expected, form, form_help, found, rewritten};
use super::names::{native_name, unknown_name, unknown_register};
use super::statements::foreign_operator;
use crate::diagnostic::{Code, Report, quote, shorten};
use crate::source::Span;
use crate::vm::resolve::{Argument, Scope, Shape};
use crate::vm::syntax::{Kind, unquoted};

/// The instructions that move a value, which differ only in what they take.
pub(super) const MOVES: [Opcode; 4] = [Opcode::Set, Opcode::Gset, Opcode::Copy, Opcode::Gcopy];

/// The operand at `index` does not suit its place. One remedy for the whole line is told only once.
pub(super) fn misfit(written: Written<'_>, index: usize) -> Option<Report> {
    if written.opcode.operands()[index].kind == OperandKind::Native {
        let name = written.arguments[index].span();
        return Some(native_name(written.scope.text, written.mnemonic, Some(name)));
    }
    match Remedy::find(written) {
        Some(remedy) => {
            (written.first_misfit() == Some(index)).then(|| remedy.report(written, index))
        }
        None => Some(operand_kind(written, index)),
    }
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
        if arguments.iter().any(|&argument| is_unknown_word(scope, argument)) {
            return None;
        }
        if MOVES.contains(&opcode)
            && let Some(sibling) =
                MOVES.into_iter().find(|&sibling| scope.all_fit(sibling, arguments))
        {
            return Some(Self::Instead(sibling));
        }
        let places = 0..arguments.len();
        (places.clone().flat_map(|from| places.clone().map(move |to| (from, to))))
            .filter(|&(from, to)| scope.all_fit(opcode, &moved(arguments, from, to)))
            // Moving an operator keeps the values around it in their order.
            .min_by_key(|&(from, _)| !matches!(arguments[from].shape, Shape::Operator(_)))
            .map(|(from, to)| Self::Reorder { from, to })
    }

    fn report(self, written: Written<'_>, misfit: usize) -> Report {
        let Written { scope, opcode, arguments, .. } = written;
        match self {
            Self::Instead(sibling) => {
                let line = rewritten(scope.text, sibling, arguments);
                wrong_kind(scope.text, written, misfit)
                    .help(format!("`{}` takes these operands: write {line}", sibling.mnemonic()))
            }
            Self::Reorder { from, to } => {
                let message =
                    format!("the operands of `{}` are in the wrong order", opcode.mnemonic());
                let label = format!("{} belongs here", expected(written, misfit));
                let line = rewritten(scope.text, opcode, &moved(arguments, from, to));
                Report::new(Code::OperandOrder, message, arguments[misfit].span(), label)
                    .help(format!("the form is {}: write {line}", form(opcode)))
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

pub(super) fn is_unknown_word(scope: Scope<'_>, argument: Argument) -> bool {
    argument.lone_kind() == Some(Kind::Word)
        && argument.shape == Shape::Constant
        && scope.meaning(argument.span()).is_none()
}

fn operand_kind(written: Written<'_>, index: usize) -> Report {
    let Written { scope, opcode, arguments, .. } = written;
    let (text, argument) = (scope.text, arguments[index]);
    let (kind, span) = (opcode.operands()[index].kind, argument.span());
    let (operand, spare) = (shorten(span.of(text)), spare_register(written));
    let fits = |shape: Shape| scope.fits(opcode, index, shape);
    if is_unknown_word(scope, argument) {
        if let Some(report) = unknown_register(scope, span) {
            return report;
        } else if fits(Shape::Variable(0)) && scope.is_routine() {
            return unknown_name(scope, span);
        }
    }
    let help = match (kind, argument.shape) {
        (_, Shape::Text) if fits(Shape::Constant) => {
            return string_as_number(text, span, kind != OperandKind::Expr);
        }
        (_, Shape::Table(_)) if fits(Shape::Local(spare)) || fits(Shape::Variable(0)) => {
            return not_constant(scope, span);
        }
        (OperandKind::Table, _) => match scope.name_like(span.of(text)) {
            Some(similar) if is_unknown_word(scope, argument) => {
                format!("did you mean {}?", quote(similar))
            }
            _ => "define a table with `.table NAME`, its values, and `.end`".to_owned(),
        },
        (OperandKind::Dest, Shape::Global(global)) if scope.is_routine() => {
            format!("put the result in a variable, then store that with `gset {global}`")
        }
        (OperandKind::Handle, Shape::Text) if scope.is_routine() => {
            "put it in a variable first, with `string`".to_owned()
        }
        (OperandKind::Thread, _) if scope.is_routine() => form_help(scope, opcode),
        (OperandKind::Operator, _) => match foreign_operator(span.of(text)) {
            Some(op) => format!("write `{op}`"),
            None => {
                let symbols = Vec::from_iter(BinaryOp::ALL.iter().map(|op| op.symbol())).join(" ");
                format!("{}; the operators are {symbols}", form_help(scope, opcode))
            }
        },
        (OperandKind::Dest, Shape::Global(global)) => {
            format!("put the result in `{spare}`, then store it with `gcopy {global} {spare}`")
        }
        (_, Shape::Global(global)) if fits(Shape::Local(spare)) => {
            format!("load it first with `gcopy {spare} {global}`, and use `{spare}` here")
        }
        (OperandKind::Handle, Shape::Text) => {
            format!("make a buffer first with `string {spare} {operand}`, and use `{spare}` here")
        }
        (OperandKind::Text | OperandKind::Bytes, Shape::Constant)
            if argument.lone_kind() == Some(Kind::Character) =>
        {
            let inside = unquoted(span).of(text);
            format!("a string goes in double quotes: {}", quote(&format!("\"{inside}\"")))
        }
        (OperandKind::Bytes, Shape::Constant) if !is_unknown_word(scope, argument) => {
            format!("{}; `puti` writes a number", form_help(scope, opcode))
        }
        (OperandKind::Thread, Shape::Constant) if argument.lone_kind() == Some(Kind::Number) => {
            format!("load it first with `set {spare} {operand}`, and use `{spare}` here")
        }
        _ => form_help(scope, opcode),
    };
    let report = wrong_kind(text, written, index);
    if is_unknown_word(scope, argument) && fits(Shape::Local(spare)) {
        report.help(format!("the local registers are `r0` to `r7`; {help}"))
    } else {
        report.help(help)
    }
}

/// A register that the instruction does not name.
fn spare_register(written: Written<'_>) -> Reg {
    let is_used =
        |register| written.arguments.iter().any(|used| used.shape == Shape::Local(register));
    Reg::ALL.into_iter().rfind(|&register| !is_used(register)).unwrap_or(Reg::R7)
}

fn wrong_kind(text: &str, written: Written<'_>, index: usize) -> Report {
    let (spec, argument) = (written.opcode.operands()[index], written.arguments[index]);
    let code = match (spec.kind, argument.shape) {
        (OperandKind::Operator, _) => Code::OperandKind,
        (_, Shape::Global(_)) | (OperandKind::Global, Shape::Local(_)) => Code::RegisterKind,
        _ => Code::OperandKind,
    };
    let (mnemonic, expected, found) =
        (written.opcode.mnemonic(), expected(written, index), found(argument));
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
    let (what, both, other) = match arguments[0].shape {
        Shape::Local(register) => {
            let other = format!("another register, such as `{}`,", spare_register(written));
            ("register", format!("`{register}`"), other)
        }
        _ => (
            "variable",
            quote(arguments[0].span().of(scope.text)),
            "another variable, or `_`,".into(),
        ),
    };
    let message =
        format!("`{}` writes both of its results to the same {what}, {both}", opcode.mnemonic());
    Report::new(Code::SameDestination, message, arguments[1].span(), receives(1))
        .label(arguments[0].span(), receives(0))
        .help(format!("the two must differ: use {other} for one"))
}

pub(super) fn swapped_jump(written: Written<'_>) -> Report {
    let Written { scope, opcode, arguments, .. } = written;
    let message = format!("the operands of `{}` seem to be in the wrong order", opcode.mnemonic());
    let line = rewritten(scope.text, opcode, arguments.iter().rev());
    Report::new(Code::SwappedJump, message, arguments[0].span(), "this is where it jumps to")
        .label(arguments[1].span(), "this is what it tests, and it never changes")
        .help(format!("the form is {}: write {line}", form(opcode)))
}
