//! The instructions of other assemblers, and how to say them here.

use vm_bytecode::{BinaryOp, Opcode};

use super::context::Context;
use super::form::form_help;
use super::loose::{Loose, split};
use super::rewrite::{self, Obstacle, replace, tail};
use super::routines::in_place_of;
use crate::diagnostic::Advice;
use crate::source::Span;
use crate::vm::check::replacement_in_routine;
use crate::vm::syntax::{Kind, Lexer, Statement, Token, span_of};

const MOVES: [&str; 4] = ["mov", "move", "mv", "li"];

/// These may reach memory, or have their operands the other way round.
const DOUBTFUL_MOVES: [&str; 7] = ["movq", "movl", "ld", "ldr", "load", "store", "st"];

/// The operator that other assemblers have an instruction of this name for.
pub(super) fn foreign_operator(word: &str) -> Option<BinaryOp> {
    Some(match word.to_ascii_lowercase().as_str() {
        "add" | "addi" | "plus" | "inc" => BinaryOp::Add,
        "sub" | "subi" | "minus" | "dec" => BinaryOp::Sub,
        "mul" | "imul" | "mult" => BinaryOp::Mul,
        "div" | "idiv" | "sdiv" => BinaryOp::Div,
        "rem" => BinaryOp::Rem,
        "mod" => BinaryOp::Mod,
        "and" | "andi" => BinaryOp::And,
        "or" | "ori" | "orr" => BinaryOp::Or,
        "xor" | "xori" | "eor" => BinaryOp::Xor,
        "shl" | "sal" | "sll" | "lsl" => BinaryOp::Shl,
        "sar" | "sra" | "asr" => BinaryOp::Shr,
        "shr" | "srl" | "lsr" => BinaryOp::LogicalShr,
        "lt" | "slt" => BinaryOp::Lt,
        "gt" => BinaryOp::Gt,
        "le" => BinaryOp::Le,
        "ge" => BinaryOp::Ge,
        "eq" => BinaryOp::Eq,
        "ne" => BinaryOp::Ne,
        _ => return None,
    })
}

/// Our instruction for what others call `word`.
fn foreign_synonym(word: &str) -> Option<Opcode> {
    Some(match word {
        "jmp" | "goto" | "b" | "br" | "bra" | "j" => Opcode::Jump,
        "beqz" | "cbz" | "jumpz" => Opcode::Jz,
        "bnez" | "cbnz" | "jumpnz" => Opcode::Jnz,
        "jal" | "jsr" | "bl" | "gosub" => Opcode::Call,
        "rts" => Opcode::Ret,
        "exit" | "hlt" | "quit" | "end" => Opcode::Halt,
        "stop" => Opcode::Tstop,
        "wait" => Opcode::Twait,
        "kill" => Opcode::Tkill,
        "fork" | "go" | "start" => Opcode::Spawn,
        "out" | "echo" | "println" | "printf" => Opcode::Print,
        "in" | "input" => Opcode::Geti,
        "xchg" => Opcode::Swap,
        "receive" => Opcode::Recv,
        _ => return None,
    })
}

/// What a conditional jump such as `jge` or `bge` tests.
fn foreign_condition(word: &str) -> Option<BinaryOp> {
    match word {
        "je" => Some(BinaryOp::Eq),
        "jl" => Some(BinaryOp::Lt),
        "jg" => Some(BinaryOp::Gt),
        _ => foreign_operator(word.strip_prefix(['j', 'b'])?).filter(|op| op.is_comparison()),
    }
}

/// Whether some other assembler has an instruction of this name.
pub(super) fn is_foreign(word: &str) -> bool {
    let word = &*word.to_ascii_lowercase();
    MOVES.contains(&word)
        || foreign_operator(word).or(foreign_condition(word)).is_some()
        || foreign_synonym(word).is_some()
}

/// What to write for `statement`, if its first `word`, here in lower case, is known from elsewhere.
pub(super) fn translation(
    scope: Context<'_>,
    mut statement: Statement,
    word: &str,
) -> Option<Advice> {
    let mut operands = split(scope.text, tail(statement), None);
    // With a label of that name, the line may be meant to call it.
    let mut is_plain = scope.label(statement.word.of(scope.text)).is_none();
    if let Some(number) = immediate(scope, statement) {
        is_plain &= Span { start: statement.span.end, ..number }.of(scope.text).contains(',');
        operands.iter_mut().for_each(|operands| operands.push(number.of(scope.text)));
        statement.span.end = number.end;
    }
    let operands = operands.as_deref();
    let write =
        |lead, lines, is_sure: bool| replace(scope, statement, lead, lines, is_plain && is_sure);
    let is_label = |text| Loose::read(scope, text).is_some_and(|it| it.text.starts_with(':'));
    let unclear = Err(Obstacle::Unclear);

    Some(if let Some(op) = foreign_operator(word) {
        let is_step = matches!(word, "inc" | "dec");
        let eval = |dest, left, right| {
            rewrite::instruction(scope, Opcode::Eval, &[dest, op.symbol(), left, right])
        };
        let lines = match operands {
            Some(&[dest]) if is_step => eval(dest, dest, "1"),
            Some(&[dest, right]) if !op.is_comparison() => eval(dest, dest, right),
            Some(&[dest, left, right]) => eval(dest, left, right),
            _ => unclear,
        };
        write("compute with `eval`: ", lines, !is_step || operands.is_some_and(|it| it.len() == 1))
            .unwrap_or_else(|| {
                format!("compute with `eval`: the form is `eval dest {op} left right`").into()
            })
    } else if MOVES.contains(&word) || DOUBTFUL_MOVES.contains(&word) {
        let kinds = match scope.is_routine() {
            true => "`set dest value` gives a variable any value, `gset` a global register",
            false => "`set` loads a constant, `copy` a local register, `gcopy` a global one",
        };
        let lines = match operands {
            Some(&[dest, value]) if !word.starts_with("st") => rewrite::assign(scope, dest, value),
            _ => unclear,
        };
        match write("", lines, MOVES.contains(&word)) {
            Some(advice) => advice.reworded(|help| format!("{help}; {kinds}")),
            None => {
                format!("{kinds}; the destination comes first, and `aget` and `aset` reach arrays")
                    .into()
            }
        }
    } else if let Some(op) = foreign_condition(word) {
        let lines = match operands {
            Some(&[target, left, right] | &[left, right, target]) if is_label(target) => {
                rewrite::branch(scope, target, left, op, right)
            }
            _ => unclear,
        };
        write("`jz` and `jnz` test one value: ", lines, true)
            .unwrap_or_else(|| comparison_help(scope, op.symbol()))
    } else if matches!(word, "cmp" | "test" | "if") {
        comparison_help(scope, "op")
    } else if word == "nop" {
        let help = "remove it; `yield` fills an address and changes no value";
        Advice::edit(help, statement.span, "")
    } else {
        let opcode = foreign_synonym(word)?;
        if scope.is_routine() && replacement_in_routine(opcode).is_some() {
            return Some(in_place_of(scope, opcode, statement, false));
        }
        let lines = match operands {
            Some(&[value, target])
                if matches!(opcode, Opcode::Jz | Opcode::Jnz) && is_label(target) =>
            {
                rewrite::instruction(scope, opcode, &[target, value])
            }
            Some(operands) => rewrite::instruction(scope, opcode, operands),
            None => unclear,
        };
        let lead = format!("here it is called `{}`: ", opcode.mnemonic());
        write(&lead, lines, matches!(opcode, Opcode::Jump | Opcode::Jz | Opcode::Jnz))
            .unwrap_or_else(|| format!("{lead}{}", form_help(scope, opcode)).into())
    })
}

/// The number of `mov r0, #5`, if only a comment follows it.
fn immediate(scope: Context<'_>, statement: Statement) -> Option<Span> {
    let start = scope.immediate_mark(statement.span)?.end as usize;
    let line = scope.text[start..].split('\n').next()?;
    let tokens =
        Vec::from_iter(Lexer::new(scope.text, Span::new(start, start + line.len())).take(3));
    let is_number = matches!(tokens[..], [_] | [Token { kind: Kind::Operator(_), .. }, _]);
    is_number.then(|| span_of(&tokens))
}

fn comparison_help(scope: Context<'_>, op: &str) -> Advice {
    Advice::from(match scope.is_routine() {
        true => format!("compare and jump in one: the form is `jnz target (left {op} right)`"),
        false => format!(
            "compare into a register, then jump on it: the forms are `eval dest {op} left right` \
             and `jnz target dest`"
        ),
    })
}
