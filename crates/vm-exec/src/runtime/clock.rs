//! The time that programs see.

use std::time::{Duration, Instant};

/// Microseconds since the run began.
pub(crate) type Micros = u64;

pub(crate) struct Clock {
    start: Instant,
}

impl Clock {
    pub(crate) fn start() -> Self {
        Self { start: Instant::now() }
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    /// Rounded down.
    pub(crate) fn now(&self) -> Micros {
        self.elapsed().as_micros() as Micros
    }
}
