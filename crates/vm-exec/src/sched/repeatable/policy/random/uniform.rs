//! Drawing any thread at every chance.

use super::chances::{Chance, Chances};
use crate::base::ThreadId;
use crate::sched::repeatable::policy::ranked::PerThread;
use crate::sched::repeatable::policy::{Policy, Running, Verdict};
use crate::thread::Priority;

pub(super) struct Uniform {
    chances: Chances,
    random: fastrand::Rng,
    threads: Vec<ThreadId>,
    places: PerThread<u32>,
}

impl Uniform {
    pub(super) fn new(chances: Chances, random: fastrand::Rng) -> Self {
        Self { chances, random, threads: Vec::new(), places: PerThread::default() }
    }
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
        self.chances.begin_turn();
        self.admit(running.id, running.priority);
        Verdict::Switch
    }
}
