//! Programs made straight from the table of instructions, with no idea of what is sensible.

use arbitrary::{Result, Unstructured};
use vm_bytecode::{
    AnyReg, BinaryOp, Bytes, Global, Instr, NativeId, Opcode, Operand, OperandKind, Program, Reg,
    TableId, Target, TextId, Value, VerifiedProgram,
};

use crate::generator::EDGE_VALUES;

pub(crate) fn program(bytes: &mut Unstructured<'_>) -> Result<Option<VerifiedProgram>> {
    let end = bytes.int_in_range(1..=40)?;
    let mut code = Vec::new();
    for _ in 0..end {
        let opcode = *bytes.choose(Opcode::ALL)?;
        let operands = opcode.operands().iter().map(|spec| operand(spec.kind, end, bytes));
        code.extend(Instr::new(opcode, &operands.collect::<Result<Vec<_>>>()?));
    }
    let mut program = Program::new(code);
    (program.texts, program.natives) = (vec!["some text".into()], vec!["reverse".into()]);
    program.tables = vec![Vec::new(), vec![0, 1, 2, 3, 4]];
    Ok(program.verify().ok())
}

fn operand(kind: OperandKind, end: u32, bytes: &mut Unstructured<'_>) -> Result<Operand> {
    let (register, is_register) = (*bytes.choose(&Reg::ALL)?, bytes.arbitrary::<bool>()?);
    let global = Global::ALL[register.index()];
    Ok(match kind {
        OperandKind::Dest => Operand::Dest(register),
        OperandKind::Reg => Operand::Reg(register),
        OperandKind::Thread => Operand::Thread(register),
        OperandKind::Handle => Operand::Handle(register),
        OperandKind::Channel => Operand::Channel(register),
        OperandKind::Global => Operand::Global(global),
        OperandKind::AnyReg if is_register => Operand::AnyReg(AnyReg::Local(register)),
        OperandKind::AnyReg => Operand::AnyReg(AnyReg::Global(global)),
        OperandKind::Value if is_register => Operand::Value(Value::Reg(register)),
        OperandKind::Value => Operand::Value(Value::Const(number(bytes)?)),
        OperandKind::Target if is_register => Operand::Target(Target::Computed(register)),
        OperandKind::Target => Operand::Target(Target::Fixed(bytes.int_in_range(0..=end)?)),
        OperandKind::Operator => Operand::Operator(*bytes.choose(BinaryOp::ALL)?),
        OperandKind::Expr => Operand::Expr(number(bytes)?),
        OperandKind::Count => Operand::Count(number(bytes)? as u32),
        OperandKind::Text => Operand::Text(TextId(0)),
        OperandKind::Bytes if is_register => Operand::Bytes(Bytes::Buffer(register)),
        OperandKind::Bytes => Operand::Bytes(Bytes::Text(TextId(0))),
        OperandKind::Native => Operand::Native(NativeId(0)),
        OperandKind::Table => Operand::Table(TableId(is_register.into())),
        new => panic!("this target cannot make a {new:?}"),
    })
}

fn number(bytes: &mut Unstructured<'_>) -> Result<i64> {
    match bytes.int_in_range(0..=7)? {
        0 => bytes.arbitrary(),
        1 => bytes.choose(EDGE_VALUES).copied(),
        _ => bytes.int_in_range(0..=6),
    }
}
