//! Instructions with too few operands or too many, and the habits that lead to that.

use vm_bytecode::{BinaryOp, Opcode, OperandKind};

use super::context::Context;
use super::expressions::COMPUTE_FIRST;
use super::form::{Written, expected, form, form_help};
use super::loose::Loose;
use super::names::{missing_colon, native_name};
use super::rewrite::{replace, restate};
use super::statements::{starts_statement, two_statements};
use crate::diagnostic::{Advice, Code, Report, counted, quote};
use crate::source::Span;
use crate::vm::resolve::{Argument, Shape, unseparated};
use crate::vm::syntax::{Head, Kind};

pub(super) fn operand_count(written: Written<'_>) -> Report {
    let Written { scope, opcode, statement, arguments } = written;
    let specs = opcode.operands();
    if specs.last().is_some_and(|spec| spec.kind == OperandKind::Native) {
        return native_name(scope.text, statement.word, None);
    }
    let has_operator = specs.iter().any(|spec| spec.kind == OperandKind::Operator);
    habit(scope, arguments, arguments.len() > specs.len(), has_operator)
        .or_else(|| run_together(scope.text, arguments, &form_help(scope, opcode)))
        .unwrap_or_else(|| wrong_count(written))
}

/// What has made several operands of one, or of a second statement.
pub(super) fn habit(
    scope: Context<'_>,
    arguments: &[Argument],
    too_many: bool,
    has_operator: bool,
) -> Option<Report> {
    let mut words =
        arguments.iter().filter(|it| it.lone_kind().is_some()).map(|it| it.operand.as_token());
    if too_many && let Some(second) = words.find(|&token| starts_statement(scope, token)) {
        return Some(two_statements(scope, second, ""));
    }
    let mut runs = arguments.chunk_by(|_, next| next.operand.glued);
    (runs.find_map(|run| missing_colon(scope, span_of(run)).filter(|_| run.len() > 1)))
        .or_else(|| bare_expression(scope, arguments, too_many, has_operator))
}

pub(super) fn span_of(arguments: &[Argument]) -> Span {
    arguments[0].span().to(arguments[arguments.len() - 1].span())
}

/// `print 1 + 2`, `jump :a+1`, `push N-1`.
fn bare_expression(
    scope: Context<'_>,
    arguments: &[Argument],
    too_many: bool,
    has_operator: bool,
) -> Option<Report> {
    let text = scope.text;
    let is_operator = |index: usize| matches!(arguments[index].shape, Shape::Operator(_));
    // In `eval r0 + r1 r2` the operator is an operand of its own.
    let own_operator = (0..arguments.len()).find(|&index| has_operator && is_operator(index));
    let is_infix = |index: usize| is_operator(index) && Some(index) != own_operator && too_many;
    let joins_previous = |index: usize| {
        let first = arguments[index].operand.as_token();
        is_infix(index) || is_infix(index - 1) || (first.glued && first.is_prefix())
    };
    let start = (1..arguments.len()).find(|&index| joins_previous(index))? - 1;
    let end = (start + 1..arguments.len()).find(|&index| !joins_previous(index));
    let parts = &arguments[start..end.unwrap_or(arguments.len())];
    let span = span_of(parts);
    let shapes = Vec::from_iter(parts.iter().take(4).map(|part| part.shape));
    let uses_register =
        parts.iter().any(|part| matches!(part.shape, Shape::Local(_) | Shape::Global(_)));
    let restated = |lead| restate(scope, scope.statement_at(span)?, lead);
    let sign = Span { end: parts[1].span().start, ..span };
    let report = match shapes[..] {
        [Shape::Operator(BinaryOp::Rem), Shape::Local(register)] => {
            let message = "a register is written without `%`";
            Report::new(Code::Character, message, span, "`%` is an operator")
                .help(Advice::edit(format!("write `{register}`"), sign, "").certain())
        }
        _ if uses_register && !scope.is_routine() => {
            let message = "an operand cannot compute with registers";
            Report::new(Code::NotConstant, message, span, "this needs an instruction of its own")
                .help(restated("").unwrap_or_else(|| COMPUTE_FIRST.into()))
        }
        _ => {
            let enclosed = format!("({})", span.of(text));
            let help = format!("write {}", quote(&enclosed));
            let advice = match (&shapes[..], scope.statement_at(span).map(|it| it.head)) {
                ([Shape::Operator(BinaryOp::Add), _], _) => {
                    Advice::edit("write the number without its `+`", sign, "").certain()
                }
                (_, Some(Head::Mnemonic(_))) => restated("").unwrap_or_else(|| help.into()),
                _ if Loose::read(scope, &enclosed).is_some() => Advice::edit(help, span, enclosed),
                _ => help.into(),
            };
            let message = "an expression as an operand needs parentheses";
            Report::new(Code::BareExpression, message, span, "this is read as several operands")
                .help(advice)
        }
    };
    Some(report)
}

/// `puts 1"text"`.
pub(super) fn run_together(text: &str, arguments: &[Argument], form: &str) -> Option<Report> {
    let operands = Vec::from_iter(arguments.iter().map(|argument| argument.operand));
    let span = operands[unseparated(&operands)?].span;
    let message = format!("nothing separates {} from the operand before it", quote(span.of(text)));
    let report = Report::new(Code::OperandCount, message, span, "a new operand starts here");
    let help = format!("put a blank or a comma before it; {form}");
    Some(report.help(Advice::edit(help, Span { end: span.start, ..span }, " ")))
}

/// `none is given`, `2 are given`.
pub(super) fn given(count: usize) -> String {
    match count {
        0 => "none is given".to_owned(),
        1 => "1 is given".to_owned(),
        _ => format!("{count} are given"),
    }
}

fn wrong_count(written: Written<'_>) -> Report {
    let Written { scope, opcode, statement, arguments } = written;
    let specs = opcode.operands();
    let message = format!(
        "`{}` takes {}, but {}",
        opcode.mnemonic(),
        counted(specs.len(), "operand"),
        given(arguments.len())
    );
    let (span, label) = if arguments.len() > specs.len() {
        let extra = &arguments[specs.len()..];
        (span_of(extra), format!("{} too many", counted(extra.len(), "operand")))
    } else {
        (statement.span, missing(written))
    };
    let help = particular_help(written).unwrap_or_else(|| form_help(scope, opcode).into());
    Report::new(Code::OperandCount, message, span, label).help(help)
}

/// Names the first place that the operands do not fill.
fn missing(written: Written<'_>) -> String {
    let index = written.first_misfit().unwrap_or(written.arguments.len());
    format!("`{}` is missing: {}", written.opcode.operands()[index].name, expected(written, index))
}

fn particular_help(written: Written<'_>) -> Option<Advice> {
    let Written { scope, opcode, statement, arguments } = written;
    let form = form(opcode);
    let lead = |purpose: &str| format!("the form is {form}; {purpose}, ");
    let write = |purpose, line| replace(scope, statement, &lead(purpose), Ok(vec![line]), false);
    if arguments.len() < opcode.operands().len()
        && let Some(mark) = scope.immediate_mark(statement.span)
    {
        let help = format!("`#` starts a comment: write the number without it; the form is {form}");
        return Some(Advice::edit(
            help,
            mark,
            if mark.start == statement.span.end { " " } else { "" },
        ));
    }
    Some(match (opcode, arguments) {
        (Opcode::Eval, &[dest, op, right]) if scope.all_fit(opcode, &[dest, op, dest, right]) => {
            let lead = lead("to change a register in place");
            written.rewritten(&lead, opcode, [&dest, &op, &dest, &right], false)
        }
        (Opcode::Eval, [_, _]) => restate(scope, statement, "")?,
        (Opcode::Jump, [_, _]) => {
            format!("{}use `jz` or `jnz`", lead("to jump on a condition")).into()
        }
        (Opcode::Puts, [only]) if only.lone_kind() == Some(Kind::Text) => {
            write("for standard output", format!("puts 1 {}", only.span().of(scope.text)))?
        }
        (Opcode::Halt, []) => write("for success", "halt 0".to_owned())?,
        (Opcode::Ret, [_]) => "write `ret` alone, and leave the result in a register".into(),
        (Opcode::Tstop, [_]) => "write `tstop` alone; `tkill` stops another thread".into(),
        _ => return None,
    })
}
