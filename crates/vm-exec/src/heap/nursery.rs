//! Making objects.

use std::ops::Range;
use std::sync::atomic::{AtomicI64, AtomicU8};

use super::entry::{Entry, Shape};
use super::{Channel, Heap, ObjectIndex, handle};
use crate::base::{Budget, Shortage};
use crate::types::fault::ObjectKind;

/// A run of entries that only one worker fills. Dropping it gives back what is left.
pub(crate) struct Nursery<'w> {
    heap: &'w Heap,
    run: Range<ObjectIndex>,
}

impl<'w> Nursery<'w> {
    pub(crate) fn new(heap: &'w Heap) -> Self {
        Self { heap, run: 0..0 }
    }

    /// An array, tuple or closure of `length` cells: `first` if there is one, `values`, and zeros.
    #[inline(always)]
    pub(crate) fn cells(
        &mut self,
        kind: ObjectKind,
        length: usize,
        first: Option<i64>,
        values: &[i64],
        budget: &mut Budget<'_>,
    ) -> Result<i64, Shortage> {
        assert!(matches!(Shape::of(kind), Shape::Cells));
        let entry = self.vacant_entry()?;
        // SAFETY: the entry is vacant and in this nursery, and is filled as `kind` says.
        unsafe {
            entry.fill::<AtomicI64>(length, budget)?;
            entry.cells().copy_at(0, first.as_slice());
            entry.cells().copy_at(first.as_slice().len(), values);
            Ok(self.publish(entry, kind))
        }
    }

    /// A buffer or string of `length` bytes: `text`, and then zeros.
    pub(crate) fn bytes(
        &mut self,
        kind: ObjectKind,
        length: usize,
        text: &[u8],
        budget: &mut Budget<'_>,
    ) -> Result<i64, Shortage> {
        assert!(matches!(Shape::of(kind), Shape::Bytes));
        let entry = self.vacant_entry()?;
        // SAFETY: the entry is vacant and in this nursery, and is filled as `kind` says.
        unsafe {
            entry.fill::<AtomicU8>(length, budget)?;
            entry.bytes().copy_at(0, text);
            Ok(self.publish(entry, kind))
        }
    }

    pub(crate) fn channel(
        &mut self,
        capacity: usize,
        budget: &mut Budget<'_>,
    ) -> Result<i64, Shortage> {
        let entry = self.vacant_entry()?;
        budget.charge(size_of::<Channel>())?;
        // SAFETY: the entry is vacant and in this nursery, and is filled as the kind says.
        unsafe {
            entry.fill_channel(Box::new(Channel::new(capacity)));
            Ok(self.publish(entry, ObjectKind::Channel))
        }
    }

    /// Moves the start of the run on to a vacant entry.
    #[inline(always)]
    fn vacant_entry(&mut self) -> Result<&'w Entry, Shortage> {
        match self.heap.entries.get(self.run.start as usize) {
            Some(entry) if !self.run.is_empty() && entry.key() == 0 => Ok(entry),
            _ => self.search(),
        }
    }

    #[inline(never)]
    fn search(&mut self) -> Result<&'w Entry, Shortage> {
        loop {
            let entries = &self.heap.entries[self.run.start as usize..self.run.end as usize];
            if let Some(skipped) = entries.iter().position(|entry| entry.key() == 0) {
                self.run.start += skipped as ObjectIndex;
                return Ok(&entries[skipped]);
            }
            self.run = 0..0;
            self.run = self.heap.spare.lock().pop().ok_or(Shortage::Objects)?;
        }
    }

    /// # Safety
    /// `entry` must be the first of the run, filled in the shape of `kind`.
    #[inline(always)]
    unsafe fn publish(&mut self, entry: &Entry, kind: ObjectKind) -> i64 {
        let handle = handle::new(kind, self.heap.epoch, self.run.start);
        self.run.start += 1;
        // SAFETY: passed on to the caller.
        unsafe { entry.publish(handle) };
        handle
    }
}

impl Drop for Nursery<'_> {
    fn drop(&mut self) {
        if !self.run.is_empty() {
            self.heap.spare.lock().push(self.run.clone());
        }
    }
}
