//! What a debugger can see of a run that is paused.

use vm_bytecode::{Address, Global};

use crate::api::outcome::Waiting;
use crate::ops::Core;
use crate::runtime::{Machine, World};
use crate::sync::Ordering;
use crate::thread::{Status, ThreadId};

/// The state between two instructions, as far as it is cheap to tell.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Moment<'s> {
    /// The id of the thread that runs next.
    pub thread: i64,
    /// Its next instruction.
    pub address: Address,
    /// How many calls it has not returned from.
    pub call_depth: usize,
    machine: &'s Machine<'s>,
}

impl<'s> Moment<'s> {
    #[inline(always)]
    pub(super) fn of(core: &mut Core<'s>) -> Self {
        let call_depth = core.stacks().calls.len();
        Self {
            thread: core.id.into(),
            address: core.thread.pc(),
            call_depth,
            machine: core.machine,
        }
    }

    /// What a global register holds.
    pub fn global(&self, global: Global) -> i64 {
        self.machine.globals[global.index()].load(Ordering::SeqCst)
    }
}

/// One thread that is not deleted. Each list is cut short at the length that was asked for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ThreadView {
    /// Its id.
    pub id: i64,
    /// Its next instruction, or the one that it is blocked or has faulted in.
    pub address: Address,
    /// What keeps it from running; nothing at all if it has stopped.
    pub waiting: Option<Waiting>,
    /// From 1 to 10.
    pub priority: u8,
    /// `r0` to `r7`.
    pub registers: [i64; 8],
    /// Its value stack, the top first.
    pub stack: Vec<i64>,
    /// The whole length of that.
    pub stack_depth: usize,
    /// The calls that it has not returned from, the latest first.
    pub calls: Vec<Address>,
    /// The whole length of that.
    pub call_depth: usize,
    /// Its messages, the oldest first.
    pub mailbox: Vec<i64>,
    /// The whole length of that.
    pub messages: usize,
}

impl ThreadView {
    pub(super) fn of(id: ThreadId, world: &mut World, most_items: usize) -> Option<Self> {
        let thread = world.threads.all().get(id)?;
        let waiting = match thread.status(id) {
            Status::Alive => Some(world.waiting(thread)),
            Status::Stopped => None,
            Status::Deleted | Status::NeverExisted => return None,
        };
        let (address, priority, registers) = (thread.pc(), thread.priority().0, thread.registers());
        let (stacks, mailbox) = world.threads.contents(id.slot());
        let messages = mailbox.into_iter().flatten().copied();
        Some(Self {
            id: id.into(),
            address,
            waiting,
            priority,
            registers,
            stack: stacks.values.items().iter().rev().take(most_items).copied().collect(),
            stack_depth: stacks.values.len(),
            calls: stacks
                .calls
                .items()
                .iter()
                .rev()
                .take(most_items)
                .map(|after| after - 1)
                .collect(),
            call_depth: stacks.calls.len(),
            mailbox: messages.take(most_items).collect(),
            messages: mailbox.map_or(0, |mailbox| mailbox.len()),
        })
    }
}
