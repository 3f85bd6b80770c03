//! Instructions with too few operands or too many, and the habits that lead to that.

use vm_bytecode::{BinaryOp, Opcode, OperandKind};

use super::form::{Written, expected, form, form_help, rewritten};
use super::names::{missing_colon, native_name};
use super::statements::{starts_statement, two_statements};
use crate::diagnostic::{Code, Report, counted, quote};
use crate::source::Span;
use crate::vm::resolve::{Argument, Scope, Shape, unseparated};
use crate::vm::syntax::Kind;

pub(super) fn operand_count(written: Written<'_>) -> Report {
    let Written { scope, opcode, mnemonic, arguments } = written;
    let specs = opcode.operands();
    if specs.last().is_some_and(|spec| spec.kind == OperandKind::Native) {
        return native_name(scope.text, mnemonic, None);
    }
    let has_operator = specs.iter().any(|spec| spec.kind == OperandKind::Operator);
    habit(scope, arguments, arguments.len() > specs.len(), has_operator)
        .or_else(|| run_together(scope.text, arguments, &form_help(scope, opcode)))
        .unwrap_or_else(|| wrong_count(scope.text, written))
}

/// What has made several operands of one, or of a second statement.
pub(super) fn habit(
    scope: Scope<'_>,
    arguments: &[Argument],
    too_many: bool,
    has_operator: bool,
) -> Option<Report> {
    let mut words =
        arguments.iter().filter(|it| it.lone_kind().is_some()).map(|it| it.operand.as_token());
    if too_many && let Some(second) = words.find(|&token| starts_statement(scope, token)) {
        return Some(two_statements(scope.text, second));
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
    scope: Scope<'_>,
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
    let report = if uses_register && !scope.is_routine() {
        let example = match shapes[..] {
            [Shape::Operator(BinaryOp::Rem), Shape::Local(register)] => {
                let message = "a register is written without `%`";
                let report = Report::new(Code::Character, message, span, "`%` is an operator");
                return Some(report.help(format!("write `{register}`")));
            }
            [Shape::Operator(BinaryOp::Sub), Shape::Local(register)] => {
                format!("neg r7 {register}")
            }
            [Shape::Local(register), Shape::Operator(op), _] => {
                format!("eval r7 {op} {register} {}", parts[2].span().of(text))
            }
            _ => "eval r7 + r0 1".to_owned(),
        };
        let message = "an operand cannot compute with registers";
        Report::new(Code::NotConstant, message, span, "this needs an instruction of its own")
            .help(format!("compute it first, as in {}, and use that register", quote(&example)))
    } else {
        let help = match shapes[..] {
            [Shape::Operator(BinaryOp::Add), _] => "write the number without its `+`".to_owned(),
            _ => format!("write {}", quote(&format!("({})", span.of(text)))),
        };
        let message = "an expression as an operand needs parentheses";
        Report::new(Code::BareExpression, message, span, "this is read as several operands")
            .help(help)
    };
    Some(report)
}

/// `puts 1"text"`.
pub(super) fn run_together(text: &str, arguments: &[Argument], form: &str) -> Option<Report> {
    let operands = Vec::from_iter(arguments.iter().map(|argument| argument.operand));
    let span = operands[unseparated(&operands)?].span;
    let message = format!("nothing separates {} from the operand before it", quote(span.of(text)));
    let report = Report::new(Code::OperandCount, message, span, "a new operand starts here");
    Some(report.help(format!("put a blank or a comma before it; {form}")))
}

/// `none is given`, `2 are given`.
pub(super) fn given(count: usize) -> String {
    match count {
        0 => "none is given".to_owned(),
        1 => "1 is given".to_owned(),
        _ => format!("{count} are given"),
    }
}

fn wrong_count(text: &str, written: Written<'_>) -> Report {
    let Written { scope, opcode, mnemonic, arguments } = written;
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
        let whole = arguments.last().map_or(mnemonic, |last| mnemonic.to(last.span()));
        (whole, missing(written))
    };
    let help = particular_help(text, written).unwrap_or_else(|| form_help(scope, opcode));
    Report::new(Code::OperandCount, message, span, label).help(help)
}

/// Names the first place that the operands do not fill.
fn missing(written: Written<'_>) -> String {
    let index = written.first_misfit().unwrap_or(written.arguments.len());
    format!("`{}` is missing: {}", written.opcode.operands()[index].name, expected(written, index))
}

fn particular_help(text: &str, written: Written<'_>) -> Option<String> {
    let Written { scope, opcode, mnemonic, arguments } = written;
    let form = form(opcode);
    let end = arguments.last().map_or(mnemonic, |last| last.span()).end as usize;
    let after = text[end..].trim_start_matches([' ', '\t', ',']).as_bytes();
    Some(match (opcode, arguments, after) {
        (_, _, [b'#', b'0'..=b'9' | b'-', ..]) if arguments.len() < opcode.operands().len() => {
            format!("`#` starts a comment: write the number without it; the form is {form}")
        }
        (Opcode::Eval, &[dest, op, right], _)
            if scope.all_fit(opcode, &[dest, op, dest, right]) =>
        {
            let line = rewritten(text, opcode, [&dest, &op, &dest, &right]);
            format!("the form is {form}; to change a register in place, write {line}")
        }
        (Opcode::Jump, [_, _], _) => {
            format!("the form is {form}; to jump on a condition, use `jz` or `jnz`")
        }
        (Opcode::Puts, [only], _) if only.lone_kind() == Some(Kind::Text) => {
            let line = quote(&format!("puts 1 {}", only.span().of(text)));
            format!("the form is {form}; for standard output, write {line}")
        }
        (Opcode::Halt, [], _) => format!("the form is {form}; for success, write `halt 0`"),
        (Opcode::Ret, [_], _) => "write `ret` alone, and leave the result in a register".to_owned(),
        (Opcode::Tstop, [_], _) => "write `tstop` alone; `tkill` stops another thread".to_owned(),
        _ => return None,
    })
}
