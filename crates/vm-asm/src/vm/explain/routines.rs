//! What belongs on the other side of a routine's edge, and variables that are wrongly declared.

use vm_bytecode::Opcode;

use super::form::Written;
use super::names::quote_label;
use crate::diagnostic::{Code, Report, quote, shorten};
use crate::source::Span;
use crate::vm::check::replacement_in_routine;
use crate::vm::mistake::ScopeId;
use crate::vm::resolve::{Meaning, Scope};

pub(super) fn register_in_routine(text: &str, span: Span) -> Report {
    let message = format!("the register {} cannot be used in a routine", quote(span.of(text)));
    Report::new(Code::Misplaced, message, span, "the assembler chooses the registers here").help(
        "declare a variable with `.var`, and use that; arguments come as the parameters of `.proc`",
    )
}

pub(super) fn instruction_in_routine(
    Written { scope, opcode, mnemonic, arguments }: Written<'_>,
) -> Report {
    let operand = |index: usize, example: &str| {
        arguments.get(index).map_or(example.to_owned(), |it| shorten(it.span().of(scope.text)))
    };
    let operands = match opcode {
        Opcode::Call => format!(" _ {}", operand(0, ":label")),
        Opcode::Apply => format!(" _ {}", operand(0, "closure")),
        Opcode::Native => format!(" result \"{}\"", operand(0, "clock")),
        Opcode::Spawn => format!(" {} {}", operand(0, "thread"), operand(1, ":label")),
        Opcode::Spawna => format!(" _ {}", operand(1, ":label")),
        _ => String::new(),
    };
    let (use_instead, help) = match replacement_in_routine(opcode).flatten() {
        Some(keyword) => (
            format!("; use `{}`", keyword.word()),
            format!("the form is `{}`, as in `{}{operands}`", keyword.form(), keyword.word()),
        ),
        None if opcode == Opcode::Addr => (
            "; use a label".to_owned(),
            "mark the place with `:here`, and load it with `set place :here`".into(),
        ),
        None => (
            String::new(),
            "the assembler keeps the frame stack here; declare variables with `.var`".into(),
        ),
    };
    let message = format!("`{}` cannot be used in a routine{use_instead}", opcode.mnemonic());
    Report::new(Code::Misplaced, message, mnemonic, "this is for plain code").help(help)
}

fn name_of(routine: Scope<'_>) -> String {
    let label = routine.routine().and_then(|routine| routine.label);
    label.map_or("a routine".to_owned(), |label| {
        quote(routine.symbols.label(label).definition.of(routine.text))
    })
}

/// The label at `span` is one of `owner`'s own. If that lacks its `.end`, there is no more to say.
pub(super) fn foreign_label(owner: Scope<'_>, span: Span) -> Option<Report> {
    owner.routine()?.block.end?;
    let (name, routine) = (&span.of(owner.text)[1..], name_of(owner));
    let message = format!("the label {} is inside the routine {routine}", quote_label(name));
    let report =
        Report::new(Code::Crossing, message, span, "nothing leads into the middle of a routine");
    Some(report.label(owner.label(name)?.definition, "only the routine itself knows this").help("run the routine from its start, with `invoke`; to share this part, make it a routine of its own"))
}

/// If the name at `span` means something, but not here.
pub(super) fn foreign_name(scope: Scope<'_>, span: Span) -> Option<Report> {
    let (symbols, name) = (scope.symbols, span.of(scope.text));
    let found = symbols.scope(ScopeId::Program).name(name)?;
    let Meaning::Local(register) = found.meaning else { return None };
    let message =
        format!("{} names the register `{register}`, which a routine cannot use", quote(name));
    let report = Report::new(Code::Misplaced, message, span, "not a variable of this routine");
    Some(report.label(found.definition?, "this holds only outside routines").help(format!(
        "pass the value as an argument, or declare a variable with `.var {}`",
        shorten(name)
    )))
}

pub(super) fn crossing(scope: Scope<'_>, span: Span, is_jump: bool) -> Report {
    let label = span.of(scope.text).strip_prefix(':').and_then(|name| scope.label(name));
    let is_routine = label.is_some_and(|label| label.routine.is_some());
    let (message, help) = match (is_jump, scope.is_routine()) {
        (true, _) if is_routine => (
            "a jump cannot lead into a routine",
            "run a routine with `invoke`; for a loop, put a label before its first statement",
        ),
        (true, true) => (
            "a jump cannot lead out of a routine",
            "jump to one of the routine's own labels; leave it with `return`, and run other code with `invoke`",
        ),
        (true, false) => (
            "a jump cannot lead into a routine",
            "run a routine with `invoke`, and jump only to labels outside it",
        ),
        (false, _) => (
            "a call, a thread or a closure cannot start in the middle of a routine",
            "make that part a routine of its own, with `.proc`",
        ),
    };
    let report = Report::new(Code::Crossing, message, span, "it would lead here");
    label
        .into_iter()
        .fold(report, |report, label| report.label(label.definition, "defined here"))
        .help(help)
}

pub(super) fn name_taken(text: &str, variable: Span, what: &str, other: Option<Span>) -> Report {
    let message =
        format!("{} is already a {what}, and cannot be a variable too", quote(variable.of(text)));
    let report = Report::new(Code::Duplicate, message, variable, "declared as a variable here");
    match other {
        Some(other) => report.label(other, "defined here").help("rename one of them"),
        None => report.help("it is defined by `-D`: rename one of them"),
    }
}

pub(super) fn unused_variable(text: &str, name: Span) -> Report {
    let message = format!("the variable {} is never used", quote(name.of(text)));
    Report::new(Code::UnusedVariable, message, name, "declared here")
        .help("remove it from the `.var`")
}
