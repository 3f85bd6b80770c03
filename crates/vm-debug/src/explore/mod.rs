//! Many seeds of the `random` scheduler, and the distinct ways in which they end.
//!
//! A [`Subject`] makes the [`Run`] of any seed, on whichever OS thread asks. A [`Census`] counts them.

mod census;
mod subject;
mod transcript;

pub use census::{Census, End, Group, MOST_OUTCOMES};
pub use subject::{DEFAULT_FUEL, Run, Subject};
pub use transcript::Transcript;
