//! Threads that sleep or wait with a time limit, in order of their deadlines.

use std::collections::BTreeSet;

use super::{Micros, Slot};
use crate::sync::{AtomicU64, Mutex, Ordering};

const NEVER: Micros = Micros::MAX;

pub(crate) struct Timers {
    sleepers: Mutex<BTreeSet<(Micros, Slot)>>,
    /// The first deadline, so that a turn can look at it without the lock. `Relaxed` is enough:
    /// whoever sets a timer either takes another turn, or goes to sleep through a mutex.
    earliest: AtomicU64,
}

impl Timers {
    pub(crate) fn new() -> Self {
        Self { sleepers: Mutex::default(), earliest: AtomicU64::new(NEVER) }
    }

    pub(crate) fn earliest(&self) -> Option<Micros> {
        Some(self.earliest.load(Ordering::Relaxed)).filter(|&deadline| deadline != NEVER)
    }

    pub(crate) fn set(&self, deadline: Micros, thread: Slot) {
        self.change(|sleepers| sleepers.insert((deadline, thread)));
    }

    pub(crate) fn cancel(&self, deadline: Micros, thread: Slot) {
        self.change(|sleepers| sleepers.remove(&(deadline, thread)));
    }

    /// Removes the timers that are due at `now`, and passes on their threads, the earliest first.
    /// `wake` runs under the lock, so a `cancel` that comes too late still waits for it.
    pub(crate) fn fire(&self, now: Micros, mut wake: impl FnMut(Slot)) {
        self.change(|sleepers| {
            while let Some(&(deadline, thread)) = sleepers.first()
                && deadline <= now
            {
                sleepers.pop_first();
                wake(thread);
            }
        });
    }

    fn change<T>(&self, change: impl FnOnce(&mut BTreeSet<(Micros, Slot)>) -> T) {
        let mut sleepers = self.sleepers.lock();
        change(&mut sleepers);
        let earliest = sleepers.first().map_or(NEVER, |&(deadline, _)| deadline);
        self.earliest.store(earliest, Ordering::Relaxed);
    }
}
