//! All that there is to a thread: 128 bytes, and more only for what it uses.
//!
//! # Who may touch what
//!
//! A thread that is alive is in exactly one place: running on a worker, in a run queue, or in the
//! queue of what it waits for. Whoever takes it from there *holds* it, and only the holder writes
//! its registers, `pc` and `wait`, or touches its stacks. The locks and queues that pass a thread
//! on order those accesses, so they are all `Relaxed`. They are atomic only because `tget` may
//! read a slot that is being reused, and then discards what it read.
//!
//! A thread that blocks is given away at the moment it joins a queue. It must have saved all of
//! its state before, and its worker must not touch it afterwards.

use std::collections::VecDeque;
use std::num::NonZero;

use vm_bytecode::{Address, Reg};

use super::{Priority, Stacks, Wait};
use crate::base::{Footprint, Micros, Ticket, WaitQueue};
use crate::heap::{Heap, ObjectIndex};
use crate::sync::Ordering::{AcqRel, Relaxed};
use crate::sync::{AtomicI64, AtomicU32, AtomicU64, Guarded};

#[repr(C, align(64))]
#[derive(Default)]
pub(crate) struct Thread {
    pub(super) registers: [AtomicI64; 8],
    pub(super) stacks: Guarded<Stacks>,
    /// Generation, phase, first waiter and lock: see [`super::life`].
    pub(super) life: AtomicU64,
    /// Under that lock.
    pub(super) extras: Guarded<Option<Box<Extras>>>,
    pub(super) wait: AtomicU64,
    /// The next instruction, or the one that the thread is blocked in. A free list borrows it.
    pub(super) pc: AtomicU32,
    /// The address of the `spawn` above the low byte, and the priority in it.
    origin: AtomicU32,
}

// SAFETY: `stacks` is used only by the holder, and `extras` only under the lock in `life`.
unsafe impl Sync for Thread {}

/// What few threads need.
#[derive(Default)]
pub(super) struct Extras {
    pub(super) mailbox: VecDeque<i64>,
    /// Those that wait for this thread, after the first.
    pub(super) waiters: WaitQueue<()>,
    pub(super) selections: Vec<Selection>,
    /// That of its timer, while it waits with a time limit.
    pub(super) deadline: Option<NonZero<Micros>>,
}

/// One of the queues that a thread in `cselect` stands in.
#[derive(Clone, Copy)]
pub(crate) struct Selection {
    pub(crate) channel: ObjectIndex,
    pub(crate) ticket: Ticket,
}

impl Thread {
    #[inline(always)]
    pub(crate) fn get(&self, register: Reg) -> i64 {
        self.registers[register.index()].load(Relaxed)
    }

    #[inline(always)]
    pub(crate) fn set(&self, register: Reg, value: i64) {
        self.registers[register.index()].store(value, Relaxed);
    }

    pub(crate) fn registers(&self) -> [i64; 8] {
        Reg::ALL.map(|register| self.get(register))
    }

    #[inline(always)]
    pub(crate) fn pc(&self) -> Address {
        self.pc.load(Relaxed)
    }

    #[inline(always)]
    pub(crate) fn set_pc(&self, address: Address) {
        self.pc.store(address, Relaxed);
    }

    #[inline(always)]
    pub(crate) fn wait(&self) -> Wait {
        Wait::unpack(self.wait.load(Relaxed))
    }

    #[inline(always)]
    pub(crate) fn set_wait(&self, wait: Wait) {
        self.wait.store(wait.pack(), Relaxed);
    }

    pub(crate) fn has_never_waited(&self) -> bool {
        self.wait.load(Relaxed) == Wait::NEVER
    }

    pub(crate) fn set_gave_way(&self) {
        self.wait.store(Wait::GAVE_WAY, Relaxed);
    }

    /// Whether the running thread has given way since this was last asked.
    pub(crate) fn take_gave_way(&self) -> bool {
        let gave_way = self.wait.load(Relaxed) == Wait::GAVE_WAY;
        if gave_way {
            self.set_wait(Wait::Nothing);
        }
        gave_way
    }

    /// The register for which the thread is blocked in `recv`, if it is. Needs the thread's lock.
    #[inline(always)]
    pub(crate) fn awaited_message(&self) -> Option<Reg> {
        Wait::unpack_message(self.wait.load(Relaxed))
    }

    /// Whether the thread is blocked in `recvfor`, at the cost of one comparison.
    #[inline(always)]
    pub(crate) fn awaits_timed_message(&self) -> bool {
        self.wait.load(Relaxed) == Wait::TimedMessage.pack()
    }

    /// Ends a wait that a timer competes for, and tells what it was. Whoever gets that holds the
    /// thread. `is_meant` keeps a caller from ending some later wait.
    pub(crate) fn claim(&self, is_meant: impl Fn(Wait) -> bool) -> Option<Wait> {
        let end = |word: u64| is_meant(Wait::unpack(word)).then_some(Wait::Nothing.pack());
        self.wait.fetch_update(AcqRel, Relaxed, end).ok().map(Wait::unpack)
    }

    /// For a thread in `cselect`, which several channels compete for: takes `closing` from the
    /// number of its open channels. Whoever brings that to zero holds the thread, and gets `true`.
    /// It is `AcqRel` so that the thread sees what was written before each of the closes.
    pub(crate) fn count_down_select(&self, closing: u32) -> bool {
        let count_down = |word: u64| match Wait::unpack(word) {
            Wait::Select { open } if open > closing => Some(Wait::Select { open: open - closing }),
            Wait::Select { .. } => Some(Wait::Nothing),
            _ => None,
        };
        self.wait
            .fetch_update(AcqRel, Relaxed, |word| count_down(word).map(Wait::pack))
            .is_ok_and(|before| count_down(before) == Some(Wait::Nothing))
    }

    #[inline(always)]
    pub(crate) fn priority(&self) -> Priority {
        Priority(self.origin.load(Relaxed) as u8)
    }

    pub(crate) fn spawned_at(&self) -> Address {
        self.origin.load(Relaxed) >> 8
    }

    #[inline(always)]
    pub(super) fn set_origin(&self, spawned_at: Address, priority: Priority) {
        const _: () = assert!(vm_bytecode::MAX_INSTRUCTIONS < 1 << 24);
        self.origin.store(spawned_at << 8 | u32::from(priority.0), Relaxed);
    }

    /// The thread's stacks, which only its holder may use.
    #[inline(always)]
    pub(crate) fn stacks(&self) -> *mut Stacks {
        self.stacks.get()
    }

    /// The stacks, and the mailbox if there is one.
    pub(super) fn contents(&mut self) -> (&mut Stacks, Option<&VecDeque<i64>>) {
        // SAFETY: `self` is borrowed uniquely, so nobody holds or locks the thread.
        let (stacks, extras) = unsafe { (&mut *self.stacks.get(), &*self.extras.get()) };
        (stacks, extras.as_ref().map(|extras| &extras.mailbox))
    }

    /// Shows `visit` every value that the thread has, and measures what it has allocated.
    pub(crate) fn trace(&mut self, heap: &Heap, visit: impl FnMut(i64)) -> Footprint {
        // SAFETY: `self` is borrowed uniquely, so nobody holds or locks the thread.
        let (stacks, extras) = unsafe { (&mut *self.stacks.get(), &mut *self.extras.get()) };
        if self.is_vacant() {
            (*stacks, *extras) = Default::default();
            return Footprint(0);
        }
        self.visit_values(stacks, extras.as_deref(), heap, visit);
        let mut footprint = stacks.values.trim() + stacks.frames.trim();
        if let Some(extras) = extras {
            footprint += Footprint::block(size_of::<Extras>())
                + Footprint::trimmed(&mut extras.mailbox)
                + extras.waiters.trim()
                + Footprint::of(&extras.selections);
        }
        footprint
    }

    #[inline]
    pub(super) fn visit_values(
        &self,
        stacks: &Stacks,
        extras: Option<&Extras>,
        heap: &Heap,
        mut visit: impl FnMut(i64),
    ) {
        for values in [&self.registers(), stacks.values.as_slice(), stacks.frames.slots()] {
            values.iter().copied().for_each(&mut visit);
        }
        if let Some(extras) = extras {
            extras.mailbox.iter().copied().for_each(&mut visit);
            // The array that named these channels may have changed since.
            extras.selections.iter().for_each(|it| visit(heap.handle_at(it.channel)));
        }
    }
}
