//! Every primitive that workers synchronise with. The model checker swaps this module for its own.

mod spin;

pub(crate) use std::sync::atomic::{
    AtomicBool, AtomicI64, AtomicU32, AtomicU64, AtomicUsize, Ordering, fence,
};
pub(crate) use std::thread::Builder as ThreadBuilder;

pub(crate) use crossbeam_utils::Backoff;
pub(crate) use parking_lot::{Condvar, Mutex, MutexGuard};
pub(crate) use spin::{SpinGuard, SpinLock};

/// The size of a new thread table. It is here because the model checker needs a tiny one.
pub(crate) const FIRST_SLOTS: usize = 64;

/// Data that a lock elsewhere protects. The model checker's version reports every race on it.
#[derive(Default)]
#[repr(transparent)]
pub(crate) struct Guarded<T>(std::cell::UnsafeCell<T>);

impl<T> Guarded<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(value.into())
    }

    #[inline(always)]
    pub(crate) fn get(&self) -> *mut T {
        self.0.get()
    }
}
