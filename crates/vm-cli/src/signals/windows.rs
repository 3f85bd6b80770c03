//! Ctrl-C and Ctrl-Break, of which only an exit status tells. Each comes on a new OS thread.
#![expect(unsafe_code, reason = "the standard library cannot set a console's handler")]

use std::process;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once};

use parking_lot::Mutex;
use vm_report::Status;
use windows_sys::Win32::Foundation::TRUE;
use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};
use windows_sys::core::BOOL;

use super::RAISED;

/// Held during work that nothing may cut short.
static POSTPONING: Mutex<()> = Mutex::new(());

/// Catches Ctrl-C, and gives the flag that it raises. A second one ends the process.
pub fn catch() -> Arc<AtomicBool> {
    let raised = RAISED.get_or_init(Arc::default).clone();
    set_handler();
    raised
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
        process::exit(Status::Interrupted as i32);
    }
}

/// Lets no Ctrl-C end the process during `work`, which must not wait for another process.
pub(crate) fn postponed<T>(work: impl FnOnce() -> T) -> T {
    set_handler();
    let _guard = POSTPONING.lock();
    work()
}

fn set_handler() {
    static ONCE: Once = Once::new();
    // SAFETY: the handler may run on any OS thread. If it cannot be set, Ctrl-C acts as usual.
    ONCE.call_once(|| _ = unsafe { SetConsoleCtrlHandler(Some(on_event), TRUE) });
}

extern "system" fn on_event(event: u32) -> BOOL {
    let is_first = || RAISED.get().is_some_and(|raised| !raised.swap(true, Ordering::SeqCst));
    if matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT) && is_first() {
        return TRUE;
    }
    let _guard = POSTPONING.lock();
    process::exit(Status::Interrupted as i32)
}
