//! The blocks of a heap, sorted by what they are good for, and how a nursery gets one.
//!
//! After a collection a block is dead or unswept. Sweeping stocks it, if it has room, and a nursery
//! takes it from stock. The lock is held only to move a block, never to sweep, clear or free one.

use std::sync::atomic::Ordering::Relaxed;

use super::block::{BOOKKEEPING_BYTES, Backing, Block, Cursor, Slots};
use super::class::Class;
use super::handle::BlockIndex;
use super::large::Ledger;
use super::numbers::Numbers;
use super::pieces::{Allocation, PIECE_BYTES, Pieces};
use super::{Heap, Tuning};
use crate::base::{Budget, Shortage};

/// A heap's first blocks are this small, so that a short run pays for little.
const LEAST_BLOCK_BYTES: usize = 256;

/// No block takes more than this part of the limit, as each class of each worker needs one.
const BLOCKS_IN_LIMIT: usize = 256;

/// If so many blocks turn out to be full, a new one is taken, so that no allocation takes long.
const MOST_SWEPT: usize = 4;

/// A block with vacant slots from `next` on.
#[derive(Clone, Copy)]
pub(super) struct Stock {
    pub(super) block: BlockIndex,
    pub(super) next: Cursor,
    /// The vacant bytes that have not yet counted towards the next collection.
    pub(super) unpaid: usize,
}

pub(super) struct Shelves {
    /// By index.
    pub(super) blocks: Vec<Option<Block>>,
    /// The indices without a block, the lowest last.
    pub(super) vacant: Vec<BlockIndex>,
    /// By class.
    pub(super) stocked: [Vec<Stock>; Class::COUNT],
    pub(super) unswept: [Vec<BlockIndex>; Class::COUNT],
    /// They no longer count as held, and no handle reaches them.
    pub(super) dead: Vec<Block>,
    pub(super) pieces: Pieces,
    pub(super) large: Ledger,
    pub(super) numbers: Numbers,
    /// The bytes of `blocks`.
    pub(super) held: usize,
    /// How many bytes of spare pieces are worth keeping.
    pub(super) wanted: usize,
    /// For [`Tuning::collect_always`](super::Tuning): whether one object may be made.
    pub(super) has_permit: bool,
    largest_block: usize,
}

impl Shelves {
    pub(super) fn new(tuning: Tuning, limit: usize) -> Self {
        Self {
            blocks: Vec::new(),
            vacant: Vec::new(),
            stocked: std::array::from_fn(|_| Vec::new()),
            unswept: std::array::from_fn(|_| Vec::new()),
            dead: Vec::new(),
            pieces: Pieces::default(),
            large: Ledger::default(),
            numbers: Numbers::default(),
            held: 0,
            wanted: 0,
            has_permit: false,
            largest_block: (limit / BLOCKS_IN_LIMIT).min(tuning.largest_block),
        }
    }

    /// Blocks grow with the heap, until they are whole pieces.
    fn next_block_bytes(&self, class: Class) -> usize {
        let wanted = if self.pieces.has_spare() { PIECE_BYTES } else { self.held / 4 };
        match wanted.max(LEAST_BLOCK_BYTES).min(self.largest_block) {
            PIECE_BYTES => PIECE_BYTES,
            bytes => (bytes / class.stride()).max(1) * class.stride(),
        }
    }

    fn slots(&self, block: BlockIndex) -> Slots {
        self.blocks[block as usize].as_ref().expect("only blocks are on a shelf").slots
    }
}

impl Drop for Shelves {
    fn drop(&mut self) {
        for block in self.blocks.drain(..).flatten().chain(self.dead.drain(..)) {
            // SAFETY: the heap is gone.
            unsafe { block.dismantle() };
        }
    }
}

impl Heap {
    /// Vacant slots of `class`, which are then the caller's alone.
    pub(super) fn take_stock(
        &self,
        class: Class,
        budget: &mut Budget<'_>,
    ) -> Result<(Stock, Slots), Shortage> {
        for _ in 0..MOST_SWEPT {
            let mut shelves = self.shelves.lock();
            if let Some(&stock) = shelves.stocked[class.index()].last() {
                let lacking = Shortage::Slots { class: class.0, bytes: stock.unpaid };
                budget.reuse(stock.unpaid).map_err(|_| lacking)?;
                shelves.stocked[class.index()].pop();
                self.note_survivor(stock.block);
                return Ok((stock, shelves.slots(stock.block)));
            }
            let Some(block) = shelves.unswept[class.index()].pop() else { break };
            let slots = shelves.slots(block);
            drop(shelves);
            self.sweep(block, class, slots);
        }
        self.add_block(class, budget)
    }

    fn add_block(&self, class: Class, budget: &mut Budget<'_>) -> Result<(Stock, Slots), Shortage> {
        let bytes = self.shelves.lock().next_block_bytes(class);
        let index = self.shelves.lock().vacant.pop().ok_or(Shortage::Blocks)?;
        let made = match budget.charge(bytes + BOOKKEEPING_BYTES) {
            Ok(()) => self.make_block(class, bytes).ok_or(Shortage::System),
            Err(Shortage::Bytes(bytes)) => Err(Shortage::Slots { class: class.0, bytes }),
            Err(other) => Err(other),
        };
        let mut shelves = self.shelves.lock();
        let block = made.inspect_err(|_| shelves.vacant.push(index))?;
        let slots = block.slots;
        shelves.numbers.provide(index, slots.count);
        shelves.held += block.bytes();
        shelves.blocks[index as usize] = Some(block);
        self.note_survivor(index);
        // SAFETY: a new block is initialised, and stays until its site is withdrawn.
        unsafe { self.sites[index as usize].publish(slots) };
        Ok((Stock { block: index, next: Cursor::default(), unpaid: 0 }, slots))
    }

    fn make_block(&self, class: Class, bytes: usize) -> Option<Block> {
        // The dead no longer count, so they should be gone before their room is used again.
        self.free_dead_block();
        let piece = (bytes == PIECE_BYTES).then(|| self.shelves.lock().pieces.take()).flatten();
        let own = || Allocation::zeroed(bytes).map(Backing::Own);
        Some(Block::of_class(class, piece.map(Backing::Lent).or_else(own)?))
    }

    /// Whether another object may be made before the next collection.
    pub(super) fn check_permit(&self) -> Result<(), Shortage> {
        let is_allowed =
            !self.tuning.collect_always || std::mem::take(&mut self.shelves.lock().has_permit);
        if is_allowed { Ok(()) } else { Err(Shortage::Bytes(0)) }
    }

    #[inline(always)]
    pub(super) fn note_survivor(&self, block: BlockIndex) {
        let survivor = &self.survivors[block as usize];
        // Most are noted already, and a store would take the cache line from other workers.
        if !survivor.load(Relaxed) {
            survivor.store(true, Relaxed);
        }
    }

    #[inline(always)]
    pub(crate) fn is_sweeping(&self) -> bool {
        self.is_sweeping.load(Relaxed)
    }

    /// Sweeps or frees up to so many blocks, and tells whether that was all.
    pub(crate) fn sweep_some(&self, blocks: usize) -> bool {
        let is_done = (0..blocks).any(|_| !self.sweep_one());
        if is_done {
            self.is_sweeping.store(false, Relaxed);
        }
        is_done
    }

    fn sweep_one(&self) -> bool {
        if self.free_dead_block() || self.sweep_entries() {
            return true;
        }
        let mut shelves = self.shelves.lock();
        let mut classes = (0..).map(Class).zip(&mut shelves.unswept);
        let Some((class, block)) = classes.find_map(|(class, shelf)| Some((class, shelf.pop()?)))
        else {
            let wanted = shelves.wanted;
            let surplus = shelves.pieces.take_surplus(wanted);
            drop(shelves);
            return surplus.is_some();
        };
        let slots = shelves.slots(block);
        drop(shelves);
        self.sweep(block, class, slots);
        true
    }

    /// `block` must have been taken from the unswept.
    fn sweep(&self, block: BlockIndex, class: Class, slots: Slots) {
        // SAFETY: so it is the caller's. Marking waits until all is swept, and only while it goes
        // on does a lookup find what is not black.
        let (next, unpaid) = unsafe { slots.sweep(self.black) };
        if unpaid > 0 {
            self.shelves.lock().stocked[class.index()].push(Stock { block, next, unpaid });
        }
    }

    /// Tells whether there was one.
    fn free_dead_block(&self) -> bool {
        let Some(block) = self.shelves.lock().dead.pop() else { return false };
        // SAFETY: its site was withdrawn while the world stood still.
        if let Backing::Lent(piece) = unsafe { block.dismantle() } {
            self.shelves.lock().pieces.give_back(piece);
        }
        true
    }
}
