//! The `vmexec` command, as a user or a script sees it.

#[cfg(target_os = "linux")]
mod bundle;
#[cfg(target_os = "linux")]
mod debugger;
#[cfg(unix)]
mod depfile;
mod explore;
mod finding_bugs;
mod flame_graph;
mod includes;
mod manual;
mod options;
#[cfg(target_os = "linux")]
mod output_files;
#[cfg(target_os = "linux")]
mod ports;
mod profile;
mod reports;
mod routines;
#[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "signals are tested on Linux"))]
mod sandbox;
#[cfg(target_os = "linux")]
mod signals;
#[cfg(target_os = "linux")]
mod streams;
mod surroundings;
#[cfg(target_os = "linux")]
mod system;
mod trace;
mod verify;
