//! Names for threads.

/// A place in the thread table, which one thread after another occupies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slot(pub(crate) u32);

impl Slot {
    /// Never occupied, so that no thread has the id 0.
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const MAIN: Self = Self(1);
    /// A slot's number fits in this many bits.
    pub(crate) const BITS: u32 = 28;

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A slot in the low half, and in the high half how many threads had it before.
/// A program may pass any number off as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct ThreadId(i64);

impl ThreadId {
    pub(crate) const MAIN: Self = Self(1);
    /// A slot is retired after this many threads. That keeps ids positive and unlike heap handles.
    const GENERATIONS: u32 = 1 << 30;

    #[inline(always)]
    pub(crate) fn new(slot: Slot, generation: u32) -> Self {
        Self(i64::from(generation) << 32 | i64::from(slot.0))
    }

    #[inline(always)]
    pub(crate) fn slot(self) -> Slot {
        Slot(self.0 as u32)
    }

    #[inline(always)]
    pub(crate) fn is_last_of_slot(self) -> bool {
        self.generation() >= Self::GENERATIONS - 1
    }

    #[inline(always)]
    pub(crate) fn generation(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

impl From<i64> for ThreadId {
    #[inline(always)]
    fn from(value: i64) -> Self {
        Self(value)
    }
}

impl From<ThreadId> for i64 {
    #[inline(always)]
    fn from(id: ThreadId) -> Self {
        id.0
    }
}
