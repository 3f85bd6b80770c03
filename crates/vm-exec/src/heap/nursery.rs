//! Making objects. They are black from the start, since all that a thread can put in is marked.

use std::ptr::NonNull;
use std::sync::atomic::{AtomicU64, Ordering};

use super::block::Cursor;
use super::class::{Class, WORD};
use super::header::{Header, Shape};
use super::shelves::Stock;
use super::{Channel, Heap, handle};
use crate::base::{Budget, Shortage};
use crate::types::fault::ObjectKind;

/// For each class, a block that only one worker fills. Dropping it gives back what is left.
pub(crate) struct Nursery<'w> {
    heap: &'w Heap,
    pub(super) runs: [Run; Class::COUNT],
    /// Set whenever it fetches a block.
    pub(crate) has_refilled: bool,
}

/// The vacant slots of a block from `next` on, which are none unless that is before `end`.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub(super) next: Cursor,
    pub(super) end: Cursor,
    pub(super) first: NonNull<u8>,
    /// What its objects have in common: see [`handle::stem`] and [`Header::blank`].
    pub(super) stem: u64,
    #[cfg_attr(not(feature = "jit"), expect(dead_code, reason = "only native code reads it"))]
    pub(super) header: u64,
}

impl<'w> Nursery<'w> {
    pub(crate) fn new(heap: &'w Heap) -> Self {
        let (next, end) = Default::default();
        let empty = Run { next, end, first: NonNull::dangling(), stem: 0, header: 0 };
        Self { heap, runs: [empty; Class::COUNT], has_refilled: false }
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
        assert!(matches!(Shape::of(kind), Shape::Cells | Shape::Closure));
        assert!(first.as_slice().len() + values.len() <= length);
        let slot = self.slot(length, length, budget)?;
        // SAFETY: the slot has room for `length` cells, and is filled as `kind` says.
        unsafe {
            for (index, &value) in first.iter().chain(values).enumerate() {
                // Volatile, or a few cells would cost a call of `memcpy`.
                slot.contents.cast::<i64>().add(index).write_volatile(value);
            }
            Ok(self.publish(slot, kind, length))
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
        assert!(Shape::of(kind) == Shape::Bytes && text.len() <= length);
        let slot = self.slot(length, length.div_ceil(WORD), budget)?;
        // SAFETY: the slot has room for `length` bytes, and is filled as `kind` says.
        unsafe {
            slot.contents.copy_from_nonoverlapping(text.as_ptr(), text.len());
            Ok(self.publish(slot, kind, length))
        }
    }

    pub(crate) fn channel(
        &mut self,
        capacity: usize,
        budget: &mut Budget<'_>,
    ) -> Result<i64, Shortage> {
        let slot = self.slot_of_class(Class::CHANNELS, budget)?;
        // SAFETY: the slot is one for a channel, and is filled with one.
        unsafe {
            slot.contents.cast::<Channel>().write(Channel::new(capacity));
            Ok(self.publish(slot, ObjectKind::Channel, 0))
        }
    }

    /// For `length` items that take so many `words`.
    #[inline(always)]
    fn slot(
        &mut self,
        length: usize,
        words: usize,
        budget: &mut Budget<'_>,
    ) -> Result<VacantSlot, Shortage> {
        match Class::holding(words) {
            Some(class) => self.slot_of_class(class, budget),
            None => self.large_slot(length, words, budget),
        }
    }

    #[inline(always)]
    fn slot_of_class(
        &mut self,
        class: Class,
        budget: &mut Budget<'_>,
    ) -> Result<VacantSlot, Shortage> {
        if self.runs[class.index()].next >= self.runs[class.index()].end {
            self.refill(class, budget)?;
        }
        let run = &mut self.runs[class.index()];
        // SAFETY: the cursor is on a vacant slot of the run's block.
        let (start, skip) = unsafe {
            let start = run.first.add(run.next.offset()).cast::<AtomicU64>();
            (start, start.as_ref().load(Ordering::Relaxed) as u32)
        };
        let name = run.stem + u64::from(run.next.slot());
        run.next.0 += Cursor::step(class.stride()) + skip;
        Ok(VacantSlot { start, contents: start.as_ptr().wrapping_add(1).cast(), name })
    }

    #[cold]
    #[inline(never)]
    fn refill(&mut self, class: Class, budget: &mut Budget<'_>) -> Result<(), Shortage> {
        self.heap.check_permit()?;
        let (Stock { block, next, .. }, slots) = self.heap.take_stock(class, budget)?;
        let end = if self.heap.tuning.collect_always { Cursor(next.0 + 1) } else { slots.end() };
        let stem = handle::stem(self.heap.epoch, block);
        let header = Header::blank(stem, self.heap.black);
        self.runs[class.index()] = Run { next, end, first: slots.first, stem, header };
        self.has_refilled = true;
        Ok(())
    }

    #[inline(never)]
    fn large_slot(
        &mut self,
        length: usize,
        words: usize,
        budget: &mut Budget<'_>,
    ) -> Result<VacantSlot, Shortage> {
        self.heap.check_permit()?;
        let (place, entry) = self.heap.take_entry(length, words, budget)?;
        let (start, contents) =
            (NonNull::from(&entry.header), entry.contents.load(Ordering::Relaxed));
        Ok(VacantSlot { start, contents, name: handle::large_stem(self.heap.epoch, place) })
    }

    /// Makes the object visible.
    ///
    /// # Safety
    /// `slot` must be filled with `length` items of the shape of `kind`.
    #[inline(always)]
    unsafe fn publish(&self, slot: VacantSlot, kind: ObjectKind, length: usize) -> i64 {
        let header = Header::blank(slot.name, self.heap.black) + Header::particulars(kind, length);
        // SAFETY: the header stays while the heap is borrowed.
        unsafe { slot.start.as_ref() }.store(header, Ordering::Release);
        (handle::kind_bits(kind) + slot.name).cast_signed()
    }
}

impl Drop for Nursery<'_> {
    fn drop(&mut self) {
        for (class, run) in self.runs.iter().enumerate().filter(|(_, run)| run.next < run.end) {
            let stock = Stock { block: handle::block(run.stem as i64), next: run.next, unpaid: 0 };
            self.heap.shelves.lock().stocked[class].push(stock);
        }
    }
}

/// A header and contents of zeros, which are their taker's alone.
#[derive(Clone, Copy)]
struct VacantSlot {
    start: NonNull<AtomicU64>,
    contents: *mut u8,
    /// Its handle, but for the kind.
    name: u64,
}
