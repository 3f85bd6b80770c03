//! Where native code finds the tables that a core has borrowed.

use std::mem::offset_of;

use super::Core;
use crate::runtime::World;

pub(crate) const OBJECTS: usize = offset_of!(Core, tables) + offset_of!(Tables, objects);
pub(crate) const THREADS: usize = offset_of!(Core, tables) + offset_of!(Tables, threads);

pub(super) struct Tables {
    objects: RawTable,
    threads: RawTable,
}

/// A slice, with its fields in known places.
#[repr(C)]
pub(crate) struct RawTable {
    pub(crate) first: *const u8,
    pub(crate) count: usize,
}

impl RawTable {
    pub(crate) fn of<T>(items: &[T]) -> Self {
        Self { first: items.as_ptr().cast(), count: items.len() }
    }
}

impl Tables {
    pub(super) fn of(world: &World) -> Self {
        Self { objects: world.heap.raw_table(), threads: world.threads.all().raw_table() }
    }
}
