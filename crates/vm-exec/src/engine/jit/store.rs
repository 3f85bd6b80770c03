//! The native code of a run, and the addresses at which it can be entered.

use std::marker::PhantomData;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

use parking_lot::Mutex;
use vm_bytecode::Address;

use super::backend::NativeCode;
use super::helpers::Status;
use super::region::Region;
use crate::ops::{Core, Flow};
use crate::thread::Thread;

/// A region's code. It runs `thread`, which is the core's, from the entry at the given address.
type RegionFn = unsafe extern "C" fn(*mut Core<'_>, *const Thread, u64) -> Status;

/// Stands in the table for an address that is compiled, but is no entry.
const COVERED: *mut u8 = ptr::without_provenance_mut(1);

pub(super) struct CodeStore {
    /// By address: null, [`COVERED`], or a [`RegionFn`], stored with `Release` once it can run.
    entries: Box<[AtomicPtr<u8>]>,
    /// Code stays until the store goes, since a worker may be inside what a newer region replaced.
    code: Mutex<Vec<NativeCode>>,
}

pub(super) enum Lookup<'s> {
    Absent,
    Covered,
    Entry(Entry<'s>),
}

pub(super) struct Entry<'s>(RegionFn, Address, PhantomData<&'s CodeStore>);

impl Entry<'_> {
    /// Runs the current thread in native code. Nothing means that the next instruction is for the
    /// reference engine.
    #[inline(always)]
    pub(super) fn enter(self, core: &mut Core<'_>) -> Option<Flow> {
        let (Self(function, address, _), thread) = (self, core.thread);
        // SAFETY: the store, and so the code, is borrowed. It was compiled for this core's
        // machine, and touches only what the thread's holder may.
        unsafe { function(core, thread, address.into()) }.flow()
    }
}

impl CodeStore {
    pub(super) fn new(end: Address) -> Self {
        Self { entries: (0..=end).map(|_| AtomicPtr::default()).collect(), code: Mutex::default() }
    }

    #[inline(always)]
    pub(super) fn lookup(&self, address: Address) -> Lookup<'_> {
        match self.entries[address as usize].load(Ordering::Acquire) {
            function if function.addr() > COVERED.addr() => {
                // SAFETY: `install` stores nothing else above the two marks.
                let function = unsafe { std::mem::transmute::<*mut u8, RegionFn>(function) };
                Lookup::Entry(Entry(function, address, PhantomData))
            }
            mark if mark.is_null() => Lookup::Absent,
            _ => Lookup::Covered,
        }
    }

    /// The newest region wins an entry: it was compiled with more knowledge of what is hot.
    pub(super) fn install(&self, region: &Region, code: NativeCode) {
        let function = code.function().cast_mut();
        let mut kept = self.code.lock();
        kept.push(code);
        for &address in &region.covered {
            let slot = &self.entries[address as usize];
            if region.entries.contains_key(&address) {
                slot.store(function, Ordering::Release);
            } else if slot.load(Ordering::Relaxed).is_null() {
                slot.store(COVERED, Ordering::Relaxed);
            }
        }
    }
}
