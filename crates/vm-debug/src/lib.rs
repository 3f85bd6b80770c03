//! Looking into repeatable runs: moving through one in both directions, and comparing many.
//!
//! Nothing here opens a file, starts an OS thread, sleeps or knows of a screen. A front end brings
//! the input, takes the output and decides when work is done.
//!
//! This crate serves the project's own front ends, and is no stable API.
#![forbid(unsafe_code)]

pub mod describe;
pub mod explore;
pub mod listing;
pub mod offer;
mod setup;
pub mod travel;

pub use setup::Setup;
