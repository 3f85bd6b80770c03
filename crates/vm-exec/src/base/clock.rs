//! The time that programs see.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use web_time::Instant;

/// Microseconds since the run began.
pub(crate) type Micros = u64;

/// What an instruction takes on the simulated clock.
const INSTRUCTION_NANOS: u64 = 10;

/// Real deadlines are multiples of this, which is about how late the system wakes a thread anyway.
const TICK: Micros = 32;

/// Thousands of years away, and small enough to be packed into a word with other things.
const LAST_DEADLINE: Micros = 1 << 58;

pub(crate) enum Clock {
    Real(Instant),
    /// Moved by a repeatable scheduler, which has one worker.
    Simulated {
        nanos_run: AtomicU64,
        skipped: AtomicU64,
    },
}

impl Clock {
    pub(crate) fn start(simulated: bool) -> Self {
        match simulated {
            true => Self::Simulated { nanos_run: 0.into(), skipped: 0.into() },
            false => Self::Real(Instant::now()),
        }
    }

    pub(crate) fn elapsed(&self) -> Duration {
        match self {
            Self::Real(start) => start.elapsed(),
            Self::Simulated { nanos_run, skipped } => {
                Duration::from_nanos(nanos_run.load(Relaxed))
                    + Duration::from_micros(skipped.load(Relaxed))
            }
        }
    }

    /// Rounded down.
    pub(crate) fn now(&self) -> Micros {
        self.elapsed().as_micros() as Micros
    }

    /// When a wait that began at `start` may end. The clock rounds down, and it must not be short.
    pub(crate) fn deadline_after(&self, start: Micros, milliseconds: u64) -> Micros {
        let tick = if let Self::Real(_) = self { TICK } else { 1 };
        start.saturating_add(milliseconds.saturating_mul(1000)).min(LAST_DEADLINE) / tick * tick
            + tick
    }

    /// Has a simulated clock count one instruction.
    #[inline]
    pub(crate) fn tick(&self) {
        if let Self::Simulated { nanos_run, .. } = self {
            nanos_run.store(nanos_run.load(Relaxed) + INSTRUCTION_NANOS, Relaxed);
        }
    }

    /// Moves a simulated clock on to `time`.
    pub(crate) fn skip_to(&self, time: Micros) {
        if let Self::Simulated { skipped, .. } = self {
            skipped.fetch_add(time.saturating_sub(self.now()), Relaxed);
        }
    }
}
