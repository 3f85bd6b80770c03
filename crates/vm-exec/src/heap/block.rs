//! A block: slots of one class, each a header and then the contents.
//!
//! A vacant slot is all zeros, except that its header may say how far to skip to the next vacant
//! one. So a block of zeros is ready for use, and a new array needs no clearing.

use std::ptr::NonNull;
use std::sync::atomic::{AtomicPtr, AtomicU32, AtomicU64, Ordering};

use super::Channel;
use super::class::{Class, WORD};
use super::handle::SLOT_STEP;
use super::header::{Colour, Header, Shape};
use super::pieces::{Allocation, PIECE_BYTES, Piece};

/// What a block costs in the tables that list it.
pub(super) const BOOKKEEPING_BYTES: usize = 64;

/// Where a block's slots are, for those who look a handle up. `count` is stored last, with
/// `Release`, and is 0 where there is no block. Nothing else changes until the world has stopped.
#[derive(Default)]
#[repr(C)]
pub(super) struct Site {
    pub(super) first: AtomicPtr<u8>,
    /// These two go by the numbers of slots, which come in twos.
    pub(super) stride: AtomicU32,
    pub(super) count: AtomicU32,
}

impl Site {
    /// # Safety
    /// The slots must be initialised, and stay until [`Self::withdraw`] or the site's end.
    pub(super) unsafe fn publish(&self, slots: Slots) {
        self.first.store(slots.first.as_ptr(), Ordering::Relaxed);
        self.stride.store(slots.stride / SLOT_STEP, Ordering::Relaxed);
        self.count.store(slots.count * SLOT_STEP, Ordering::Release);
    }

    pub(super) fn withdraw(&mut self) {
        *self.count.get_mut() = 0;
    }

    #[inline(always)]
    pub(super) fn slot(&self, slot: u32) -> Option<NonNull<AtomicU64>> {
        let slot = slot - slot % SLOT_STEP;
        (slot < self.count.load(Ordering::Acquire)).then(|| {
            let offset = slot * self.stride.load(Ordering::Relaxed);
            // SAFETY: the block has that slot.
            unsafe {
                NonNull::new_unchecked(self.first.load(Ordering::Relaxed).add(offset as usize))
            }
            .cast()
        })
    }
}

/// A place in a block: the offset in the high half and the slot in the low one, so that one
/// addition moves both.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub(super) struct Cursor(pub(super) u32);

impl Cursor {
    pub(super) const OFFSET_SHIFT: u32 = 16;

    /// From one slot to the next.
    #[inline(always)]
    pub(super) fn step(stride: usize) -> u32 {
        const { assert!(PIECE_BYTES >> Self::OFFSET_SHIFT == 0) };
        (stride as u32) << Self::OFFSET_SHIFT | SLOT_STEP
    }

    #[inline(always)]
    pub(super) fn offset(self) -> usize {
        (self.0 >> Self::OFFSET_SHIFT) as usize
    }

    #[inline(always)]
    pub(super) fn slot(self) -> u16 {
        self.0 as u16
    }
}

#[derive(Clone, Copy)]
pub(super) struct Slots {
    pub(super) first: NonNull<u8>,
    pub(super) stride: u32,
    pub(super) count: u32,
}

// SAFETY: it is only an address and two numbers. Whatever uses them is `unsafe`.
unsafe impl Send for Slots {}

impl Slots {
    pub(super) fn end(self) -> Cursor {
        Cursor(self.count * Cursor::step(self.stride as usize))
    }

    /// Empties the slots that are not `black`, and links all vacant ones. Gives the first, and
    /// their bytes.
    ///
    /// # Safety
    /// The block must exist, and nobody else may sweep it or fill it. Nobody may
    /// have looked up an object that is not black.
    pub(super) unsafe fn sweep(self, black: Colour) -> (Cursor, usize) {
        let (stride, step) = (self.stride as usize, Cursor::step(self.stride as usize));
        let (mut next_vacant, mut bytes) = (self.end(), 0);
        for cursor in (0..self.count).rev().map(|slot| Cursor(slot * step)) {
            // SAFETY: the slot is in the block, and begins with a header. Only that is read by
            // whoever tries a stale handle, so the rest is the caller's.
            unsafe {
                let start = self.first.add(cursor.offset());
                let word = start.cast::<AtomicU64>().as_ref();
                let header = Header(word.load(Ordering::Relaxed));
                if header.colour() == black {
                    continue;
                }
                if !header.is_vacant() {
                    if header.shape() == Shape::Channel {
                        start.add(WORD).cast::<Channel>().drop_in_place();
                    }
                    start.add(WORD).write_bytes(0, stride - WORD);
                }
                word.store((next_vacant.0 - cursor.0 - step).into(), Ordering::Relaxed);
            }
            (next_vacant, bytes) = (cursor, bytes + stride);
        }
        (next_vacant, bytes)
    }
}

pub(super) enum Backing {
    Own(Allocation),
    Lent(Piece),
}

pub(super) struct Block {
    pub(super) class: Class,
    pub(super) slots: Slots,
    pub(super) backing: Backing,
}

impl Block {
    /// Vacant slots of `class` throughout `backing`, which must hold at least one.
    pub(super) fn of_class(class: Class, backing: Backing) -> Self {
        let (first, bytes) = match &backing {
            Backing::Own(memory) => (memory.start(), memory.bytes().min(PIECE_BYTES)),
            Backing::Lent(piece) => {
                // SAFETY: the piece has that size, and is this block's alone.
                unsafe { piece.start().write_bytes(0, PIECE_BYTES) };
                (piece.start(), PIECE_BYTES)
            }
        };
        let (stride, count) = (class.stride() as u32, (bytes / class.stride()) as u32);
        Self { class, slots: Slots { first, stride, count }, backing }
    }

    /// What it counts as against the limit.
    pub(super) fn bytes(&self) -> usize {
        BOOKKEEPING_BYTES
            + match &self.backing {
                Backing::Own(memory) => memory.bytes(),
                Backing::Lent(_) => PIECE_BYTES,
            }
    }

    /// Drops the channels in it, if any.
    ///
    /// # Safety
    /// No handle may reach the block any more.
    pub(super) unsafe fn dismantle(self) -> Backing {
        if self.class == Class::CHANNELS {
            for slot in 0..self.slots.count {
                // SAFETY: the block is the caller's alone, and a slot in use holds a channel.
                unsafe {
                    let start = self.slots.first.add((slot * self.slots.stride) as usize);
                    if !Header(start.cast().read()).is_vacant() {
                        start.add(WORD).cast::<Channel>().drop_in_place();
                    }
                }
            }
        }
        self.backing
    }
}
