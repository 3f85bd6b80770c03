//! What the commands share: arguments, files and the console.
//!
//! This library serves the binaries of this crate, and is no API for others.
#![forbid(unsafe_code)]

pub mod arguments;
mod console;
pub mod files;

pub use console::Console;
