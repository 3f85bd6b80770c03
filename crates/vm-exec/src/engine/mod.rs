//! Engines. Each runs the current thread of a [`Core`] until its fuel is gone or it cannot go on,
//! and says why it stopped. An engine knows no queues.

#[cfg(feature = "jit")]
pub(crate) mod jit;
pub(crate) mod observed;
pub(crate) mod switch;
pub(crate) mod threaded;

use crate::ops::{Core, Exit};

/// The fast engines look at their fuel only now and then, so they leave work on more items than
/// this to the reference engine, after which they always look.
const LIGHT_ITEMS: i64 = 64;

#[inline(always)]
fn light(items: i64) -> Option<i64> {
    (items <= LIGHT_ITEMS).then_some(items)
}

/// One worker's way to execute instructions.
pub(crate) trait Execute {
    /// Runs at least one instruction of the current thread, from its `pc`. Unless the thread is
    /// given away, its `pc` and registers are exact afterwards.
    fn run(&mut self, core: &mut Core<'_>) -> Exit;
}
