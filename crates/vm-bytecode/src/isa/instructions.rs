//! The instruction set. Encoding, verifying, parsing and printing all follow from this table.
//!
//! After `=>` stand an entry's [`Flow`] and what it [`Touches`] besides its operands.
//!
//! Files number instructions by their position here: append only.

use super::declare::instructions;
use super::effects::{Effects, Flow, Touches};
use super::operand::field_type;
use super::{Operand, OperandKind, OperandSpec};

instructions! {
    /// Loads the constant `value` into `dest`.
    "set" Set { dest: Dest, value: Expr } => Next []
    /// Loads the constant `value` into `global`.
    "gset" Gset { global: Global, value: Expr } => Next [GLOBALS]
    /// Copies `value` into `dest`.
    "copy" Copy { dest: Dest, value: Value } => Next []
    /// Copies `source` into `dest` in one atomic step; each may be local or global.
    "gcopy" Gcopy { dest: AnyReg, source: AnyReg } => Next [GLOBALS]
    /// Exchanges `first` and `second`.
    "swap" Swap { first: Reg, second: Reg } => Next []
    /// Computes `left op right` into `dest`.
    "eval" Eval { dest: Dest, op: Operator, left: Value, right: Value } => Next []
    /// Computes `-value` into `dest`.
    "neg" Neg { dest: Dest, value: Value } => Next []
    /// Computes `~value` into `dest`.
    "inv" Inv { dest: Dest, value: Value } => Next []
    /// Computes `!value` into `dest`.
    "not" Not { dest: Dest, value: Value } => Next []
    /// Goes to `target`.
    "jump" Jump { target: Target } => Jump []
    /// Goes to `target` if `value` is 0.
    "jz" Jz { target: Target, value: Value } => Branch []
    /// Goes to `target` unless `value` is 0.
    "jnz" Jnz { target: Target, value: Value } => Branch []
    /// Loads this instruction's own address into `dest`.
    "addr" Addr { dest: Dest } => Next []
    /// Writes `value` in decimal, and a newline, to standard output.
    "print" Print { value: Value } => Next [OUTPUT]
    /// Faults if `left op right` is 0.
    "assert" Assert { op: Operator, left: Value, right: Value } => Next []
    /// Ends the whole run with exit status `status`.
    "halt" Halt { status: Value } => End []
    /// Adds `value` to `global` and puts what it held before in `dest`, in one atomic step.
    "gadd" Gadd { dest: Dest, global: Global, value: Value } => Next [GLOBALS]
    /// Stores `new` in `global` if it holds `expected`, in one atomic step; `dest` tells if it did.
    "gcas" Gcas { dest: Dest, global: Global, expected: Value, new: Value } => Next [GLOBALS]

    /// Starts a thread at `target` with a copy of the registers, and puts its id in `dest`.
    "spawn" Spawn { dest: Dest, target: Target } => Next [THREADS READS_ALL]
    /// Like `spawn`, for a thread that is deleted as soon as it stops.
    "spawna" Spawna { dest: Dest, target: Target } => Next [THREADS READS_ALL]
    /// Loads this thread's id into `dest`.
    "tself" Tself { dest: Dest } => Next []
    /// Copies `register` of `thread` into `dest`.
    "tget" Tget { dest: Dest, thread: Thread, register: Reg } => Next [PEERS]
    /// Waits until `thread` has stopped.
    "twait" Twait { thread: Thread } => Next [PEERS WAITS]
    /// Stops this thread.
    "tstop" Tstop => End []
    /// Deletes `thread`, stopping it first if need be.
    "tdel" Tdel { thread: Thread } => Next [THREADS]
    /// Stops `thread`.
    "tkill" Tkill { thread: Thread } => Next [THREADS]
    /// Gives `thread` a `priority` from 1 to 10.
    "tprio" Tprio { thread: Thread, priority: Value } => Next [THREADS]
    /// Lets other threads run.
    "yield" Yield => Next [THREADS WAITS]
    /// Waits for at least `milliseconds`.
    "sleep" Sleep { milliseconds: Value } => Next [THREADS WAITS]
    /// Appends `value` to the mailbox of `thread`.
    "send" Send { thread: Thread, value: Value } => Next [THREADS]
    /// Moves the oldest value of this thread's mailbox into `dest`, waiting for one if need be.
    "recv" Recv { dest: Dest } => Next [THREADS WAITS]

    /// Goes to `target`, to come back at the next `ret`.
    "call" Call { target: Target } => Call []
    /// Returns to the caller, or stops the thread if there is none.
    "ret" Ret => Return []
    /// Puts `value` on the stack.
    "push" Push { value: Value } => Next [STACK STACK_DEPTH]
    /// Moves the top of the stack into `dest`.
    "pop" Pop { dest: Dest } => Next [STACK STACK_DEPTH]
    /// Discards `count` values from the stack.
    "drop" Drop { count: Value } => Next [STACK STACK_DEPTH]
    /// Copies the stack value at `depth` into `dest`; the top is at depth 0.
    "sget" Sget { dest: Dest, depth: Value } => Next [STACK]
    /// Overwrites the stack value at `depth` with `value`.
    "sset" Sset { depth: Value, value: Value } => Next [STACK]
    /// Pops `count` values into a new closure over `target`, and puts its handle in `dest`.
    "closure" Closure { dest: Dest, target: Target, count: Count } => Next [STACK STACK_DEPTH ALLOCATES]
    /// Pushes the values of `closure` and calls its address.
    "apply" Apply { closure: Handle } => Call [STACK STACK_DEPTH]
    /// Calls the host's `function`, which may read and write every local register.
    "native" Native { function: Native } => Next [HOST READS_ALL]

    /// Makes an array of `length` zeros, and puts its handle in `dest`.
    "array" Array { dest: Dest, length: Value } => Next [ALLOCATES]
    /// Makes a buffer of `length` zero bytes, and puts its handle in `dest`.
    "buffer" Buffer { dest: Dest, length: Value } => Next [ALLOCATES]
    /// Pops `count` values into a new read-only array, and puts its handle in `dest`.
    "tuple" Tuple { dest: Dest, count: Count } => Next [STACK STACK_DEPTH ALLOCATES]
    /// Makes a read-only buffer that holds `text`, and puts its handle in `dest`.
    "string" String { dest: Dest, text: Text } => Next [ALLOCATES]
    /// Copies cell `index` of `array`, which may be a tuple, into `dest`.
    "aget" Aget { dest: Dest, array: Handle, index: Value } => Next [CELLS]
    /// Stores `value` in cell `index` of `array`.
    "aset" Aset { array: Handle, index: Value, value: Value } => Next [CELLS]
    /// Copies byte `index` of `buffer`, which may be a string, into `dest`.
    "bget" Bget { dest: Dest, buffer: Handle, index: Value } => Next [CELLS]
    /// Stores `value`, from 0 to 255, in byte `index` of `buffer`.
    "bset" Bset { buffer: Handle, index: Value, value: Value } => Next [CELLS]
    /// Loads the length of `object`, an array, tuple, buffer or string, into `dest`.
    "len" Len { dest: Dest, object: Handle } => Next []

    /// Makes a channel that buffers `capacity` values, and puts its handle in `dest`.
    "chan" Chan { dest: Dest, capacity: Value } => Next [ALLOCATES]
    /// Sends `value` on `channel`, waiting for room if need be.
    "csend" Csend { channel: Channel, value: Value } => Next [CHANNELS WAITS]
    /// Receives from `channel` into `dest`; `ok` is 1, or 0 once it is closed and drained.
    "crecv" Crecv { dest: Dest, ok: Dest, channel: Channel } => Next [CHANNELS WAITS]
    /// Receives from one of `channels` into `dest`; `index` tells which, or is -1 if all are done.
    "cselect" Cselect { dest: Dest, index: Dest, channels: Handle } => Next [CHANNELS CELLS WAITS]
    /// Closes `channel`.
    "cclose" Cclose { channel: Channel } => Next [CHANNELS]

    /// Reads the next byte of `port` into `dest`, or -1 at the end.
    "getb" Getb { dest: Dest, port: Value } => Next [INPUT]
    /// Reads a decimal integer from `port` into `dest`; `ok` is 1, or 0 at the end.
    "geti" Geti { dest: Dest, ok: Dest, port: Value } => Next [INPUT]
    /// Writes `byte` to `port`.
    "putb" Putb { port: Value, byte: Value } => Next [OUTPUT]
    /// Writes `value` in decimal to `port`.
    "puti" Puti { port: Value, value: Value } => Next [OUTPUT]
    /// Writes `text`, a buffer or a literal, to `port` in one piece.
    "puts" Puts { port: Value, text: Bytes } => Next [OUTPUT CELLS]

    // Format 2.

    /// Loads the table `name`, as a tuple, into `dest`.
    "table" Table { dest: Dest, name: Table } => Next [ALLOCATES]
    /// Makes a string of word `index` of the command line, and puts its handle in `dest`, or else 0.
    "arg" Arg { dest: Dest, index: Value } => Next [ALLOCATES]
    /// Reads what `port` has into the start of `buffer`, and puts the count in `dest`: 0 at the end.
    "read" Read { dest: Dest, port: Value, buffer: Handle } => Next [INPUT CELLS]
    /// Writes `count` bytes of `buffer`, from `start` on, to `port` in one piece.
    "write" Write { port: Value, buffer: Handle, start: Value, count: Value } => Next [OUTPUT CELLS]
    /// Adds `value` to cell `index` of `array` and puts what it held in `dest`, in one atomic step.
    "aadd" Aadd { dest: Dest, array: Handle, index: Value, value: Value } => Next [CELLS]
    /// Stores `new` in cell `index` of `array` if it holds `expected`, atomically; `dest` tells if it did.
    "acas" Acas { dest: Dest, array: Handle, index: Value, expected: Value, new: Value } => Next [CELLS]
    /// Like `recv`, but gives up after `milliseconds`; `ok` tells whether `dest` got a value.
    "recvfor" Recvfor { dest: Dest, ok: Dest, milliseconds: Value } => Next [THREADS WAITS]
    /// Like `csend`, but gives up after `milliseconds`; `ok` tells whether `value` went to `channel`.
    "csendfor" Csendfor { ok: Dest, channel: Channel, value: Value, milliseconds: Value } => Next [CHANNELS WAITS]
    /// Like `cselect` of `channels` into `dest`, but gives up after `milliseconds`, with `index` -2.
    "cselectfor" Cselectfor { dest: Dest, index: Dest, channels: Handle, milliseconds: Value } => Next [CHANNELS CELLS WAITS]
    /// Loads any number from 0 to `count` - 1 into `dest`.
    "choose" Choose { dest: Dest, count: Value } => Next [CHANCE]

    /// Puts `count` slots that hold 0 on the frame stack.
    "enter" Enter { count: Count } => Next [FRAMES FRAMES_DEPTH]
    /// Discards `count` slots from the frame stack.
    "leave" Leave { count: Count } => Next [FRAMES FRAMES_DEPTH]
    /// Puts a slot that holds `value` on the frame stack.
    "save" Save { value: Value } => Next [FRAMES FRAMES_DEPTH]
    /// Moves the top slot of the frame stack into `dest`.
    "restore" Restore { dest: Dest } => Next [FRAMES FRAMES_DEPTH]
    /// Copies the slot at `depth` of the frame stack into `dest`; the top is at depth 0.
    "fget" Fget { dest: Dest, depth: Count } => Next [FRAMES]
    /// Overwrites the slot at `depth` of the frame stack with `value`.
    "fset" Fset { depth: Count, value: Value } => Next [FRAMES]
    /// Takes the top slot off the frame stack, and calls the address in it.
    "fcall" Fcall => Call [FRAMES FRAMES_DEPTH]
    /// Takes the top slot off the frame stack, and applies the closure in it.
    "fapply" Fapply => Call [FRAMES FRAMES_DEPTH STACK STACK_DEPTH]
}

impl Opcode {
    /// No instruction has more operands than this. It may rise as instructions are added.
    pub const MAX_OPERANDS: usize = 5;

    /// The first version of the file format that has it.
    pub(crate) const fn format(self) -> u32 {
        if self as usize <= Self::Puts as usize { 1 } else { 2 }
    }

    /// Whether the next instruction can run after this one, at once or after a return.
    pub const fn falls_through(self) -> bool {
        matches!(self.effects().flow, Flow::Next | Flow::Branch | Flow::Call)
    }
}
