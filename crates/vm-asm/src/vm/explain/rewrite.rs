//! Valid statements that do what a wrong one was meant to do.
//!
//! A value that cannot stand in its place is put in a scratch register first. That is the statement's
//! own result, if nothing reads it, or a register that the program never uses.

use vm_bytecode::{BinaryOp, Opcode, OperandKind, Reg, UnaryOp};

use super::context::Context;
use super::loose::{Loose, joined, split};
use crate::diagnostic::{Advice, quote};
use crate::source::Span;
use crate::vm::check::replacement_in_routine;
use crate::vm::resolve::Shape;
use crate::vm::syntax::{Head, Keyword, Lexer, Mnemonic, NodeKind, Statement};

/// The instructions that move a value, which differ only in what they take.
pub(super) const MOVES: [Opcode; 4] = [Opcode::Set, Opcode::Gset, Opcode::Copy, Opcode::Gcopy];

/// More would not fit in a help.
const MAX_LINES: usize = 6;

pub(super) enum Obstacle {
    Unclear,
    NoRegister,
}

use Obstacle::{NoRegister, Unclear};

pub(super) type Lines = Result<Vec<String>, Obstacle>;

/// The advice to write `lines` in place of `statement`, after the words `lead`.
///
/// More lines than one move the addresses after them, so they are never certain.
pub(super) fn replace(
    scope: Context<'_>,
    statement: Statement,
    lead: &str,
    lines: Lines,
    is_plain: bool,
) -> Option<Advice> {
    match lines {
        _ if scope.immediate_mark(statement.span).is_some() => None,
        Ok(lines) if lines.len() <= MAX_LINES => {
            let shown = Vec::from_iter(lines.iter().map(|line| quote(line))).join(", then ");
            let lead = if lead.is_empty() && lines.len() > 1 { "do it in steps: " } else { lead };
            let text = lines.join(&scope.line_break(statement.span));
            let is_racy = lines.iter().any(|line| updates_global(line));
            let note =
                if is_racy { "; only `gadd` and `gcas` change it in one atomic step" } else { "" };
            // What follows may be a division, and no comment.
            let is_cut = scope.text[statement.span.end as usize..]
                .trim_start_matches([' ', '\t'])
                .starts_with("//");
            let advice = Advice::edit(format!("{lead}write {shown}{note}"), statement.span, text);
            Some(advice.certain_if(is_plain && lines.len() == 1 && !is_cut))
        }
        Err(NoRegister) => Some(
            "this takes another instruction and a spare register, but too few are unused: free \
             one, or make this code a routine with `.proc`, where operands may be expressions"
                .into(),
        ),
        _ => None,
    }
}

/// Whether `line` writes a global register that it also reads.
fn updates_global(line: &str) -> bool {
    let mut words = Lexer::new(line, Span::new(0, line.len())).map(|token| token.span.of(line));
    words.next() == Some("gset") && words.next().is_some_and(|dest| words.any(|word| word == dest))
}

/// What follows the first word of `statement`.
pub(super) fn tail(statement: Statement) -> Span {
    Span { start: statement.word.end, ..statement.span }
}

/// The advice to write `statement` so that each of its operands suits its place.
pub(super) fn restate(scope: Context<'_>, statement: Statement, lead: &str) -> Option<Advice> {
    let operands = |operator| split(scope.text, tail(statement), operator);
    let lines = match statement.head {
        Head::Mnemonic(Mnemonic::Instruction(Opcode::Set | Opcode::Gset)) => {
            let [dest, value] = *scope.symbols.tree.operands(statement) else { return None };
            let value = value.span.to(statement.span);
            assign(scope, dest.span.of(scope.text), value.of(scope.text))
        }
        Head::Mnemonic(Mnemonic::Instruction(Opcode::Eval))
            if let Some(&[dest, value]) = operands(None).as_deref()
                && operands(Some(1)).is_none_or(|prefix_form| prefix_form.len() == 2)
                && Loose::read(scope, value).is_some_and(|value| value.nodes.len() > 2) =>
        {
            assign(scope, dest, value)
        }
        Head::Mnemonic(Mnemonic::Instruction(opcode)) => {
            let operator = opcode.operands().iter().position(|it| it.kind == OperandKind::Operator);
            instruction(scope, opcode, &operands(operator)?)
        }
        Head::Mnemonic(Mnemonic::Keyword(word)) => keyword(scope, word, &operands(None)?),
        _ => return None,
    };
    replace(scope, statement, lead, lines, true)
}

pub(super) fn instruction(scope: Context<'_>, opcode: Opcode, operands: &[&str]) -> Lines {
    let specs = opcode.operands();
    let is_banned = scope.is_routine() && replacement_in_routine(opcode).is_some();
    if operands.len() != specs.len() || is_banned {
        return Err(Unclear);
    } else if MOVES.contains(&opcode) {
        return assign(scope, operands[0], operands[1]);
    }
    let values = read_all(scope, operands)?;
    if let [dest, op, left, right] = &values[..]
        && let (Shape::Global(_), Shape::Operator(op)) = (dest.shape, op.shape)
        && scope.is_routine()
    {
        let value = joined(scope, &left.text, op, &right.text).ok_or(Unclear)?;
        return assign(scope, &dest.text, &value);
    }
    let mut writer = Writer::new(scope);
    // A new thread gets the registers as they were before the result.
    if specs.first().is_some_and(|spec| spec.kind == OperandKind::Dest)
        && !matches!(opcode, Opcode::Spawn | Opcode::Spawna)
    {
        writer.borrow(&values[0], &values[1..]);
    }
    let (mut line, mut stores) = (opcode.mnemonic().to_owned(), Vec::new());
    // All operands are read before a result is written, so they may share registers.
    let mut results = Writer::new(scope);
    for (index, value) in values.iter().enumerate() {
        use OperandKind::*;
        let operand = match (specs[index].kind, value.shape) {
            _ if scope.fits(opcode, index, value.shape) => value.enclosed(),
            _ if scope.is_routine() => return Err(Unclear),
            (Dest, Shape::Global(_)) => {
                let result = results.scratch()?;
                stores.push(format!("gcopy {} {result}", value.text));
                result
            }
            (
                Thread | Handle | Channel | Value | Target | Bytes,
                Shape::Global(_) | Shape::Computed,
            ) => writer.compute(value, None)?,
            (Handle, Shape::Text) => writer.load("string", value)?,
            (Handle, Shape::Table(_)) => writer.load("table", value)?,
            (Thread, Shape::Constant) if !value.text.starts_with(':') => {
                writer.load("set", value)?
            }
            _ => return Err(Unclear),
        };
        line.extend([" ", &operand]);
    }
    Ok(writer.lines.into_iter().chain([line]).chain(stores).collect())
}

pub(super) fn keyword(scope: Context<'_>, keyword: Keyword, operands: &[&str]) -> Lines {
    if operands.len() < 2 || (keyword == Keyword::Join && operands.len() > 2) {
        return Err(Unclear);
    }
    let (mut writer, mut line) = (Writer::new(scope), keyword.word().to_owned());
    for (index, value) in read_all(scope, operands)?.iter().enumerate() {
        let operand = match value.shape {
            Shape::Constant | Shape::Computed | Shape::Text if index == 0 => return Err(Unclear),
            Shape::Operator(_) | Shape::Table(_) => return Err(Unclear),
            Shape::Computed if !scope.is_routine() => writer.compute(value, None)?,
            _ => value.enclosed(),
        };
        line.extend([" ", &operand]);
    }
    writer.lines.push(line);
    Ok(writer.lines)
}

/// Gives `dest` the value of any expression.
pub(super) fn assign(scope: Context<'_>, dest: &str, value: &str) -> Lines {
    use Shape::*;
    let values = read_all(scope, &[dest, value])?;
    let (dest, value, mut writer) = (&values[0], &values[1], Writer::new(scope));
    let mut source = value.text.clone();
    let mnemonic = match (dest.shape, value.shape) {
        (Local(_), _) | (_, Local(_)) if scope.is_routine() => return Err(Unclear),
        (_, Discard | Operator(_)) => return Err(Unclear),
        (Local(_) | Variable(_), Text) => "string",
        (Local(_) | Variable(_), Table(_)) => "table",
        (_, Text | Table(_)) => return Err(Unclear),
        (Variable(_), _) | (Local(_), Constant) => "set",
        (Global(_), shape) if shape == Constant || scope.is_routine() => "gset",
        (Local(_), Local(_)) => "copy",
        (Local(_), Computed) => {
            writer.borrow(dest, &values[1..]);
            source = writer.compute(value, Some(&dest.text))?;
            if source == dest.text && !writer.lines.is_empty() {
                return Ok(writer.lines);
            }
            "copy"
        }
        (Global(_), Computed) => {
            source = writer.compute(value, None)?;
            "gcopy"
        }
        (Local(_) | Global(_), _) => "gcopy",
        _ => return Err(Unclear),
    };
    writer.lines.push(format!("{mnemonic} {} {source}", dest.text));
    Ok(writer.lines)
}

/// Jumps to `target` if `left op right` holds.
pub(super) fn branch(
    scope: Context<'_>,
    target: &str,
    left: &str,
    op: BinaryOp,
    right: &str,
) -> Lines {
    match (op, right) {
        (BinaryOp::Eq, "0") => instruction(scope, Opcode::Jz, &[target, left]),
        (BinaryOp::Ne, "0") => instruction(scope, Opcode::Jnz, &[target, left]),
        _ => {
            let test = joined(scope, left, op, right).ok_or(Unclear)?;
            instruction(scope, Opcode::Jnz, &[target, &test])
        }
    }
}

fn read_all(scope: Context<'_>, operands: &[&str]) -> Result<Vec<Loose>, Obstacle> {
    operands.iter().map(|text| Loose::read(scope, text).ok_or(Unclear)).collect()
}

/// The instructions that come before a statement.
struct Writer {
    /// The scratch registers that hold nothing now, the best last.
    free: Vec<String>,
    lines: Vec<String>,
}

/// A part of an expression whose value is ready.
struct Part {
    /// Where that is, unless it is constant.
    register: Option<String>,
    is_scratch: bool,
    span: Span,
    kind: NodeKind,
}

impl Writer {
    fn new(scope: Context<'_>) -> Self {
        Self { free: scope.spare_registers().iter().map(Reg::to_string).collect(), lines: vec![] }
    }

    /// Takes `dest` as scratch, unless one of the `others` needs what it holds.
    fn borrow(&mut self, dest: &Loose, others: &[Loose]) {
        if matches!(dest.shape, Shape::Local(_)) && !others.iter().any(|it| it.mentions(dest.shape))
        {
            self.free.push(dest.text.clone());
        }
    }

    fn scratch(&mut self) -> Result<String, Obstacle> {
        self.free.pop().ok_or(NoRegister)
    }

    fn load(&mut self, mnemonic: &str, value: &Loose) -> Result<String, Obstacle> {
        let register = self.scratch()?;
        self.lines.push(format!("{mnemonic} {register} {}", value.text));
        Ok(register)
    }

    /// The register that holds `value` afterwards. The last instruction, if any, writes to `into`.
    fn compute(&mut self, value: &Loose, into: Option<&str>) -> Result<String, Obstacle> {
        let root = value.nodes.iter().rposition(|(node, _)| node.kind != NodeKind::Group);
        if value.is_chained() {
            return Err(Unclear);
        }
        let operand = |part: &Part| match (&part.register, part.span.of(&value.text), part.kind) {
            (Some(register), ..) => register.clone(),
            (_, text, NodeKind::Binary(_)) => format!("({text})"),
            (_, text, NodeKind::Unary(_)) if text.contains(char::is_whitespace) => {
                format!("({text})")
            }
            (_, text, _) => text.to_owned(),
        };
        let mut stack: Vec<Part> = Vec::new();
        for (index, &(node, shape)) in value.nodes.iter().enumerate() {
            let (kind, mut span) = (node.kind, node.span);
            let (mnemonic, mut words, count) = match (kind, shape) {
                (NodeKind::Group, _) => {
                    let inner = stack.last_mut().ok_or(Unclear)?;
                    (inner.span, inner.kind) = (span, kind);
                    continue;
                }
                (NodeKind::Atom(_), Some(Shape::Global(_))) => {
                    ("gcopy", vec![span.of(&value.text).to_owned()], 0)
                }
                (NodeKind::Atom(_), shape) => {
                    let is_register = shape != Some(Shape::Constant);
                    let register = is_register.then(|| span.of(&value.text).to_owned());
                    stack.push(Part { register, is_scratch: false, span, kind });
                    continue;
                }
                (NodeKind::Unary(UnaryOp::Neg), _) => ("neg", vec![], 1),
                (NodeKind::Unary(UnaryOp::Inv), _) => ("inv", vec![], 1),
                (NodeKind::Unary(_), _) => ("not", vec![], 1),
                (NodeKind::Binary(op), _) => ("eval", vec![op.to_string()], 2),
            };
            let inputs = stack.split_off(stack.len().checked_sub(count).ok_or(Unclear)?);
            for input in &inputs {
                span = Span {
                    start: span.start.min(input.span.start),
                    end: span.end.max(input.span.end),
                };
            }
            let mut register = None;
            if count == 0 || inputs.iter().any(|input| input.register.is_some()) {
                words.extend(inputs.iter().map(operand));
                let done_with = inputs.into_iter().rev().filter(|input| input.is_scratch);
                self.free.extend(done_with.filter_map(|input| input.register));
                let dest = match into.filter(|_| root == Some(index)) {
                    Some(dest) => dest.to_owned(),
                    None => self.scratch()?,
                };
                self.lines.push(format!("{mnemonic} {dest} {}", words.join(" ")));
                register = Some(dest);
            }
            stack.push(Part { is_scratch: register.is_some(), register, span, kind });
        }
        stack.pop().and_then(|result| result.register).ok_or(Unclear)
    }
}
