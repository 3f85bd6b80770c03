//! Signals that ask the process to end.
//!
//! Once they are [caught](catch), the first only raises a flag. The command winds its work up, and
//! then [dies of that signal](die_if_received), so that a shell loop around it stops too. It dies
//! sooner if another signal comes later, or if nothing is written for some seconds.
//! None of this takes an OS thread.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

#[cfg(unix)]
pub(crate) use system::note_progress;
pub(crate) use system::postponed;
pub use system::{catch, catch_quit, die_if_received, name, survive_size_limit};

static RAISED: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// Whether a signal has been caught.
pub fn is_received() -> bool {
    RAISED.get().is_some_and(|raised| raised.load(Ordering::SeqCst))
}
