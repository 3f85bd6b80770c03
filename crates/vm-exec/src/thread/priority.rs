//! Priorities.

use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

/// From 1 to 10.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Priority(pub(crate) u8);

impl Priority {
    pub(crate) const LOWEST: Self = Self(1);
    pub(crate) const DEFAULT: Self = Self(5);
    pub(crate) const HIGHEST: Self = Self(10);
}

/// Those that threads of a run have had, a bit for each. Only a hint, so `Relaxed`.
pub(crate) struct Priorities(AtomicU16);

impl Priorities {
    pub(crate) fn new() -> Self {
        Self(AtomicU16::new(1 << Priority::DEFAULT.0))
    }

    pub(crate) fn note(&self, priority: Priority) {
        if self.0.load(Relaxed) >> priority.0 & 1 == 0 {
            self.0.fetch_or(1 << priority.0, Relaxed);
        }
    }

    /// The lowest, unless it is the only one.
    pub(crate) fn lowest_of_several(&self) -> Option<Priority> {
        let bits = self.0.load(Relaxed);
        (!bits.is_power_of_two()).then_some(Priority(bits.trailing_zeros() as u8))
    }
}
