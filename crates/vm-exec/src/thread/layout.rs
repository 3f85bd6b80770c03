//! Where native code finds a thread's fields.

use std::mem::offset_of;

use super::{Stack, Stacks, Thread, Threads, life};
use crate::base::RawTable;

pub(crate) const REGISTERS: i32 = offset_of!(Thread, registers) as i32;
pub(crate) const PC: i32 = offset_of!(Thread, pc) as i32;
pub(crate) const LIFE: i32 = offset_of!(Thread, life) as i32;
pub(crate) const VALUES: i32 = (offset_of!(Thread, stacks) + offset_of!(Stacks, values)) as i32;
pub(crate) const CALLS: i32 = (offset_of!(Thread, stacks) + offset_of!(Stacks, calls)) as i32;

// A stack is `repr(C)`, so these hold for any type of item.
pub(crate) const STACK_ITEMS: i32 = offset_of!(Stack<i64>, items) as i32;
pub(crate) const STACK_LEN: i32 = offset_of!(Stack<i64>, len) as i32;
pub(crate) const STACK_CAPACITY: i32 = offset_of!(Stack<i64>, capacity) as i32;

// In the life word.
pub(crate) const GENERATION: u64 = life::GENERATION;
pub(crate) const STOPPED: u64 = life::STOPPED;

impl Threads<'_> {
    pub(crate) fn raw_table(self) -> RawTable {
        RawTable::of(self.0)
    }
}
