//! What a verification is asked, and what it answers.

use std::io;

use vm_bytecode::{Address, Global, Reg};

use super::Story;
use crate::types::fault::{Limit, ObjectKind};
use crate::types::outcome::Outcome;
use crate::types::schedule::Schedule;

/// How far to look. Start from [`Scope::default`] and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scope {
    /// Gives up with more states than this.
    pub max_states: Option<u64>,
    /// The program is not meant to end, so a livelock is no failure.
    pub endless: bool,
    /// For tests of the verifier: every instruction is a move, in every order.
    #[doc(hidden)]
    pub unreduced: bool,
    /// For tests of the verifier: any other defect is just the end of a run.
    #[doc(hidden)]
    pub only: Option<Defect>,
}

/// How far a search has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The distinct states that it has found.
    pub states: u64,
    /// Those of them whose moves it has not followed yet.
    pub waiting: u64,
    /// About how much memory they take.
    pub bytes: usize,
}

/// The result of a verification that started.
#[derive(Debug)]
#[non_exhaustive]
pub struct Verification {
    /// What it found.
    pub verdict: Verdict,
    /// Where it stood at the end.
    pub progress: Progress,
}

/// Whether some run fails.
#[derive(Debug)]
pub enum Verdict {
    /// None can.
    Safe(Proof),
    /// This one does.
    Failed(Box<Counterexample>),
    /// None of those that it saw, and this kept it from seeing all.
    Incomplete {
        /// What was in the way.
        obstacle: Obstacle,
        /// At a limit: what keeps taking new values, if something does.
        growth: Option<Growth>,
    },
}

/// What a search that found nothing wrong has covered.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// What the runs that end write to port 1.
    pub outputs: Outputs,
    /// The instructions that no run reaches, in order.
    pub unreached: Vec<Address>,
}

/// The distinct standard outputs of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outputs {
    /// All of them, sorted.
    Listed(Vec<Vec<u8>>),
    /// There are more than [`Self::MOST`].
    TooMany,
    /// The program writes a handle or a thread id, which differs from run to run.
    Unknown,
}

impl Outputs {
    /// No more are listed.
    pub const MOST: usize = 1000;
}

/// A run that fails. It has been made, and not just foreseen.
#[derive(Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// In which way.
    pub defect: Defect,
    /// What makes it again.
    pub schedule: Schedule,
    /// What happens in it.
    pub story: Story,
    /// How it ends.
    pub outcome: Outcome,
    /// Whether it is known that no run fails after fewer steps that matter to other threads.
    pub is_shortest: bool,
}

/// The ways in which a run can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Defect {
    /// An instruction faults.
    Fault,
    /// Every thread waits, and nothing can wake one.
    Deadlock,
    /// A `halt` gives a status that is not 0.
    Exit,
    /// Two threads are about to use one cell, one to write it, and not both atomically.
    Race,
    /// Threads go on, and no run ends any more.
    Livelock,
}

/// Why a verification is incomplete.
#[derive(Debug)]
#[non_exhaustive]
pub enum Obstacle {
    /// [`Scope::max_states`].
    States,
    /// [`Options::timeout`](crate::Options::timeout).
    TimedOut,
    /// [`Options::fuel`](crate::Options::fuel), which counts the instructions of all moves.
    OutOfFuel,
    /// The host used its [`Interrupt`](crate::Interrupt).
    Interrupted,
    /// A limit that the search has met, or some run.
    Limit(Limit),
    /// The host's reader failed.
    PortFailed {
        /// The port's number.
        port: u32,
        /// What it reported.
        error: io::Error,
    },
    /// This instruction calls a host function, which might do anything.
    Native(Address),
    /// This one depends on the bits of a handle or a thread id, which differ from run to run.
    Bits(Address),
    /// This `choose` has more than [`Self::MOST_CHOICES`].
    Choices(Address),
    /// A number that the search keeps for its own use is an argument or a constant, or is computed.
    ReservedNumber,
}

impl Obstacle {
    /// The largest count of a `choose` that is followed.
    pub const MOST_CHOICES: i64 = 1 << 20;
}

/// Something that has taken one new value after another, along one run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Growth {
    /// What it is.
    pub spot: Spot,
    /// Its latest value.
    pub value: i64,
}

/// A number in a state. A thread is given by the address that it was last seen at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spot {
    /// What a global register holds.
    Global(Global),
    /// What a register of a thread holds.
    Register(Address, Reg),
    /// What the slot at this depth of its frame stack holds.
    Slot(Address, usize),
    /// What its stack holds at this depth.
    StackValue(Address, usize),
    /// How many values and slots it has on its stacks.
    Stack(Address),
    /// How many calls it has not returned from.
    Calls(Address),
    /// What an object of this kind and length holds at an index.
    Cell {
        /// What the object is.
        kind: ObjectKind,
        /// How many cells or bytes it has.
        length: usize,
        /// Which of them.
        index: usize,
    },
    /// How many values wait in mailboxes.
    Messages,
    /// How many wait in channels.
    Buffered,
    /// The latest value in a mailbox or a channel.
    Sent,
    /// How many threads have not stopped.
    Threads,
    /// How many objects and thread ids can be reached.
    Objects,
}
