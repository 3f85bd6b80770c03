//! `random`: each seed picks a strategy, since none finds every kind of bug.
//!
//! - **Uniform** draws any thread at every chance. It finds bugs that need many switches close
//!   together, but hardly ever lets one thread get far ahead.
//! - **Priority changes**, after PCT (Burckhardt and others, 2010), always runs the first thread of
//!   a random order, and now and then sends it to the back. It finds bugs that need a few switches
//!   far apart. The changes come at a steady rate, or mostly where a thread is for the first time,
//!   which passes over long loops.
//!
//! A chance to switch is, for most seeds, only an instruction at which threads can affect each
//! other. A long stretch of local work then counts for no more than a short one.

use super::ranked::{PerThread, Ranked};
use super::{Policy, Running, Verdict};
use crate::thread::{Priority, ThreadId};

/// Once a run's patience is used up, local work is interrupted after this many instructions.
const LOCAL_TURN: u32 = 64;

/// For how many instructions beyond those turns local work may keep others waiting, over the
/// whole run. A thread that spins on its own registers costs that much, so most seeds get little.
const PATIENCE: [u32; 4] = [1 << 14, 1 << 14, 1 << 18, 1 << 22];

/// A priority change is at least this likely at each chance, so that a spin loop ends.
const RAREST_CHANGE: u32 = 1 << 11;

pub(super) fn new(mut random: fastrand::Rng) -> Box<dyn Policy> {
    let chances = Chances {
        at_every_instruction: random.u32(..8) == 0,
        patience: PATIENCE[random.u32(..PATIENCE.len() as u32) as usize],
        local_run: 0,
    };
    let rate = match random.u32(..10) {
        0..3 => {
            return Box::new(Uniform {
                chances,
                random,
                threads: Vec::new(),
                places: PerThread::default(),
            });
        }
        3..6 => Rate::Steady(1 << random.u32(1..=RAREST_CHANGE.ilog2())),
        _ => Rate::Novelty { first: 1 << random.u32(1..=3), visits: Box::new([0; 1024]) },
    };
    Box::new(PriorityChanges { chances, random, rate, order: Ranked::default(), back: 1 << 62 })
}

/// Tells when there is a chance to switch.
struct Chances {
    at_every_instruction: bool,
    patience: u32,
    /// Local instructions since the last chance.
    local_run: u32,
}

enum Chance {
    No(Verdict),
    Yes,
    /// The thread has run on its own for too long.
    Overdue,
}

impl Chances {
    fn at(&mut self, running: &Running, has_rivals: bool) -> Chance {
        let local_run = std::mem::take(&mut self.local_run);
        if !has_rivals {
            Chance::No(Verdict::GoOn)
        } else if running.interacts || self.at_every_instruction {
            Chance::Yes
        } else if local_run < LOCAL_TURN {
            self.local_run = local_run + 1;
            Chance::No(Verdict::GoOn)
        } else if self.patience > 0 {
            (self.local_run, self.patience) = (local_run, self.patience - 1);
            Chance::No(Verdict::GoOnOffTheClock)
        } else {
            Chance::Overdue
        }
    }
}

struct Uniform {
    chances: Chances,
    random: fastrand::Rng,
    threads: Vec<ThreadId>,
    places: PerThread<u32>,
}

impl Policy for Uniform {
    fn admit(&mut self, id: ThreadId, _: Priority) {
        self.places.set(id, self.threads.len() as u32);
        self.threads.push(id);
    }

    fn pick(&mut self) -> Option<ThreadId> {
        let id = *self.threads.get(self.random.u32(..self.threads.len().max(1) as u32) as usize)?;
        self.withdraw(id).then_some(id)
    }

    fn withdraw(&mut self, id: ThreadId) -> bool {
        let place =
            self.places.get(id).filter(|&place| self.threads.get(place as usize) == Some(&id));
        let Some(place) = place else { return false };
        self.threads.swap_remove(place as usize);
        if let Some(&moved) = self.threads.get(place as usize) {
            self.places.set(moved, place);
        }
        true
    }

    fn review(&mut self, running: &Running) -> Verdict {
        if let Chance::No(verdict) = self.chances.at(running, !self.threads.is_empty()) {
            return verdict;
        }
        self.admit(running.id, running.priority);
        Verdict::Switch
    }
}

struct PriorityChanges {
    chances: Chances,
    random: fastrand::Rng,
    rate: Rate,
    order: Ranked,
    /// No thread's rank is higher.
    back: u64,
}

/// The odds against a change.
enum Rate {
    Steady(u32),
    /// They grow with the square of a thread's visits to an address, which are counted by hash.
    Novelty {
        first: u32,
        visits: Box<[u8; 1024]>,
    },
}

impl Rate {
    fn odds(&mut self, running: &Running) -> u32 {
        match self {
            Self::Steady(odds) => *odds,
            Self::Novelty { first, visits } => {
                let hash = running
                    .id
                    .slot()
                    .index()
                    .wrapping_mul(397)
                    .wrapping_add(running.address as usize);
                let count = &mut visits[hash % visits.len()];
                *count = count.saturating_add(1);
                (*first * u32::from(*count).pow(2)).min(RAREST_CHANGE)
            }
        }
    }
}

impl PriorityChanges {
    /// The distance between ranks, which leaves room for new threads between them.
    const SPACING: u64 = 1 << 16;

    fn send_back(&mut self, id: ThreadId) {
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
            Chance::Yes if self.random.u32(..self.rate.odds(running)) == 0 => {
                self.send_back(running.id)
            }
            Chance::Yes if rival < self.order.rank_of(running.id) => {
                self.admit(running.id, running.priority)
            }
            Chance::Yes => return Verdict::GoOn,
        }
        Verdict::Switch
    }
}
