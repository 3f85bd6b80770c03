//! Stopping the world.
//!
//! A worker holds the world's read lock, its *lease*, for as long as it has work, and looks after
//! each turn whether someone wants it back. The write lock is thus a point at which no thread is
//! running. Most stops are over sooner than the system wakes a thread, so both sides spin a while
//! before they sleep. The lock is released fairly, so every worker gets a turn between two stops.

use std::time::Duration;

use crossbeam_utils::CachePadded;
use parking_lot::{RwLock, RwLockReadGuard, RwLockWriteGuard};
use web_time::Instant;

use crate::machine::World;
use crate::sync::{AtomicUsize, Ordering::Relaxed};

/// A few turns.
const PATIENCE: Duration = Duration::from_micros(200);

pub(super) struct Leases {
    world: RwLock<World>,
    /// How many stops have been asked for, and how many have begun. Only hints, so `Relaxed`.
    stops: CachePadded<[AtomicUsize; 2]>,
}

impl Leases {
    pub(super) fn new(world: World) -> Self {
        Self { world: RwLock::new(world), stops: CachePadded::default() }
    }

    pub(super) fn into_world(self) -> World {
        self.world.into_inner()
    }

    #[inline]
    pub(super) fn is_wanted_back(&self) -> bool {
        self.stops[0].load(Relaxed) != self.stops[1].load(Relaxed)
    }

    /// A lease, after the stop that is asked for.
    pub(super) fn lease(&self) -> RwLockReadGuard<'_, World> {
        let begun = self.stops[1].load(Relaxed);
        let has_waited = || !self.is_wanted_back() || self.stops[1].load(Relaxed) != begun;
        spin_for(PATIENCE, || has_waited().then(|| self.world.try_read())?)
            .unwrap_or_else(|| self.world.read())
    }

    /// Does `work` while no other worker runs.
    pub(super) fn stop<T>(&self, work: impl FnOnce(&mut World) -> T) -> T {
        self.stops[0].fetch_add(1, Relaxed);
        let mut world =
            spin_for(PATIENCE, || self.world.try_write()).unwrap_or_else(|| self.world.write());
        self.stops[1].fetch_add(1, Relaxed);
        let result = work(&mut world);
        RwLockWriteGuard::unlock_fair(world);
        result
    }
}

/// Tries again and again, for about `time`, and lets other OS threads have the core meanwhile.
pub(super) fn spin_for<T>(time: Duration, mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    /// The tries between two offers of the core, which take a system call.
    const BURST: usize = 64;
    let mut started = None;
    loop {
        for _ in 0..BURST {
            if let Some(result) = attempt() {
                return Some(result);
            }
            std::hint::spin_loop();
        }
        if started.get_or_insert_with(Instant::now).elapsed() >= time {
            return None;
        }
        std::thread::yield_now();
    }
}
