//! What the commands share: arguments, files, reports and exit statuses.
//!
//! This library serves the binaries of this crate, and is no API for others.
#![forbid(unsafe_code)]

pub mod arguments;
pub mod files;
pub mod report;
mod status;

pub use status::{Failure, Status};
