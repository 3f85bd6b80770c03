//! What each worker is doing, for a profile's sampler to see.
//!
//! # Protocol
//!
//! A worker stores its *place* in its probe: the address of each instruction before it runs it, or
//! an activity. Stores become visible in order and only once all before them is done, so the probe
//! shows an instruction for as long as the processor waits for it.
//!
//! Only the worker may read its thread's calls. So the sampler leaves what it saw in the probe and
//! raises a flag, at which the worker looks before anything that changes those calls.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering};
use std::time::Duration;

use parking_lot::Mutex;
use vm_bytecode::{Address, MAX_INSTRUCTIONS};

use super::Machine;
use crate::types::options::Options;
use crate::types::timing::Activity;

/// The place of a worker that has not started. The activities follow it.
const ABSENT: u32 = MAX_INSTRUCTIONS as u32 + 1;

/// Samples in a row that found a worker at one instruction.
pub(crate) struct Sighting {
    pub(crate) address: Address,
    pub(crate) samples: u64,
    pub(crate) time: Duration,
}

/// The place and the flag share a cache line, so that the sampler gets at both in one moment.
#[repr(C, align(128))]
pub(crate) struct Probe {
    pub(crate) place: AtomicU32,
    pub(crate) flag: AtomicBool,
    sightings: Mutex<Vec<Sighting>>,
}

impl Probe {
    #[inline(always)]
    pub(crate) fn mark(&self, address: Address) {
        self.place.store(address, Ordering::Relaxed);
    }

    #[inline(always)]
    pub(crate) fn note(&self, activity: Activity) {
        self.place.store(ABSENT + 1 + activity as u32, Ordering::Relaxed);
    }

    #[inline(always)]
    pub(crate) fn is_flagged(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
    }

    /// Takes a sample that stands for `time`. One at an instruction is left for the worker.
    pub(crate) fn sample(&self, time: Duration) -> Option<Activity> {
        let mut sightings = self.sightings.lock();
        // This brings the line here, and the place is read before the worker can have it back.
        self.flag.swap(true, Ordering::SeqCst);
        let address = self.place.load(Ordering::SeqCst);
        if address >= ABSENT {
            self.flag.store(!sightings.is_empty(), Ordering::Relaxed);
            return Activity::ALL.get(address.checked_sub(ABSENT + 1)? as usize).copied();
        }
        match sightings.last_mut().filter(|last| last.address == address) {
            Some(last) => (last.samples, last.time) = (last.samples + 1, last.time + time),
            None => sightings.push(Sighting { address, samples: 1, time }),
        }
        None
    }

    /// Lowers the flag.
    pub(crate) fn take_sightings(&self) -> Vec<Sighting> {
        let mut sightings = self.sightings.lock();
        self.flag.store(false, Ordering::Relaxed);
        std::mem::take(&mut sightings)
    }
}

/// A probe for each worker that there may be.
pub(crate) struct Probes {
    all: Box<[Probe]>,
    in_use: AtomicUsize,
}

impl Probes {
    pub(crate) fn new() -> Self {
        let probe =
            |_| Probe { place: ABSENT.into(), flag: false.into(), sightings: Mutex::default() };
        Self { all: (0..Options::MAX_WORKERS).map(probe).collect(), in_use: AtomicUsize::new(0) }
    }

    #[inline]
    pub(crate) fn of(&self, worker: u32) -> &Probe {
        let index = worker as usize;
        if index >= self.in_use.load(Ordering::Relaxed) {
            self.in_use.fetch_max(index + 1, Ordering::Relaxed);
        }
        &self.all[index]
    }

    pub(crate) fn in_use(&self) -> &[Probe] {
        &self.all[..self.in_use.load(Ordering::Relaxed)]
    }
}

impl Machine<'_> {
    /// A worker's probe, if the run is profiled.
    #[inline]
    pub(crate) fn probe(&self, worker: u32) -> Option<&Probe> {
        Some(self.probes.as_ref()?.of(worker))
    }

    /// Tells a profile what `worker` does from now on, until it next runs an instruction.
    #[inline]
    pub(crate) fn note(&self, worker: u32, activity: Activity) {
        if let Some(probe) = self.probe(worker) {
            probe.note(activity);
        }
    }
}
