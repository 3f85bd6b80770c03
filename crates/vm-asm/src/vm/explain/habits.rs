//! Statements in the manner of another language. Each gets one report, whatever the passes made of it.

use vm_bytecode::Opcode;

use super::context::Context;
use super::directives::form_help;
use super::form::form;
use super::loose::{Loose, split};
use super::rewrite::{self, replace};
use crate::LIBRARY_PREFIX;
use crate::diagnostic::{Advice, Code, Report, quote};
use crate::source::Span;
use crate::vm::library;
use crate::vm::syntax::{
    Directive, Head, Keyword, Kind, Lexer, Mnemonic, Statement, Token, span_of,
};

/// A statement with more tokens is left to the other reports.
const MAX_TOKENS: usize = 64;

pub(super) fn of_statement(scope: Context<'_>, statement: Statement) -> Option<Report> {
    let tokens = Vec::from_iter(Lexer::new(scope.text, statement.span).take(MAX_TOKENS + 1));
    let operands = tokens.get(1..).filter(|rest| (1..MAX_TOKENS).contains(&rest.len()))?;
    match statement.head {
        Head::Directive(Directive::Proc) => header(scope, statement, operands),
        Head::Directive(Directive::Include) => unquoted_path(scope.text, operands),
        Head::Directive(Directive::Reg) => swapped_reg(scope, statement, operands),
        Head::Directive(Directive::Var) => initial_value(scope.text, operands),
        Head::Directive(_) => None,
        Head::Mnemonic(Mnemonic::Instruction(Opcode::Assert))
            if let Some(report) = asserted_expression(scope, statement, span_of(operands)) =>
        {
            Some(report)
        }
        _ => call_as_value(scope, statement, &tokens),
    }
}

/// `.proc area(width, height):`, `:area .proc width height`.
fn header(scope: Context<'_>, statement: Statement, operands: &[Token]) -> Option<Report> {
    let text = scope.text;
    let is_punctuation = |token: &&Token| matches!(token.span.of(text), "(" | ")" | ":" | "{");
    let (marks, words): (Vec<&Token>, Vec<&Token>) =
        operands.iter().filter(|token| token.kind != Kind::Comma).partition(is_punctuation);
    let names = Vec::from_iter(words.iter().map(|word| word.span.of(text).trim_start_matches(':')));
    let before = text[..statement.span.start as usize].rsplit('\n').next()?.trim();
    let (message, span, label) = match (words.first()?.kind, marks.first()) {
        (Kind::Word, _) if before.strip_prefix(':').is_some_and(vm_bytecode::is_name) => {
            let end = statement.span.start as usize;
            let whole = Span::new(text[..end].rfind(before)?, statement.word.end as usize);
            let line = format!(".proc {before}");
            let advice = Advice::edit(format!("write {}", quote(&line)), whole, line);
            let message = "a routine's name comes after `.proc`";
            return Some(
                Report::new(Code::OperandOrder, message, whole, "the wrong way round").help(advice),
            );
        }
        (Kind::Word | Kind::Label, Some(mark)) => {
            let message = format!("`.proc` takes no {}", quote(mark.span.of(text)));
            (message, mark.span, "only blanks or commas separate the name and the parameters")
        }
        _ => return None,
    };
    words[1..].iter().all(|word| word.kind == Kind::Word).then_some(())?;
    let line = format!(".proc :{}", names.join(" "));
    let is_plain = marks.iter().all(|mark| mark.span.of(text) != "{");
    let advice = replace(scope, statement, "", Ok(vec![line]), is_plain)?;
    Some(Report::new(Code::OperandKind, message, span, label).help(advice))
}

/// `.include std:text`, `.include <text>`, `.include 'lib.vm'`.
fn unquoted_path(text: &str, operands: &[Token]) -> Option<Report> {
    let span = span_of(operands);
    let path = span.of(text).trim_matches(['<', '>', '\'']);
    if path.is_empty()
        || !path.chars().all(|it| vm_bytecode::is_name_char(it) || matches!(it, ':' | '/'))
    {
        return None;
    }
    let part = format!("{}{path}", LIBRARY_PREFIX);
    let quoted = format!("\"{}\"", if library::text_of(&part).is_some() { &part } else { path });
    let message =
        format!("`.include` needs a path in double quotes here, not {}", quote(span.of(text)));
    let advice = Advice::edit(format!("write {}", quote(&quoted)), span, quoted);
    Some(
        Report::new(Code::OperandKind, message, span, "expected a path in double quotes")
            .help(advice),
    )
}

/// `.reg r0 total`.
fn swapped_reg(scope: Context<'_>, statement: Statement, operands: &[Token]) -> Option<Report> {
    let ([register, name] | [register, Token { kind: Kind::Comma, .. }, name]) = operands else {
        return None;
    };
    (matches!(register.kind, Kind::Local(_) | Kind::Global(_)) && name.kind == Kind::Word)
        .then_some(())?;
    let line = format!(".reg {} {}", name.span.of(scope.text), register.span.of(scope.text));
    let lead = format!("the form is `{}`: ", Directive::Reg.form());
    let advice = replace(scope, statement, &lead, Ok(vec![line]), true);
    let message = "the operands of `.reg` are in the wrong order";
    let report = Report::new(Code::OperandOrder, message, register.span, "the name belongs here");
    Some(report.help(advice.unwrap_or_else(|| form_help(Directive::Reg).into())))
}

/// `.var total 5`, `.var total = 5`.
fn initial_value(text: &str, operands: &[Token]) -> Option<Report> {
    let is_value = |token: &Token| {
        token.span.of(text) == "=" || token.span.of(text).bytes().all(|byte| byte.is_ascii_digit())
    };
    let value = &operands[operands.iter().position(is_value).filter(|&index| index > 0)?..];
    let message = "`.var` takes only names";
    let report = Report::new(Code::Name, message, span_of(value), "not a name");
    Some(
        report
            .help("each variable starts at 0; give it another value with `set`, on the next line"),
    )
}

/// `assert a % 2 == 0`, `assert (a < b)`. Mending one operator at a time would change the meaning.
fn asserted_expression(scope: Context<'_>, statement: Statement, span: Span) -> Option<Report> {
    let whole = Loose::read(scope, span.of(scope.text)).filter(|whole| whole.nodes.len() > 3)?;
    let lines = match whole.halves() {
        Some((left, op, right)) => [op.symbol(), left, right],
        None => ["!=", &whole.text, "0"],
    };
    let lead = format!("the form is {}: ", form(Opcode::Assert));
    let lines = rewrite::instruction(scope, Opcode::Assert, &lines);
    let advice = replace(scope, statement, &lead, lines, true).filter(|_| !whole.is_chained());
    let message = "`assert` takes an operator and two values, not an expression";
    let report =
        Report::new(Code::OperandOrder, message, span, "the last operator to apply goes first");
    Some(
        report
            .help(advice.unwrap_or_else(|| format!("the form is {}", form(Opcode::Assert)).into())),
    )
}

/// `invoke r0 :area(3, 4)`, `set x area(3, 4)`, `x = invoke :area 3 4`, `return fib(n) + 1`.
fn call_as_value(scope: Context<'_>, statement: Statement, tokens: &[Token]) -> Option<Report> {
    let text = scope.text;
    let is_routine = |token: &Token| {
        let name = token.span.of(text);
        scope.name(name).is_none()
            && scope
                .label(name.trim_start_matches(':'))
                .is_some_and(|label| label.routine.is_some())
    };
    let is_invoke = |token: &Token| {
        Keyword::named(token.span.of(text)) == Some(Keyword::Invoke)
            && scope.meaning(token.span).is_none()
    };
    let takes_expression = matches!(
        statement.head,
        Head::Mnemonic(Mnemonic::Instruction(Opcode::Set) | Mnemonic::Keyword(Keyword::Return))
    );
    let is_value = |token: &Token| !matches!(token.kind, Kind::Operator(_) | Kind::Close);
    let first = usize::from(statement.head != Head::Unknown);
    let (start, callee, arguments) =
        (first..tokens.len()).find_map(|index| match &tokens[index..] {
            [callee, open @ Token { kind: Kind::Open, glued: true, .. }, rest @ ..]
                if is_routine(callee) =>
            {
                let close = rest.last().filter(|last| last.kind == Kind::Close);
                Some((
                    index,
                    callee,
                    close.map(|close| Span { start: open.span.end, end: close.span.start }),
                ))
            }
            [callee @ Token { kind: Kind::Label, .. }, next, ..]
                if takes_expression && is_routine(callee) && is_value(next) =>
            {
                Some((index, callee, Some(Span { start: callee.span.end, ..statement.span })))
            }
            [word, callee, ..] if is_invoke(word) && is_routine(callee) => {
                Some((index, callee, Some(Span { start: callee.span.end, ..statement.span })))
            }
            _ => None,
        })?;
    let before = tokens[..start].iter().filter(|token| token.kind != Kind::Comma);
    let before = Vec::from_iter(before.map(|token| token.span.of(text)));
    let call = match (statement.head, &before[..]) {
        (
            Head::Mnemonic(Mnemonic::Keyword(keyword @ (Keyword::Invoke | Keyword::Launch))),
            [_, dest @ ..],
        ) if dest.len() < 2 => Some((keyword, dest.first().copied().unwrap_or("_"))),
        (Head::Mnemonic(Mnemonic::Instruction(Opcode::Set)), &[_, dest])
        | (Head::Unknown, &[dest, "="]) => Some((Keyword::Invoke, dest)),
        (Head::Unknown, []) | (Head::Mnemonic(Mnemonic::Instruction(Opcode::Call)), [_]) => {
            Some((Keyword::Invoke, "_"))
        }
        _ => None,
    };
    let target = format!(":{}", callee.span.of(text).trim_start_matches(':'));
    let routine = &scope.symbols.routines[scope.label(&target[1..])?.routine? as usize];
    let is_complete = |arguments: &Vec<&str>| {
        arguments.len() == routine.parameters || !routine.block.header.is_whole
    };
    // In `f(n -1)` only a comma would start another argument.
    let arguments = arguments.and_then(|span| {
        let spaced = split(text, span, None);
        let listed = Vec::from_iter(span.of(text).split(',').map(str::trim));
        spaced.filter(is_complete).or(Some(listed).filter(is_complete))
    });
    let advice = call.zip(arguments).and_then(|((keyword, dest), arguments)| {
        let lines = rewrite::keyword(scope, keyword, &[&[dest, &target], &arguments[..]].concat());
        replace(scope, statement, "", lines, true)
    });
    let message = match call {
        Some(_) if tokens[start + 1].kind == Kind::Open && tokens[start + 1].glued => {
            "a routine is not called with parentheses"
        }
        _ => "a call cannot be part of another statement",
    };
    let general = "call it in a statement of its own, of the form `invoke dest target argument…`, and then use `dest`";
    let span = tokens[start].span.to(tokens[start + 1].span);
    Some(
        Report::new(Code::Expression, message, span, "a call starts here")
            .help(advice.unwrap_or_else(|| general.into())),
    )
}
