//! Engines that watch another one, so that a run that asks for neither pays nothing.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use vm_bytecode::Address;

use super::{Execute, switch};
use crate::ops::{Core, Exit};
use crate::types::trace::EventKind;

/// So many instructions are counted exactly on each worker, before sampling begins.
const EXACT_INSTRUCTIONS: i64 = 1 << 20;

/// The instructions in one sample.
const WINDOW: i64 = 256;

/// The instructions between two samples. It varies, so as not to keep step with a loop.
const GAP: std::ops::Range<i64> = 16_000..48_000;

/// More than any engine runs past the end of its fuel.
const OVERSHOOT: i64 = 1024;

/// Records each slice, and the threads that it makes ready, in the machine's trace.
#[derive(Clone)]
pub(crate) struct Traced<E>(pub(crate) E);

impl<E: Execute> Execute for Traced<E> {
    fn run(&mut self, core: &mut Core<'_>) -> Exit {
        let Some(tracer) = &core.machine.tracer else { return self.0.run(core) };
        let slice = EventKind::Ran { thread: core.id.into(), address: core.thread.pc() };
        let (start, were_ready) = (Instant::now(), core.ready.len());
        let exit = self.0.run(core);
        tracer.span(Some(core.worker), start, slice);
        tracer.readied(core.worker, &core.ready[were_ready..], core.threads);
        exit
    }
}

/// How often each address ran.
pub(crate) struct Tally(Box<[AtomicU64]>);

impl Tally {
    pub(crate) fn new(end: Address) -> Self {
        Self((0..=end).map(|_| AtomicU64::new(0)).collect())
    }

    pub(crate) fn add(&self, address: Address, count: u64) {
        self.0[address as usize].fetch_add(count, Ordering::Relaxed);
    }

    pub(crate) fn counts(self) -> Vec<u64> {
        self.0.into_iter().map(AtomicU64::into_inner).collect()
    }
}

/// Estimates how often each address runs.
///
/// The fast engines stop only at the heads of loops, so looking where they are would say little.
/// Instead a window is chosen in the stream of instructions, the engine runs until shortly before
/// it, and the reference engine steps up to it and through it.
#[derive(Clone)]
pub(crate) struct Profiled<'t, E> {
    engine: E,
    tally: Option<&'t Tally>,
    /// Negative within the window.
    until_window: i64,
    window: i64,
    /// How many instructions each one in the window stands for.
    weight: u64,
    random: fastrand::Rng,
}

impl<'t, E: Execute> Profiled<'t, E> {
    pub(crate) fn new(engine: E, tally: Option<&'t Tally>) -> Self {
        let random = fastrand::Rng::new();
        Self { engine, tally, until_window: 0, window: EXACT_INSTRUCTIONS, weight: 1, random }
    }

    fn run_towards_window(&mut self, core: &mut Core<'_>) -> Exit {
        let held_back = (core.fuel - (self.until_window - OVERSHOOT)).max(0);
        core.fuel -= held_back;
        let exit = self.engine.run(core);
        core.fuel += held_back;
        exit
    }

    fn step(&mut self, core: &mut Core<'_>, tally: &Tally) -> Exit {
        let address = core.thread.pc();
        let exit = switch::step(core).err().unwrap_or(Exit::Preempted);
        if self.until_window <= 0 && exit != Exit::Stalled {
            tally.add(address, self.weight);
        }
        exit
    }
}

impl<E: Execute> Execute for Profiled<'_, E> {
    fn run(&mut self, core: &mut Core<'_>) -> Exit {
        let Some(tally) = self.tally else { return self.engine.run(core) };
        loop {
            let exit = if self.until_window > OVERSHOOT {
                let fuel = core.fuel;
                let exit = self.run_towards_window(core);
                // Bulk work may burn more fuel than there was to the window.
                self.until_window = (self.until_window - (fuel - core.fuel)).max(0);
                exit
            } else {
                let exit = self.step(core, tally);
                self.until_window -= 1;
                exit
            };
            if self.until_window <= -self.window {
                (self.until_window, self.window) = (self.random.i64(GAP), WINDOW);
                self.weight = (self.until_window / WINDOW + 1).cast_unsigned();
            }
            if exit != Exit::Preempted || core.fuel <= 0 {
                return exit;
            }
        }
    }
}
