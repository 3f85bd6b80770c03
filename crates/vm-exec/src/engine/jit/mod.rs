//! The engines that compile to native code with Cranelift.
//!
//! A worker looks up the thread's `pc` in the [`CodeStore`]. If native code can be entered there,
//! it is; otherwise the direct engine runs for a while and reports where, and a place that gets
//! hot is compiled, with the [`region`] around it.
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
mod region;
mod store;

pub(crate) use self::compiler::{Compiler, Policy};
use self::store::Lookup;
use super::Execute;
use super::threaded::{Code, Dispatch};
use crate::ops::{Core, Exit, Flow};

/// Stepping towards an entry costs about as much as this many instructions.
const DETOUR_COST: i64 = 16;

/// One worker's side of the compiling engines.
pub(crate) struct Tiered<'c, D: Dispatch> {
    compiler: &'c Compiler,
    store: &'c store::CodeStore,
    interpreter: &'c Code<D>,
    until_sample: i64,
}

impl<D: Dispatch> Clone for Tiered<'_, D> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

impl<'c, D: Dispatch> Tiered<'c, D> {
    pub(crate) fn new(compiler: &'c Compiler, interpreter: &'c Code<D>) -> Self {
        Self {
            compiler,
            store: compiler.store(),
            interpreter,
            until_sample: compiler.pace().interval,
        }
    }

    #[inline(never)]
    fn interpret(&mut self, core: &mut Core<'_>, is_covered: bool) -> Flow {
        let (pc, fuel_before) = (core.thread.pc(), core.fuel);
        if !is_covered && self.compiler.compile_on_sight(core, pc) {
            // That took long: the scheduler should look at its timers and the other threads.
            return self.store.lookup(pc).enter(core).and(Err(Exit::Preempted));
        }
        // Within compiled code an entry is near, so each jump is worth a look.
        let flow = self.interpreter.run_chain(core, if is_covered { 1 } else { core.fuel });
        if is_covered && core.is_on_errand() {
            return flow;
        }
        self.until_sample -= (fuel_before - core.fuel).max(DETOUR_COST);
        if self.until_sample <= 0 {
            self.until_sample = self.compiler.pace().interval;
            self.compiler.sample(core, pc);
        }
        flow
    }
}

impl<D: Dispatch> Execute for Tiered<'_, D> {
    #[inline(always)]
    fn run(&mut self, core: &mut Core<'_>) -> Exit {
        loop {
            let flow = match self.store.lookup(core.thread.pc()) {
                Lookup::Absent => self.interpret(core, false),
                Lookup::Covered => self.interpret(core, true),
                entry => entry.enter(core),
            };
            match flow {
                Ok(()) if Code::<D>::is_preempted(core) => return Exit::Preempted,
                Ok(()) => {}
                Err(exit) => return exit,
            }
        }
    }
}
