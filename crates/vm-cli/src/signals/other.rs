//! Where there is only Ctrl-C, and an exit status is all that tells of it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::SIGINT;
use signal_hook::flag;
use vm_report::Status;

use super::RAISED;

/// Catches Ctrl-C, and gives the flag that it raises. A second one ends the process.
pub fn catch() -> Arc<AtomicBool> {
    let register = || {
        let raised = Arc::default();
        // If no handler can be set, Ctrl-C still ends the process in the usual way.
        _ = flag::register_conditional_shutdown(
            SIGINT,
            Status::Interrupted as i32,
            Arc::clone(&raised),
        )
        .and_then(|_| flag::register(SIGINT, Arc::clone(&raised)));
        raised
    };
    RAISED.get_or_init(register).clone()
}

/// There is no such signal.
pub fn catch_quit() {}

/// There is no such limit.
pub fn survive_size_limit() {}

/// The signal, as the user knows it.
pub fn name() -> &'static str {
    "Ctrl-C"
}

/// Ends the process if Ctrl-C was caught.
pub fn die_if_received() {
    if super::is_received() {
        std::process::exit(Status::Interrupted as i32);
    }
}

pub(crate) fn note_progress() {}

pub(crate) fn postponed<T>(work: impl FnOnce() -> T) -> T {
    work()
}
