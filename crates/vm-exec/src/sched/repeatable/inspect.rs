//! What a debugger can see of a run that is paused.

use std::fmt;
use std::ops::Range;

use vm_bytecode::{Address, Global, VerifiedProgram};

use crate::base::ThreadId;
use crate::heap::{self, Heap, Lookup};
use crate::machine::{Activation, Machine, World};
use crate::ops::Core;
use crate::sync::Ordering;
use crate::thread::{Status, Thread};
use crate::types::fault::{Call, ObjectKind};
use crate::types::frame::Frame;
use crate::types::outcome::Waiting;

/// The state between two instructions, as far as it is cheap to tell.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Moment<'s> {
    /// How many instructions have run.
    pub steps: u64,
    /// The id of the thread that runs next.
    pub thread: i64,
    /// Its next instruction.
    pub address: Address,
    /// How many calls it has not returned from.
    pub call_depth: usize,
    pub(crate) machine: &'s Machine<'s>,
    pub(crate) world: &'s World,
    pub(crate) returns: &'s [Address],
    slots: &'s [i64],
}

impl<'s> Moment<'s> {
    #[inline(always)]
    pub(super) fn of(core: &'s mut Core<'_>, steps: u64) -> Self {
        let (thread, address) = (core.id.into(), core.thread.pc());
        let (machine, world, frames) = (core.machine, core.world, &core.stacks().frames);
        let (returns, slots) = (frames.returns(), frames.slots());
        Self { steps, thread, address, call_depth: returns.len(), machine, world, returns, slots }
    }

    /// What the variable of this name holds in the thread's present call, if the routine has such
    /// a variable and it has its value there. This allocates nothing.
    pub fn variable(&self, name: &str) -> Option<i64> {
        let registers = self.world.threads.all().get(self.thread.into())?.registers();
        Activation::innermost(self.machine.program, self.address, registers, self.slots)
            .variable(name)
    }

    /// What a global register holds.
    pub fn global(&self, global: Global) -> i64 {
        self.machine.globals[global.index()].load(Ordering::SeqCst)
    }

    /// Whether there is a thread with this id that has not stopped.
    pub fn is_alive(&self, thread: i64) -> bool {
        let id = ThreadId::from(thread);
        self.world.threads.all().get(id).is_some_and(|thread| thread.status(id) == Status::Alive)
    }
}

/// One thread that is not deleted. Of each list it has the part that was asked for.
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
    /// Its frame stack, the top first.
    pub slots: Vec<i64>,
    /// The whole length of that.
    pub slot_count: usize,
    /// Its messages, the oldest first.
    pub mailbox: Vec<i64>,
    /// The whole length of that.
    pub messages: usize,
}

impl ThreadView {
    pub(super) fn of(id: ThreadId, world: &mut World, part: Range<usize>) -> Option<Self> {
        let thread = world.threads.all().get(id)?;
        let waiting = match thread.status(id) {
            Status::Alive => Some(world.waiting(thread)),
            Status::Stopped => None,
            Status::Deleted | Status::NeverExisted => return None,
        };
        let (address, priority, registers) = (thread.pc(), thread.priority().0, thread.registers());
        let (stacks, mailbox) = world.threads.contents(id.slot());
        let (values, calls, slots) =
            (stacks.values.items(), stacks.frames.returns(), stacks.frames.slots());
        Some(Self {
            id: id.into(),
            address,
            waiting,
            priority,
            registers,
            stack: cut(values.iter().rev(), &part).copied().collect(),
            stack_depth: values.len(),
            calls: cut(calls.iter().rev(), &part).map(|after| after - 1).collect(),
            call_depth: calls.len(),
            slots: cut(slots.iter(), &part).copied().collect(),
            slot_count: slots.len(),
            mailbox: cut(mailbox.into_iter().flatten(), &part).copied().collect(),
            messages: mailbox.map_or(0, |mailbox| mailbox.len()),
        })
    }
}

/// The innermost frames of a thread that is not deleted.
pub(super) fn frames(
    id: ThreadId,
    program: &VerifiedProgram,
    world: &mut World,
    most: usize,
) -> Option<Vec<Frame>> {
    let exists = |thread: &&Thread| matches!(thread.status(id), Status::Alive | Status::Stopped);
    let thread = world.threads.all().get(id).filter(exists)?;
    let (address, registers) = (thread.pc(), thread.registers());
    let stacks = &world.threads.contents(id.slot()).0.frames;
    let calls = stacks.returns().iter().rev().map(|after| Call { address: after - 1, times: 1 });
    let innermost = Activation::innermost(program, address, registers, stacks.slots());
    Some(innermost.frames(calls, &world.heap).take(most).collect())
}

fn cut<I: Iterator>(items: I, part: &Range<usize>) -> impl Iterator<Item = I::Item> + use<I> {
    items.skip(part.start).take(part.len())
}

/// One live object of the heap.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ObjectView {
    /// What it is.
    pub kind: ObjectKind,
    /// A small number that no other live object has. [`Waiting`] gives channels by it.
    pub number: u32,
    /// Its first cells or bytes, a channel's oldest values, or a closure's address and values.
    pub items: Vec<i64>,
    /// The whole length of that.
    pub length: usize,
    /// How many values a channel has room for. It is 0 for any other kind.
    pub capacity: usize,
    /// Whether it is a channel that has been closed.
    pub is_closed: bool,
}

impl ObjectView {
    pub(super) fn of(handle: i64, heap: &Heap, most_items: usize) -> Option<Self> {
        let (kind, number) = (heap.kind_of(handle)?, heap.number_of(heap::index_of(handle)));
        let view = |items: &mut dyn ExactSizeIterator<Item = i64>| {
            let (length, items) = (items.len(), items.take(most_items).collect());
            Self { kind, number, items, length, capacity: 0, is_closed: false }
        };
        Some(match kind {
            ObjectKind::Array | ObjectKind::Tuple => view(&mut heap.readable_cells(handle)?.iter()),
            ObjectKind::Buffer | ObjectKind::String => {
                view(&mut heap.readable_bytes(handle)?.iter().map(i64::from))
            }
            ObjectKind::Closure => view(&mut heap.closure(handle)?.iter()),
            ObjectKind::Channel => {
                let channel = heap.channel(handle)?;
                let state = channel.lock();
                let held = view(&mut state.buffer.iter().copied());
                Self { capacity: channel.capacity, is_closed: state.closed, ..held }
            }
        })
    }
}

impl fmt::Debug for Moment<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Moment")
            .field("steps", &self.steps)
            .field("thread", &self.thread)
            .field("address", &self.address)
            .field("call_depth", &self.call_depth)
            .finish_non_exhaustive()
    }
}
