//! Expressions that are wrongly put together, or have no value.

use vm_bytecode::{ArithmeticError, BinaryOp, Opcode};

use super::characters::bad_token;
use super::context::Context;
use super::loose::Loose;
use super::names::missing_colon;
use super::rewrite::{self, replace, restate};
use super::statements::{starts_statement, two_statements};
use crate::diagnostic::{Advice, Code, Report, quote, shorten};
use crate::source::Span;
use crate::vm::resolve::Shape;
use crate::vm::syntax::{
    Head, Kind, Lexer, MAX_NESTING, Mnemonic, SyntaxError, Token, span_of, unquoted,
};

pub(super) const COMPUTE_FIRST: &str = "compute it first, with the form `eval dest op left right`, or make this code a routine with `.proc`, where operands may be expressions";

/// Puts the place where the grammar gave up in terms of the language.
pub(super) fn syntax(scope: Context<'_>, operands: Span, error: SyntaxError) -> Report {
    let (text, tokens) = (scope.text, &Vec::from_iter(Lexer::new(scope.text, operands))[..]);
    let index = match error {
        SyntaxError::TooDeep(index) => return too_deep(tokens[index].span),
        SyntaxError::Unexpected(index) => index.min(tokens.len()),
    };
    // A label such as `text.equal` is several tokens without its colon.
    let runs = tokens.chunk_by(|_, next| next.glued);
    let mut dotted = runs.filter(|run| run.iter().any(|token| token.kind == Kind::Directive));
    let label = || dotted.find_map(|run| missing_colon(scope, span_of(run)));
    if let Some(report) = bad_token(scope, tokens).or_else(label) {
        return report;
    }
    let previous = tokens[..index].iter().rfind(|token| token.kind != Kind::Comma);
    let after_comma = matches!(tokens[..index], [.., _, Token { kind: Kind::Comma, .. }])
        && tokens.get(index).is_some_and(|found| found.kind == Kind::Number);
    let wants_value = |token: &&Token| {
        matches!(token.kind, Kind::Operator(_) | Kind::Tilde | Kind::Bang | Kind::Open)
    };
    match (previous.filter(wants_value), tokens.get(index), unbalanced(tokens)) {
        (_, Some(&found), _) if starts_statement(scope, found) => two_statements(scope, found, ""),
        (Some(operator), found, _) => missing_value(scope, operator, found),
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

fn missing_value(scope: Context<'_>, operator: &Token, found: Option<&Token>) -> Report {
    let written = operator.span.of(scope.text);
    let help = match (operator.kind, found.map(|found| found.kind)) {
        (Kind::Tilde | Kind::Bang, Some(Kind::Local(_) | Kind::Global(_))) => {
            let mnemonic = if operator.kind == Kind::Tilde { "inv" } else { "not" };
            let lead = format!("`{written}` works on constants; for a register, ");
            let statement = scope.statement_at(operator.span);
            statement
                .and_then(|statement| restate(scope, statement, &lead))
                .unwrap_or_else(|| format!("{lead}use the form `{mnemonic} dest value`").into())
        }
        (Kind::Operator(BinaryOp::Mul), Some(Kind::Operator(BinaryOp::Mul))) => {
            "there is no `**`; a power of two is a shift, as in `1 << 10`".into()
        }
        (Kind::Tilde | Kind::Bang, _) => {
            format!("write a constant right after it, as in `{written}1`").into()
        }
        _ if scope.is_routine() => {
            format!("write a number, a variable or a constant after the `{written}`").into()
        }
        _ => format!("write a number, a constant or a label after the `{written}`").into(),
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
            "in an expression the operator stands between its values, as in `1 + 2`; \
             it comes first only in `eval dest op left right`",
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
pub(super) fn not_constant(scope: Context<'_>, span: Span) -> Option<Report> {
    let (text, name) = (scope.text, shorten(span.of(scope.text)));
    let kind = Lexer::new(text, span).next().map_or(Kind::Word, |token| token.kind);
    let statement = scope.statement_at(span);
    let (what, advice): (_, Advice) = match scope.shape_of_token(kind, span) {
        Shape::Text => return Some(string_as_number(scope, span)),
        Shape::Table(_) => {
            let message = format!("the table `{name}` is not a number");
            let help = format!(
                "load it with the form `table dest {name}`, and read its values with `aget`"
            );
            return Some(
                Report::new(Code::NotConstant, message, span, "this names a table").help(help),
            );
        }
        shape if scope.is_routine() => (
            if matches!(shape, Shape::Variable(_)) { "variable" } else { "register" },
            match statement.map(|it| it.head) {
                Some(Head::Mnemonic(_)) => "write a number, or an expression of constants",
                _ => "for a value that can change, declare a variable with `.var`, and `set` it",
            }
            .into(),
        ),
        _ => match statement.filter(|it| matches!(it.head, Head::Mnemonic(_))) {
            Some(statement) => {
                // The advice covers the statement's other registers too.
                scope.once_for(statement)?;
                ("register", restate(scope, statement, "").unwrap_or_else(|| COMPUTE_FIRST.into()))
            }
            None => {
                let help =
                    "constants and tables are fixed before the run; to name a register, use `.reg`";
                ("register", help.into())
            }
        },
    };
    let message = format!("the {what} `{name}` cannot be part of a constant expression");
    Some(
        Report::new(Code::NotConstant, message, span, "only known when the program runs")
            .help(advice),
    )
}

/// A string where a number must stand, which may be an expression in quotes.
pub(super) fn string_as_number(scope: Context<'_>, span: Span) -> Report {
    let (literal, inside) = (span.of(scope.text), unquoted(span).of(scope.text));
    // Only if the string is the last operand, and all of it.
    let whole = scope.statement_at(span).and_then(|statement| {
        let operands = scope.symbols.tree.operands(statement);
        (operands.last()?.span == span).then_some((statement, statement.head, operands))
    });
    let is = |head, opcode| head == Head::Mnemonic(Mnemonic::Instruction(opcode));
    let is_expression = |value: &Loose| {
        value.shape == Shape::Constant && !inside.contains(['#', ';']) && !inside.contains("//")
    };
    let advice = match whole {
        Some((statement, head, [_])) if is(head, Opcode::Print) => {
            let line = format!("puts 1 \"{inside}\\n\"");
            replace(scope, statement, "`print` is for numbers; for text, ", Ok(vec![line]), false)
        }
        _ if let Some(value) = Loose::read(scope, inside.trim()).filter(is_expression)
            && (value.nodes.len() > 1 || inside.len() > 1) =>
        {
            let is_rest =
                whole.is_some_and(|(_, head, _)| is(head, Opcode::Set) || is(head, Opcode::Gset));
            let plain = if is_rest { value.text.clone() } else { value.enclosed() };
            Some(Advice::edit(
                format!("write it without the quotes: {}", quote(&plain)),
                span,
                plain,
            ))
        }
        _ if inside.chars().count() == 1 || matches!(inside, "\\n" | "\\t") => {
            let character = format!("'{}'", inside.replace('\'', "\\'"));
            let help = format!("a character goes in single quotes: {}", quote(&character));
            Some(Advice::edit(help, span, character))
        }
        Some((statement, head, [dest, _])) if is(head, Opcode::Set) || is(head, Opcode::Copy) => {
            let lines = rewrite::assign(scope, dest.span.of(scope.text), literal);
            replace(scope, statement, "to make a buffer of it, ", lines, false)
        }
        _ => None,
    };
    let general =
        "the form `puts port text` writes text, and `string dest text` makes a buffer of it";
    Report::new(Code::NotConstant, "a string is not a number", span, "double quotes make a string")
        .help(advice.unwrap_or_else(|| general.into()))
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
