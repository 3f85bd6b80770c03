//! The state of one run, which every engine and scheduler shares.

mod clock;
mod collect;
mod idle;
mod machine;
mod memory;
mod pages;
mod survey;
mod timers;
mod tracer;
mod wait_queue;
mod world;

pub(crate) use clock::{Clock, Micros};
pub(crate) use idle::{Idle, Outlook};
pub(crate) use machine::Machine;
pub(crate) use memory::{Budget, Footprint, Memory, Shortage};
pub(crate) use pages::prefer_large_pages;
pub(crate) use tracer::Tracer;
pub(crate) use wait_queue::{Ticket, WaitQueue};
pub(crate) use world::World;
