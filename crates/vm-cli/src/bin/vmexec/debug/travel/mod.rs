//! Moving through a run in both directions. Nothing here knows of keys or of a screen.
//!
//! A run cannot be undone, only repeated. To go back is to start another and take it less far, with
//! the same input and the same choices of thread.

mod goal;
mod outlet;
mod playthrough;
mod ports;
mod timeline;

pub(super) use goal::{Arrival, Direction, Stride};
pub(super) use playthrough::Setup;
pub(super) use ports::Ports;
pub(super) use timeline::{Progress, Refusal, Timeline};
