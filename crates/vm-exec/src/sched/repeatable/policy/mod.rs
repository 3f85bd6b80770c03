//! Choosing which thread runs next.

mod fifo;
mod random;
mod ranked;
mod turns;

use vm_bytecode::Address;

use crate::base::ThreadId;
use crate::thread::{Priority, Stacks, Thread};
use crate::types::options::Scheduler;

/// Holds the threads that can run, apart from the one that does.
pub(super) trait Policy: Send {
    /// Takes in a thread that was spawned or woken, or that must make way.
    fn admit(&mut self, id: ThreadId, priority: Priority);

    /// Takes in a thread that ran `yield`.
    fn admit_yielding(&mut self, id: ThreadId, priority: Priority) {
        self.admit(id, priority);
    }

    /// Gives up the thread that is to run.
    fn pick(&mut self) -> Option<ThreadId>;

    /// Gives up this thread, and tells whether it had it.
    fn withdraw(&mut self, id: ThreadId) -> bool;

    /// Hears of a `tprio` on any thread.
    fn reprioritise(&mut self, _id: ThreadId, _priority: Priority) {}

    /// Decides, between two instructions of the running thread, whether it goes on.
    fn review(&mut self, running: &Running) -> Verdict;
}

pub(super) struct Running<'t> {
    pub(super) id: ThreadId,
    pub(super) priority: Priority,
    /// Of the instruction that it has just run.
    pub(super) address: Address,
    /// Whether that instruction can affect another thread, or be affected by one.
    pub(super) interacted: bool,
    pub(super) thread: &'t Thread,
    pub(super) stacks: &'t Stacks,
}

impl Running<'_> {
    /// A hash of its registers, of the depths of its stacks and of what is on top of them.
    fn fingerprint(&self) -> u64 {
        const TOP_VALUES: usize = 4;
        const TOP_SLOTS: usize = 16;
        const ODD_MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
        let Stacks { values, frames } = self.stacks;
        let (calls, slots) = (frames.returns(), frames.slots());
        let caller = calls.last().copied().unwrap_or(0);
        (self.thread.registers().into_iter())
            .chain([values.len() as i64, calls.len() as i64, slots.len() as i64, caller.into()])
            .chain(values.as_slice().iter().rev().take(TOP_VALUES).copied())
            .chain(slots.iter().take(TOP_SLOTS).copied())
            .fold(0, |hash: u64, word| (hash.rotate_left(5) ^ word as u64).wrapping_mul(ODD_MIXER))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    GoOn,
    /// It goes on, and keeps others waiting for so long that the clock should stand still.
    GoOnOffTheClock,
    /// The policy has taken it in.
    Switch,
}

pub(super) fn new(scheduler: Scheduler, random: fastrand::Rng) -> Box<dyn Policy> {
    match scheduler {
        Scheduler::Fifo => Box::new(fifo::Fifo::default()),
        Scheduler::RoundRobin | Scheduler::Steal => Box::new(turns::Turns::new(false)),
        Scheduler::Priority => Box::new(turns::Turns::new(true)),
        Scheduler::Random => random::new(random),
    }
}
