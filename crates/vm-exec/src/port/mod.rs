//! Ports: buffers between the workers and the host's readers and writers.
//!
//! A worker never calls a reader or writer that may block. Each port has an OS thread that does,
//! started on first need, and rings the idle workers' bell when it has news. That thread never
//! touches a green thread: whichever worker answers the bell wakes those that waited.
//! Only if the system refuses that thread does a worker make the call, and wait.

mod endpoint;
mod input;
#[cfg(feature = "jit")]
pub(crate) mod layout;
mod lease;
mod output;
mod recording;
mod table;
mod unread;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub use endpoint::Capture;
pub(crate) use endpoint::{Endpoint, Readiness, Tap};
pub(crate) use input::Input;
pub(crate) use lease::PortLeases;
pub(crate) use output::Written;
pub use recording::Recording;
pub(crate) use table::{Port, Ports, STANDARD_OUTPUT};
pub(crate) use unread::{NoInteger, Scan, Unread};

use crate::sync::ThreadBuilder;
use crate::types::fault::Limit;

/// Calls the host's reader or writer, so that even a panic in it is reported and hangs nobody.
pub(crate) fn guard<T>(call: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    catch_unwind(AssertUnwindSafe(call))
        .unwrap_or_else(|_| Err(io::Error::other("the host's reader or writer panicked")))
}

/// Makes room for output. That is not charged like other memory: how much is pending depends on
/// timing, and must not move the collections of a repeatable run.
pub(crate) fn reserve(pending: &mut Vec<u8>, more: usize, max_bytes: usize) -> Result<(), Limit> {
    if pending.len().saturating_add(more) > max_bytes {
        return Err(Limit::Memory(max_bytes));
    }
    pending.try_reserve(more).map_err(|_| Limit::SystemMemory)
}

/// Tells whether the system allowed another thread.
fn start_thread(port: u32, work: impl FnOnce() + Send + 'static) -> bool {
    ThreadBuilder::new().name(format!("vm-port-{port}")).spawn(work).is_ok()
}
