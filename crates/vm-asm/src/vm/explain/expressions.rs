//! Expressions that are wrongly put together, or have no value.

use vm_bytecode::{ArithmeticError, BinaryOp};

use super::characters::bad_token;
use super::statements::{starts_statement, two_statements};
use crate::diagnostic::{Code, Report, quote, shorten};
use crate::source::Span;
use crate::vm::resolve::{Scope, Shape};
use crate::vm::syntax::{Kind, Lexer, MAX_NESTING, SyntaxError, Token, unquoted};

/// Puts the place where the grammar gave up in terms of the language.
pub(super) fn syntax(scope: Scope<'_>, operands: Span, error: SyntaxError) -> Report {
    let (text, tokens) = (scope.text, &Vec::from_iter(Lexer::new(scope.text, operands))[..]);
    let index = match error {
        SyntaxError::TooDeep(index) => return too_deep(tokens[index].span),
        SyntaxError::Unexpected(index) => index.min(tokens.len()),
    };
    if let Some(report) = bad_token(text, tokens) {
        return report;
    }
    let previous = tokens[..index].iter().rfind(|token| token.kind != Kind::Comma);
    let after_comma = matches!(tokens[..index], [.., _, Token { kind: Kind::Comma, .. }])
        && tokens.get(index).is_some_and(|found| found.kind == Kind::Number);
    let wants_value = |token: &&Token| {
        matches!(token.kind, Kind::Operator(_) | Kind::Tilde | Kind::Bang | Kind::Open)
    };
    match (previous.filter(wants_value), tokens.get(index), unbalanced(tokens)) {
        (_, Some(&found), _) if starts_statement(scope, found) => two_statements(text, found),
        (Some(operator), found, _) => missing_value(text, operator, found),
        (_, _, Some(parenthesis)) => unmatched(parenthesis),
        (_, Some(_), None) if after_comma => misplaced(text, previous, &tokens[index - 1]),
        (_, Some(found), None) => misplaced(text, previous, found),
        (_, None, None) => misplaced(text, None, &tokens[tokens.len() - 1]),
    }
}

fn too_deep(span: Span) -> Report {
    let message = format!("the expression is nested deeper than the limit of {MAX_NESTING} levels");
    Report::new(Code::Limit, message, span, "one level too deep")
        .help("name a part of it with `.const`")
}

/// A parenthesis that has no partner.
fn unbalanced(tokens: &[Token]) -> Option<&Token> {
    let mut open = Vec::new();
    for token in tokens {
        match token.kind {
            Kind::Open => open.push(token),
            Kind::Close if open.pop().is_none() => return Some(token),
            _ => {}
        }
    }
    open.pop()
}

fn unmatched(parenthesis: &Token) -> Report {
    let (message, label, help) = match parenthesis.kind {
        Kind::Open => (
            "unclosed parenthesis",
            "this `(` is never closed",
            "add a `)` where the expression ends",
        ),
        _ => (
            "unmatched parenthesis",
            "this `)` closes nothing",
            "remove it, or add the `(` before it",
        ),
    };
    Report::new(Code::Expression, message, parenthesis.span, label).help(help)
}

fn missing_value(text: &str, operator: &Token, found: Option<&Token>) -> Report {
    let written = operator.span.of(text);
    let help = match (operator.kind, found.map(|found| found.kind)) {
        (Kind::Tilde, Some(Kind::Local(register))) => {
            format!("`~` works on constants; for a register write `inv {register} {register}`")
        }
        (Kind::Bang, Some(Kind::Local(register))) => {
            format!("`!` works on constants; for a register write `not {register} {register}`")
        }
        (Kind::Operator(BinaryOp::Mul), Some(Kind::Operator(BinaryOp::Mul))) => {
            "there is no `**`; write a power of two as `1 << 10`".to_owned()
        }
        (Kind::Tilde | Kind::Bang, _) => format!("write a constant right after it: `{written}1`"),
        _ => format!("write a number, a constant or a label after the `{written}`"),
    };
    let message = format!("a value is missing after `{written}`");
    match found {
        Some(found) => {
            Report::new(Code::Expression, message, found.span, "this is not a constant value")
        }
        None => Report::new(Code::Expression, message, operator.span, "nothing follows this"),
    }
    .help(help)
}

fn misplaced(text: &str, previous: Option<&Token>, found: &Token) -> Report {
    let written = quote(found.span.of(text));
    let (message, label, help) = match (found.kind, previous) {
        (Kind::Operator(_), _) => (
            format!("a value is missing before {written}"),
            "this needs a value on each side",
            "in a constant expression the operator stands between its values, as in `1 + 2`; \
             to compute with registers, write `eval r0 + r1 r2`",
        ),
        (Kind::Comma, _) => (
            "a comma inside an expression".to_owned(),
            "commas only separate operands",
            "write an operator here, or group digits as `1_000`",
        ),
        (Kind::Directive, _) | (_, None) => (
            format!("{written} is not an operand"),
            "not a register, a number or a name",
            "a label starts with a colon, as in `:loop`; a constant's name has no `.`",
        ),
        (_, Some(_)) => (
            format!("an operator is missing before {written}"),
            "the expression is complete without this",
            "join the values with an operator such as `+`, or remove one of them",
        ),
    };
    Report::new(Code::Expression, message, found.span, label).help(help)
}

pub(super) fn chained(first: Span, second: Span) -> Report {
    Report::new(Code::Expression, "comparisons cannot be chained", second, "a second comparison")
        .label(first, "the first")
        .help("join two comparisons with `&&`, as in `1 < N && N < 9`, or use parentheses")
}

/// A register, a variable, a string or a table in a constant expression.
pub(super) fn not_constant(scope: Scope<'_>, span: Span) -> Report {
    let (text, name) = (scope.text, shorten(span.of(scope.text)));
    let kind = Lexer::new(text, span).next().map_or(Kind::Word, |token| token.kind);
    let (what, help) = match scope.shape_of_token(kind, span) {
        Shape::Text => return string_as_number(text, span, false),
        Shape::Table(_) => {
            let message = format!("the table `{name}` is not a number");
            let dest = if scope.is_routine() { "cells" } else { "r0" };
            return Report::new(Code::NotConstant, message, span, "this names a table").help(
                format!("load it with `table {dest} {name}`, and read its values with `aget`"),
            );
        }
        shape if scope.is_routine() => (
            if matches!(shape, Shape::Variable(_)) { "variable" } else { "register" },
            "for a value that can change, declare a variable with `.var`, and `set` it".to_owned(),
        ),
        Shape::Global(_) => (
            "register",
            format!("load it with `gcopy r0 {name}`, then compute with `eval r0 + r0 1`"),
        ),
        _ => {
            ("register", format!("compute with registers in an `eval`, as in `eval r0 + {name} 1`"))
        }
    };
    let message = format!("the {what} `{name}` cannot be part of a constant expression");
    Report::new(Code::NotConstant, message, span, "only known when the program runs").help(help)
}

/// A string where a number must stand, which may be an expression in quotes.
pub(super) fn string_as_number(text: &str, span: Span, needs_parentheses: bool) -> Report {
    let inside = unquoted(span).of(text).trim();
    let is_expression = inside.starts_with(|first: char| first.is_ascii_digit())
        || (inside.contains(['+', '-', '*', '/', '(', '<', '|']) && !inside.contains(['\\', ',']))
        || inside.strip_prefix(':').is_some_and(vm_bytecode::is_name);
    let help = if is_expression && needs_parentheses {
        format!("write it in parentheses instead of quotes: {}", quote(&format!("({inside})")))
    } else if is_expression {
        format!("remove the quotes: {}", quote(inside))
    } else if inside.chars().count() == 1 {
        format!("a character goes in single quotes: {}", quote(&format!("'{inside}'")))
    } else {
        let literal = shorten(span.of(text));
        format!("write text with `puts 1 {literal}`, or make a buffer with `string r0 {literal}`")
    };
    Report::new(Code::NotConstant, "a string is not a number", span, "double quotes make a string")
        .help(help)
}

pub(super) fn arithmetic(
    error: ArithmeticError,
    op: BinaryOp,
    (left, right): (i64, i64),
    (left_span, right_span): (Span, Span),
) -> Report {
    let message = format!("{error} in a constant expression");
    let (span, label, help) = match error {
        ArithmeticError::DivisionByZero => (
            right_span,
            "this divisor is 0".to_owned(),
            "divide by a value other than 0".to_owned(),
        ),
        ArithmeticError::ShiftCount => {
            (right_span, format!("this count is {right}"), "shift by 0 to 63 bits".to_owned())
        }
        _ => (
            left_span.to(right_span),
            format!("{left} {op} {right} does not fit in 64 bits"),
            match op {
                BinaryOp::Div => format!("the greatest value is {}", i64::MAX),
                _ => format!("to wrap around instead, write `{op}%`"),
            },
        ),
    };
    Report::new(Code::Arithmetic, message, span, label).help(help)
}

pub(super) fn negation_overflow(value: i64, span: Span) -> Report {
    let message = format!("{} in a constant expression", ArithmeticError::Overflow);
    Report::new(Code::Arithmetic, message, span, format!("-({value}) does not fit in 64 bits"))
        .help("to wrap around instead, subtract from 0 with `-%`")
}
