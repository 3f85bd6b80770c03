//! The engine of a traced run.

use web_time::Instant;

use crate::engine::Execute;
use crate::ops::{Core, Exit};
use crate::types::trace::EventKind;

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
