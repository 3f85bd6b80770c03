//! Noticing that a thread has woken another and goes on computing.
//!
//! A woken thread waits on its waker's worker, which is best if the waker is about to block. To
//! find out, a scheduler can have each wake cut the fuel short. It then hears from the engine soon
//! after, and no engine has to look for anything but its fuel.

use super::Core;
use crate::base::ThreadId;

/// A thread that has not blocked this many instructions after a wake is not about to.
const LENGTH: i64 = 48;

#[derive(Default)]
pub(crate) struct Leash {
    pub(crate) is_on: bool,
    /// The fuel of the turn that the engine does not know of.
    pub(crate) withheld: i64,
    /// The thread that was running when it was last pulled.
    pub(crate) holder: Option<ThreadId>,
    /// How often threads have used a channel or a mailbox.
    pub(crate) exchanges: i64,
}

impl Core<'_> {
    /// For a thread that has woken another through a channel or a mailbox.
    #[inline(always)]
    pub(crate) fn pull_leash(&mut self) {
        if self.leash.is_on {
            let left = self.fuel + self.leash.withheld;
            self.fuel = left.min(LENGTH);
            (self.leash.withheld, self.leash.holder) = (left - self.fuel, Some(self.id));
        }
    }
}
