//! Lines that start with no instruction of ours, and lines that hold two.

use vm_bytecode::{BinaryOp, MAX_INSTRUCTIONS, Opcode};

use super::characters::bad_token;
use super::context::Context;
use super::directives::{constant_definition, meant_directive, respelling, unknown_directive};
use super::foreign::translation;
use super::loose::split;
use super::operand_kind::is_unknown_word;
use super::rewrite::{self, replace};
use crate::diagnostic::{Advice, Code, Report, closest, quote, shorten};
use crate::source::{Span, is_blank};
use crate::vm::resolve::{Argument, Shape, foreign_definition};
use crate::vm::syntax::{
    Directive, Head, Keyword, Kind, Lexer, Mnemonic, Statement, Token, glued_run, span_of,
};

/// Whether `token` is a mnemonic or a directive, and names nothing else.
pub(super) fn starts_statement(scope: Context<'_>, token: Token) -> bool {
    let word = token.span.of(scope.text);
    Directive::named(word).is_some()
        || (Mnemonic::named(word).is_some() && scope.name(word).is_none())
}

pub(super) fn too_long(span: Span) -> Report {
    let message =
        format!("the program is longer than the limit of {MAX_INSTRUCTIONS} instructions");
    Report::new(Code::Limit, message, span, "one too many")
}

/// `more` ends the help.
pub(super) fn two_statements(scope: Context<'_>, second: Token, more: &str) -> Report {
    let help = format!("put {} on a line of its own{more}", quote(second.span.of(scope.text)));
    let before = &scope.text[..second.span.start as usize];
    let end =
        before.trim_end_matches(|it| it != '\n' && (is_blank(it) || it == ',' || it == ';')).len();
    // In `print len r0` one is meant to be the operand of the other.
    let is_complete = |first: &Statement| match first.head {
        Head::Mnemonic(Mnemonic::Instruction(opcode)) => {
            let operands = scope.symbols.tree.operands(*first).iter();
            operands.take_while(|it| it.span.start < second.span.start).count()
                >= opcode.operands().len()
        }
        _ => true,
    };
    let last = Span::new(end.saturating_sub(1), end);
    let advice = match scope.statement_at(last).filter(is_complete) {
        Some(first) => {
            Advice::edit(help, Span::new(end, before.len()), scope.line_break(first.span))
        }
        None => help.into(),
    };
    let message = "two instructions on one line";
    Report::new(Code::TwoStatements, message, second.span, "the second starts here").help(advice)
}

pub(super) fn unknown_statement(
    scope: Context<'_>,
    statement: Statement,
    arguments: &[Argument],
) -> Report {
    let tokens = &Vec::from_iter(Lexer::new(scope.text, statement.span))[..];
    let arguments = if statement.is_whole { arguments } else { &[] };
    let (text, first) = (scope.text, tokens[0]);
    let defined = tokens.get(1).and_then(|&second| foreign_definition(text, first, second));
    let assignment = assignment(scope, statement, tokens);
    let advice = match (first.kind, defined) {
        (Kind::Directive, _) => return unknown_directive(scope, statement, defined),
        (Kind::Word, Some(name)) => assignment.unwrap_or_else(|| {
            if name == first.span && scope.is_routine() && tokens[1].kind == Kind::Stray {
                "declare a variable with `.var name`, and give it a value with `set name value`"
                    .into()
            } else {
                constant_definition(scope, statement, name)
            }
        }),
        (Kind::Word | Kind::Operator(BinaryOp::Mod), _) => {
            assignment.unwrap_or_else(|| instead(scope, statement, tokens, arguments))
        }
        _ => {
            let report = bad_token(scope, &tokens[..1]);
            return report.unwrap_or_else(|| no_mnemonic(text, first, assignment));
        }
    };
    let span = if defined.is_some() { first.span } else { name_span(text, tokens) };
    let message = format!("unknown instruction {}", quote(span.of(text)));
    Report::new(Code::UnknownInstruction, message, span, "not an instruction").help(advice)
}

/// `r0 = r1 + 1`, `total += 2`.
fn assignment(scope: Context<'_>, statement: Statement, tokens: &[Token]) -> Option<Advice> {
    let text = scope.text;
    let (op, equals) = match *tokens {
        [_, Token { kind: Kind::Operator(op), .. }, equals, _, ..] if equals.glued => {
            (Some(op), equals)
        }
        [_, equals, _, ..] => (None, equals),
        _ => return None,
    };
    let shape = scope.shape_of_token(tokens[0].kind, tokens[0].span);
    if equals.span.of(text) != "="
        || !matches!(shape, Shape::Local(_) | Shape::Global(_) | Shape::Variable(_))
    {
        return None;
    }
    let dest = tokens[0].span.of(text);
    let value = Span { start: equals.span.end, ..statement.span }.of(text).trim();
    let lines = match op {
        Some(op) => rewrite::instruction(scope, Opcode::Eval, &[dest, op.symbol(), dest, value]),
        None => rewrite::assign(scope, dest, value),
    };
    replace(scope, statement, "the instruction comes first: ", lines, true)
}

/// The first word of a line with whatever clings to it, as in `b.eq` or `my-loop`.
fn name_span(text: &str, tokens: &[Token]) -> Span {
    let run = span_of(glued_run(tokens));
    if vm_bytecode::is_name(run.of(text)) { run } else { tokens[0].span }
}

fn no_mnemonic(text: &str, first: Token, assignment: Option<Advice>) -> Report {
    let help = match first.kind {
        Kind::Local(_) | Kind::Global(_) => {
            "the instruction comes first: `set dest value` loads a value, `eval dest op left right` computes one"
        }
        Kind::Number => "lines have no numbers; mark a place with a label, as in `:loop`",
        Kind::Operator(_) => {
            "an operator needs `eval`, whose form is `eval dest op left right`; a comment starts with `#`"
        }
        _ => "a statement fits on one line, and a comment starts with `#`",
    };
    let message = format!("a line cannot start with {}", quote(first.span.of(text)));
    Report::new(Code::UnknownInstruction, message, first.span, "expected an instruction")
        .help(assignment.unwrap_or_else(|| help.into()))
}

/// What to write in place of an unknown instruction.
fn instead(
    scope: Context<'_>,
    statement: Statement,
    tokens: &[Token],
    arguments: &[Argument],
) -> Advice {
    let span = name_span(scope.text, tokens);
    let name = span.of(scope.text);
    let (shown, colon) = (shorten(name), Span { end: span.start, ..span });
    let word = shown.to_lowercase();
    // Prose may start with `function` too.
    let is_likely = |ours: &Directive| match ours {
        Directive::End => scope.is_routine(),
        Directive::Proc if word != "proc" => statement.span.of(scope.text).contains([':', '(']),
        _ => true,
    };
    if scope.is_bare_label(name) {
        return Advice::edit(format!("a label starts with a colon: write `:{shown}`"), colon, ":")
            .certain();
    } else if let Some(ours) = meant_directive(name).filter(is_likely) {
        return respelling(scope.text, statement, ours);
    } else if let Some(advice) = translation(scope, statement, &word) {
        return advice;
    } else if scope.label(name).is_some_and(|label| label.routine.is_some()) {
        return call_of_label(scope, statement, span);
    }
    let mnemonics = |fitting: bool| {
        let opcodes =
            Opcode::ALL.iter().filter(move |&&opcode| !fitting || scope.all_fit(opcode, arguments));
        opcodes
            .map(|opcode| opcode.mnemonic())
            .chain(Keyword::ALL.iter().map(|keyword| keyword.word()))
    };
    let is_prose =
        arguments.iter().filter(|&&argument| is_unknown_word(scope, argument)).count() > 2;
    if let Some(similar) = closest(&word, mnemonics(true))
        .or_else(|| closest(&word, mnemonics(false)).filter(|_| !is_prose))
    {
        Advice::edit(format!("did you mean `{similar}`?"), span, similar)
    } else if scope.label(name).is_some() {
        call_of_label(scope, statement, span)
    } else if span == statement.span {
        Advice::edit(format!("if this is a label, write `:{shown}`"), colon, ":")
    } else {
        "the manual lists the instructions; to make this line a comment, start it with `#`".into()
    }
}

/// The statement starts with the `name` of a label.
fn call_of_label(scope: Context<'_>, statement: Statement, name: Span) -> Advice {
    let (lead, target) = ("to run the code at that label, ", format!(":{}", name.of(scope.text)));
    let routine = scope.label(&target[1..]).and_then(|label| label.routine);
    let parameters = routine.map(|index| scope.symbols.routines[index as usize].parameters);
    let arguments = split(scope.text, Span { start: name.end, ..statement.span }, None);
    let lines = match arguments.as_deref() {
        Some([]) if routine.is_none() && !scope.is_routine() => {
            Some(Ok(vec![format!("call {target}")]))
        }
        Some(arguments) if parameters.is_none_or(|count| count == arguments.len()) => {
            Some(rewrite::keyword(scope, Keyword::Invoke, &[&["_", &target], arguments].concat()))
        }
        _ => None,
    };
    lines.and_then(|lines| replace(scope, statement, lead, lines, false)).unwrap_or_else(|| {
        format!("{lead}use the form `invoke dest {} argument…`", shorten(&target)).into()
    })
}
