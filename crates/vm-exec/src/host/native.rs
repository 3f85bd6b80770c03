//! Functions of the host that programs call with `native`.

use std::error::Error;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::base::Clock;
use crate::heap::{Heap, Lookup};

/// What a host function returns. An error faults the calling thread with its message.
pub type NativeResult = Result<(), Box<dyn Error + Send + Sync>>;

pub(crate) type NativeFn = Arc<dyn Fn(&mut NativeCall<'_>) -> NativeResult + Send + Sync>;

/// A host function's view of the thread that called it.
pub struct NativeCall<'a> {
    /// `r0` to `r7`. Changes reach the thread if the function succeeds.
    pub registers: [i64; 8],
    pub(crate) heap: &'a Heap,
    pub(crate) clock: &'a Clock,
    pub(crate) random: &'a mut fastrand::Rng,
}

impl NativeCall<'_> {
    /// The time since the run began, on the clock that `sleep` uses.
    pub fn elapsed(&self) -> Duration {
        self.clock.elapsed()
    }

    /// A random number that is not negative. It is not fit for secrets.
    pub fn random(&mut self) -> i64 {
        self.random.i64(0..)
    }

    /// A copy of the bytes of the buffer or string that `handle` names, if it names one.
    pub fn bytes(&self, handle: i64) -> Option<Vec<u8>> {
        Some(self.heap.any_colour().readable_bytes(handle)?.iter().collect())
    }
}

impl fmt::Debug for NativeCall<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NativeCall").field("registers", &self.registers).finish_non_exhaustive()
    }
}
