//! The bits of a handle, from the top: `01`, the kind (3), the epoch (23), the block (24) and the
//! slot (12). No block's number needs more than 20.
//!
//! The tag keeps everyday numbers from looking like handles to the collector. The epoch is the
//! number of collections before the object was made. A slot is only reused after a collection,
//! so a stale handle differs from the new one.

use crate::types::fault::ObjectKind;

/// An object's block and slot: the low half of its handle.
pub(crate) type ObjectIndex = u32;

pub(super) type BlockIndex = u32;

pub(super) const SLOT_BITS: u32 = 12;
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

#[inline(always)]
pub(super) const fn kind_bits(kind: ObjectKind) -> u64 {
    (TAG + kind as u64) << KIND_SHIFT
}

#[inline(always)]
pub(crate) fn index(handle: i64) -> ObjectIndex {
    handle as ObjectIndex
}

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
