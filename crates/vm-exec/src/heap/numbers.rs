//! What reports call objects: numbers that count on from one block to the next.

use std::ops::Range;

use super::handle::{self, BlockIndex, SLOT_BITS};
use super::{Heap, ObjectIndex};

/// The numbers that each place in the table has for the slots of its block.
#[derive(Default)]
pub(super) struct Numbers {
    by_block: Vec<Range<u32>>,
    next: u32,
}

impl Numbers {
    /// A place keeps its numbers. If they are ever too few, it gets enough for any block.
    pub(super) fn provide(&mut self, block: BlockIndex, slots: u32) {
        self.by_block.resize(self.by_block.len().max(block as usize + 1), 0..0);
        let own = &mut self.by_block[block as usize];
        if own.len() < slots as usize {
            let count = if own.start == own.end { slots } else { 1 << SLOT_BITS };
            *own = self.next..self.next.wrapping_add(count);
            self.next = own.end;
        }
    }
}

impl Heap {
    /// For an object that is alive.
    pub(crate) fn number_of(&self, index: ObjectIndex) -> u32 {
        let (block, slot) = (handle::block(index.into()), handle::slot(index.into()));
        self.shelves.lock().numbers.by_block[block as usize].start.wrapping_add(slot)
    }
}
