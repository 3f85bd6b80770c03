//! How an instruction is written, for messages.

use vm_bytecode::{Opcode, OperandKind};

use crate::diagnostic::shorten;
use crate::vm::grammar::{Argument, Shape};

/// ``the form is `jz target value`, as in `jz :loop r0` ``
pub(super) fn form_help(opcode: Opcode) -> String {
    let mnemonic = opcode.mnemonic();
    if opcode.operands().is_empty() {
        return format!("write `{mnemonic}` alone");
    }
    format!("the form is {}, as in `{}`", form(opcode), example(opcode))
}

/// `` `jz target value` ``
pub(super) fn form(opcode: Opcode) -> String {
    let names = opcode.operands().iter().map(|spec| spec.name);
    format!("`{}`", Vec::from_iter([opcode.mnemonic()].into_iter().chain(names)).join(" "))
}

fn example(opcode: Opcode) -> String {
    let mut line = opcode.mnemonic().to_owned();
    let mut registers = vm_bytecode::Reg::ALL.iter().map(ToString::to_string);
    for spec in opcode.operands() {
        let fixed = match (spec.kind, spec.name) {
            (OperandKind::Global, _) | (OperandKind::AnyReg, "source") => Some("g0"),
            (OperandKind::Target, _) => Some(":label"),
            (OperandKind::Operator, _) if opcode == Opcode::Assert => Some("=="),
            (OperandKind::Operator, _) => Some("+"),
            (OperandKind::Expr, _) => Some("42"),
            (OperandKind::Count, _) | (_, "right") => Some("2"),
            (OperandKind::Text | OperandKind::Bytes, _) => Some("\"hello\""),
            (OperandKind::Native, _) => Some("clock"),
            (_, "port") if opcode.mnemonic().starts_with("get") => Some("0"),
            (_, "port") => Some("1"),
            _ => None,
        };
        line.push(' ');
        line.extend(fixed.map(str::to_owned).or_else(|| registers.next()));
    }
    line
}

/// A line of source in backticks, made of a mnemonic and operands that were written elsewhere.
pub(super) fn rewritten<'t>(
    text: &str,
    opcode: Opcode,
    arguments: impl IntoIterator<Item = &'t Argument<'t>>,
) -> String {
    let operands = arguments.into_iter().map(|argument| shorten(argument.span().of(text)));
    let words = [opcode.mnemonic().to_owned()].into_iter().chain(operands);
    format!("`{}`", Vec::from_iter(words).join(" "))
}

/// What may stand in a place of this kind.
pub(super) fn expected(kind: OperandKind) -> &'static str {
    match kind {
        OperandKind::Dest | OperandKind::Reg => "a local register",
        OperandKind::Thread => "a local register that holds a thread id",
        OperandKind::Handle => "a local register that holds a handle",
        OperandKind::Channel => "a local register that holds a channel",
        OperandKind::Global => "a global register",
        OperandKind::AnyReg => "a local or a global register",
        OperandKind::Value => "a local register or a constant",
        OperandKind::Target => "a label, an address or a local register",
        OperandKind::Operator => "an operator",
        OperandKind::Expr | OperandKind::Count => "a constant",
        OperandKind::Text => "a string in double quotes",
        OperandKind::Bytes => "a string or a local register",
        OperandKind::Native => "the name of a host function",
        _ => "an operand of another kind",
    }
}

/// What stands there instead.
pub(super) fn found(shape: Shape) -> &'static str {
    match shape {
        Shape::Local(_) => "a local register",
        Shape::Global(_) => "a global register",
        Shape::Operator(_) => "an operator",
        Shape::Text => "a string",
        Shape::Constant => "a constant",
    }
}
