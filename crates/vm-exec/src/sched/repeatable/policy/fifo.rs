//! `fifo`: the thread that was spawned first runs until it blocks, stops or yields.

use super::ranked::Ranked;
use super::{Policy, Running, Verdict};
use crate::base::ThreadId;
use crate::thread::Priority;

#[derive(Default)]
pub(super) struct Fifo {
    by_age: Ranked,
    births: u64,
    /// A `yield` leads to the next younger thread, so that all get a turn.
    yielder: Option<ThreadId>,
}

impl Policy for Fifo {
    fn admit(&mut self, id: ThreadId, _: Priority) {
        self.births += 1;
        self.by_age.insert(id, self.by_age.rank_of(id).unwrap_or(self.births));
    }

    fn admit_yielding(&mut self, id: ThreadId, priority: Priority) {
        self.admit(id, priority);
        self.yielder = Some(id);
    }

    fn pick(&mut self) -> Option<ThreadId> {
        let younger = self.yielder.take().and_then(|yielder| self.by_age.pop_after(yielder));
        younger.or_else(|| self.by_age.pop_first())
    }

    fn withdraw(&mut self, id: ThreadId) -> bool {
        self.by_age.remove(id)
    }

    fn review(&mut self, _: &Running) -> Verdict {
        Verdict::GoOn
    }
}
