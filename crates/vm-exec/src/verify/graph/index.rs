//! Finding a state's number.
//!
//! This is the one table that is as large as the search and is used at random, so most of the time
//! of filing is waiting for memory. Unlike a general hash table, it can fetch ahead.

use super::StateId;
use crate::base::{prefer_large_pages, prefetch};
use crate::verify::state::Node;

const VACANT: u32 = u32::MAX;

/// Open addressing. A slot has a state's number in as many bits as that can need, and above them
/// part of its hash, which settles nearly all comparisons.
pub(super) struct Index {
    slots: Vec<u32>,
}

impl Index {
    pub(super) fn of(states: &[Node]) -> Self {
        let mut slots = Vec::<u32>::with_capacity((2 * states.len()).next_power_of_two().max(256));
        prefer_large_pages(slots.as_mut_ptr().cast(), slots.capacity() * size_of::<u32>());
        slots.resize(1 << slots.capacity().ilog2(), VACANT);
        let mut index = Self { slots };
        for (id, &state) in (0..).zip(states) {
            states.get(id as usize + 16).into_iter().for_each(|&later| index.fetch_slot(later));
            let vacancy = index.probe(state, |_| false).expect_err("nothing matches");
            index.insert(vacancy, id);
        }
        index
    }

    pub(super) fn has_room_for(&self, states: usize) -> bool {
        states <= self.slots.len() / 4 * 3
    }

    #[inline]
    fn start(&self, state: Node) -> (usize, u32) {
        let (hash, mask) = (state.mix(), self.slots.len() - 1);
        (hash as usize & mask, (hash >> 32) as u32 & !(mask as u32))
    }

    /// The number that `is_it` accepts, or else where `state` belongs.
    #[inline]
    pub(super) fn probe(
        &self,
        state: Node,
        is_it: impl Fn(StateId) -> bool,
    ) -> Result<StateId, Vacancy> {
        let ((mut place, tag), mask) = (self.start(state), self.slots.len() - 1);
        loop {
            match self.slots[place] {
                VACANT => return Err(Vacancy { place, tag }),
                slot if (slot ^ tag) as usize <= mask && is_it(slot ^ tag) => return Ok(slot ^ tag),
                _ => place = (place + 1) & mask,
            }
        }
    }

    #[inline]
    pub(super) fn insert(&mut self, Vacancy { place, tag }: Vacancy, id: StateId) {
        self.slots[place] = tag | id;
    }

    #[inline]
    pub(super) fn fetch_slot(&self, state: Node) {
        prefetch(self.slots.as_ptr().wrapping_add(self.start(state).0).cast());
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.slots.as_slice())
    }
}

#[derive(Debug)]
pub(super) struct Vacancy {
    place: usize,
    tag: u32,
}
