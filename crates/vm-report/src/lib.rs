//! What the toolchain tells its user, as functions from data to text.
//!
//! Text for people has escape sequences for colour, which a front end keeps, strips or translates.
//! Whatever comes from a program or its source is made harmless first. Nothing here prints.
//!
//! This crate serves the project's own front ends, and is no stable API.
#![forbid(unsafe_code)]

pub mod bytecode;
pub mod diagnostics;
pub mod ending;
mod excerpt;
pub mod exploration;
mod places;
pub mod profile;
mod safe_text;
mod status;
mod styles;
pub mod trace;
pub mod verification;
mod wording;

pub use excerpt::{Mark, Report, SourceText, Tone};
pub use safe_text::{stand_in, terminal_safe};
pub use status::{Failure, Status};
pub use wording::{counted, counted_in_groups, grouped, reason};
