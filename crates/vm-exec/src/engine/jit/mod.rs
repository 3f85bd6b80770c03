//! The engines that compile to native code with Cranelift.
//!
//! A worker looks up the thread's `pc` in the [`CodeStore`]. If native code can be entered there,
//! it is; otherwise the direct engine runs for a while and reports where, and a place that gets
//! hot is [profiled](profile) and then compiled, with the [`region`] around it.
//!
//! Native code never owns a thread: it is a plain function that runs on the worker's stack and
//! returns with exact state. Like the direct engine it covers only the cases that go well, and
//! leaves any other instruction, untouched, to the reference engine. So it needs no trap handler,
//! and cannot report a fault differently.

mod backend;
mod compiler;
mod emit;
mod heat;
mod helpers;
mod profile;
mod region;
mod store;

pub(crate) use self::compiler::{Compiler, Policy};
use self::profile::Recording;
use self::store::{Entry, Lookup};
use super::threaded::{Code, Dispatch};
use super::{Execute, MOST_FUEL, switch};
use crate::ops::{Core, Exit, Flow};

/// Stepping towards an entry costs about as much as this many instructions.
const DETOUR_COST: i64 = 16;

/// The same for going from one region to another.
const CROSSING_COST: i64 = 4;

/// So many instructions of native code make up for one that is interpreted. Code that is left
/// only rarely is not worth compiling again.
const NATIVE_PER_INTERPRETED: i64 = 128;

/// One worker's side of the compiling engines.
pub(crate) struct Tiered<'c, D: Dispatch> {
    compiler: &'c Compiler,
    store: &'c store::CodeStore,
    interpreter: &'c Code<D>,
    until_sample: i64,
    /// The instructions run in native code since the interpreter last ran.
    ran_natively: i64,
    /// How far the interpreter goes before the next look for an entry.
    stride: i64,
    recording: Option<Box<Recording>>,
}

impl<D: Dispatch> Clone for Tiered<'_, D> {
    fn clone(&self) -> Self {
        Self { recording: None, ..*self }
    }
}

impl<'c, D: Dispatch> Tiered<'c, D> {
    pub(crate) fn new(compiler: &'c Compiler, interpreter: &'c Code<D>) -> Self {
        Self {
            compiler,
            store: compiler.store(),
            interpreter,
            until_sample: compiler.pace().interval,
            ran_natively: 0,
            stride: MOST_FUEL,
            recording: None,
        }
    }

    #[inline(always)]
    fn run_natively(&mut self, core: &mut Core<'_>, entry: Entry<'_>) -> Flow {
        let fuel = core.fuel;
        let flow = entry.enter(core);
        self.ran_natively += fuel - core.fuel;
        match flow {
            None => switch::step(core),
            Some(Ok(())) if core.fuel > 0 && !core.switched => self.stray(core),
            Some(flow) => flow,
        }
    }

    /// The thread has run out of its region. If it keeps doing so, it needs a larger one.
    #[inline(never)]
    fn stray(&mut self, core: &mut Core<'_>) -> Flow {
        self.until_sample -= CROSSING_COST;
        if !matches!(self.store.lookup(core.thread.pc()), Lookup::Entry(_)) {
            return Ok(());
        }
        self.sample_if_due(core, false).unwrap_or(Ok(()))
    }

    /// Gives something only if that has found the code hot, and the thread has run on since.
    #[inline(always)]
    fn sample_if_due(&mut self, core: &mut Core<'_>, is_interpreting: bool) -> Option<Flow> {
        let (pc, pace) = (core.thread.pc(), self.compiler.pace());
        if self.ran_natively > 0 {
            let credit = std::mem::take(&mut self.ran_natively) / NATIVE_PER_INTERPRETED;
            (self.until_sample, self.stride) = (pace.interval.min(self.until_sample + credit), 1);
        }
        if self.until_sample > 0 {
            return None;
        }
        self.until_sample = pace.interval;
        self.compiler.is_hot_after_sample(pc).then(|| {
            self.recording = Some(Box::new(Recording::new(pc, is_interpreting, pace.recorded)));
            self.record(core)
        })
    }

    #[inline(never)]
    fn interpret(&mut self, core: &mut Core<'_>, is_covered: bool) -> Flow {
        let (pc, fuel_before) = (core.thread.pc(), core.fuel);
        if !is_covered && self.compiler.compile_on_sight(core, pc) {
            let flow = match self.store.lookup(pc) {
                Lookup::Entry(entry) => entry.enter(core),
                _ => None,
            };
            // That took long: the scheduler should look at its timers and the other threads.
            return flow.unwrap_or_else(|| switch::step(core)).and(Err(Exit::Preempted));
        }
        if let Some(flow) = self.sample_if_due(core, true) {
            return flow;
        }
        // Within compiled code or just beyond it an entry is near, so each jump is worth a look.
        let stride = if is_covered { 1 } else { self.stride.min(core.fuel) };
        self.stride = MOST_FUEL.min(self.stride + self.stride / 2 + 1);
        let flow = self.interpreter.run_chain(core, stride);
        if !(is_covered && core.is_on_errand()) {
            self.until_sample -= (fuel_before - core.fuel).max(DETOUR_COST);
        }
        flow
    }

    /// Goes on with the recording, which lasts over turns and threads, and compiles at its end.
    #[inline(never)]
    fn record(&mut self, core: &mut Core<'_>) -> Flow {
        while let Some(recording) = self.recording.as_mut().filter(|it| !it.is_complete()) {
            recording.step(core)?;
            if Code::<D>::is_preempted(core) {
                return Err(Exit::Preempted);
            }
        }
        if let Some(recording) = self.recording.take() {
            self.compiler.compile_recorded(core, *recording);
        }
        Ok(())
    }
}

impl<D: Dispatch> Execute for Tiered<'_, D> {
    #[inline(always)]
    fn run(&mut self, core: &mut Core<'_>) -> Exit {
        if self.recording.is_some()
            && let Err(exit) = self.record(core)
        {
            return exit;
        }
        loop {
            let flow = match self.store.lookup(core.thread.pc()) {
                Lookup::Absent => self.interpret(core, false),
                Lookup::Covered => self.interpret(core, true),
                Lookup::Entry(entry) => self.run_natively(core, entry),
            };
            match flow {
                Ok(()) if Code::<D>::is_preempted(core) => return Exit::Preempted,
                Ok(()) => {}
                Err(exit) => return exit,
            }
        }
    }
}
