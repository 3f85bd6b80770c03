//! What happened when, on which worker.

use std::time::Duration;

use vm_bytecode::Address;

/// The events of a run with [`Options::trace`](crate::Options::trace).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Trace {
    /// Roughly in order of their ends.
    pub events: Vec<Event>,
    /// How many later events there was no room for. Steals, collections and compilations have
    /// room of their own, so they are kept after slices no longer are.
    pub dropped: u64,
}

/// Something that happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// What it was.
    pub kind: EventKind,
    /// The worker, from 0, or nothing for the compiler.
    pub worker: Option<u32>,
    /// In real time since the run began.
    pub start: Duration,
    /// Zero for what takes no time.
    pub duration: Duration,
}

/// What an [`Event`] was. Threads go by their ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// A thread ran for a slice.
    #[non_exhaustive]
    Ran {
        /// Which thread.
        thread: i64,
        /// Where the slice began.
        address: Address,
    },
    /// This thread was spawned during the slice that has just ended.
    Spawned(i64),
    /// This thread was woken during the slice that has just ended, or by a timer or port.
    Woke(i64),
    /// The worker took work from another.
    Stole,
    /// The worker collected garbage, and no other ran.
    Collected,
    /// A region became native code.
    #[non_exhaustive]
    Compiled {
        /// The address that it was chosen around.
        address: Address,
        /// Its size.
        instructions: u32,
    },
}
