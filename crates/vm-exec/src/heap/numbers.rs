//! What reports call objects: numbers that count on from one block to the next.

use std::ops::Range;

use super::handle::{self, BlockIndex, SLOT_BITS, SLOT_STEP};
use super::{Heap, ObjectIndex};

#[derive(Default)]
pub(super) struct Numbers {
    /// What each place in the table of blocks has for its slots.
    by_block: Vec<Range<u32>>,
    /// By place in the table of large objects.
    large: Vec<u32>,
    next: u32,
}

impl Numbers {
    /// A place keeps its numbers. If they are ever too few, it gets enough for any block.
    pub(super) fn provide(&mut self, block: BlockIndex, slots: u32) {
        self.by_block.resize(self.by_block.len().max(block as usize + 1), 0..0);
        let own = &mut self.by_block[block as usize];
        if own.len() < slots as usize {
            let count = if own.start == own.end { slots } else { (1 << SLOT_BITS) / SLOT_STEP };
            *own = self.next..self.next.wrapping_add(count);
            self.next = own.end;
        }
    }

    pub(super) fn provide_large(&mut self, place: u32) {
        while self.large.len() <= place as usize {
            self.large.push(self.next);
            self.next = self.next.wrapping_add(1);
        }
    }
}

impl Heap {
    /// For an object that is alive.
    pub(crate) fn number_of(&self, index: ObjectIndex) -> u32 {
        let (numbers, value) = (&self.shelves.lock().numbers, index.into());
        match handle::large_place(value) {
            Some(place) => numbers.large[place as usize],
            None => (numbers.by_block[handle::block(value) as usize].start)
                .wrapping_add(handle::slot(value) / SLOT_STEP),
        }
    }
}
