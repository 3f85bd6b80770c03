//! The table of objects: looking handles up, and choosing its size.

use std::ops::{Range, RangeInclusive};

use super::entry::Entry;
use super::{Bytes, Cells, Census, Channel, ObjectIndex, handle};
use crate::base::{Footprint, prefer_large_pages};
use crate::sync::Mutex;
use crate::types::fault::Limit;
use crate::types::fault::ObjectKind::{self, Array, Buffer, Closure, String, Tuple};
use crate::types::frame::ObjectSummary;

/// Workers take entries in runs of this many.
const RUN: usize = 256;

/// A table doubles at each collection until it has this many entries, however few of them live.
const COMFORTABLE_ENTRIES: usize = 1 << 14;

/// Marking this many words is worth one allocation.
const WORDS_PER_SPARE_ENTRY: usize = 16;

pub(crate) struct Heap {
    pub(super) entries: Vec<Entry>,
    /// Runs that no worker has and that may have vacant entries, the lowest last.
    pub(super) spare: Mutex<Vec<Range<ObjectIndex>>>,
    pub(super) epoch: u64,
    collect_always: bool,
}

impl Heap {
    pub(crate) fn new(collect_always: bool) -> Self {
        Self { entries: Vec::new(), spare: Mutex::default(), epoch: 0, collect_always }
    }

    pub(crate) fn collections(&self) -> u64 {
        self.epoch
    }

    pub(crate) fn footprint(&self) -> Footprint {
        Footprint::of(&self.entries)
    }

    /// What `value` names, if it is a live handle.
    pub(crate) fn kind_of(&self, value: i64) -> Option<ObjectKind> {
        self.find(value, Array..=ObjectKind::Channel).and(handle::kind(value))
    }

    /// The same, with its length. The caller must hold no channel's lock.
    pub(crate) fn summary(&self, value: i64) -> Option<ObjectSummary> {
        let kind = self.kind_of(value)?;
        let length = match kind {
            Closure => self.closure(value)?.len() - 1,
            ObjectKind::Channel => self.channel(value)?.1.lock().buffer.len(),
            _ => self.length(value)?,
        };
        Some(ObjectSummary { kind, length })
    }

    /// The cells of an array or tuple.
    #[inline(always)]
    pub(crate) fn readable_cells(&self, handle: i64) -> Option<Cells<'_>> {
        // SAFETY: objects of these kinds are cells.
        self.find(handle, Array..=Tuple).map(|entry| unsafe { entry.cells() })
    }

    /// The cells of an array.
    #[inline(always)]
    pub(crate) fn writable_cells(&self, handle: i64) -> Option<Cells<'_>> {
        // SAFETY: objects of this kind are cells.
        self.find(handle, Array..=Array).map(|entry| unsafe { entry.cells() })
    }

    /// A closure's address, and then its values.
    #[inline(always)]
    pub(crate) fn closure(&self, handle: i64) -> Option<Cells<'_>> {
        // SAFETY: objects of this kind are cells.
        self.find(handle, Closure..=Closure).map(|entry| unsafe { entry.cells() })
    }

    /// The bytes of a buffer or string.
    #[inline(always)]
    pub(crate) fn readable_bytes(&self, handle: i64) -> Option<Bytes<'_>> {
        // SAFETY: objects of these kinds are bytes.
        self.find(handle, Buffer..=String).map(|entry| unsafe { entry.bytes() })
    }

    /// The bytes of a buffer.
    #[inline(always)]
    pub(crate) fn writable_bytes(&self, handle: i64) -> Option<Bytes<'_>> {
        // SAFETY: objects of this kind are bytes.
        self.find(handle, Buffer..=Buffer).map(|entry| unsafe { entry.bytes() })
    }

    /// The length of an array, tuple, buffer or string.
    #[inline(always)]
    pub(crate) fn length(&self, handle: i64) -> Option<usize> {
        let cells = self.readable_cells(handle).map(Cells::len);
        cells.or_else(|| self.readable_bytes(handle).map(Bytes::len))
    }

    #[inline(always)]
    pub(crate) fn channel(&self, handle: i64) -> Option<(ObjectIndex, &Channel)> {
        let entry = self.find(handle, ObjectKind::Channel..=ObjectKind::Channel)?;
        // SAFETY: the kind says so.
        Some((handle::index(handle), unsafe { entry.channel() }))
    }

    /// The channel that a blocked thread names, and so keeps alive.
    pub(crate) fn channel_at(&self, index: ObjectIndex) -> &Channel {
        let found = self.channel(self.entries[index as usize].key());
        found.expect("a channel lives while a thread waits on it").1
    }

    #[inline(always)]
    pub(super) fn find(&self, value: i64, kinds: RangeInclusive<ObjectKind>) -> Option<&Entry> {
        let entry = self.entries.get(handle::index(value) as usize)?;
        (entry.key() == value && handle::is_among(value, kinds)).then_some(entry)
    }

    /// Adds entries, up to `max_bytes` worth, so that the next collection is as far away as this
    /// one was long.
    pub(crate) fn grow(&mut self, census: &Census, max_bytes: usize) -> Result<Footprint, Limit> {
        let (before, len) = (self.footprint(), self.entries.len());
        let wanted = self.fitting_size(census).min(ObjectIndex::MAX as usize);
        let more = wanted.saturating_sub(len).min(max_bytes / size_of::<Entry>());
        self.entries.try_reserve_exact(more).map_err(|_| Limit::SystemMemory)?;
        prefer_large_pages(self.entries.as_ptr().cast(), (len + more) * size_of::<Entry>());
        self.entries.resize_with(len + more, Entry::vacant);
        self.offer_entries();
        Ok(Footprint(self.footprint().0 - before.0))
    }

    /// Drops vacant entries from the end, if there are far too many or memory is short.
    pub(crate) fn shrink(&mut self, census: &Census, under_pressure: bool) {
        let fitting = self.fitting_size(census);
        if under_pressure || self.entries.len() > 4 * fitting {
            let kept = if under_pressure { census.live + census.live / 6 + RUN } else { fitting };
            self.entries.truncate(kept.max(census.end));
            self.entries.shrink_to_fit();
        }
        self.offer_entries();
    }

    /// Whether so few entries are vacant that the run would do little else than collect.
    pub(crate) fn is_cramped(&self, census: &Census) -> bool {
        self.entries.len() - census.live <= census.live / 8
    }

    fn fitting_size(&self, census: &Census) -> usize {
        let least_spare =
            if self.collect_always { 1 } else { census.words / WORDS_PER_SPARE_ENTRY };
        let young = if self.collect_always { 0 } else { 2 * self.entries.len() };
        let size = census.live + least_spare.max(2 * census.live.min(1 << 18)).max(census.live);
        size.max(young.min(COMFORTABLE_ENTRIES)).max(RUN)
    }

    fn offer_entries(&mut self) {
        let len = self.entries.len();
        let run = |start: usize, count: usize| {
            start as ObjectIndex..(start + count).min(len) as ObjectIndex
        };
        *self.spare.lock() = if self.collect_always {
            let vacant = self.entries.iter().position(|entry| entry.key() == 0);
            vacant.map(|start| run(start, 1)).into_iter().collect()
        } else {
            (0..len).step_by(RUN).rev().map(|start| run(start, RUN)).collect()
        };
    }
}
