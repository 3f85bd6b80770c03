//! A worker's short cut for woken threads that outrank others.
//!
//! A round of thousands of strands takes tens of milliseconds. So a thread that is woken, and whose
//! priority is above the lowest in the run, waits for its next turn in a lane for its priority, and
//! the highest lane goes first. After that one turn it queues like any other.
//!
//! No lane can starve anyone. Each has a clock that its turns move on, and it is closed while that
//! is ahead of the clock of the ordinary turns. So a lane gets at most as many instructions as the
//! ordinary strands do together.

use std::collections::VecDeque;

use super::strand::Strand;
use crate::base::ThreadId;
use crate::thread::{Priority, Threads};

const LANES: usize = Priority::HIGHEST.0 as usize + 1;

/// A turn costs at least as much as this many instructions, however few it runs.
const LEAST_TURN: i64 = 100;

pub(super) struct Express {
    /// By priority.
    lanes: [Lane; LANES],
    waiting: usize,
    /// The instructions of all ordinary turns.
    ordinary_clock: i64,
    /// How far a lane's clock may fall behind, which is what it can save up for a burst.
    savings: i64,
}

#[derive(Default)]
struct Lane {
    strands: VecDeque<Strand>,
    clock: i64,
}

impl Express {
    pub(super) fn new(savings: i64) -> Self {
        Self { lanes: Default::default(), waiting: 0, ordinary_clock: savings, savings }
    }

    /// Takes those of `woken` that outrank `lowest`, as one strand for each priority.
    pub(super) fn admit(
        &mut self,
        woken: &mut Vec<ThreadId>,
        lowest: Priority,
        threads: Threads<'_>,
    ) {
        let mut by_priority: [Vec<ThreadId>; LANES] = Default::default();
        woken.retain(|&id| {
            let priority = threads.at(id.slot()).priority();
            if priority > lowest {
                by_priority[usize::from(priority.0)].push(id);
            }
            priority <= lowest
        });
        for (lane, equals) in self.lanes.iter_mut().zip(by_priority) {
            if !equals.is_empty() {
                lane.strands.push_back(Strand::of(equals));
                self.waiting += 1;
            }
        }
    }

    /// The first strand of the highest lane that is open, and that lane.
    pub(super) fn pop(&mut self) -> Option<(Strand, Priority)> {
        let now = self.ordinary_clock;
        self.pop_where(|lane| lane.clock <= now)
    }

    /// The same, of any lane.
    pub(super) fn pop_any(&mut self) -> Option<(Strand, Priority)> {
        self.pop_where(|_| true)
    }

    fn pop_where(&mut self, is_open: impl Fn(&Lane) -> bool) -> Option<(Strand, Priority)> {
        if self.waiting == 0 {
            return None;
        }
        let priority =
            self.lanes.iter().rposition(|lane| !lane.strands.is_empty() && is_open(lane))?;
        self.waiting -= 1;
        Some((self.lanes[priority].strands.pop_front()?, Priority(priority as u8)))
    }

    /// Counts a turn that came from `lane`, or else was an ordinary one.
    pub(super) fn charge(&mut self, lane: Option<Priority>, instructions: i64) {
        let cost = instructions.max(LEAST_TURN);
        match lane {
            None => self.ordinary_clock += cost,
            Some(priority) => {
                let clock = &mut self.lanes[usize::from(priority.0)].clock;
                *clock = (*clock).max(self.ordinary_clock - self.savings) + cost;
            }
        }
    }
}
