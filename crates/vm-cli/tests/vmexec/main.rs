//! The `vmexec` command, as a user or a script sees it.

#[cfg(target_os = "linux")]
mod debugger;
mod manual;
mod options;
#[cfg(target_os = "linux")]
mod ports;
mod reports;
mod sandbox;
