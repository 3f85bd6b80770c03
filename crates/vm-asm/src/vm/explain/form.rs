//! How an instruction is written, for messages.

use vm_bytecode::effects::Touches;
use vm_bytecode::{Opcode, OperandKind};

use super::context::Context;
use super::rewrite::replace;
use crate::diagnostic::Advice;
use crate::vm::resolve::{Argument, Shape};
use crate::vm::syntax::{Kind, Statement};

/// An instruction as it was written, whether or not its operands suit it.
#[derive(Clone, Copy)]
pub(super) struct Written<'a> {
    pub(super) scope: Context<'a>,
    pub(super) opcode: Opcode,
    pub(super) statement: Statement,
    pub(super) arguments: &'a [Argument],
}

impl Written<'_> {
    /// The index of the first operand that does not suit its place.
    pub(super) fn first_misfit(self) -> Option<usize> {
        let given = self.arguments.iter().take(self.opcode.operands().len());
        (0..).zip(given).position(|(index, it)| !self.scope.fits(self.opcode, index, it.shape))
    }

    /// The advice to write `opcode` with these of its operands instead.
    pub(super) fn rewritten<'t>(
        self,
        lead: &str,
        opcode: Opcode,
        arguments: impl IntoIterator<Item = &'t Argument>,
        is_plain: bool,
    ) -> Advice {
        let operands = arguments.into_iter().map(|argument| argument.span().of(self.scope.text));
        let line = Vec::from_iter([opcode.mnemonic()].into_iter().chain(operands)).join(" ");
        replace(self.scope, self.statement, lead, Ok(vec![line]), is_plain)
            .unwrap_or_else(|| form_help(self.scope, opcode).into())
    }
}

/// ``the form is `jz target value`, as in `jz :loop r0` ``
pub(super) fn form_help(scope: Context<'_>, opcode: Opcode) -> String {
    let mnemonic = opcode.mnemonic();
    if opcode.operands().is_empty() {
        return format!("write `{mnemonic}` alone");
    }
    format!("the form is {}, as in `{}`", form(opcode), example(scope, opcode))
}

/// `` `jz target value` ``
pub(super) fn form(opcode: Opcode) -> String {
    let names = opcode.operands().iter().map(|spec| spec.name);
    format!("`{}`", Vec::from_iter([opcode.mnemonic()].into_iter().chain(names)).join(" "))
}

fn example(scope: Context<'_>, opcode: Opcode) -> String {
    let mut line = opcode.mnemonic().to_owned();
    let mut registers = (vm_bytecode::Reg::ALL.iter().zip('a'..)).map(|(register, variable)| {
        if scope.is_routine() { variable.into() } else { register.to_string() }
    });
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
            (OperandKind::Table, _) => Some("SQUARES"),
            (OperandKind::Reg, "register") if scope.is_routine() => Some("r0"),
            (_, "port") if opcode.effects().touches.any(Touches::INPUT) => Some("0"),
            (_, "port") => Some("1"),
            _ => None,
        };
        line.push(' ');
        line.extend(fixed.map(str::to_owned).or_else(|| registers.next()));
    }
    line
}

/// What may stand at `index` in an instruction.
pub(super) fn expected(Written { scope, opcode, .. }: Written<'_>, index: usize) -> &'static str {
    let spec = opcode.operands()[index];
    match spec.kind {
        OperandKind::Reg if spec.name == "register" => "a local register",
        kind if scope.is_routine() => expected_in_routine(kind),
        kind => expected_outside(kind),
    }
}

fn expected_in_routine(kind: OperandKind) -> &'static str {
    match kind {
        OperandKind::Dest | OperandKind::Reg => "a variable",
        OperandKind::Thread => "a variable that holds a thread id",
        OperandKind::Handle => "a variable that holds a handle",
        OperandKind::Channel => "a variable that holds a channel",
        OperandKind::AnyReg => "a variable or a global register",
        OperandKind::Value | OperandKind::Expr => "a variable, a constant or an expression",
        OperandKind::Target => "a label or a variable",
        OperandKind::Bytes => "a string or a variable",
        _ => expected_outside(kind),
    }
}

fn expected_outside(kind: OperandKind) -> &'static str {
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
        OperandKind::Table => "the name of a table",
        _ => "an operand of another kind",
    }
}

/// What stands there instead.
pub(super) fn found(scope: Context<'_>, argument: Argument) -> &'static str {
    match (argument.shape, argument.lone_kind()) {
        (Shape::Local(_), _) => "a local register",
        (Shape::Global(_), _) => "a global register",
        (Shape::Variable(_), _) => "a variable",
        (Shape::Discard, _) => "only for discarding a result in a routine",
        (Shape::Operator(_), _) => "an operator",
        (Shape::Text, _) => "a string",
        (Shape::Table(_), _) => "a table",
        (Shape::Computed, _) => "an expression",
        (_, Some(Kind::Word)) if scope.meaning(argument.span()).is_none() => "a name",
        (_, Some(Kind::Label)) => "a label",
        (Shape::Constant | Shape::Group, _) => "a constant",
    }
}
