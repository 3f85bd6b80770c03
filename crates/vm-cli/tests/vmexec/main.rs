//! The `vmexec` command, as a user or a script sees it.

mod manual;
mod options;
#[cfg(target_os = "linux")]
mod ports;
mod reports;
mod sandbox;
