//! When there may be a switch, and when there must be one.
//!
//! To find a bug, one thread may have to wait for all of another's long work. To be fair, it must
//! not wait for a thread that spins. Most spinning is recognised, since the thread comes back to a
//! state that it was in. For the rest a run has a store of patience, and once that is used up,
//! threads take short turns.

use foldhash::HashMap;
use vm_bytecode::Address;

use crate::base::ThreadId;
use crate::sched::repeatable::policy::{Running, Verdict};

/// The instructions in a turn, which cost no patience.
const TURN: u32 = 64;

/// Each doubling of a turn is half as likely, so a long run has long turns too at little cost.
const MOST_DOUBLINGS: u32 = 10;

/// For how many instructions beyond its turns a run may keep threads waiting. A thread that counts
/// while it spins costs that much, so few seeds get the most.
const PATIENCE: [u32; 8] = [1 << 14, 1 << 18, 1 << 19, 1 << 20, 1 << 20, 1 << 20, 1 << 21, 1 << 23];

/// Spinning is recognised in loops of up to this many instructions.
const LONGEST_SPIN: u32 = 1024;

/// When visits to this many places have been counted, counting starts afresh.
const MOST_PLACES: usize = 4096;

type Place = (ThreadId, Address);

pub(super) struct Chances {
    /// Only so can `tget` and `tkill` meet a thread between two local instructions.
    at_every_instruction: bool,
    /// How often a place offers a chance, unless it always does.
    most_visits: Option<u8>,
    visits: HashMap<Place, u8>,
    patience: u32,
    turn_left: u32,
    spin: SpinWatch,
    random: fastrand::Rng,
}

pub(super) enum Chance {
    No(Verdict),
    Yes,
    /// The others have waited long enough.
    Overdue,
}

impl Chances {
    pub(super) fn new(most_visits: Option<u8>, mut random: fastrand::Rng) -> Self {
        Self {
            at_every_instruction: random.u32(..8) == 0,
            most_visits,
            visits: HashMap::default(),
            patience: PATIENCE[random.u32(..PATIENCE.len() as u32) as usize],
            turn_left: TURN,
            spin: SpinWatch::default(),
            random,
        }
    }

    /// The waiting threads have had their chance.
    pub(super) fn begin_turn(&mut self) {
        self.turn_left = TURN << self.random.u32(..).trailing_zeros().min(MOST_DOUBLINGS);
        self.spin = SpinWatch::default();
    }

    #[inline]
    pub(super) fn at(&mut self, running: &Running, has_rivals: bool) -> Chance {
        if !has_rivals {
            return Chance::No(Verdict::GoOn);
        }
        let (allowance, verdict) = match self.turn_left {
            0 => (&mut self.patience, Verdict::GoOnOffTheClock),
            _ => (&mut self.turn_left, Verdict::GoOn),
        };
        if *allowance == 0 || self.spin.sees_repetition(running) {
            return Chance::Overdue;
        }
        *allowance -= 1;
        let may_matter = running.interacted || self.at_every_instruction;
        if may_matter && self.is_fresh(running) { Chance::Yes } else { Chance::No(verdict) }
    }

    fn is_fresh(&mut self, running: &Running) -> bool {
        let Some(most_visits) = self.most_visits else { return true };
        if self.visits.len() == MOST_PLACES {
            self.visits.clear();
        }
        let visits = self.visits.entry((running.id, running.address)).or_default();
        *visits = visits.saturating_add(1);
        *visits <= most_visits
    }
}

/// Brent's way of finding a cycle: compare each state with one that is renewed ever more rarely.
/// A mistake, where a loop counts in memory alone, only leads to a switch.
#[derive(Default)]
struct SpinWatch {
    place: Option<Place>,
    fingerprint: u64,
    age: u32,
    lifetime: u32,
}

impl SpinWatch {
    #[inline]
    fn sees_repetition(&mut self, running: &Running) -> bool {
        let place = Some((running.id, running.address));
        if place == self.place && running.fingerprint() == self.fingerprint {
            return true;
        }
        self.age += 1;
        if self.age > self.lifetime {
            let lifetime = (2 * self.lifetime).clamp(4, LONGEST_SPIN);
            *self = Self { place, fingerprint: running.fingerprint(), age: 0, lifetime };
        }
        false
    }
}
