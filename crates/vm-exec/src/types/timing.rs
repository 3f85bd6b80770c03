//! Where the time of a run went.

use std::time::Duration;

use vm_bytecode::Address;

/// The workers' real time, as sampled about a thousand times a second. Two workers that are busy
/// for a second make two seconds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timing {
    /// How many samples found a worker at an instruction or [at work](Activity::is_work).
    pub samples: u64,
    /// The time of each instruction, by address.
    pub instructions: Vec<Duration>,
    /// The same time, by the calls that led there. The longest comes first.
    pub stacks: Vec<(CallStack, Duration)>,
    /// The time outside the program's instructions. An activity that took none is left out.
    pub activities: Vec<(Activity, Duration)>,
}

/// How a thread came to where it was.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct CallStack {
    /// What came before the first of [`calls`](Self::calls).
    pub origin: Origin,
    /// The calling instructions, the outermost first. Recursion is folded: no instruction is
    /// listed more than twice.
    pub calls: Vec<Address>,
    /// An instruction of the innermost call, though not always the one that took the time.
    pub address: Address,
}

/// Where a [`CallStack`] begins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// At the start of the main thread.
    #[default]
    Main,
    /// At the start of a thread that this instruction spawned.
    SpawnedAt(Address),
    /// In calls that were not recorded.
    Unknown,
}

/// What a worker does when it runs no instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Activity {
    /// Collects garbage, or makes room for more threads or objects.
    Collecting,
    /// Waits for the other workers to stop, or for one that has stopped it.
    Waiting,
    /// Chooses the next thread, and looks after timers and ports.
    Scheduling,
    /// Compiles, or hands code to the compiler's own thread, whose time is not sampled.
    Compiling,
    /// Has no thread that can run.
    Idle,
    /// Counts instructions or reads a stack, for the profile itself.
    Profiling,
}

impl Activity {
    pub(crate) const ALL: [Self; 6] = {
        use Activity::*;
        [Collecting, Waiting, Scheduling, Compiling, Idle, Profiling]
    };

    /// Whether it is part of what the program costs.
    pub fn is_work(self) -> bool {
        !matches!(self, Self::Idle | Self::Profiling)
    }
}
