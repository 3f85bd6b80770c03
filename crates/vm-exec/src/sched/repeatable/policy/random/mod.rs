//! `random`: each seed picks a strategy, since none finds every kind of bug.
//!
//! - [`Uniform`] draws any thread at every chance. It finds bugs that need many switches close
//!   together, but hardly ever lets one thread get far ahead.
//! - [`PriorityChanges`], after PCT (Burckhardt and others, 2010), always runs the first thread of
//!   a random order, and now and then sends it to the back. It finds bugs that need a few switches
//!   far apart.
//!
//! Each chance that does not matter to a bug makes it less likely to show. So most seeds offer one
//! only after an instruction by which threads can affect each other, and many only the first times
//! that a thread runs that instruction. A long loop then counts for no more than a short one.

mod chances;
mod priority_changes;
mod uniform;

use self::chances::Chances;
use self::priority_changes::PriorityChanges;
use self::uniform::Uniform;
use super::Policy;

pub(super) fn new(mut random: fastrand::Rng) -> Box<dyn Policy> {
    // The shares are those with which the bugs of `tests/runs/races.rs` show most evenly.
    let (visits, most_odds_log) = match random.u32(..10) {
        0..5 => (Some(1), 3),
        5..7 => (Some(random.u8(2..=4)), 4),
        _ => (None, 10),
    };
    let chances = Chances::new(visits, random.fork());
    if random.bool() {
        return Box::new(Uniform::new(chances, random));
    }
    let odds = 1 << random.u32(1..=most_odds_log);
    Box::new(PriorityChanges::new(chances, random, odds))
}
