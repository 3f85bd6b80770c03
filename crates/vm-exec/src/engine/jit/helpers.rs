//! The functions that native code calls. Each is an operation of the [`Core`] in the C convention.
//!
//! Before a call, native code stores all of the thread's state, its `pc` included. A result goes
//! straight to the register whose number is passed as `dest`.

use vm_bytecode::{Address, Reg};

use crate::engine::{light, switch};
use crate::ops::{Core, Exit, Flow};

/// What a helper tells native code, and what native code tells the engine.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u64)]
pub(super) enum Status {
    Continue,
    /// The next instruction is for the reference engine.
    Interpret,
    /// Leave, with the `pc` that the helper has set.
    Paused,
    /// The thread is given away, and the core has entered another.
    Switched,
    Yielded,
    Suspended,
    Stalled,
    Ended,
}

impl Status {
    /// Nothing for [`Self::Interpret`].
    #[inline(always)]
    pub(super) fn flow(self) -> Option<Flow> {
        Some(match self {
            Self::Continue | Self::Paused | Self::Switched => Ok(()),
            Self::Interpret => return None,
            Self::Yielded => Err(Exit::Yielded),
            Self::Suspended => Err(Exit::Suspended),
            Self::Stalled => Err(Exit::Stalled),
            Self::Ended => Err(Exit::Ended),
        })
    }

    #[inline(always)]
    fn after(flow: Flow, core: &mut Core<'_>) -> Self {
        match flow {
            Ok(()) => Self::Continue,
            // That spares leaving native code and coming back, but a trace must see each slice.
            Err(Exit::Suspended) if core.machine.tracer.is_none() && core.switch_threads() => {
                Self::Switched
            }
            Err(Exit::Preempted | Exit::Yielded) => Self::Yielded,
            Err(Exit::Suspended) => Self::Suspended,
            Err(Exit::Stalled) => Self::Stalled,
            Err(Exit::Ended) => Self::Ended,
        }
    }
}

/// A helper's address, and how many numbers it takes after the core.
#[derive(Clone, Copy)]
pub(super) struct Helper {
    pub(super) function: *const (),
    pub(super) arity: usize,
}

/// Declares helpers. A body that gives `None` leaves the instruction to the block after `||`,
/// or to [`step`].
macro_rules! helpers {
    ($($(#[$doc:meta])* $name:ident($core:ident $(, $argument:ident)*) $body:block $(|| $general:block)?)*) => {$(
        $(#[$doc])*
        pub(super) const $name: Helper = {
            #[inline(always)]
            fn attempt($core: &mut Core<'_> $(, $argument: i64)*) -> Option<Flow> $body

            /// A function of its own, so that the attempt need save no registers.
            #[inline(never)]
            #[allow(unused_variables, reason = "`step` finds its operands itself")]
            extern "C" fn otherwise($core: &mut Core<'_> $(, $argument: i64)*) -> Status {
                helpers!(@otherwise $core $($general)?)
            }

            extern "C" fn call(core: &mut Core<'_> $(, $argument: i64)*) -> Status {
                match attempt(core $(, $argument)*) {
                    Some(flow) => Status::after(flow, core),
                    None => otherwise(core $(, $argument)*),
                }
            }
            Helper { function: call as *const (), arity: <[&str]>::len(&[$(stringify!($argument)),*]) }
        };
    )*};
    (@otherwise $core:ident) => { step($core) };
    (@otherwise $core:ident $general:block) => { Status::after($general, $core) };
}

#[inline(never)]
extern "C" fn step(core: &mut Core<'_>) -> Status {
    // Native code has paid for the instruction already.
    let fuel = core.fuel;
    core.fuel += 1;
    match switch::step(core) {
        // Bulk work has used the turn up, and more may follow before the next look at the fuel.
        Ok(()) if core.fuel <= 0 && core.fuel < fuel => Status::Paused,
        flow => Status::after(flow, core),
    }
}

#[inline(always)]
fn register(number: i64) -> Reg {
    use Reg::*;
    // Indexing `Reg::ALL` would load from a table.
    match number & 7 {
        0 => R0,
        1 => R1,
        2 => R2,
        3 => R3,
        4 => R4,
        5 => R5,
        6 => R6,
        _ => R7,
    }
}

#[inline(always)]
fn give(core: &Core<'_>, dest: i64, value: Flow<i64>) -> Option<Flow> {
    Some(value.map(|value| core.thread.set(register(dest), value)))
}

/// Any instruction that does not jump, except `native`.
pub(super) const STEP: Helper = Helper { function: step as *const (), arity: 0 };

helpers! {
    SPAWN(core, dest, at) {
        let id = core.try_spawn(at as Address, false)?;
        give(core, dest, Ok(id))
    }
    SPAWN_DETACHED(core, dest, at) {
        let id = core.try_spawn(at as Address, true)?;
        give(core, dest, Ok(id))
    }
    STOP(core) { core.try_stop().map(Err) }
    JOIN(core, id) { core.try_join(id.into()) }
    DELETE(core, id) { core.try_delete(id.into()).map(Ok) }
    SEND(core, id, message) { core.try_send(id.into(), message).map(Ok) }
    RECEIVE(core, dest) { core.try_receive(register(dest)) }
    CHANNEL_SEND(core, channel, value) { core.try_channel_send(channel, value).map(Ok) }
    || { core.channel_send(channel, value) }
    CHANNEL_RECEIVE(core, dest, status, channel) {
        core.try_channel_receive(register(dest), register(status), channel).map(Ok)
    } || { core.channel_receive(register(dest), register(status), channel) }
    NEW_CHANNEL(core, dest, capacity) {
        let handle = core.new_channel(capacity);
        give(core, dest, handle)
    }
    NEW_ARRAY(core, dest, length) {
        let handle = core.new_array(light(length)?);
        give(core, dest, handle)
    }
    NEW_TUPLE(core, dest, count) {
        let handle = core.new_tuple(light(count)? as u32);
        give(core, dest, handle)
    }
    NEW_CLOSURE(core, dest, at, count) {
        let handle = core.new_closure(at as Address, light(count)? as u32);
        give(core, dest, handle)
    }
}
