//! The part of a run's state that moves or grows only while no thread runs.
//!
//! Running a thread takes `&World`. Freeing objects and growing a table take `&mut World`, so the
//! borrow checker sees to it that no engine holds a pointer into what they change.

use super::Machine;
use super::collect::Cycle;
use super::pace::Pace;
use crate::base::{Memory, Shortage};
use crate::heap::{Heap, Tuning};
use crate::thread::ThreadTable;
use crate::types::fault::Limit;
use crate::types::options::Options;

pub(crate) struct World {
    pub(crate) threads: ThreadTable,
    pub(crate) heap: Heap,
    pub(crate) memory: Memory,
    pub(crate) pace: Pace,
    pub(super) cycle: Cycle,
}

impl World {
    /// A world with only the main thread in it.
    pub(crate) fn new(options: &Options) -> Self {
        let (threads, tuning) =
            (ThreadTable::new(options.max_threads), Tuning::under(options.stress));
        let memory = Memory::new(options.max_memory, threads.footprint().0, tuning.least_headroom);
        let heap = Heap::new(tuning, options.max_memory);
        Self { threads, heap, memory, pace: Pace::new(options), cycle: Cycle::default() }
    }

    /// Provides what an instruction lacked, or names the limit that forbids it.
    pub(crate) fn relieve(&mut self, shortage: Shortage, machine: &Machine) -> Result<(), Limit> {
        self.heap.permit_object();
        match shortage {
            Shortage::Threads => self.add_threads(machine),
            Shortage::Blocks => self.add_blocks(machine),
            Shortage::Entries => self.heap.add_entries(),
            Shortage::Bytes(bytes) => self.free_bytes(bytes, None, machine),
            Shortage::Slots { class, bytes } => self.free_bytes(bytes, Some(class), machine),
            Shortage::System => Err(Limit::SystemMemory),
        }
    }

    fn add_threads(&mut self, machine: &Machine) -> Result<(), Limit> {
        let wanted = self.threads.next_growth()?;
        if self.memory.room() < wanted.0 {
            self.free_bytes_now(ThreadTable::LEAST_GROWTH.0, None, machine)?;
        }
        // Half of the room is left for what the new threads will allocate.
        let added = self.threads.grow(wanted.0.min(self.memory.room() / 2))?;
        self.memory.set_in_use(self.memory.in_use().saturating_add(added.0));
        Ok(())
    }

    fn add_blocks(&mut self, machine: &Machine) -> Result<(), Limit> {
        self.heap.grow_table()?;
        if !self.heap.has_vacant_site() {
            self.collect(machine)?;
        }
        if self.heap.has_vacant_site() { Ok(()) } else { Err(Limit::SystemMemory) }
    }

    fn free_bytes(
        &mut self,
        bytes: usize,
        class: Option<u8>,
        machine: &Machine,
    ) -> Result<(), Limit> {
        if !self.can_collect_gradually(bytes) {
            return self.free_bytes_now(bytes, class, machine);
        }
        self.collect_gradually(machine)?;
        self.allow(bytes);
        Ok(())
    }

    fn free_bytes_now(
        &mut self,
        bytes: usize,
        class: Option<u8>,
        machine: &Machine,
    ) -> Result<(), Limit> {
        let census = self.collect(machine)?;
        self.allow(bytes);
        let (room, limit) = (self.memory.room(), self.memory.limit());
        let stocked = class.map_or(0, |class| self.heap.stocked_bytes(class));
        // With less room than this, the run would do little else than collect.
        let working_room = (2 * census.work).min(limit / 8);
        let enough = (stocked > 0 || room >= bytes) && room.saturating_add(stocked) >= working_room;
        if enough { Ok(()) } else { Err(Limit::Memory(limit)) }
    }

    fn allow(&mut self, bytes: usize) {
        self.memory
            .set_allowance(self.memory.allowance().saturating_add(bytes).min(usize::MAX / 2));
    }
}
