//! One turn of one strand. It may span several leases, as when it needs a collection.

use super::strand::Strand;
use crate::engine::Execute;
use crate::ops::{Core, Exit};
use crate::thread::Priority;

pub(super) struct Turn {
    pub(super) strand: Strand,
    /// That of the thread on top when the turn began.
    pub(super) priority: Priority,
    /// Whether it came through an express lane.
    pub(super) lane: Option<Priority>,
    granted: i64,
    fuel: i64,
    /// The threads at the bottom that have not run.
    pub(super) untouched: usize,
    /// Whether one thread has had all of the turn so far.
    pub(super) monopolised: bool,
    pub(super) spawned: u64,
    /// Whether it is to go on with the leash pulled.
    pub(super) is_leashed: bool,
}

impl Turn {
    pub(super) fn new(
        strand: Strand,
        priority: Priority,
        lane: Option<Priority>,
        fuel: i64,
    ) -> Self {
        let untouched = strand.threads.len();
        Self {
            strand,
            priority,
            lane,
            granted: fuel,
            fuel,
            untouched,
            monopolised: true,
            spawned: 0,
            is_leashed: false,
        }
    }

    pub(super) fn fuel_used(&self) -> i64 {
        self.granted - self.fuel
    }

    pub(super) fn is_spent(&self) -> bool {
        self.fuel <= 0
    }

    /// Runs threads until one exits for a reason of its own, and leaves that one on top.
    /// [`Exit::Suspended`] means that there is no such thread: the strand or the fuel ran out.
    /// On a leash, the fuel may seem to before the turn [is spent](Self::is_spent).
    #[inline(never)]
    pub(super) fn run(&mut self, core: &mut Core<'_>, engine: &mut impl Execute) -> Exit {
        (core.fuel, core.untouched) = (self.fuel, self.untouched);
        std::mem::swap(&mut core.ready, &mut self.strand.threads);
        let mut exit = Exit::Suspended;
        let mut has_thread = core.enter_next();
        if std::mem::take(&mut self.is_leashed) {
            core.pull_leash();
        }
        while has_thread {
            exit = engine.run(core);
            if exit != Exit::Suspended {
                core.ready.push(core.id);
                break;
            }
            has_thread = core.switch_threads();
        }
        std::mem::swap(&mut core.ready, &mut self.strand.threads);
        self.fuel = core.fuel + std::mem::take(&mut core.leash.withheld);
        self.untouched = core.untouched;
        self.monopolised &= !std::mem::take(&mut core.switched);
        self.spawned += std::mem::take(&mut core.spawned);
        exit
    }
}
