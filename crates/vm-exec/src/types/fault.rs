//! What a program did wrong, and where.

use std::fmt;

use vm_bytecode::{Address, ArithmeticError, BinaryOp};

use crate::types::frame::Frame;

/// An instruction that could not be carried out, which ends the run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}, in thread {thread} at address {address}")]
#[non_exhaustive]
pub struct Fault {
    /// What went wrong.
    pub cause: Cause,
    /// The id of the thread.
    pub thread: i64,
    /// The instruction.
    pub address: Address,
    /// The innermost calls that led there, the latest first.
    pub calls: Vec<Call>,
    /// How many earlier calls [`calls`](Self::calls) leaves out.
    pub earlier_calls: usize,
    /// The variables at the instruction, and then at each of [`calls`](Self::calls). Of a call
    /// that was made several times in a row, they are those of the latest.
    pub frames: Vec<Frame>,
    /// The instruction that spawned the thread, unless it is the main one.
    pub spawned_at: Option<Address>,
}

/// A call that has not returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The instruction that made it.
    pub address: Address,
    /// How many times in a row it was made: more than once in a recursion.
    pub times: usize,
}

/// Why an instruction faulted, with the values involved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message shows what its fields mean")]
pub enum Cause {
    /// An operator has no result. `neg` counts as a subtraction from 0.
    #[error("{error}: {left} {op} {right}")]
    Arithmetic { error: ArithmeticError, op: BinaryOp, left: i64, right: i64 },
    /// An `assert` does not hold.
    #[error("assertion failed: {left} {op} {right}")]
    Assertion { op: BinaryOp, left: i64, right: i64 },
    /// An operand is not among the values that the instruction accepts.
    #[error("{what} {value} is out of range ({min} to {max})")]
    OutOfRange { what: Quantity, value: i64, min: i64, max: i64 },
    /// An operand is negative, and may not be.
    #[error("{what} {value} is negative")]
    Negative { what: Quantity, value: i64 },
    /// No thread ever had this id.
    #[error("{id} is not a thread id")]
    NoSuchThread { id: i64 },
    /// The thread is gone.
    #[error("thread {id} has been deleted")]
    DeletedThread { id: i64 },
    /// The stack holds fewer values than the instruction takes.
    #[error("stack underflow: {wanted} wanted, but the stack {}", holds(*.held))]
    StackUnderflow { wanted: i64, held: usize },
    /// There is no stack value at this depth.
    #[error("stack depth {depth} is out of range: the stack {}", holds(*.held))]
    StackDepth { depth: i64, held: usize },
    /// The frame stack holds fewer slots than the instruction takes or reaches down to.
    #[error("frame stack underflow: {wanted} wanted, but the frame stack {}", holds(*.held))]
    FrameUnderflow { wanted: i64, held: usize },
    /// An index is outside its object.
    #[error("index {index} is out of range: the {kind} has length {length}")]
    Index { index: i64, kind: ObjectKind, length: usize },
    /// A part of a buffer or string is not all inside it.
    #[error("{count} bytes from index {start} are out of range: the {kind} has length {length}")]
    Range { start: i64, count: i64, kind: ObjectKind, length: usize },
    /// The value names no live object.
    #[error("{value} is not a live handle; expected {}", any_of(.expected))]
    NoSuchObject { value: i64, expected: &'static [ObjectKind] },
    /// The handle names an object that this instruction does not work on.
    #[error("wrong kind of handle: expected {}, found {}", any_of(.expected), .found.described())]
    WrongKind { expected: &'static [ObjectKind], found: ObjectKind },
    /// A computed address is the handle of an object.
    #[error("expected an address, found {}", .found.described())]
    NotAnAddress { found: ObjectKind },
    /// A `csend` or `csendfor` on a channel that is closed, or was closed while it waited.
    #[error("send on a closed channel")]
    SendOnClosed,
    /// A second `cclose`.
    #[error("the channel is already closed")]
    AlreadyClosed,
    /// The host granted no such port for reading.
    #[error("port {port} is not open for reading")]
    NotReadable { port: i64 },
    /// The host granted no such port for writing.
    #[error("port {port} is not open for writing")]
    NotWritable { port: i64 },
    /// `geti` met other text, or a number that does not fit.
    #[error("expected a 64-bit decimal integer on port {port}, found {text:?}")]
    NotAnInteger { port: i64, text: String },
    /// `geti` met text in UTF-16.
    #[error("the input on port {port} is UTF-16; `geti` reads UTF-8 or ASCII")]
    Utf16Input { port: i64 },
    /// A host function returned an error.
    #[error("host function `{name}` failed: {message}")]
    Native { name: String, message: String },
    /// The instruction comes from a later `vm-bytecode` than this executor was written for.
    #[error("this executor does not support the instruction")]
    Unsupported,
    /// The instruction is right, but needs more than the run may have.
    #[error(transparent)]
    Limit(Limit),
}

/// Such as "an array, tuple or buffer".
fn any_of(kinds: &[ObjectKind]) -> String {
    String::from_iter(kinds.iter().enumerate().map(|(index, kind)| match index {
        0 => kind.described().to_owned(),
        _ if index + 1 == kinds.len() => format!(" or {kind}"),
        _ => format!(", {kind}"),
    }))
}

fn holds(values: usize) -> String {
    match values {
        0 => "is empty".into(),
        1 => "holds 1 value".into(),
        _ => format!("holds {values} values"),
    }
}

/// Something of which there is no more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// [`Options::max_threads`](crate::Options::max_threads).
    #[error("too many threads: the limit of {0} is reached")]
    Threads(usize),
    /// [`Options::max_memory`](crate::Options::max_memory), in bytes.
    #[error("out of memory: the limit of {} is reached", byte_size(*.0))]
    Memory(usize),
    /// The system refused memory below that limit.
    #[error("out of memory: the system's limit is reached")]
    SystemMemory,
    /// The values on one thread's stack.
    #[error("stack overflow: the limit of {0} values on a stack is reached")]
    StackValues(usize),
    /// The calls that one thread has not returned from.
    #[error("call stack overflow: the limit of {0} nested calls is reached")]
    Calls(usize),
    /// The slots on one thread's frame stack.
    #[error("frame stack overflow: the limit of {0} slots for variables is reached")]
    Slots(usize),
}

fn byte_size(bytes: usize) -> String {
    [(30, "GiB"), (20, "MiB"), (10, "KiB")]
        .into_iter()
        .find(|&(shift, _)| bytes != 0 && bytes.trailing_zeros() >= shift)
        .map_or(format!("{bytes} bytes"), |(shift, unit)| format!("{} {unit}", bytes >> shift))
}

/// What a number stood for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// A computed address.
    Address,
    /// The operand of `halt`.
    ExitStatus,
    /// The operand of `tprio`.
    Priority,
    /// The value of `bset` or `putb`.
    Byte,
    /// The operand of `sleep`.
    SleepTime,
    /// The length of an array or buffer, or the capacity of a channel.
    Size,
    /// The operand of `drop`.
    DropCount,
    /// The milliseconds of `recvfor`, `csendfor` or `cselectfor`.
    TimeLimit,
    /// The index of `arg`.
    WordIndex,
    /// The count of `choose`.
    ChoiceCount,
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Address => "address",
            Self::ExitStatus => "exit status",
            Self::Priority => "priority",
            Self::Byte => "byte value",
            Self::SleepTime => "sleep time",
            Self::Size => "size",
            Self::DropCount => "stack drop count",
            Self::TimeLimit => "time limit",
            Self::WordIndex => "argument index",
            Self::ChoiceCount => "choice count",
        })
    }
}

/// What a handle names. The numbers of the variants may change.
// The numbers are part of a handle. Each read-only kind follows its writable twin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ObjectKind {
    /// Made by `array`.
    Array = 0,
    /// Made by `tuple` or `table`.
    Tuple = 1,
    /// Made by `buffer`.
    Buffer = 2,
    /// Made by `string` or `arg`.
    String = 3,
    /// Made by `closure`.
    Closure = 4,
    /// Made by `chan`.
    Channel = 5,
}

impl ObjectKind {
    fn described(self) -> &'static str {
        match self {
            Self::Array => "an array",
            Self::Tuple => "a read-only tuple",
            Self::Buffer => "a buffer",
            Self::String => "a read-only string",
            Self::Closure => "a closure",
            Self::Channel => "a channel",
        }
    }
}

impl fmt::Display for ObjectKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.described().rsplit(' ').next().unwrap_or_default())
    }
}
