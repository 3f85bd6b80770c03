//! What belongs on the other side of a routine's edge, and variables that are wrongly declared.

use vm_bytecode::Opcode;

use super::context::Context;
use super::form::Written;
use super::loose::split;
use super::names::quote_label;
use super::rewrite::{self, replace, tail};
use crate::diagnostic::{Advice, Code, Report, quote, shorten};
use crate::source::Span;
use crate::vm::check::{MOST_ARGUMENTS, replacement_in_routine};
use crate::vm::mistake::ScopeId;
use crate::vm::resolve::{Meaning, Scope};
use crate::vm::syntax::Statement;

/// Told once for each register of a routine.
pub(super) fn register_in_routine(scope: Context<'_>, span: Span) -> Option<Report> {
    let name = span.of(scope.text).to_ascii_lowercase();
    let message = format!("the register `{name}` cannot be used in a routine");
    let header = scope.routine().map_or(&[][..], |it| scope.symbols.tree.operands(it.block.header));
    let parameter = name[1..].parse().ok().and_then(|index: usize| header.get(index + 1));
    let help = match parameter.map(|parameter| quote(parameter.span.of(scope.text))) {
        Some(parameter) => format!(
            "what a caller passes in `{name}` is {parameter} here; declare other variables with `.var`"
        ),
        None => "declare a variable with `.var`, and use that; arguments come as the parameters of `.proc`".to_owned(),
    };
    scope.once(name)?;
    let label = "the assembler chooses the registers here";
    Some(Report::new(Code::Misplaced, message, span, label).help(help))
}

pub(super) fn instruction_in_routine(
    Written { scope, opcode, statement, .. }: Written<'_>,
) -> Report {
    let use_instead = match replacement_in_routine(opcode).flatten() {
        Some(keyword) => format!("; use `{}`", keyword.word()),
        None if opcode == Opcode::Addr => "; use a label".to_owned(),
        None => String::new(),
    };
    let message = format!("`{}` cannot be used in a routine{use_instead}", opcode.mnemonic());
    Report::new(Code::Misplaced, message, statement.word, "this is for plain code")
        .help(in_place_of(scope, opcode, statement, true))
}

/// What a routine has for `statement`, which means `opcode`: surely so, if it `is_plain`.
pub(super) fn in_place_of(
    scope: Context<'_>,
    opcode: Opcode,
    statement: Statement,
    is_plain: bool,
) -> Advice {
    let Some(keyword) = replacement_in_routine(opcode).flatten() else {
        return Advice::from(match opcode {
            Opcode::Addr => {
                "mark the place with a label, and load that with the form `set dest :label`"
            }
            _ => "the assembler keeps the frame stack here; declare variables with `.var`",
        });
    };
    let (word, operands) = (keyword.word(), split(scope.text, tail(statement), None));
    let routine = |target: &str| {
        let index = scope.label(target.trim_start_matches(':'))?.routine?;
        Some(&scope.symbols.routines[index as usize])
    };
    let call = |dest: &str, target: &str, arguments: &[&str]| {
        let parameters = routine(target).map(|routine| routine.parameters);
        let operands = [&[dest, target], arguments].concat();
        parameters
            .is_none_or(|count| count == arguments.len())
            .then(|| rewrite::keyword(scope, keyword, &operands))
    };
    let lines = match (opcode, operands.as_deref()) {
        (Opcode::Ret, Some(value @ ([] | [_]))) => {
            Some(Ok(vec![[&[word], value].concat().join(" ")]))
        }
        (Opcode::Call | Opcode::Apply, Some([target, arguments @ ..]))
            if opcode == Opcode::Apply || target.starts_with(':') || arguments.is_empty() =>
        {
            call("_", target, arguments)
        }
        (Opcode::Call | Opcode::Spawn, Some([dest, target, arguments @ ..])) => {
            call(dest, target, arguments)
        }
        (Opcode::Spawna, Some([_, target, arguments @ ..])) => call("_", target, arguments),
        _ => None,
    };
    let form = match (opcode, operands.as_deref()) {
        (Opcode::Native, Some([name])) => {
            format!("{word} dest \"{}\" argument…", shorten(name.trim_matches('"')))
        }
        (Opcode::Native, _) => format!("{word} dest \"function\" argument…"),
        (Opcode::Call, Some([target])) if let Some(routine) = routine(target) => {
            let names = routine.variables[..routine.parameters].iter().take(MOST_ARGUMENTS);
            let names =
                String::from_iter(names.map(|name| format!(" {}", shorten(name.of(scope.text)))));
            format!("{word} dest {}{names}", shorten(target))
        }
        _ => keyword.form().to_owned(),
    };
    let lead = format!("the form is `{}`: ", keyword.form());
    // The others drop a result, or no longer hand registers on.
    lines
        .and_then(|lines| {
            replace(scope, statement, &lead, lines, is_plain && opcode == Opcode::Ret)
        })
        .unwrap_or_else(|| format!("the form is `{form}`").into())
}

fn name_of(routine: Scope<'_>) -> String {
    let label = routine.routine().and_then(|routine| routine.label);
    label.map_or("a routine".to_owned(), |label| {
        quote(routine.symbols.label(label).definition.of(routine.text))
    })
}

/// The label at `span` is one of `owner`'s own.
pub(super) fn foreign_label(scope: Context<'_>, owner: Scope<'_>, span: Span) -> Option<Report> {
    let (name, routine) = (&span.of(owner.text)[1..], name_of(owner));
    let message = format!("the label {} is inside the routine {routine}", quote_label(name));
    let help = match scope.is_routine() {
        true => {
            "each routine has its own labels: define one here, or make the shared part a routine"
        }
        false => {
            "run the routine from its start, with `invoke`; to share this part, make it a routine"
        }
    };
    let report =
        Report::new(Code::Crossing, message, span, "nothing leads into the middle of a routine");
    Some(report.label(owner.label(name)?.definition, "only that routine knows this").help(help))
}

/// If the name at `span` means something, but not here.
pub(super) fn foreign_name(scope: Context<'_>, span: Span) -> Option<Report> {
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

pub(super) fn crossing(scope: Context<'_>, span: Span, is_jump: bool) -> Report {
    let label = span.of(scope.text).strip_prefix(':').and_then(|name| scope.label(name));
    let is_routine = label.is_some_and(|label| label.routine.is_some());
    let (message, help) = match (is_jump, scope.is_routine()) {
        (true, true) if is_routine => (
            "a jump cannot lead to the name of a routine",
            "run a routine with `invoke`; for a loop, put a label before the first statement, and jump to that",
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
    let report = Report::new(
        Code::Crossing,
        message,
        span,
        if is_jump {
            "this jump crosses the edge of a routine"
        } else {
            "this is not the start of a routine"
        },
    );
    label
        .into_iter()
        .fold(report, |report, label| report.label(label.definition, "it would lead here"))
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

pub(super) fn unused_variable(scope: Context<'_>, name: Span) -> Report {
    let message = format!("the variable {} is never used", quote(name.of(scope.text)));
    let is_alone = |statement: &Statement| scope.symbols.tree.operands(*statement).len() == 1;
    let advice = match scope.statement_at(name).filter(is_alone) {
        Some(statement) => Advice::edit("remove this `.var`", statement.span, ""),
        None => {
            let before = scope.text[..name.start as usize].trim_end_matches([' ', '\t', ',']);
            Advice::edit(
                "remove it from the `.var`",
                Span::new(before.len(), name.end as usize),
                "",
            )
        }
    };
    Report::new(Code::UnusedVariable, message, name, "declared here").help(advice)
}

pub(super) fn idle_main(name: Span) -> Report {
    Report::new(Code::Unreachable, "the program does nothing", name, "nothing invokes this")
        .help("a run starts with the code outside routines; there, write `invoke _ :main`")
}
