//! Where native code finds a thread's fields.

use std::mem::offset_of;

use super::frames::Header;
use super::stack::Stack;
use super::{Frames, Stacks, Thread, Threads, life};
use crate::base::RawTable;

pub(crate) const REGISTERS: i32 = offset_of!(Thread, registers) as i32;
pub(crate) const PC: i32 = offset_of!(Thread, pc) as i32;
pub(crate) const LIFE: i32 = offset_of!(Thread, life) as i32;

const VALUES: usize = offset_of!(Thread, stacks) + offset_of!(Stacks, values);
pub(crate) const VALUE_ITEMS: i32 = (VALUES + offset_of!(Stack, items)) as i32;
pub(crate) const VALUE_COUNT: i32 = (VALUES + offset_of!(Stack, len)) as i32;
pub(crate) const VALUE_CAPACITY: i32 = (VALUES + offset_of!(Stack, capacity)) as i32;

const FRAMES: usize = offset_of!(Thread, stacks) + offset_of!(Stacks, frames);
pub(crate) const FRAMES_HEADER: i32 = (FRAMES + offset_of!(Frames, header)) as i32;
pub(crate) const CALL_COUNT: i32 = (FRAMES + offset_of!(Frames, calls)) as i32;
pub(crate) const TOP_SLOT: i32 = (FRAMES + offset_of!(Frames, top)) as i32;

// From that header.
pub(crate) const CALL_CAPACITY: i32 = offset_of!(Header, call_capacity) as i32;
pub(crate) const SLOT_FLOOR: i32 = offset_of!(Header, floor) as i32;
pub(crate) const FIRST_RETURN: i32 = size_of::<Header>() as i32;

// In the life word.
pub(crate) const GENERATION: u64 = life::GENERATION;
pub(crate) const STOPPED: u64 = life::STOPPED;

impl Threads<'_> {
    pub(crate) fn raw_table(self) -> RawTable {
        RawTable::of(self.0)
    }
}
