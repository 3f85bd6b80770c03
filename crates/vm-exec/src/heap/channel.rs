//! A channel's data. The operations on it are in [`crate::ops`].

use std::collections::VecDeque;
use std::sync::atomic::AtomicBool;

use vm_bytecode::Reg;

use crate::base::{Footprint, WaitQueue};
use crate::sync::{SpinGuard, SpinLock};

pub(crate) struct Channel {
    pub(crate) state: SpinLock<ChannelState>,
    pub(crate) capacity: usize,
    /// Set under the lock by a sender that finds no receiver, and cleared under it by a `cselect`
    /// that leaves nothing. So a look at it, without the lock, passes over channels that are empty.
    pub(crate) may_be_ready: AtomicBool,
}

/// Senders wait only while the buffer is full, receivers only while it is empty and no sender
/// waits, and nobody once the channel is closed.
pub(crate) struct ChannelState {
    /// Grows as it fills, so a large capacity costs nothing until it is used.
    pub(crate) buffer: VecDeque<i64>,
    pub(crate) closed: bool,
    /// Each with the value that it offers.
    pub(crate) senders: WaitQueue<i64>,
    pub(crate) receivers: WaitQueue<Receiver>,
}

/// Where a blocked receiver wants its results.
#[derive(Clone, Copy)]
pub(crate) struct Receiver {
    pub(crate) dest: Reg,
    pub(crate) status: Reg,
    /// For `cselect`, this channel's index in its list.
    pub(crate) choice: Option<u32>,
}

impl Channel {
    pub(super) fn new(capacity: usize) -> Self {
        let state = SpinLock::new(ChannelState {
            buffer: VecDeque::new(),
            closed: false,
            senders: WaitQueue::default(),
            receivers: WaitQueue::default(),
        });
        Self { state, capacity, may_be_ready: AtomicBool::new(false) }
    }

    #[inline(always)]
    pub(crate) fn lock(&self) -> SpinGuard<'_, ChannelState> {
        self.state.lock()
    }
}

impl ChannelState {
    /// All that a receiver can get from it.
    pub(super) fn values(&self) -> impl Iterator<Item = i64> {
        self.buffer.iter().copied().chain(self.senders.items())
    }

    /// Measures what it has allocated, after freeing the room that it no longer needs.
    pub(super) fn trim(&mut self) -> Footprint {
        Footprint::trimmed(&mut self.buffer) + self.senders.trim() + self.receivers.trim()
    }
}
