//! Counting memory against the limit.
//!
//! Whatever grows is charged first. Nothing is ever refunded: when the total passes a threshold,
//! the collector runs and measures what is really in use. So no path that frees memory has any
//! bookkeeping to get wrong, and one threshold serves both to pace the collector and to enforce
//! the limit.

use std::collections::{TryReserveError, VecDeque};

use crate::sync::{AtomicUsize, Ordering};

/// Workers take this much at a time, so that they rarely touch the shared counter.
const CREDIT_BYTES: usize = 32 << 10;

/// At least this much may be allocated between two collections.
const MIN_HEADROOM_BYTES: usize = 4 << 20;

/// What the system's allocator adds to each block.
const BLOCK_OVERHEAD_BYTES: usize = 16;

/// A list that grows gets room for at least this many items.
pub(super) const LEAST_CAPACITY: usize = 4;

/// What an instruction lacks. It has had no effect, and can be tried again. Whatever it reserved
/// before must outlast the collection that follows, or near the limit it would never finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shortage {
    /// This many bytes would pass the threshold.
    Bytes(usize),
    /// The heap's table has no free entry.
    Objects,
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

pub(crate) struct Memory {
    /// A plain counter that guards no other data, so `Relaxed` throughout.
    charged: AtomicUsize,
    threshold: usize,
    limit: usize,
}

impl Memory {
    pub(crate) fn new(limit: usize, in_use: usize) -> Self {
        let mut memory = Self { charged: AtomicUsize::new(0), threshold: 0, limit };
        memory.restart(in_use, 0);
        memory
    }

    pub(crate) fn limit(&self) -> usize {
        self.limit
    }

    /// How much more may be charged before the limit.
    pub(crate) fn room(&self) -> usize {
        self.limit.saturating_sub(self.charged.load(Ordering::Relaxed))
    }

    /// Starts a new period from a measurement. Memory may double, and grow by `request`, in it.
    pub(crate) fn restart(&mut self, in_use: usize, request: usize) {
        self.charged.store(in_use, Ordering::Relaxed);
        let headroom = in_use.max(MIN_HEADROOM_BYTES).saturating_add(request);
        self.threshold = in_use.saturating_add(headroom).min(self.limit);
    }

    /// Charges for something that is known to fit and to stay, without hastening a collection.
    pub(crate) fn set_aside(&mut self, bytes: usize) {
        self.charged.fetch_add(bytes, Ordering::Relaxed);
        self.threshold = self.threshold.saturating_add(bytes).min(self.limit);
    }

    fn take(&self, bytes: usize) -> bool {
        let add = |charged: usize| charged.checked_add(bytes).filter(|&sum| sum <= self.threshold);
        self.charged.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add).is_ok()
    }
}

/// One worker's way to charge memory.
pub(crate) struct Budget<'w> {
    memory: &'w Memory,
    credit: usize,
}

impl<'w> Budget<'w> {
    pub(crate) fn new(memory: &'w Memory) -> Self {
        Self { memory, credit: 0 }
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

    #[cold]
    fn charge_shared(&mut self, bytes: usize) -> Result<(), Shortage> {
        let missing = bytes - self.credit;
        self.credit = [CREDIT_BYTES, 0]
            .into_iter()
            .find(|&extra| self.memory.take(missing.saturating_add(extra)))
            .ok_or(Shortage::Bytes(bytes))?;
        Ok(())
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
        Ok(list.try_reserve_exact(capacity - list.len())?)
    }
}

impl Drop for Budget<'_> {
    fn drop(&mut self) {
        self.memory.charged.fetch_sub(self.credit, Ordering::Relaxed);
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
    fn try_reserve_exact(&mut self, more: usize) -> Result<(), TryReserveError>;
}

macro_rules! lists {
    ($($list:ident)*) => {$(
        impl<T> List for $list<T> {
            type Item = T;

            fn len(&self) -> usize {
                self.len()
            }

            fn capacity(&self) -> usize {
                self.capacity()
            }

            fn try_reserve_exact(&mut self, more: usize) -> Result<(), TryReserveError> {
                self.try_reserve_exact(more)
            }
        }
    )*};
}
lists!(Vec VecDeque);
