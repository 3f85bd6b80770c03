//! Counting memory against the limit.
//!
//! Whatever grows is charged first. Nothing is ever refunded: when the room or the allowance until
//! the next collection is used up, the collector runs and measures what is really in use. So no
//! path that frees memory has any bookkeeping to get wrong.

use std::collections::{TryReserveError, VecDeque};

use smallvec::SmallVec;

use crate::sync::{AtomicUsize, Ordering};

/// Workers take this much at a time, so that they rarely touch the shared counter.
const CREDIT_BYTES: usize = 32 << 10;

/// What the system's allocator adds to each block.
const BLOCK_OVERHEAD_BYTES: usize = 16;

/// A list that grows gets room for at least this many items.
pub(super) const LEAST_CAPACITY: usize = 4;

/// What an instruction lacks. It has had no effect, and can be tried again. Whatever it reserved
/// before must outlast the collection that follows, or near the limit it would never finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shortage {
    /// This many bytes would pass the allowance or the limit.
    Bytes(usize),
    /// The same, for slots of the heap's class with this number.
    Slots { class: u8, bytes: usize },
    /// The heap's table has no place for another block.
    Blocks,
    /// Nor that of large objects.
    Entries,
    /// The thread table has no free slot.
    Threads,
    /// The system refused memory.
    System,
}

impl From<TryReserveError> for Shortage {
    fn from(_: TryReserveError) -> Self {
        Self::System
    }
}

/// Two plain counters that guard no other data, so `Relaxed` throughout.
pub(crate) struct Memory {
    /// How much more may be charged before the limit.
    room: AtomicUsize,
    /// How much more may be charged or reused before the collector has its turn.
    allowance: AtomicUsize,
    limit: usize,
}

impl Memory {
    pub(crate) fn new(limit: usize, in_use: usize, allowance: usize) -> Self {
        let room = AtomicUsize::new(limit.saturating_sub(in_use));
        Self { room, allowance: AtomicUsize::new(allowance), limit }
    }

    pub(crate) fn limit(&self) -> usize {
        self.limit
    }

    pub(crate) fn room(&self) -> usize {
        self.room.load(Ordering::Relaxed)
    }

    pub(crate) fn in_use(&self) -> usize {
        self.limit - self.room()
    }

    pub(crate) fn allowance(&self) -> usize {
        self.allowance.load(Ordering::Relaxed)
    }

    pub(crate) fn set_in_use(&mut self, bytes: usize) {
        self.room.store(self.limit.saturating_sub(bytes), Ordering::Relaxed);
    }

    pub(crate) fn set_allowance(&mut self, bytes: usize) {
        self.allowance.store(bytes, Ordering::Relaxed);
    }

    fn take(&self, bytes: usize) -> bool {
        lower(&self.allowance, bytes)
            && (lower(&self.room, bytes) || {
                self.allowance.fetch_add(bytes, Ordering::Relaxed);
                false
            })
    }
}

/// Tells whether `counter` had that much.
fn lower(counter: &AtomicUsize, bytes: usize) -> bool {
    let subtract = |left: usize| left.checked_sub(bytes);
    counter.fetch_update(Ordering::Relaxed, Ordering::Relaxed, subtract).is_ok()
}

/// One worker's way to charge memory.
pub(crate) struct Budget<'w> {
    memory: &'w Memory,
    credit: usize,
    /// About how much it has charged or reused since someone last took this count.
    pub(crate) spent: usize,
}

impl<'w> Budget<'w> {
    pub(crate) fn new(memory: &'w Memory) -> Self {
        Self { memory, credit: 0, spent: 0 }
    }

    /// Charges for a block of `bytes` from the system's allocator.
    #[inline]
    pub(crate) fn charge(&mut self, bytes: usize) -> Result<(), Shortage> {
        let bytes = Footprint::block(bytes).0;
        match self.credit.checked_sub(bytes) {
            Some(rest) => self.credit = rest,
            None => self.charge_shared(bytes)?,
        }
        Ok(())
    }

    /// Counts memory that has been charged already towards the next collection.
    pub(crate) fn reuse(&mut self, bytes: usize) -> Result<(), Shortage> {
        // Otherwise the answer would depend on where a repeatable run was paused.
        self.return_credit();
        if !lower(&self.memory.allowance, bytes) {
            return Err(Shortage::Bytes(bytes));
        }
        self.spent = self.spent.saturating_add(bytes);
        Ok(())
    }

    #[cold]
    fn charge_shared(&mut self, bytes: usize) -> Result<(), Shortage> {
        let missing = bytes - self.credit;
        self.credit = [CREDIT_BYTES, 0]
            .into_iter()
            .find(|&extra| self.memory.take(missing.saturating_add(extra)))
            .ok_or(Shortage::Bytes(bytes))?;
        self.spent = self.spent.saturating_add(missing + self.credit);
        Ok(())
    }

    fn return_credit(&mut self) {
        let credit = std::mem::take(&mut self.credit);
        if credit > 0 {
            self.memory.room.fetch_add(credit, Ordering::Relaxed);
            self.memory.allowance.fetch_add(credit, Ordering::Relaxed);
        }
    }

    /// Makes sure that `list` can take `more` items without allocating.
    #[inline]
    pub(crate) fn reserve(&mut self, list: &mut impl List, more: usize) -> Result<(), Shortage> {
        if list.capacity() - list.len() >= more { Ok(()) } else { self.grow(list, more) }
    }

    #[cold]
    fn grow<L: List>(&mut self, list: &mut L, more: usize) -> Result<(), Shortage> {
        let capacity = list.len().saturating_add(more).max(2 * list.capacity()).max(LEAST_CAPACITY);
        self.charge((capacity - list.capacity()).saturating_mul(size_of::<L::Item>()))?;
        list.try_reserve_exact(capacity - list.len())
    }
}

impl Drop for Budget<'_> {
    fn drop(&mut self) {
        self.return_credit();
    }
}

/// Bytes of memory in use.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Footprint(pub(crate) usize);

impl Footprint {
    #[inline]
    pub(crate) fn block(bytes: usize) -> Self {
        Self(if bytes == 0 { 0 } else { bytes.saturating_add(BLOCK_OVERHEAD_BYTES) })
    }

    pub(crate) fn of<L: List>(list: &L) -> Self {
        Self::block(list.capacity() * size_of::<L::Item>())
    }

    /// Measures a queue, after giving back the room that a past burst left in it.
    pub(crate) fn trimmed(queue: &mut VecDeque<i64>) -> Self {
        if queue.capacity() > 4 * queue.len().max(64) {
            queue.shrink_to(2 * queue.len());
        }
        Self::of(queue)
    }
}

impl std::ops::Add for Footprint {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl std::ops::AddAssign for Footprint {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

/// A collection whose growth can be charged.
pub(crate) trait List {
    type Item;
    fn len(&self) -> usize;
    fn capacity(&self) -> usize;
    fn try_reserve_exact(&mut self, more: usize) -> Result<(), Shortage>;
}

macro_rules! lists {
    ($($list:ty),*) => {$(
        impl<T> List for $list {
            type Item = T;

            fn len(&self) -> usize {
                self.len()
            }

            fn capacity(&self) -> usize {
                self.capacity()
            }

            fn try_reserve_exact(&mut self, more: usize) -> Result<(), Shortage> {
                self.try_reserve_exact(more).map_err(|_| Shortage::System)
            }
        }
    )*};
}
lists!(Vec<T>, VecDeque<T>, SmallVec<[T; 1]>);
