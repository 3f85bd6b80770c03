//! The part of a run's state that moves or grows only while no thread runs.
//!
//! Running a thread takes `&World`. Collecting and growing a table take `&mut World`, so the
//! borrow checker sees to it that no engine holds a pointer into what they change.

use super::Machine;
use crate::base::{Memory, Shortage};
use crate::heap::Heap;
use crate::thread::ThreadTable;
use crate::types::fault::Limit;
use crate::types::options::Options;

pub(crate) struct World {
    pub(crate) threads: ThreadTable,
    pub(crate) heap: Heap,
    pub(crate) memory: Memory,
}

impl World {
    /// A world with only the main thread in it.
    pub(crate) fn new(options: &Options) -> Self {
        let threads = ThreadTable::new(options.max_threads);
        let memory = Memory::new(options.max_memory, threads.footprint().0);
        Self { threads, heap: Heap::new(options.stress.collect_always), memory }
    }

    /// Provides what an instruction lacked, or names the limit that forbids it.
    pub(crate) fn relieve(&mut self, shortage: Shortage, machine: &Machine) -> Result<(), Limit> {
        match shortage {
            Shortage::Threads => self.add_threads(machine),
            Shortage::Objects => self.add_objects(machine),
            Shortage::Bytes(bytes) => self.free_bytes(bytes, machine),
            Shortage::System => Err(Limit::SystemMemory),
        }
    }

    fn add_threads(&mut self, machine: &Machine) -> Result<(), Limit> {
        let wanted = self.threads.next_growth()?;
        if self.memory.room() < wanted.0 {
            self.free_bytes(ThreadTable::LEAST_GROWTH.0, machine)?;
        }
        // Half of the room is left for what the new threads will allocate.
        let added = self.threads.grow(wanted.0.min(self.memory.room() / 2))?;
        self.memory.set_aside(added.0);
        Ok(())
    }

    fn add_objects(&mut self, machine: &Machine) -> Result<(), Limit> {
        let census = self.collect(machine, 0);
        let added = self.heap.grow(&census, self.memory.room() / 4 * 3)?;
        self.memory.set_aside(added.0);
        if self.heap.is_cramped(&census) { Err(self.out_of_memory()) } else { Ok(()) }
    }

    fn free_bytes(&mut self, bytes: usize, machine: &Machine) -> Result<(), Limit> {
        let census = self.collect(machine, bytes);
        // With less room than this, the run would do little else than collect.
        let working_room = census.cost().min(self.memory.limit() / 8);
        let enough = self.memory.room() >= bytes.max(working_room);
        if enough { Ok(()) } else { Err(self.out_of_memory()) }
    }

    fn out_of_memory(&self) -> Limit {
        Limit::Memory(self.memory.limit())
    }
}
