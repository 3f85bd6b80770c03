//! A lock for critical sections of a few instructions.
//!
//! It takes one atomic exchange where a mutex takes two, which is most of what a message costs.
//! A waiter spins briefly and then yields its core, in case the holder was descheduled.

use std::ops::{Deref, DerefMut};

use crate::sync::{AtomicBool, Backoff, Guarded, Ordering};

pub(crate) struct SpinLock<T> {
    locked: AtomicBool,
    value: Guarded<T>,
}

// SAFETY: the value is reached only through a guard, and there is one guard at a time.
unsafe impl<T: Send> Sync for SpinLock<T> {}

impl<T> SpinLock<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { locked: AtomicBool::new(false), value: Guarded::new(value) }
    }

    /// Taking the lock is `SeqCst`, so that it has a place in the one order of all instructions.
    #[inline(always)]
    pub(crate) fn lock(&self) -> SpinGuard<'_, T> {
        if self.locked.swap(true, Ordering::SeqCst) {
            self.contend();
        }
        SpinGuard(self)
    }

    #[inline(always)]
    pub(crate) fn try_lock(&self) -> Option<SpinGuard<'_, T>> {
        (!self.locked.swap(true, Ordering::SeqCst)).then(|| SpinGuard(self))
    }

    /// Spares the exchange.
    ///
    /// # Safety
    /// The lock must be free, and no other OS thread may use it while the guard exists.
    #[inline(always)]
    pub(crate) unsafe fn lock_unshared(&self) -> SpinGuard<'_, T> {
        SpinGuard(self)
    }

    #[cold]
    fn contend(&self) {
        let backoff = Backoff::new();
        while self.locked.load(Ordering::Relaxed) || self.locked.swap(true, Ordering::SeqCst) {
            backoff.snooze();
        }
    }
}

pub(crate) struct SpinGuard<'a, T>(&'a SpinLock<T>);

impl<T> Deref for SpinGuard<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: this guard holds the lock.
        unsafe { &*self.0.value.get() }
    }
}

impl<T> DerefMut for SpinGuard<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this guard holds the lock, and is borrowed for as long as the result.
        unsafe { &mut *self.0.value.get() }
    }
}

impl<T> Drop for SpinGuard<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.locked.store(false, Ordering::Release);
    }
}
