//! Wrong operands of `invoke`, `invokec`, `launch`, `join` and `return`.

use super::context::Context;
use super::expressions::{not_constant, string_as_number};
use super::form::found;
use super::names::{unknown_name, unknown_register};
use super::operand_count::{given, habit, run_together, span_of};
use super::operand_kind::is_unknown_word;
use super::rewrite::{self, replace, tail};
use crate::diagnostic::{Advice, Code, Report, counted, quote, shorten};
use crate::source::Span;
use crate::vm::check::{MOST_ARGUMENTS, Role};
use crate::vm::mistake::Flaw;
use crate::vm::resolve::{Argument, Shape};
use crate::vm::syntax::{Keyword, Kind, Statement};

pub(super) fn flaw(
    scope: Context<'_>,
    keyword: Keyword,
    statement: Statement,
    arguments: &[Argument],
    flaw: Flaw,
) -> Option<Report> {
    let lacks_dest = arguments.first().is_some_and(|first| {
        first.lone_kind() == Some(Kind::Label)
            || (first.shape == Shape::Text && keyword != Keyword::Return)
    });
    Some(match flaw {
        Flaw::Misplaced => return_outside(scope, statement),
        Flaw::ArgumentCount(header) => argument_count(scope, statement, &arguments[1..], header),
        Flaw::OperandKind(1..) if lacks_dest => return None,
        Flaw::OperandCount | Flaw::OperandKind(0) if lacks_dest && keyword != Keyword::Return => {
            let (word, target) = (keyword.word(), arguments[0].span());
            let line = quote(&format!("{word} _ {}", target.to(statement.span).of(scope.text)));
            let message = format!("`{word}` needs a place for its result before the target");
            let help =
                format!("the form is `{}`; to discard the result, write {line}", keyword.form());
            Report::new(Code::OperandCount, message, target, "`dest` is missing before this")
                .help(Advice::edit(help, Span { end: target.start, ..target }, "_ "))
        }
        Flaw::OperandKind(index) => {
            return operand_kind(scope, keyword, arguments[index], Role::of(keyword, index));
        }
        _ => operand_count(scope, keyword, statement, arguments),
    })
}

fn return_outside(scope: Context<'_>, statement: Statement) -> Report {
    let general = "plain code leaves its result in `r0`, and goes back with `ret`";
    let mut lines = match tail(statement).of(scope.text).trim() {
        "" | "r0" => Ok(Vec::new()),
        value => rewrite::assign(scope, "r0", value),
    };
    lines.iter_mut().for_each(|lines| lines.push("ret".to_owned()));
    let advice = replace(scope, statement, &format!("{general}: "), lines, false);
    let message = "`return` cannot stand outside a routine";
    Report::new(Code::Misplaced, message, statement.word, "this is outside a routine")
        .help(advice.unwrap_or_else(|| general.into()))
}

fn form_help(scope: Context<'_>, keyword: Keyword) -> String {
    let (first, second) = if scope.is_routine() { ("a", "b") } else { ("r0", "r1") };
    let operands = match keyword {
        Keyword::Invoke | Keyword::Launch => format!("{first} :area {second} 3"),
        Keyword::Invokec => format!("{first} {second} 3"),
        Keyword::Join => format!("{first} {second}"),
        Keyword::Return => format!("{first} + 1"),
    };
    format!("the form is `{}`, as in `{} {operands}`", keyword.form(), keyword.word())
}

fn operand_count(
    scope: Context<'_>,
    keyword: Keyword,
    statement: Statement,
    arguments: &[Argument],
) -> Report {
    let (word, help) = (keyword.word(), form_help(scope, keyword));
    let particular = habit(scope, arguments, true, false);
    particular.or_else(|| run_together(scope.text, arguments, &help)).unwrap_or_else(|| {
        let most = if keyword == Keyword::Join { 2 } else { 2 + MOST_ARGUMENTS };
        let (message, span, label) = match arguments.get(most..).filter(|extra| !extra.is_empty()) {
            Some(extra) if keyword != Keyword::Join => (
                format!("`{word}` passes at most {MOST_ARGUMENTS} arguments"),
                span_of(extra),
                "too many".to_owned(),
            ),
            Some(extra) => (
                format!("`{word}` takes 2 operands, but {}", given(arguments.len())),
                span_of(extra),
                "too many".to_owned(),
            ),
            None => (
                format!("`{word}` needs 2 operands, but {}", given(arguments.len())),
                statement.span,
                format!(
                    "`{}` is missing",
                    keyword.form().split(' ').nth(1 + arguments.len()).unwrap_or("dest")
                ),
            ),
        };
        Report::new(Code::OperandCount, message, span, label).help(help)
    })
}

fn operand_kind(
    scope: Context<'_>,
    keyword: Keyword,
    argument: Argument,
    role: Role,
) -> Option<Report> {
    let (span, own) =
        (argument.span(), if scope.is_routine() { "a variable" } else { "a register" });
    let expected = match (role, argument.shape) {
        _ if is_unknown_word(scope, argument) && scope.is_routine() => {
            return unknown_name(scope, span);
        }
        _ if let Some(report) =
            unknown_register(scope, span).filter(|_| is_unknown_word(scope, argument)) =>
        {
            return Some(report);
        }
        (Role::Dest, _) => format!("{own} or `_`"),
        (_, Shape::Table(_)) => return not_constant(scope, span),
        (Role::Result | Role::Thread, Shape::Text) => {
            return Some(string_as_number(scope, span));
        }
        (Role::Target, Shape::Text) => {
            let message =
                format!("{} is not the name of a host function", shorten(span.of(scope.text)));
            let help =
                "such a name is made of letters, digits, `_`, `.` and `-`, as in `\"clock\"`";
            return Some(Report::new(Code::Name, message, span, "not a name").help(help));
        }
        (Role::Closure, _) => format!("{own} that holds a closure"),
        _ => "a value".to_owned(),
    };
    let (word, written) = (keyword.word(), quote(span.of(scope.text)));
    let message =
        format!("`{word}` needs {expected} here, but {written} is {}", found(scope, argument));
    let help = match (role, argument.lone_kind()) {
        (Role::Closure, Some(Kind::Label)) => {
            "a label is called with `invoke`; `closure` makes a closure of one".to_owned()
        }
        _ => form_help(scope, keyword),
    };
    Some(Report::new(Code::OperandKind, message, span, format!("expected {expected}")).help(help))
}

/// `passed` starts with the target.
fn argument_count(
    scope: Context<'_>,
    statement: Statement,
    passed: &[Argument],
    header: Statement,
) -> Report {
    let (text, name) = (scope.text, quote(passed[0].span().of(scope.text)));
    let (arguments, parameters) = (&passed[1..], &scope.symbols.tree.operands(header)[1..]);
    let message = format!(
        "{name} takes {}, but {}",
        counted(parameters.len(), "argument"),
        given(arguments.len())
    );
    let (span, label) = match parameters.get(arguments.len()) {
        Some(missing) => (
            passed[0].span().to(statement.span),
            format!("{} is missing", quote(missing.span.of(text))),
        ),
        None => {
            let extra = &arguments[parameters.len()..];
            (span_of(extra), format!("{} too many", counted(extra.len(), "argument")))
        }
    };
    let names =
        Vec::from_iter(parameters.iter().take(MOST_ARGUMENTS).map(|it| quote(it.span.of(text))));
    let help = match &names[..] {
        [] => format!("write nothing after {name}"),
        _ => format!("pass one value for each parameter: {}", names.join(", ")),
    };
    Report::new(Code::ArgumentCount, message, span, label)
        .label(header.span, "it is defined here")
        .help(help)
}
