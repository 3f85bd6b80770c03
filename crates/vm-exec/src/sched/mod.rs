//! Schedulers: who runs next, and on which OS thread. A scheduler knows no opcodes.

mod fuel;
mod pool;
mod repeatable;
mod steal;

use web_time::Instant;

pub(crate) use pool::Pool;
pub use repeatable::{Moment, ObjectView, Pause, Session, ThreadView};
pub(crate) use steal::run_on_workers;

use crate::base::{Shortage, ThreadId};
use crate::machine::{Machine, World};
use crate::ops::Core;
use crate::types::fault::{Cause, Limit};
use crate::types::timing::Activity;
use crate::types::trace::EventKind;

/// Provides what the thread `id` stalled for, or ends the run with a fault in its name.
fn make_room(
    machine: &Machine<'_>,
    world: &mut World,
    worker: u32,
    id: ThreadId,
    shortage: Shortage,
) {
    tend(machine, world, worker, id, |world| world.relieve(shortage, machine));
}

/// Does a `chore` that may collect. If it meets a limit, that is a fault of the thread `id`.
fn tend(
    machine: &Machine<'_>,
    world: &mut World,
    worker: u32,
    id: ThreadId,
    chore: impl FnOnce(&mut World) -> Result<(), Limit>,
) {
    machine.note(worker, Activity::Collecting);
    let (start, collections) = (Instant::now(), world.heap.collections());
    let result = chore(world);
    if let Some(tracer) = machine.tracer.as_ref().filter(|_| world.heap.collections() > collections)
    {
        tracer.span(Some(worker), start, EventKind::Collected);
    }
    if let Err(limit) = result {
        let mut core = Core::solitary(machine, world, 0);
        if core.enter(id) {
            core.fault(Cause::Limit(limit));
        }
    }
}
