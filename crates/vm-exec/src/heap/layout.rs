//! Where native code finds objects. An entry starts with its key.

use std::mem::offset_of;

use super::Heap;
use super::entry::{self, Entry};
use super::handle;

pub(crate) const ENTRY_BYTES: usize = size_of::<Entry>();
pub(crate) const LENGTH: i32 = offset_of!(Entry, length) as i32;
pub(crate) const CONTENTS: i32 = offset_of!(Entry, contents) as i32;
pub(crate) const INLINE_BYTES: usize = entry::INLINE_BYTES;
pub(crate) const KIND_SHIFT: u32 = handle::KIND_SHIFT;
pub(crate) const TAG: u64 = handle::TAG;

/// The heap's table, for as long as the heap is borrowed.
#[repr(C)]
pub(crate) struct RawEntries {
    pub(crate) first: *const u8,
    pub(crate) count: usize,
}

impl RawEntries {
    pub(crate) fn of(heap: &Heap) -> Self {
        Self { first: heap.entries.as_ptr().cast(), count: heap.entries.len() }
    }
}
