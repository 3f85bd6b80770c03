//! The bits of a handle: `01`, the kind (3 bits), the epoch (27 bits), the index (32 bits).
//!
//! The tag keeps everyday numbers from looking like handles to the collector. The epoch is the
//! number of collections before the object was made. An entry is only reused after a collection,
//! so a stale handle differs from the new one.

use std::ops::RangeInclusive;

use crate::types::fault::ObjectKind;

/// An object's place in the heap's table.
pub(crate) type ObjectIndex = u32;

pub(super) const KIND_SHIFT: u32 = 59;
pub(super) const TAG: u64 = 0b01_000;
const EPOCHS: u64 = 1 << (KIND_SHIFT - ObjectIndex::BITS);

const KINDS: [ObjectKind; 6] = {
    use ObjectKind::*;
    [Array, Tuple, Buffer, String, Closure, Channel]
};

#[inline(always)]
pub(super) fn new(kind: ObjectKind, epoch: u64, index: ObjectIndex) -> i64 {
    let bits = (TAG + kind as u64) << KIND_SHIFT | (epoch % EPOCHS) << ObjectIndex::BITS;
    (bits | u64::from(index)).cast_signed()
}

#[inline(always)]
pub(crate) fn index(handle: i64) -> ObjectIndex {
    handle as ObjectIndex
}

/// The kind that `value` claims to be, if it looks like a handle at all.
#[inline(always)]
pub(super) fn kind(value: i64) -> Option<ObjectKind> {
    KINDS.get((value.cast_unsigned() >> KIND_SHIFT).wrapping_sub(TAG) as usize).copied()
}

#[inline(always)]
pub(super) fn is_among(value: i64, kinds: RangeInclusive<ObjectKind>) -> bool {
    let (first, last) = (*kinds.start() as u64, *kinds.end() as u64);
    (TAG + first..=TAG + last).contains(&(value.cast_unsigned() >> KIND_SHIFT))
}
