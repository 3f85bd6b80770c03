//! Threads that sleep or wait with a time limit, in order of their deadlines.

use std::collections::BTreeMap;

use super::{Micros, Slot, Ticket, WaitQueue};
use crate::sync::{AtomicU64, Mutex, Ordering};

const NEVER: Micros = Micros::MAX;

pub(crate) struct Timers {
    schedule: Mutex<Schedule>,
    /// The first deadline, so that a turn can look at it without the lock. `Relaxed` is enough:
    /// whoever sets a timer either takes another turn, or goes to sleep through a mutex.
    earliest: AtomicU64,
}

/// Deadlines are [rounded](super::Clock::deadline_after), so a crowd needs few entries.
#[derive(Default)]
struct Schedule {
    /// No queue is empty.
    queues: BTreeMap<Micros, WaitQueue<Purpose>>,
    /// By slot.
    tickets: Vec<Ticket>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Sleep,
    TimeLimit,
}

impl Timers {
    pub(crate) fn new() -> Self {
        Self { schedule: Mutex::default(), earliest: AtomicU64::new(NEVER) }
    }

    pub(crate) fn earliest(&self) -> Option<Micros> {
        Some(self.earliest.load(Ordering::Relaxed)).filter(|&deadline| deadline != NEVER)
    }

    pub(crate) fn set(&self, purpose: Purpose, timers: impl IntoIterator<Item = (Micros, Slot)>) {
        self.change(|Schedule { queues, tickets }| {
            for (deadline, thread) in timers {
                tickets.resize(tickets.len().max(thread.index() + 1), 0);
                let queue = queues.entry(deadline).or_default();
                tickets[thread.index()] = queue.push_uncharged(thread, purpose);
            }
        });
    }

    pub(crate) fn cancel(&self, deadline: Micros, thread: Slot) {
        self.change(|Schedule { queues, tickets }| {
            if let Some(queue) = queues.get_mut(&deadline) {
                queue.cancel(tickets[thread.index()], thread);
                if queue.is_empty() {
                    queues.remove(&deadline);
                }
            }
        });
    }

    /// Removes the timers that are due at `now`, and passes on their threads, the earliest first.
    /// `wake` runs under the lock, so a `cancel` that comes too late still waits for it.
    pub(crate) fn fire(&self, now: Micros, mut wake: impl FnMut(Slot, Purpose)) {
        self.change(|Schedule { queues, .. }| {
            while let Some(due) = queues.first_entry().filter(|first| *first.key() <= now) {
                let mut queue = due.remove();
                while let Some((thread, purpose)) = queue.pop() {
                    wake(thread, purpose);
                }
            }
        });
    }

    fn change(&self, change: impl FnOnce(&mut Schedule)) {
        let mut schedule = self.schedule.lock();
        change(&mut schedule);
        let earliest = schedule.queues.first_key_value().map_or(NEVER, |(&deadline, _)| deadline);
        // Every worker reads it after every turn, and a store would take it from their caches.
        if self.earliest.load(Ordering::Relaxed) != earliest {
            self.earliest.store(earliest, Ordering::Relaxed);
        }
    }
}
