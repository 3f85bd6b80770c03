//! Schedulers: who runs next, and on which OS thread. A scheduler knows no opcodes.

mod fuel;
mod steal;

pub(crate) use steal::run_on_workers;

use crate::api::fault::Cause;
use crate::ops::Core;
use crate::runtime::{Machine, Shortage, World};
use crate::thread::ThreadId;

/// Provides what the thread `id` stalled for, or ends the run with a fault in its name.
fn make_room(machine: &Machine<'_>, world: &mut World, id: ThreadId, shortage: Shortage) {
    if let Err(limit) = world.relieve(shortage, machine) {
        let mut core = Core::solitary(machine, world, 0);
        if core.enter(id) {
            core.fault(Cause::Limit(limit));
        }
    }
}
