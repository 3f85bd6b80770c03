//! The primitives that threads, the heap and ports are built from. None knows of those three.

mod clock;
mod idle;
mod memory;
mod pages;
#[cfg(feature = "jit")]
mod raw_table;
mod thread_id;
mod timers;
mod wait_queue;

pub(crate) use clock::{Clock, Micros};
pub(crate) use idle::{Idle, Outlook, Rest};
pub(crate) use memory::{Budget, Footprint, Memory, Shortage};
pub(crate) use pages::{prefer_large_pages, prefetch};
#[cfg(feature = "jit")]
pub(crate) use raw_table::RawTable;
pub(crate) use thread_id::{Slot, ThreadId};
pub(crate) use timers::{Purpose, Timers};
pub(crate) use wait_queue::{Ticket, WaitQueue};
