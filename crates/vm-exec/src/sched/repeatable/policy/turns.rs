//! `round-robin` and `priority`: short turns, among all threads or among the most urgent.

use super::ranked::Ranked;
use super::{Policy, Running, Verdict};
use crate::base::ThreadId;
use crate::thread::Priority;

const TURN_INSTRUCTIONS: u32 = 5;

/// A rank is a class above this many bits of arrival number.
const CLASS_SHIFT: u32 = 60;

pub(super) struct Turns {
    queue: Ranked,
    heeds_priority: bool,
    arrivals: u64,
    instructions_run: u32,
}

impl Turns {
    pub(super) fn new(heeds_priority: bool) -> Self {
        Self { queue: Ranked::default(), heeds_priority, arrivals: 0, instructions_run: 0 }
    }

    /// A lower class runs first.
    fn class(&self, priority: Priority) -> u64 {
        if self.heeds_priority { (Priority::HIGHEST.0 - priority.0).into() } else { 0 }
    }
}

impl Policy for Turns {
    fn admit(&mut self, id: ThreadId, priority: Priority) {
        self.arrivals += 1;
        self.queue.insert(id, self.class(priority) << CLASS_SHIFT | self.arrivals);
    }

    fn pick(&mut self) -> Option<ThreadId> {
        self.instructions_run = 0;
        self.queue.pop_first()
    }

    fn withdraw(&mut self, id: ThreadId) -> bool {
        self.queue.remove(id)
    }

    fn reprioritise(&mut self, id: ThreadId, priority: Priority) {
        let moves =
            self.queue.rank_of(id).is_some_and(|rank| rank >> CLASS_SHIFT != self.class(priority));
        if moves && self.withdraw(id) {
            self.admit(id, priority);
        }
    }

    fn review(&mut self, running: &Running) -> Verdict {
        self.instructions_run = (self.instructions_run + 1).min(TURN_INSTRUCTIONS);
        let (own, turn_is_over) =
            (self.class(running.priority), self.instructions_run == TURN_INSTRUCTIONS);
        match self.queue.first_rank().map(|rank| rank >> CLASS_SHIFT) {
            Some(rival) if rival < own || (rival == own && turn_is_over) => {
                self.admit(running.id, running.priority);
                Verdict::Switch
            }
            _ => Verdict::GoOn,
        }
    }
}
