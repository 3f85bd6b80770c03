//! What instructions do to threads, channels, the heap and ports. Each operation is written once,
//! as a method of [`Core`], and every engine calls it.
//!
//! An operation expects the thread's `pc` to be the address of its instruction. It either
//! succeeds, or returns the [`Exit`] with which the engine must give the thread up at once:
//! a thread that has blocked may already be running on another worker.

mod calls;
mod chance;
mod channels;
mod core;
mod faults;
mod globals;
#[cfg(feature = "jit")]
pub(crate) mod layout;
mod leash;
mod marking;
mod messages;
mod objects;
mod ports;
mod select;
mod slots;
mod threads;
mod timers;

pub(crate) use self::core::{Attempt, Core, Exit, Flow, Need};
pub(crate) use self::leash::Leash;
