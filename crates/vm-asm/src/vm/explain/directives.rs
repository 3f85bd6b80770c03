//! Directives that are incomplete, misplaced or left open.

use super::context::Context;
use super::loose::Loose;
use super::names::quote_label;
use super::operand_count::{habit, run_together, span_of};
use super::rewrite::replace;
use crate::IncludeError;
use crate::LIBRARY_PREFIX;
use crate::diagnostic::{Advice, Code, Report, closest, quote, shorten};
use crate::source::Span;
use crate::vm::check::MOST_ARGUMENTS;
use crate::vm::library;
use crate::vm::mistake::Flaw;
use crate::vm::resolve::{Argument, Shape};
use crate::vm::syntax::{Directive, Kind, Lexer, Statement, Token, unquoted};

pub(super) fn form_help(directive: Directive) -> String {
    let example = match directive {
        Directive::Const => "MAX_SIZE 100",
        Directive::Proc => ":area width height",
        Directive::Var => "total count",
        Directive::Table => "SQUARES",
        Directive::Reg => "total g1",
        Directive::Include => "\"std:text\"",
        Directive::End => return "write `.end` alone".to_owned(),
    };
    format!("the form is `{}`, as in `{} {example}`", directive.form(), directive.word())
}

/// The directive that `word` is, but for its dot or its spelling elsewhere.
pub(super) fn meant_directive(word: &str) -> Option<Directive> {
    const FOREIGN: [(Directive, &[&str]); 4] = [
        (Directive::Proc, &["func", "function", "fn", "def", "routine", ".sub", ".macro"]),
        (Directive::End, &["endp", "endproc", "endfunc", "endm"]),
        (Directive::Var, &["local", ".let"]),
        (Directive::Include, &["import", ".use"]),
    ];
    let is = |name: &str| {
        [word, word.trim_start_matches('.')].iter().any(|it| it.eq_ignore_ascii_case(name))
    };
    let foreign = FOREIGN.iter().find(|(_, names)| names.iter().any(|name| is(name)));
    foreign
        .map(|&(ours, _)| ours)
        .or(Directive::ALL.iter().copied().find(|ours| is(&ours.word()[1..])))
}

/// The advice to write `ours` for the first word of `statement`.
pub(super) fn respelling(text: &str, statement: Statement, ours: Directive) -> Advice {
    let (span, word) = (statement.word, ours.word());
    match ours {
        Directive::End => Advice::edit("a routine ends with `.end`", statement.span, word),
        _ if word[1..].eq_ignore_ascii_case(span.of(text)) => {
            Advice::edit(format!("a directive starts with a dot: write `{word}`"), span, word)
        }
        _ => Advice::edit(format!("here it is called `{word}`: {}", form_help(ours)), span, word),
    }
}

/// `defined` is the name that the statement may be meant to define.
pub(super) fn unknown_directive(
    scope: Context<'_>,
    statement: Statement,
    defined: Option<Span>,
) -> Report {
    let (span, word) = (statement.word, statement.word.of(scope.text));
    let known = || Directive::ALL.iter().map(|directive| directive.word());
    let advice = match shorten(word).to_lowercase().as_str() {
        ".text" | ".data" | ".section" | ".global" | ".globl" | ".org" => {
            let help = "remove this line: a program is one list of instructions, run from the top";
            Advice::edit(help, statement.span, "")
        }
        ".ascii" | ".asciz" | ".string" | ".byte" | ".word" => {
            "numbers go in a `.table`; other data is made at run time, by `string`, `array` and `buffer`".into()
        }
        _ if let Some(ours) = meant_directive(word) => respelling(scope.text, statement, ours),
        _ => match (closest(word, known()), defined) {
            (None | Some(".const"), Some(name)) => constant_definition(scope, statement, name),
            (Some(similar), _) => Advice::edit(format!("did you mean `{similar}`?"), span, similar),
            _ => format!("the directives are {}", Vec::from_iter(known().map(quote)).join(", ")).into(),
        },
    };
    let message = format!("unknown directive {}", quote(word));
    Report::new(Code::UnknownDirective, message, span, "not a directive").help(advice)
}

/// For `.equ SIZE 8`, `SIZE equ 8`, `const SIZE = 8` and the like.
pub(super) fn constant_definition(scope: Context<'_>, statement: Statement, name: Span) -> Advice {
    let (text, lead) = (scope.text, "define a constant with `.const NAME value`");
    let mut rest = Lexer::new(text, Span { start: name.end, ..statement.span }).peekable();
    let is_link = |token: &Token| token.kind == Kind::Comma || token.span.of(text) == "=";
    let link = rest.next_if(|token| name == statement.word || is_link(token));
    let is_equ = |span: Span| span.of(text).trim_start_matches('.').eq_ignore_ascii_case("equ");
    let is_plain = is_equ(statement.word) || link.is_some_and(|link| is_equ(link.span));
    let value =
        rest.next().and_then(|first| Loose::read(scope, first.span.to(statement.span).of(text)));
    let line = value
        .filter(|value| value.shape == Shape::Constant)
        .map(|value| format!(".const {} {}", name.of(text), value.text));
    line.and_then(|line| replace(scope, statement, &format!("{lead}: "), Ok(vec![line]), is_plain))
        .unwrap_or_else(|| lead.into())
}

pub(super) fn flaw(
    scope: Context<'_>,
    directive: Directive,
    statement: Statement,
    arguments: &[Argument],
    flaw: Flaw,
) -> Report {
    let (text, word) = (scope.text, directive.word());
    match flaw {
        Flaw::Misplaced => misplaced(directive, statement.word),
        Flaw::CodeInTable(index) => unclosed(text, statement.span, Some(arguments[index].span())),
        Flaw::OperandKind(index) => {
            let (argument, written) = (arguments[index], arguments[index].span().of(text));
            let (expected, help): (_, Advice) = match directive {
                Directive::Proc if argument.lone_kind() == Some(Kind::Word) => {
                    let help = format!("write {}", quote_label(written));
                    (
                        "a label",
                        Advice::edit(help, argument.span(), format!(":{written}")).certain(),
                    )
                }
                Directive::Proc => ("a label", form_help(directive).into()),
                Directive::Include => ("a path in double quotes", form_help(directive).into()),
                _ => (
                    "a register",
                    "name one of `r0` to `r7` or `g0` to `g7`; `.const` names a number".into(),
                ),
            };
            let message = format!("`{word}` needs {expected} here, not {}", quote(written));
            Report::new(Code::OperandKind, message, argument.span(), format!("expected {expected}"))
                .help(help)
        }
        _ => operand_count(scope, directive, statement, arguments),
    }
}

fn operand_count(
    scope: Context<'_>,
    directive: Directive,
    statement: Statement,
    arguments: &[Argument],
) -> Report {
    let (text, word, help) = (scope.text, directive.word(), form_help(directive));
    let (most, needs) = match (directive, arguments) {
        (Directive::Const, [name]) => {
            let (message, name) = (quote(name.span().of(text)), name.span());
            let message = format!("the constant {message} has no value");
            return Report::new(Code::OperandCount, message, name, "nothing follows this").help(
                format!(
                    "the form is `.const NAME value`, as in `.const {} 100`",
                    shorten(name.of(text))
                ),
            );
        }
        (Directive::Table, [_, values @ ..]) => {
            // An expression is shown on one line.
            let rows =
                values.chunk_by(|one, next| !one.span().to(next.span()).of(text).contains('\n'));
            let particular = rows.into_iter().find_map(|row| habit(scope, row, true, false));
            return particular.or_else(|| run_together(text, arguments, &help)).unwrap_or_else(
                || {
                    Report::new(
                        Code::OperandKind,
                        "a table holds an operator",
                        statement.span,
                        "in this table",
                    )
                    .help("write each expression in parentheses, and on one line")
                },
            );
        }
        (Directive::Const, _) => (2, "a name and a value"),
        (Directive::Proc, _) => (1 + MOST_ARGUMENTS, "a label"),
        (Directive::Var | Directive::Table, _) => (usize::MAX, "a name"),
        (Directive::Reg, _) => (2, "a name and a register"),
        (Directive::Include, _) => (1, "a path"),
        (Directive::End, _) => (0, "nothing"),
    };
    match arguments.get(most..).filter(|extra| !extra.is_empty()).map(span_of) {
        Some(extra) if directive == Directive::Proc => {
            let message = format!("a routine has at most {MOST_ARGUMENTS} parameters");
            Report::new(Code::OperandCount, message, extra, "too many")
                .help("pass the others in an array, or on the stack")
        }
        Some(extra) if directive == Directive::End => {
            let rest = Span { start: statement.word.end, ..statement.span };
            Report::new(Code::OperandCount, "`.end` takes no operands", extra, "not needed")
                .help(Advice::edit(help, rest, "").certain_if(arguments.len() == 1))
        }
        Some(extra) => Report::new(
            Code::OperandCount,
            format!("`{word}` takes {needs}"),
            extra,
            "too many operands",
        )
        .help(help),
        None => {
            let message = format!("`{word}` needs {needs}");
            Report::new(Code::OperandCount, message, statement.span, "nothing follows this")
                .help(help)
        }
    }
}

fn misplaced(directive: Directive, span: Span) -> Report {
    let word = directive.word();
    let (place, help) = match directive {
        Directive::Var => (
            "outside",
            "only a routine has variables: open one with `.proc`, or name a register with `.reg`",
        ),
        Directive::Reg => {
            ("in", "declare a variable with `.var`; to name a global register, move this line out")
        }
        _ => ("in", "move it before the `.proc`"),
    };
    let message = format!("`{word}` cannot stand {place} a routine");
    Report::new(Code::Misplaced, message, span, format!("this is {place} a routine")).help(help)
}

pub(super) fn unclosed(text: &str, opening: Span, next: Option<Span>) -> Report {
    let word = opening.of(text).get(..Directive::Proc.word().len()).and_then(Directive::named);
    let (what, last) = if word.is_some() { ("routine", "statement") } else { ("table", "value") };
    let report =
        Report::new(Code::Unclosed, format!("this {what} has no `.end`"), opening, "it opens here");
    let nesting = if word.is_some() && next.is_some() { "; routines do not nest" } else { "" };
    next.into_iter()
        .fold(report, |report, next| report.label(next, "it is still open here"))
        .help(format!("add `.end` on a line after its last {last}{nesting}"))
}

pub(super) fn stray_end(span: Span) -> Report {
    Report::new(Code::Unclosed, "this `.end` closes nothing", span, "no routine or table is open")
        .help(Advice::edit("remove it: a program needs no mark at its end", span, ""))
}

pub(super) fn include(text: &str, path: Span, chain: &[Span], error: IncludeError) -> Report {
    // What a caller says may quote any path.
    let harmless = |words: String| words.replace(char::is_control, "\u{FFFD}");
    let message = format!("cannot include {}: {}", shorten(path.of(text)), harmless(error.reason));
    let report = Report::new(Code::Include, message, path, "named here");
    let report = chain
        .iter()
        .fold(report, |report, &outer| report.label(outer, "reached through this include"));
    let general = "a path starts at the folder of the file that names it";
    let help = error.help.map_or(general.to_owned(), harmless);
    let (written, parts) = (unquoted(path), library::PARTS.iter().map(|(name, _)| *name));
    let is_standard = written.of(text).starts_with(LIBRARY_PREFIX);
    report.help(match closest(written.of(text), parts).filter(|_| is_standard) {
        Some(part) => Advice::edit(help, written, part),
        None => help.into(),
    })
}
