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
