//! The bits of a handle, from the top: `01`, the kind (3), the epoch (23), zeros (4) and the index
//! (32). An even index is a block (19) and a slot in it (13), so slots are numbered in twos. An odd
//! one is a place in the table of [large](super::large) objects.
//!
//! The tag keeps everyday numbers from looking like handles to the collector. The epoch is the
//! number of collections before the object was made. A slot is only reused after a collection,
//! so a stale handle differs from the new one.

use crate::types::fault::ObjectKind;

/// The low half of a handle.
pub(crate) type ObjectIndex = u32;

pub(super) type BlockIndex = u32;

pub(super) const SLOT_BITS: u32 = 13;
/// From one slot's number to the next.
pub(super) const SLOT_STEP: u32 = 2;
pub(super) const EPOCH_SHIFT: u32 = 36;
pub(super) const KIND_SHIFT: u32 = 59;
pub(super) const MOST_BLOCKS: usize = 1 << (ObjectIndex::BITS - SLOT_BITS);
const TAG: u64 = 0b01_000;
const EPOCHS: u64 = 1 << (KIND_SHIFT - EPOCH_SHIFT);

const KINDS: [ObjectKind; 6] = {
    use ObjectKind::*;
    [Array, Tuple, Buffer, String, Closure, Channel]
};

/// What the handles in a block have in common. Adding [`kind_bits`] and a slot completes one.
pub(super) fn stem(epoch: u64, block: BlockIndex) -> u64 {
    (epoch % EPOCHS) << EPOCH_SHIFT | u64::from(block) << SLOT_BITS
}

/// The same for the large object in `place`, which has no slot.
pub(super) fn large_stem(epoch: u64, place: u32) -> u64 {
    stem(epoch, 0) | u64::from(place) << 1 | 1
}

/// With the zeros, so that a value that lacks them is beyond the table.
#[inline(always)]
pub(super) fn large_place(value: i64) -> Option<u64> {
    (value & 1 == 1).then_some((value.cast_unsigned() % (1 << EPOCH_SHIFT)) >> 1)
}

#[inline(always)]
pub(super) const fn kind_bits(kind: ObjectKind) -> u64 {
    (TAG + kind as u64) << KIND_SHIFT
}

#[inline(always)]
pub(crate) fn index(handle: i64) -> ObjectIndex {
    handle as ObjectIndex
}

/// With the zeros too.
#[inline(always)]
pub(super) fn block(value: i64) -> BlockIndex {
    ((value.cast_unsigned() % (1 << EPOCH_SHIFT)) >> SLOT_BITS) as BlockIndex
}

#[inline(always)]
pub(super) fn slot(value: i64) -> u32 {
    value as u32 % (1 << SLOT_BITS)
}

/// The kind that `value` claims to be, if it looks like a handle at all.
#[inline(always)]
pub(super) fn kind(value: i64) -> Option<ObjectKind> {
    KINDS.get((value.cast_unsigned() >> KIND_SHIFT).wrapping_sub(TAG) as usize).copied()
}

/// Whether the handle of an array or a buffer is really that of a tuple or a string.
#[inline(always)]
pub(super) fn is_read_only(handle: i64) -> bool {
    handle >> KIND_SHIFT & 1 == 1
}
