//! Moving through a run in both directions. Nothing here knows of keys or of a screen.
//!
//! A run cannot be undone, only repeated. To go back is to start another and take it less far, with
//! the same input and the same choices of thread.

mod goal;
mod outlet;
mod playthrough;
mod ports;
mod reel;
mod timeline;
mod watch;

pub use goal::{Arrival, Direction, LineStarts, Stops, Stride};
pub use outlet::Sink;
pub use ports::Ports;
pub use reel::Reel;
pub use timeline::{Progress, Refusal, Timeline};
pub use watch::VariableWatch;
