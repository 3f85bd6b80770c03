//! The heap that all threads share: blocks of equal slots, and a table of [`large`] objects.
//! Objects are named by checked handles, and never move.
//!
//! # Invariants
//!
//! - A handle counts slots, so it can only point at a [`header`], never into an object. It is
//!   valid only if that header repeats it, so a forged or stale one reaches nothing.
//! - A slot is filled by the one worker that has it in its [`Nursery`], and the header is stored
//!   last, with `Release`. Whoever loads it with `Acquire` sees the whole object.
//! - Objects die, blocks are withdrawn and the tables move only through `&mut Heap`. Whatever was
//!   looked up through `&Heap` therefore stays valid for that borrow.
//! - Cells are atomics, so they never tear. They are `Relaxed`: programs order them by other means,
//!   such as `aadd` and `acas`, which are `SeqCst`.
//!
//! # Collecting
//!
//! Marking goes on beside the program. It begins by changing which colour counts as black, and so
//! turns every object white at once. The quick lookups find only black objects, whose contents the
//! [`Marker`] has seen; any other is marked before it is used. So a thread only gets hold of
//! handles that are sure to be marked, and no write needs a barrier. When marking ends, what is
//! white is invalid without being touched, and is swept when its room is wanted.

mod audit;
mod block;
mod channel;
mod class;
mod cycle;
mod handle;
mod header;
mod large;
#[cfg(feature = "jit")]
pub(crate) mod layout;
mod marker;
mod numbers;
mod nursery;
mod object;
mod pieces;
mod shelves;
mod table;
mod tuning;

pub(crate) use audit::Audit;
pub(crate) use channel::{Channel, ChannelState, Receiver};
pub(crate) use handle::{ObjectIndex, index as index_of};
pub(crate) use marker::{Census, Marker, Progress};
pub(crate) use nursery::Nursery;
pub(crate) use object::{Bytes, Cells, Object};
pub(crate) use table::{AnyColour, Heap, Lookup};
pub(crate) use tuning::Tuning;
