//! Where native code finds objects. An entry starts with its key.

use std::mem::offset_of;

use super::Heap;
use super::entry::{self, Entry};
use super::handle;
use crate::base::RawTable;

pub(crate) const ENTRY_BYTES: usize = size_of::<Entry>();
pub(crate) const LENGTH: i32 = offset_of!(Entry, length) as i32;
pub(crate) const CONTENTS: i32 = offset_of!(Entry, contents) as i32;
pub(crate) const INLINE_BYTES: usize = entry::INLINE_BYTES;
pub(crate) const KIND_SHIFT: u32 = handle::KIND_SHIFT;
pub(crate) const TAG: u64 = handle::TAG;

impl Heap {
    pub(crate) fn raw_table(&self) -> RawTable {
        RawTable::of(&self.entries)
    }
}
