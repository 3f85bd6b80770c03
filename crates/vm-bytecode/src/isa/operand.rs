//! The kinds of operand, and the types that hold them.

use serde::{Deserialize, Serialize};

use super::{AnyReg, BinaryOp, Global, Reg};

/// An instruction's index, counted from 0.
pub type Address = u32;

/// A local register or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Value {
    /// What the register holds.
    Reg(Reg),
    /// This number.
    Const(i64),
}

/// Where a jump, call, spawn or closure leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Target {
    /// The address that the register holds, checked when it is used.
    Computed(Reg),
    /// This address, checked by the verifier.
    Fixed(Address),
}

/// An index into [`Program::texts`](crate::Program::texts).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct TextId(pub u32);

/// An index into [`Program::natives`](crate::Program::natives).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct NativeId(pub u32);

/// An index into [`Program::tables`](crate::Program::tables).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct TableId(pub u32);

/// What `puts` writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Bytes {
    /// The buffer whose handle the register holds.
    Buffer(Reg),
    /// A string literal.
    Text(TextId),
}

/// One operand's place in an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OperandSpec {
    /// What the operand is for, in one word: `dest`, `index`, `channel`.
    pub name: &'static str,
    /// What may stand there.
    pub kind: OperandKind,
}

macro_rules! operand_kinds {
    ($($(#[$doc:meta])* $kind:ident($type:ty),)*) => {
        /// What may stand in an operand's place.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum OperandKind { $($(#[$doc])* $kind),* }

        /// Any instruction's operand, for code that treats all instructions alike.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Operand { $($(#[$doc])* $kind($type)),* }
    };
}

operand_kinds! {
    /// A local register that is written. An instruction's destinations must differ.
    Dest(Reg),
    /// A local register.
    Reg(Reg),
    /// A local register that holds a thread id.
    Thread(Reg),
    /// A local register that holds a heap handle.
    Handle(Reg),
    /// A local register that holds a channel.
    Channel(Reg),
    /// A global register.
    Global(Global),
    /// A local or a global register.
    AnyReg(AnyReg),
    /// A local register or a constant.
    Value(Value),
    /// A local register or a constant that is an address.
    Target(Target),
    /// A binary operator.
    Operator(BinaryOp),
    /// A constant expression, which takes the rest of its line.
    Expr(i64),
    /// A constant number of stack values or of slots.
    Count(u32),
    /// A string literal.
    Text(TextId),
    /// A buffer's handle in a local register, or a string literal.
    Bytes(Bytes),
    /// The name of a host function.
    Native(NativeId),
    /// The name of a table of constants.
    Table(TableId),
}

/// The Rust type of an instruction's field, by its [`OperandKind`].
#[rustfmt::skip]
macro_rules! field_type {
    (Dest) => { $crate::Reg };
    (Thread) => { $crate::Reg };
    (Handle) => { $crate::Reg };
    (Channel) => { $crate::Reg };
    (Operator) => { $crate::BinaryOp };
    (Expr) => { i64 };
    (Count) => { u32 };
    (Text) => { $crate::TextId };
    (Native) => { $crate::NativeId };
    (Table) => { $crate::TableId };
    ($same:ident) => { $crate::$same };
}
pub(super) use field_type;
