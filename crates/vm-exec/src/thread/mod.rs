//! Green threads: their state, and the table that holds them.

mod frames;
#[cfg(feature = "jit")]
pub(crate) mod layout;
mod life;
mod priority;
mod record;
mod slab;
mod stack;
mod table;
mod wait;

pub(crate) use frames::Frames;
pub(crate) use life::{Locked, Status};
pub(crate) use priority::{Priorities, Priority};
pub(crate) use record::{Selection, Thread};
pub(crate) use stack::{MAX_STACK_DEPTH, Stacks};
pub(crate) use table::{FreeSlots, ThreadTable, Threads};
pub(crate) use wait::Wait;
