//! The executor's `sync` module, on loom.

#[path = "../../src/sync/spin.rs"]
mod spin;

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::time::Duration;

pub(crate) use loom::sync::atomic::{
    AtomicI64, AtomicU32, AtomicU64, AtomicUsize, Ordering, fence,
};
pub(crate) use spin::{SpinGuard, SpinLock};

/// The unused slot, the main thread and four more.
pub(crate) const FIRST_SLOTS: usize = 6;

pub(crate) struct ThreadBuilder;

impl ThreadBuilder {
    /// Loom's usual stack is too small for unoptimised code.
    #[expect(clippy::new_ret_no_self, reason = "it stands in for a builder")]
    pub(crate) fn new() -> loom::thread::Builder {
        loom::thread::Builder::new().stack_size(1 << 16)
    }
}

/// Every access counts as a write, so loom reports any two that are not ordered.
#[derive(Default)]
pub(crate) struct Guarded<T>(loom::cell::UnsafeCell<T>);

impl<T> Guarded<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(value.into())
    }

    pub(crate) fn get(&self) -> *mut T {
        self.0.with_mut(|pointer| pointer)
    }
}

#[derive(Default)]
pub(crate) struct AtomicBool(loom::sync::atomic::AtomicBool);

impl AtomicBool {
    pub(crate) fn new(value: bool) -> Self {
        Self(value.into())
    }

    /// Loom may put a plain store before a swap that ran earlier, and a spin lock would stay shut.
    pub(crate) fn store(&self, value: bool, ordering: Ordering) {
        self.0.swap(value, ordering);
    }
}

impl Deref for AtomicBool {
    type Target = loom::sync::atomic::AtomicBool;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

pub(crate) struct Backoff {
    has_waited: Cell<bool>,
}

impl Backoff {
    pub(crate) fn new() -> Self {
        Self { has_waited: Cell::new(false) }
    }

    /// Two waiters can yield to each other without end. A run with a second wait is still finished
    /// and checked, but its variations are not: they are those of a run that came later to the lock.
    pub(crate) fn snooze(&self) {
        if self.has_waited.replace(true) {
            loom::skip_branch();
        }
        loom::thread::yield_now();
    }
}

#[derive(Default)]
pub(crate) struct Mutex<T>(loom::sync::Mutex<T>);

/// Empty only while a [`Condvar`] waits.
pub(crate) struct MutexGuard<'a, T>(&'a Mutex<T>, Option<loom::sync::MutexGuard<'a, T>>);

impl<T> Mutex<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(value.into())
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        MutexGuard(self, self.0.lock().ok())
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.1.as_ref().unwrap()
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.1.as_mut().unwrap()
    }
}

#[derive(Default)]
pub(crate) struct Condvar(loom::sync::Condvar);

pub(crate) struct Timeout;

impl Condvar {
    pub(crate) fn new() -> Self {
        Self::default()
    }

    pub(crate) fn wait<T>(&self, guard: &mut MutexGuard<'_, T>) {
        guard.1 = self.0.wait(guard.1.take().unwrap()).ok();
    }

    /// Loom has no time, so this is over as soon as others have had a chance at the mutex.
    pub(crate) fn wait_for<T>(&self, guard: &mut MutexGuard<'_, T>, _: Duration) -> Timeout {
        guard.1 = None;
        *guard = guard.0.lock();
        Timeout
    }

    pub(crate) fn notify_one(&self) {
        self.0.notify_one();
    }

    pub(crate) fn notify_all(&self) {
        self.0.notify_all();
    }
}

impl Timeout {
    pub(crate) fn timed_out(&self) -> bool {
        true
    }
}
