//! `sleep`, and the time limits of `recvfor`, `csendfor` and `cselectfor`.
//!
//! # Protocol
//!
//! A thread with a time limit has a timer besides its place in a queue, so two parties may come to
//! wake it. Each tries to [claim](Thread::claim) it, by one exchange of its `wait`. The winner holds
//! the thread, removes it from wherever else it stands, and finishes its instruction. The loser
//! leaves it alone, and keeps the value that it was to hand over.
//!
//! No loser can meet the thread in a later wait. Each claims under the lock of the place where it
//! found the thread, and the winner takes that lock before the thread may run again. For the same
//! reason the timer is set last, under the locks of the other places. The timers' own lock is
//! always the innermost: a timer that has won lets go of it before it looks at any queue.

use std::num::NonZero;

use vm_bytecode::Instr;

use super::{Core, Exit, Flow};
use crate::base::{Micros, Purpose, Shortage, Slot};
use crate::thread::{Locked, Thread, Wait};
use crate::types::fault::Quantity;

/// The `index` of a `cselectfor` that gave up.
pub(super) const NO_CHANNEL_IN_TIME: i64 = -2;

/// So many threads that fall asleep one after another share a look at the clock and the lock.
const SLEEPERS_IN_BATCH: usize = 128;

impl Core<'_> {
    pub(crate) fn sleep(&mut self, milliseconds: i64) -> Flow {
        let milliseconds = self.non_negative(Quantity::SleepTime, milliseconds)?;
        self.sleepers.push((milliseconds, self.id.slot()));
        if self.ready.is_empty() || self.sleepers.len() >= SLEEPERS_IN_BATCH {
            self.set_timers();
        }
        Err(Exit::Suspended)
    }

    /// Starts the sleeps that threads have begun on this worker.
    #[inline]
    pub(super) fn set_timers(&mut self) {
        if self.sleepers.is_empty() {
            return;
        }
        let (clock, now) = (&self.machine.clock, self.machine.clock.now());
        for (time, slot) in &mut self.sleepers {
            *time = clock.deadline_after(now, *time);
            self.threads.at(*slot).set_wait(Wait::Timer { deadline: *time });
        }
        self.machine.timers.set(Purpose::Sleep, self.sleepers.drain(..));
    }

    pub(super) fn time_limit(&mut self, milliseconds: i64) -> Flow<u64> {
        self.non_negative(Quantity::TimeLimit, milliseconds)
    }

    /// Has the running thread `enqueue` itself, and wait there for at most `milliseconds`.
    /// `locked` is its own lock. A shortage leaves no trace, if one in `enqueue` leaves none.
    pub(super) fn block_for(
        &mut self,
        milliseconds: u64,
        locked: &mut Locked<'_>,
        enqueue: impl FnOnce(&mut Self, &mut Locked<'_>) -> Result<Wait, Shortage>,
    ) -> Result<(), Shortage> {
        locked.reserve_deadline(&mut self.budget)?;
        let wait = enqueue(self, locked)?;
        let deadline = self.machine.clock.deadline_after(self.machine.clock.now(), milliseconds);
        *locked.reserve_deadline(&mut self.budget)? = NonZero::new(deadline);
        self.thread.set_wait(wait);
        self.machine.timers.set(Purpose::TimeLimit, [(deadline, self.id.slot())]);
        Ok(())
    }

    /// Removes the timer of a thread that the caller holds, if it waited with a time limit.
    pub(super) fn cancel_time_limit(&self, slot: Slot, locked: &mut Locked<'_>) {
        if let Some(deadline) = locked.take_deadline() {
            self.machine.timers.cancel(deadline.get(), slot);
        }
    }

    /// Wakes the threads whose time is up.
    #[inline]
    pub(crate) fn fire_timers(&mut self) {
        if let Some(earliest) = self.machine.timers.earliest() {
            let now = self.machine.clock.now();
            if earliest <= now {
                self.fire_timers_due_at(now);
            }
        }
    }

    /// Moves a simulated clock on until a timer fires, if there is one.
    pub(crate) fn skip_to_next_timer(&mut self) {
        self.set_timers();
        if let Some(deadline) = self.machine.timers.earliest() {
            self.machine.clock.skip_to(deadline);
            self.fire_timers_due_at(deadline);
        }
    }

    pub(crate) fn fire_timers_due_at(&mut self, now: Micros) {
        let (mut sleepers, mut expired) = (Vec::new(), Vec::new());
        self.machine.timers.fire(now, |slot, purpose| match purpose {
            Purpose::Sleep => sleepers.push(slot),
            Purpose::TimeLimit => {
                let claimed = self.threads.at(slot).claim(|wait| wait != Wait::Nothing);
                expired.extend(claimed.map(|wait| (slot, wait)));
            }
        });
        sleepers.into_iter().for_each(|slot| self.resume(slot));
        for (slot, wait) in expired {
            let thread = self.threads.at(slot);
            self.leave_queues(slot, thread, wait);
            let status = if let Wait::Select { .. } = wait { NO_CHANNEL_IN_TIME } else { 0 };
            self.finish_timed(slot, thread, 0, status);
        }
    }

    /// Gives a thread that was claimed its results, and wakes it. Its `wait` has no room to say
    /// where they go, so its instruction is asked.
    pub(super) fn finish_timed(&mut self, slot: Slot, thread: &Thread, value: i64, status: i64) {
        match self.machine.program.code[thread.pc() as usize] {
            Instr::Recvfor { dest, ok: second, .. }
            | Instr::Cselectfor { dest, index: second, .. } => {
                thread.set(dest, value);
                thread.set(second, status);
            }
            Instr::Csendfor { ok, .. } => thread.set(ok, status),
            _ => unreachable!("no other instruction has a time limit"),
        }
        self.resume(slot);
    }
}
