//! What an instruction is: its name, its operands and the operators that it may apply.

mod declare;
pub mod effects;
mod instructions;
mod operand;
mod operator;
mod register;

pub use instructions::{Instr, Opcode};
pub use operand::{
    Address, Bytes, NativeId, Operand, OperandKind, OperandSpec, TableId, Target, TextId, Value,
};
pub use operator::{ArithmeticError, BinaryOp, UnaryOp};
pub use register::{AnyReg, Global, Reg};
