//! What happens to the heap while the world stands still: marking begins or ends, or the table grows.

use super::block::{Backing, Block};
use super::class::Class;
use super::handle::{BlockIndex, MOST_BLOCKS};
use super::{Census, Heap};
use crate::base::Footprint;
use crate::types::fault::Limit;

const FIRST_BLOCKS: usize = 16;

impl Heap {
    /// The bytes of all blocks and large objects that are not known to be dead.
    pub(crate) fn footprint(&self) -> Footprint {
        let shelves = self.shelves.lock();
        Footprint(shelves.held + shelves.large.held)
    }

    /// The vacant bytes that sweeping has found in blocks of the class with this number.
    pub(crate) fn stocked_bytes(&self, class: u8) -> usize {
        self.shelves.lock().stocked[Class(class).index()].iter().map(|stock| stock.unpaid).sum()
    }

    /// Lets one object be made under [`Tuning::collect_always`](super::Tuning).
    pub(crate) fn permit_object(&mut self) {
        self.shelves.lock().has_permit = true;
    }

    /// Turns every object white.
    pub(crate) fn begin_marking(&mut self) {
        // What died last time has the colour that is about to be black.
        self.sweep_some(usize::MAX);
        self.survivors.iter_mut().for_each(|survivor| *survivor.get_mut() = false);
        self.shelves.lock().large.begin_marking();
        (self.black, self.is_marking) = (self.black.opposite(), true);
    }

    /// Lets all that is white die. The caller must have marked from every root, to the end.
    /// If marking ran out of memory, nothing dies and the run must end.
    pub(crate) fn end_marking(&mut self) -> Option<Census> {
        let census = self.backlog.close()?;
        (self.is_marking, self.epoch) = (false, self.epoch + 1);
        *self.is_sweeping.get_mut() = true;
        let shelves = &mut *self.shelves.lock();
        shelves.stocked.iter_mut().for_each(Vec::clear);
        shelves.large.end_marking(census.large, self.entries.len());
        shelves.vacant.clear();
        for (index, entry) in shelves.blocks.iter_mut().enumerate().rev() {
            if let Some(block) = entry.take_if(|_| !*self.survivors[index].get_mut()) {
                self.sites[index].withdraw();
                shelves.held -= block.bytes();
                match block {
                    Block { backing: Backing::Lent(piece), class, .. }
                        if class != Class::CHANNELS =>
                    {
                        shelves.pieces.give_back(piece)
                    }
                    _ => shelves.dead.push(block),
                }
            }
            match entry {
                None => shelves.vacant.push(index as BlockIndex),
                Some(block) => shelves.unswept[block.class.index()].push(index as BlockIndex),
            }
        }
        Some(census)
    }

    /// Has sweeping give back the memory beyond `bytes` that no block uses. It comes down to that
    /// over several collections, since a heap that has just been larger may well be so again.
    pub(crate) fn keep_spare(&mut self, bytes: usize) {
        let wanted = &mut self.shelves.lock().wanted;
        *wanted = bytes.max(*wanted / 8 * 7);
    }

    pub(crate) fn has_vacant_site(&self) -> bool {
        !self.shelves.lock().vacant.is_empty()
    }

    /// Doubles the table of blocks, unless it is as large as handles allow.
    pub(crate) fn grow_table(&mut self) -> Result<(), Limit> {
        let (len, shelves) = (self.sites.len(), &mut *self.shelves.lock());
        let new_len = (2 * len).clamp(FIRST_BLOCKS, MOST_BLOCKS);
        (self.sites.try_reserve_exact(new_len - len))
            .and(self.survivors.try_reserve_exact(new_len - len))
            .and(shelves.blocks.try_reserve_exact(new_len - len))
            .and(shelves.vacant.try_reserve_exact(new_len))
            .map_err(|_| Limit::SystemMemory)?;
        self.sites.resize_with(new_len, Default::default);
        self.survivors.resize_with(new_len, Default::default);
        shelves.blocks.resize_with(new_len, || None);
        shelves.vacant.splice(0..0, (len as BlockIndex..new_len as BlockIndex).rev());
        Ok(())
    }
}
