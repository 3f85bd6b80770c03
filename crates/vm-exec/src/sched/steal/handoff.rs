//! Hand-offs that move to another core.
//!
//! A woken thread is best left on its waker's worker if either is about to block. So only where the
//! [`Grain`] is coarse does a wake pull the [leash](crate::ops::Leash). If the waker outlasts that,
//! it is computing, and so will other threads from its `spawn`. Woken threads that are known to
//! compute then go to other workers, and the rest run at once.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam_utils::CachePadded;

use crate::base::ThreadId;
use crate::sync::{AtomicI64, Ordering};
use crate::thread::Thread;

/// Moving an exchange to another core costs about as much as this many instructions.
const COST: i64 = 400;

/// The past counts for no more than this many instructions.
const MEMORY: i64 = 30_000;

const SITES: usize = 251;

/// The instructions that a worker has run lately, less what their exchanges would have cost.
#[derive(Default)]
pub(super) struct Grain(i64);

impl Grain {
    pub(super) fn note(&mut self, instructions: i64, exchanges: i64) {
        self.0 = (self.0 + instructions - COST * exchanges).clamp(-MEMORY, MEMORY);
    }

    pub(super) fn is_coarse(&self) -> bool {
        self.0 > 0
    }
}

/// By a hash of its address: whether a thread from that `spawn` has computed. Only a hint.
pub(super) struct Computing(CachePadded<[AtomicBool; SITES]>);

impl Computing {
    pub(super) fn new() -> Self {
        Self(CachePadded::new([const { AtomicBool::new(false) }; SITES]))
    }

    pub(super) fn includes(&self, thread: &Thread) -> bool {
        self.0[thread.spawned_at() as usize % SITES].load(Relaxed)
    }

    pub(super) fn add(&self, thread: &Thread) {
        if !self.includes(thread) {
            self.0[thread.spawned_at() as usize % SITES].store(true, Relaxed);
        }
    }
}

/// A run queue for one thread, which all workers serve. Passing a thread through it moves one cache
/// line between cores, where a deque and a strand move half a dozen.
#[derive(Default)]
pub(super) struct Hatch(CachePadded<AtomicI64>);

impl Hatch {
    /// Tells whether there was room.
    pub(super) fn put(&self, id: ThreadId) -> bool {
        self.0.compare_exchange(0, id.into(), Ordering::Release, Relaxed).is_ok()
    }

    pub(super) fn is_full(&self) -> bool {
        self.0.load(Relaxed) != 0
    }

    pub(super) fn take(&self) -> Option<ThreadId> {
        let id = self.is_full().then(|| self.0.swap(0, Ordering::Acquire))?;
        (id != 0).then(|| id.into())
    }
}
