//! Where native code finds the tables that a core has borrowed.

use std::mem::offset_of;

use super::Core;
use crate::base::RawTable;
use crate::machine::World;

pub(crate) const OBJECTS: usize = offset_of!(Core, tables) + offset_of!(Tables, objects);
pub(crate) const THREADS: usize = offset_of!(Core, tables) + offset_of!(Tables, threads);

pub(super) struct Tables {
    objects: RawTable,
    threads: RawTable,
}

impl Tables {
    pub(super) fn of(world: &World) -> Self {
        Self { objects: world.heap.raw_table(), threads: world.threads.all().raw_table() }
    }
}
