//! Engines. Each runs the current thread of a [`Core`] until its fuel is gone or it cannot go on,
//! and says why it stopped. An engine knows no queues.

pub(crate) mod cell_use;
#[cfg(feature = "jit")]
pub(crate) mod jit;
pub(crate) mod observed;
pub(crate) mod switch;
pub(crate) mod threaded;

use crate::ops::{Core, Exit};

/// No engine is given more fuel at once.
pub(crate) const MOST_FUEL: i64 = 1 << 32;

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
    /// given away, its `pc` and registers are exact afterwards. When it is, an engine may
    /// [go on with the next](Core::switch_threads), and the exit is then that thread's.
    fn run(&mut self, core: &mut Core<'_>) -> Exit;
}
