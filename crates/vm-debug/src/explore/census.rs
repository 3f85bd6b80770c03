//! Counting runs by their outcome, in bounded memory.

use std::cmp::Reverse;
use std::collections::HashMap;

use vm_bytecode::Address;
use vm_exec::{Cause, Ending};

use super::subject::Run;
use super::transcript::Transcript;

/// Outcomes after these are told apart only by how they end.
pub const MOST_OUTCOMES: usize = 1000;

/// Outcomes after these keep little of their output.
const UNABRIDGED_OUTCOMES: usize = 32;

/// How a run ended, without what may differ between two runs that show one bug.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum End {
    /// With this status.
    Exit(u8),
    /// The instruction here faulted.
    Fault(Address),
    /// The instruction here met a limit.
    Limit(Address),
    /// Nothing could run.
    Deadlock,
    /// It ran too many instructions.
    OutOfFuel,
    /// It took too long.
    Timeout,
}

impl End {
    fn of(ending: &Ending) -> Self {
        match ending {
            Ending::Exited(status) => Self::Exit(*status),
            Ending::Fault(fault) if matches!(fault.cause, Cause::Limit(_)) => {
                Self::Limit(fault.address)
            }
            Ending::Fault(fault) => Self::Fault(fault.address),
            Ending::Deadlock => Self::Deadlock,
            Ending::OutOfFuel => Self::OutOfFuel,
            _ => Self::Timeout,
        }
    }

    fn is_failure(self) -> bool {
        self != Self::Exit(0)
    }
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    end: End,
    /// Nothing for a mixed group.
    digests: Option<Vec<u128>>,
}

/// The runs that have one outcome.
pub struct Group {
    /// How they end.
    pub end: End,
    /// How many they are.
    pub count: usize,
    /// The one with the lowest seed.
    pub first: Run,
    /// Whether it takes any output, for lack of room.
    pub is_mixed: bool,
}

/// The runs so far, by outcome.
#[derive(Default)]
pub struct Census(HashMap<Key, Group>);

impl Census {
    /// Runs must come in order of seed.
    pub fn add(&mut self, mut run: Run) {
        let end = End::of(&run.outcome.ending);
        if end == End::Timeout {
            // How far it got is up to the computer, not to the seed.
            run.transcripts.fill_with(Transcript::default);
        }
        let digests = run.transcripts.iter().map(|transcript| transcript.digest).collect();
        let mut key = Key { end, digests: Some(digests) };
        let known = self.0.len();
        if known >= MOST_OUTCOMES && !self.0.contains_key(&key) {
            key.digests = None;
        }
        let is_mixed = key.digests.is_none();
        let group = self.0.entry(key).or_insert_with(|| {
            if known >= UNABRIDGED_OUTCOMES {
                run.transcripts.iter_mut().for_each(Transcript::abridge);
            }
            Group { end, count: 0, first: run, is_mixed }
        });
        group.count += 1;
    }

    /// Failures come last, where a terminal still shows them; otherwise the commonest is first.
    pub fn groups(&self) -> Vec<&Group> {
        let mut groups = Vec::from_iter(self.0.values());
        groups.sort_by_key(|group| {
            (group.end.is_failure(), group.is_mixed, Reverse(group.count), group.first.seed)
        });
        groups
    }

    /// How many outcomes there are.
    pub fn distinct(&self) -> usize {
        self.0.len()
    }

    /// How many runs were counted.
    pub fn runs(&self) -> usize {
        self.0.values().map(|group| group.count).sum()
    }

    /// The runs whose status was not 0.
    pub fn failures(&self) -> usize {
        self.0.values().filter(|group| group.end.is_failure()).map(|group| group.count).sum()
    }
}
