//! How a run ended.

use std::io;
use std::time::Duration;

use vm_bytecode::Address;

use crate::types::fault::{Call, Fault, ObjectKind};
use crate::types::frame::Frame;
use crate::types::timing::Timing;
use crate::types::trace::Trace;

/// The result of a run that started.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Why it ended.
    pub ending: Ending,
    /// Whether a timeout or an interrupt gave up on output that a writer had not taken.
    pub lost_output: bool,
    /// The main thread's registers at the end.
    pub registers: [i64; 8],
    /// The global registers at the end.
    pub globals: [i64; 8],
    /// The threads that had not stopped, in order of address. They are listed only if the run was
    /// ended from outside, or by a deadlock, a race or a livelock.
    pub threads: Vec<ThreadGroup>,
    /// What the executor did.
    pub stats: Stats,
    /// What happened when, if [`Options::trace`](crate::Options::trace) is set.
    pub trace: Option<Trace>,
    /// How often each address ran, if [`Options::profile`](crate::Options::profile) is set. Under
    /// the default scheduler this is sampled after each worker's first million instructions.
    pub profile: Option<Vec<u64>>,
    /// Where the time went, if [`Options::profile`](crate::Options::profile) is set and the system
    /// had an OS thread for the sampler. It differs from run to run, under any scheduler.
    pub timing: Option<Timing>,
}

/// Why a run ended.
#[derive(Debug)]
#[non_exhaustive]
pub enum Ending {
    /// The main thread stopped, which is status 0, or a thread ran `halt`.
    Exited(u8),
    /// An instruction faulted or met a limit.
    Fault(Box<Fault>),
    /// Nothing can run, and no timer or port can change that.
    Deadlock,
    /// [`Options::timeout`](crate::Options::timeout) has passed.
    TimedOut,
    /// [`Options::fuel`](crate::Options::fuel) is used up.
    OutOfFuel,
    /// The host used its [`Interrupt`](crate::Interrupt).
    Interrupted,
    /// The host's reader or writer failed.
    PortFailed {
        /// The port's number.
        port: u32,
        /// What it reported.
        error: io::Error,
    },
    /// [`Options::schedule`](crate::Options::schedule) has led to a race.
    Race(Box<Race>),
    /// It has led to a state from which no run ends, and once round a loop there.
    Livelock,
    /// It calls for something that cannot happen, as when the input is another.
    OffSchedule,
}

/// Two threads that are about to use one cell, and nothing orders them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Race {
    /// At least one of them writes.
    pub accesses: [Access; 2],
    /// An array or a buffer.
    pub kind: ObjectKind,
    /// Which cell or byte of it.
    pub index: usize,
    /// The instruction that made it.
    pub made_at: Option<Address>,
}

/// One side of a [`Race`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Access {
    /// The thread's id.
    pub thread: i64,
    /// Its next instruction.
    pub address: Address,
    /// Whether that may change the cell.
    pub writes: bool,
}

/// Threads that stand at one instruction and wait for the same kind of thing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ThreadGroup {
    /// The instruction that they are blocked in, or will run next.
    pub address: Address,
    /// How many they are.
    pub count: usize,
    /// The first few of them.
    pub members: Vec<ThreadSummary>,
}

/// One thread that has not stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ThreadSummary {
    /// Its id.
    pub id: i64,
    /// What keeps it from running.
    pub waiting: Waiting,
    /// The innermost calls that led there, the latest first. This and the next two are told only
    /// of a program with routines, and only for the first few dozen threads that are named.
    pub calls: Vec<Call>,
    /// How many earlier calls [`calls`](Self::calls) leaves out.
    pub earlier_calls: usize,
    /// The variables where it stands, and then at each of [`calls`](Self::calls).
    pub frames: Vec<Frame>,
}

/// What a thread waits for. A channel is given by a small number that no other live one has.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Waiting {
    /// It can run.
    Nothing,
    /// The thread with this id to stop.
    Thread(i64),
    /// A value in its mailbox.
    Message,
    /// Room in this channel.
    Send(u32),
    /// A value from this channel.
    Receive(u32),
    /// A value from any of these channels.
    Select(Vec<u32>),
    /// The end of a `sleep`.
    Timer,
    /// Input from this port.
    Input(u32),
    /// This port to take its output.
    Output(u32),
}

/// Counts of what happened in a run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// Threads started, the main one included.
    pub threads: u64,
    /// The most threads that existed at once. On several workers it may be a few too high.
    pub peak_threads: u64,
    /// How often a worker took work from another.
    pub steals: u64,
    /// Garbage collections.
    pub collections: u64,
    /// Regions of the program that were compiled to native code.
    pub compilations: u64,
    /// The time that this took.
    pub compile_time: Duration,
    /// From the start of the run to its end.
    pub wall_time: Duration,
}

/// Why a run did not start.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    /// There are more arguments than global registers.
    #[error("a program takes at most 8 arguments, and {0} were given")]
    TooManyArguments(usize),
    /// [`Engine::Jit`](crate::Engine::Jit) was asked for, and cannot run for this reason.
    #[error("the `jit` engine cannot run: {0}")]
    JitUnavailable(String),
    /// [`Options::schedule`](crate::Options::schedule) was made for another program or other
    /// arguments, or has been changed.
    #[error("the schedule does not fit this program and its arguments")]
    ForeignSchedule,
    /// The program calls a function that the host did not register.
    #[error("unknown host function `{name}`")]
    #[non_exhaustive]
    UnknownNative {
        /// The function's name.
        name: String,
        /// The first instruction that calls it.
        address: Address,
    },
}
