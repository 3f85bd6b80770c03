//! Where native code finds objects, and room for new ones.

use std::mem::offset_of;

use super::block::{Cursor, Site};
pub(crate) use super::class::Class;
use super::header::Header;
pub(crate) use super::header::Shape;
use super::large::Entry;
use super::nursery::Run;
use super::{Heap, Nursery, handle};
use crate::base::RawTable;
use crate::types::fault::ObjectKind;

// In a handle.
pub(crate) const SLOT_BITS: u32 = handle::SLOT_BITS;
pub(crate) const EPOCH_SHIFT: u32 = handle::EPOCH_SHIFT;
pub(crate) const READ_ONLY: i64 = 1 << handle::KIND_SHIFT;

pub(crate) const SITE_BYTES: usize = size_of::<Site>();
pub(crate) const SITE_FIRST: i32 = offset_of!(Site, first) as i32;
pub(crate) const SITE_STRIDE: i32 = offset_of!(Site, stride) as i32;
pub(crate) const SITE_COUNT: i32 = offset_of!(Site, count) as i32;

pub(crate) const ENTRY_BYTES: usize = size_of::<Entry>();
pub(crate) const ENTRY_CONTENTS: i32 = offset_of!(Entry, contents) as i32;

pub(crate) const HEADER_BYTES: i32 = size_of::<Header>() as i32;
pub(crate) const LONG: u32 = Header::LONG;

pub(crate) const RUN_NEXT: i32 = offset_of!(Run, next) as i32;
pub(crate) const RUN_END: i32 = offset_of!(Run, end) as i32;
pub(crate) const RUN_FIRST: i32 = offset_of!(Run, first) as i32;
pub(crate) const RUN_STEM: i32 = offset_of!(Run, stem) as i32;
pub(crate) const RUN_HEADER: i32 = offset_of!(Run, header) as i32;
pub(crate) const OFFSET_SHIFT: u32 = Cursor::OFFSET_SHIFT;

pub(crate) fn kind_bits(kind: ObjectKind) -> i64 {
    handle::kind_bits(kind).cast_signed()
}

/// What completes a run's header.
pub(crate) fn header_bits(kind: ObjectKind, length: u32) -> i64 {
    Header::particulars(kind, length as usize).cast_signed()
}

impl Class {
    /// Where in a nursery its run is.
    pub(crate) fn run_offset(self) -> usize {
        offset_of!(Nursery, runs) + self.index() * size_of::<Run>()
    }

    /// What moves a run's cursor on by one slot.
    pub(crate) fn step(self) -> u32 {
        Cursor::step(self.stride())
    }
}

impl Heap {
    /// That of blocks, and that of large objects. Their counts are in bytes.
    pub(crate) fn raw_tables(&self) -> [RawTable; 2] {
        [
            RawTable { count: size_of_val(self.sites.as_slice()), ..RawTable::of(&self.sites) },
            RawTable { count: size_of_val(self.entries.as_slice()), ..RawTable::of(&self.entries) },
        ]
    }

    /// By shape: the bits in which the high half of a black header differs from its handle's.
    pub(crate) fn tints(&self) -> [u32; 4] {
        Shape::ALL.map(|shape| self.black.with(shape))
    }
}
