//! Where native code finds what a core has borrowed.

use std::mem::offset_of;

use super::Core;
use crate::base::RawTable;
use crate::machine::World;
use crate::thread::Thread;

pub(crate) const BLOCKS: usize = offset_of!(Core, tables) + offset_of!(Tables, blocks);
pub(crate) const LARGE: usize = offset_of!(Core, tables) + offset_of!(Tables, large);
pub(crate) const TINTS: usize = offset_of!(Core, tables) + offset_of!(Tables, tints);
pub(crate) const THREADS: usize = offset_of!(Core, tables) + offset_of!(Tables, threads);
pub(crate) const PORTS: usize = offset_of!(Core, ports);
pub(crate) const NURSERY: usize = offset_of!(Core, nursery);

pub(super) struct Tables {
    blocks: RawTable,
    large: RawTable,
    tints: [u32; 4],
    /// Empty while some are not scanned, so that native code reads no register of theirs.
    threads: RawTable,
}

impl Tables {
    pub(super) fn of(world: &World) -> Self {
        let threads = match world.unscanned() {
            Some(_) => RawTable::of::<Thread>(&[]),
            None => world.threads.all().raw_table(),
        };
        let [blocks, large] = world.heap.raw_tables();
        Self { blocks, large, tints: world.heap.tints(), threads }
    }
}
