//! Runs verified bytecode: millions of green threads on a few OS threads.
//!
//! [`run`] takes a program, its arguments, the [`Options`] and a [`Host`], which is everything
//! that the program can reach, and returns an [`Outcome`]. It keeps no global state and never
//! exits the process, so any number of runs may go on at once. A [`Session`] steps through a run,
//! and [`verify()`] examines every run that a program can make.
//!
//! ```
//! use vm_bytecode::{AnyReg, Global, Instr, Program, Reg, Value};
//! use vm_exec::{Capture, Ending, Host, Options};
//!
//! let program = Program::new(vec![
//!     Instr::Gcopy { dest: AnyReg::Local(Reg::R0), source: AnyReg::Global(Global::G0) },
//!     Instr::Print { value: Value::Reg(Reg::R0) },
//! ])
//! .verify()?;
//!
//! let output = Capture::new();
//! let host = Host::new().capture(1, &output);
//! let outcome = vm_exec::run(&program, &[42], &Options::default(), host)?;
//!
//! assert!(matches!(outcome.ending, Ending::Exited(0)));
//! assert_eq!(output.take(), b"42\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![warn(missing_debug_implementations)]

mod base;
mod engine;
mod heap;
mod host;
mod launch;
mod machine;
mod ops;
mod port;
mod sched;
mod sync;
mod thread;
mod types;
pub mod verify;

pub use vm_bytecode;
use vm_bytecode::VerifiedProgram;

pub use crate::host::{Host, Interrupt, NativeCall, NativeResult};
pub use crate::port::{Capture, Recording};
pub use crate::sched::{Moment, ObjectView, Pause, Session, ThreadView};
pub use crate::types::fault::{Call, Cause, Fault, Limit, ObjectKind, Quantity};
pub use crate::types::frame::{Frame, ObjectSummary, VariableView};
pub use crate::types::options::{Engine, Options, Scheduler};
pub use crate::types::outcome::{
    Access, Ending, Outcome, Race, StartError, Stats, ThreadGroup, ThreadSummary, Waiting,
};
pub use crate::types::schedule::{ParseScheduleError, Schedule};
pub use crate::types::timing::{Activity, CallStack, Origin, Timing};
pub use crate::types::trace::{Event, EventKind, Trace};
pub use crate::verify::search::verify;

/// Runs `program` to its end, with `arguments` in `g0`, `g1` and so on.
///
/// The calling thread is one of the workers. All output has been written when this returns, unless
/// a timeout or an interrupt gave up on a writer that takes no more.
pub fn run(
    program: &VerifiedProgram,
    arguments: &[i64],
    options: &Options,
    host: Host,
) -> Result<Outcome, StartError> {
    launch::run(program, arguments, options, host)
}

// Here, since the model checker compiles `thread` again with larger atomics.
const _: () = assert!(size_of::<thread::Thread>() == 128, "a thread is two cache lines");
