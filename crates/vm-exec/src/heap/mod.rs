//! The heap that all threads share: a table of objects, named by checked handles.
//!
//! # Invariants
//!
//! - An entry's key is the whole handle of the object in it, or 0. A value is a handle if and only
//!   if it equals the key of the entry that it points to, so a forged or stale one reaches nothing.
//! - An entry is filled by the one worker that has it in its [`Nursery`], and the key is stored
//!   last, with `Release`. Whoever loads that key with `Acquire` sees the whole object.
//! - Objects are freed, and the table moves, only through `&mut Heap`. Whatever was looked up
//!   through `&Heap` therefore stays valid for that borrow.
//! - Cells are atomics, so they never tear. They are `Relaxed`: programs order them by other means,
//!   such as `aadd` and `acas`, which are `SeqCst`.

mod channel;
mod collector;
mod entry;
mod handle;
#[cfg(feature = "jit")]
pub(crate) mod layout;
mod nursery;
mod table;

pub(crate) use channel::{Channel, ChannelState, Receiver};
pub(crate) use collector::{Census, Marker};
pub(crate) use entry::{Bytes, Cells};
pub(crate) use handle::{ObjectIndex, index as index_of};
pub(crate) use nursery::Nursery;
pub(crate) use table::Heap;
