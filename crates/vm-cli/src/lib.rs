//! What the commands share: arguments, files, streams, signals and the console.
//!
//! This library serves the binaries of this crate, and is no API for others.
#![deny(unsafe_code)]

pub mod arguments;
mod console;
pub mod files;
pub mod signals;
mod stream;

pub use console::{Console, is_colored};
pub use stream::Stream;

/// The host functions that `vmexec` has, and what each does.
pub const NATIVES: [(&str, &str); 2] = [
    ("clock", "Gives the nanoseconds since the run began."),
    ("random", "Gives a random number that is not negative."),
];
