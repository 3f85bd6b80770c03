//! Threads in an order that a policy chooses, any of which can be found quickly.

use std::collections::BTreeSet;
use std::ops::Bound::{Excluded, Unbounded};

use crate::base::ThreadId;

/// A value for each thread, kept until its slot has another thread.
pub(super) struct PerThread<T>(Vec<Option<(ThreadId, T)>>);

impl<T> Default for PerThread<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Copy> PerThread<T> {
    pub(super) fn get(&self, id: ThreadId) -> Option<T> {
        let (owner, value) = (*self.0.get(id.slot().index())?)?;
        (owner == id).then_some(value)
    }

    pub(super) fn set(&mut self, id: ThreadId, value: T) {
        let index = id.slot().index();
        self.0.resize(self.0.len().max(index + 1), None);
        self.0[index] = Some((id, value));
    }
}

/// The lowest rank comes first. A thread's rank is remembered while it runs or waits.
#[derive(Default)]
pub(super) struct Ranked {
    queue: BTreeSet<(u64, ThreadId)>,
    ranks: PerThread<u64>,
}

impl Ranked {
    pub(super) fn insert(&mut self, id: ThreadId, rank: u64) {
        self.ranks.set(id, rank);
        self.queue.insert((rank, id));
    }

    pub(super) fn remove(&mut self, id: ThreadId) -> bool {
        self.rank_of(id).is_some_and(|rank| self.queue.remove(&(rank, id)))
    }

    pub(super) fn rank_of(&self, id: ThreadId) -> Option<u64> {
        self.ranks.get(id)
    }

    pub(super) fn first_rank(&self) -> Option<u64> {
        self.queue.first().map(|&(rank, _)| rank)
    }

    pub(super) fn pop_first(&mut self) -> Option<ThreadId> {
        self.queue.pop_first().map(|(_, id)| id)
    }

    /// Removes the thread that comes next after `id`, if one does.
    pub(super) fn pop_after(&mut self, id: ThreadId) -> Option<ThreadId> {
        let &(_, next) = self.queue.range((Excluded((self.rank_of(id)?, id)), Unbounded)).next()?;
        self.remove(next).then_some(next)
    }
}
