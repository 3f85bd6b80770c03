//! Operands that do not suit their place.

use vm_bytecode::{BinaryOp, Opcode, OperandKind, Reg};

use super::expressions::string_as_number;
use super::form::{expected, form, form_help, found, rewritten};
use super::names::unknown_register;
use super::statements::foreign_operator;
use crate::diagnostic::{Code, Report, quote, shorten};
use crate::source::Span;
use crate::vm::grammar::{Argument, Shape};
use crate::vm::instruction::{Written, all_fit, fits};
use crate::vm::lexer::Kind;
use crate::vm::literal::unquoted;
use crate::vm::symbols::Scope;

/// The instructions that move a value, which differ only in what they take.
pub(super) const MOVES: [Opcode; 4] = [Opcode::Set, Opcode::Gset, Opcode::Copy, Opcode::Gcopy];

/// One change that makes all operands fit.
pub(in crate::vm) enum Remedy {
    Instead(Opcode),
    /// Move the operand at one index to another.
    Reorder {
        from: usize,
        to: usize,
    },
}

impl Remedy {
    /// `written` has the right number of operands.
    pub(in crate::vm) fn find(scope: &Scope<'_>, written: Written<'_>) -> Option<Self> {
        let Written { opcode, arguments, .. } = written;
        // An unknown word passes for a constant, but may have been meant as anything.
        if arguments.iter().any(|&argument| is_unknown_word(scope, argument)) {
            return None;
        }
        if MOVES.contains(&opcode)
            && let Some(sibling) = MOVES.into_iter().find(|&sibling| all_fit(sibling, arguments))
        {
            return Some(Self::Instead(sibling));
        }
        let places = 0..arguments.len();
        (places.clone().flat_map(|from| places.clone().map(move |to| (from, to))))
            .filter(|&(from, to)| all_fit(opcode, &moved(arguments, from, to)))
            // Moving an operator keeps the values around it in their order.
            .min_by_key(|&(from, _)| !matches!(arguments[from].shape(), Shape::Operator(_)))
            .map(|(from, to)| Self::Reorder { from, to })
    }

    pub(in crate::vm) fn report(self, scope: &Scope<'_>, written: Written<'_>) -> Report {
        let Written { opcode, arguments, .. } = written;
        let misfit = (opcode.operands().iter().zip(arguments))
            .position(|(spec, argument)| !fits(spec.kind, argument.shape()))
            .unwrap_or_default();
        match self {
            Self::Instead(sibling) => {
                let line = rewritten(scope.text, sibling, arguments);
                wrong_kind(scope.text, written, misfit)
                    .help(format!("`{}` takes these operands: write {line}", sibling.mnemonic()))
            }
            Self::Reorder { from, to } => {
                let message =
                    format!("the operands of `{}` are in the wrong order", opcode.mnemonic());
                let label = format!("{} belongs here", expected(opcode.operands()[misfit].kind));
                let line = rewritten(scope.text, opcode, &moved(arguments, from, to));
                Report::new(Code::OperandOrder, message, arguments[misfit].span(), label)
                    .help(format!("the form is {}: write {line}", form(opcode)))
            }
        }
    }
}

fn moved<'t>(arguments: &[Argument<'t>], from: usize, to: usize) -> Vec<Argument<'t>> {
    let mut order = arguments.to_vec();
    let argument = order.remove(from);
    order.insert(to, argument);
    order
}

pub(super) fn is_unknown_word(scope: &Scope<'_>, argument: Argument<'_>) -> bool {
    argument.lone_kind() == Some(Kind::Word)
        && scope.constant(argument.span().of(scope.text)).is_none()
}

pub(in crate::vm) fn operand_kind(scope: &Scope<'_>, written: Written<'_>, index: usize) -> Report {
    let (text, opcode, argument) = (scope.text, written.opcode, written.arguments[index]);
    let (kind, span) = (opcode.operands()[index].kind, argument.span());
    let operand = shorten(span.of(text));
    let spare = spare_register(written);
    if let Some(report) = unknown_register(text, span).filter(|_| is_unknown_word(scope, argument))
    {
        return report;
    }
    let help = match (kind, argument.shape()) {
        (_, Shape::Text) if fits(kind, Shape::Constant) => {
            return string_as_number(text, span, kind != OperandKind::Expr);
        }
        (OperandKind::Operator, _) => match foreign_operator(span.of(text)) {
            Some(op) => format!("write `{op}`"),
            None => {
                let symbols = Vec::from_iter(BinaryOp::ALL.iter().map(|op| op.symbol())).join(" ");
                format!("{}; the operators are {symbols}", form_help(opcode))
            }
        },
        (OperandKind::Dest, Shape::Global(global)) => {
            format!("put the result in `{spare}`, then store it with `gcopy {global} {spare}`")
        }
        (_, Shape::Global(global)) if fits(kind, Shape::Local(spare)) => {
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
            format!("{}; `puti` writes a number", form_help(opcode))
        }
        (OperandKind::Thread, Shape::Constant) if argument.lone_kind() == Some(Kind::Number) => {
            format!("load it first with `set {spare} {operand}`, and use `{spare}` here")
        }
        _ => form_help(opcode),
    };
    let report = wrong_kind(text, written, index);
    if is_unknown_word(scope, argument) && fits(kind, Shape::Local(spare)) {
        report.help(format!("the local registers are `r0` to `r7`; {help}"))
    } else {
        report.help(help)
    }
}

/// A register that the instruction does not name.
fn spare_register(written: Written<'_>) -> Reg {
    let is_used =
        |register| written.arguments.iter().any(|used| used.shape() == Shape::Local(register));
    Reg::ALL.into_iter().rfind(|&register| !is_used(register)).unwrap_or(Reg::R7)
}

fn wrong_kind(text: &str, written: Written<'_>, index: usize) -> Report {
    let (spec, argument) = (written.opcode.operands()[index], written.arguments[index]);
    let code = match (spec.kind, argument.shape()) {
        (OperandKind::Operator, _) => Code::OperandKind,
        (_, Shape::Global(_)) | (OperandKind::Global, Shape::Local(_)) => Code::RegisterKind,
        _ => Code::OperandKind,
    };
    let found = match argument.lone_kind() {
        Some(Kind::Word) => "a name",
        Some(Kind::Label) => "a label",
        _ => found(argument.shape()),
    };
    let (mnemonic, expected) = (written.opcode.mnemonic(), expected(spec.kind));
    let operand = quote(argument.span().of(text));
    let message = format!("`{mnemonic}` needs {expected} here, but {operand} is {found}");
    Report::new(code, message, argument.span(), format!("expected {expected}"))
}

pub(in crate::vm) fn address_out_of_range(address: i64, end: u32, span: Span) -> Report {
    let message = format!("address {address} is outside the program");
    Report::new(Code::OperandRange, message, span, format!("addresses here range from 0 to {end}"))
        .help("an address counts instructions from 0, not lines; a `:label` counts for you")
}

pub(in crate::vm) fn count_out_of_range(count: i64, most: u32, span: Span) -> Report {
    let message = format!("the count {count} is out of range");
    Report::new(Code::OperandRange, message, span, "how many values to pop")
        .help(format!("use a count from 0 to {most}"))
}

pub(in crate::vm) fn same_destination(written: Written<'_>, register: Reg) -> Report {
    let Written { opcode, arguments, .. } = written;
    let receives = |index: usize| format!("this receives `{}`", opcode.operands()[index].name);
    let message = format!(
        "`{}` writes both of its results to the same register, `{register}`",
        opcode.mnemonic()
    );
    let spare = spare_register(written);
    Report::new(Code::SameDestination, message, arguments[1].span(), receives(1))
        .label(arguments[0].span(), receives(0))
        .help(format!("the two must differ: use another register, such as `{spare}`, for one"))
}

pub(in crate::vm) fn swapped_jump(scope: &Scope<'_>, written: Written<'_>) -> Report {
    let Written { opcode, arguments, .. } = written;
    let message = format!("the operands of `{}` seem to be in the wrong order", opcode.mnemonic());
    let line = rewritten(scope.text, opcode, arguments.iter().rev());
    Report::new(Code::SwappedJump, message, arguments[0].span(), "this is where it jumps to")
        .label(arguments[1].span(), "this is what it tests, and it never changes")
        .help(format!("the form is {}: write {line}", form(opcode)))
}
