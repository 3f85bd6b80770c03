//! The instruction set of the machine, and the file that carries it.
//!
//! A compiler builds a [`Program`] and [`encode`]s it. An executor [`decode`]s the bytes and
//! gets a [`VerifiedProgram`], the only kind that can run. This crate does no I/O.
//!
//! ```
//! use vm_bytecode::{Instr, Program, Value};
//!
//! let program = Program::new(vec![Instr::Print { value: Value::Const(42) }]).verify()?;
//! let bytes = vm_bytecode::encode(&program)?;
//! let loaded = vm_bytecode::decode(&bytes)?;
//! assert_eq!(loaded.show(0).to_string(), "print 42");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The `serde` implementations serve [`encode`] and [`decode`]. Only the files that those write and
//! read are stable, and not what another serialiser makes of these types.
#![forbid(unsafe_code)]
#![warn(missing_debug_implementations)]

mod debug_info;
mod file;
mod isa;
mod program;
mod routine;
mod text;
mod verify;

pub use debug_info::{DebugInfo, Explanation, Label, Position, SourceFile};
pub use file::{
    FORMAT_VERSION, FileError, MAX_FILE_BYTES, decode, encode, format_of, starts_like_bytecode,
};
#[doc(hidden)]
pub use isa::effects;
pub use isa::{
    Address, AnyReg, ArithmeticError, BinaryOp, Bytes, Global, Instr, NativeId, Opcode, Operand,
    OperandKind, OperandSpec, Reg, TableId, Target, TextId, UnaryOp, Value,
};
pub use program::{MAX_INSTRUCTIONS, Program};
pub use routine::{Home, Routine, Stretch, TRACKED_VARIABLES, Variable};
#[doc(hidden)]
pub use text::is_name_char;
pub use text::{disassemble, is_name};
pub use verify::{Flaw, VerifiedProgram, VerifyError};
