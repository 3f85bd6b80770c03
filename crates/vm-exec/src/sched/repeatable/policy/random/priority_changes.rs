//! Running the first thread of a random order, which changes now and then.

use super::chances::{Chance, Chances};
use crate::base::ThreadId;
use crate::sched::repeatable::policy::ranked::Ranked;
use crate::sched::repeatable::policy::{Policy, Running, Verdict};
use crate::thread::Priority;

pub(super) struct PriorityChanges {
    chances: Chances,
    random: fastrand::Rng,
    /// One chance in this many leads to a change.
    odds: u32,
    order: Ranked,
    /// No thread's rank is higher.
    back: u64,
}

impl PriorityChanges {
    /// The distance between ranks, which leaves room for new threads between them.
    const SPACING: u64 = 1 << 16;

    pub(super) fn new(chances: Chances, random: fastrand::Rng, odds: u32) -> Self {
        Self { chances, random, odds, order: Ranked::default(), back: 1 << 62 }
    }

    fn send_back(&mut self, id: ThreadId) {
        self.chances.begin_turn();
        self.back = self.back.wrapping_add(Self::SPACING);
        self.order.insert(id, self.back);
    }
}

impl Policy for PriorityChanges {
    fn admit(&mut self, id: ThreadId, _: Priority) {
        // A new thread may come last, so a chain of them starves nobody.
        let rank = self.order.rank_of(id).unwrap_or_else(|| {
            let front = self.order.first_rank().unwrap_or(self.back).min(self.back);
            self.random
                .u64(front.saturating_sub(Self::SPACING)..=self.back.saturating_add(Self::SPACING))
        });
        self.back = self.back.max(rank);
        self.order.insert(id, rank);
    }

    fn admit_yielding(&mut self, id: ThreadId, _: Priority) {
        self.send_back(id);
    }

    fn pick(&mut self) -> Option<ThreadId> {
        self.order.pop_first()
    }

    fn withdraw(&mut self, id: ThreadId) -> bool {
        self.order.remove(id)
    }

    fn review(&mut self, running: &Running) -> Verdict {
        let rival = self.order.first_rank();
        match self.chances.at(running, rival.is_some()) {
            Chance::No(verdict) => return verdict,
            Chance::Overdue => self.send_back(running.id),
            Chance::Yes if self.random.u32(..self.odds) == 0 => self.send_back(running.id),
            Chance::Yes if rival < self.order.rank_of(running.id) => {
                self.admit(running.id, running.priority)
            }
            Chance::Yes => return Verdict::GoOn,
        }
        Verdict::Switch
    }
}
