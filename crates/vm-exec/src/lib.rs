//! Runs verified bytecode: millions of green threads on a few OS threads.
//!
//! [`run`] takes a program, its arguments, the [`Options`] and a [`Host`], which is everything
//! that the program can reach, and returns an [`Outcome`]. It keeps no global state and never
//! exits the process, so any number of runs may go on at once.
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

mod api;
mod engine;
mod heap;
mod launch;
mod ops;
mod port;
mod runtime;
mod sched;
mod sync;
mod thread;

pub use vm_bytecode;
use vm_bytecode::VerifiedProgram;

pub use crate::api::fault::{Call, Cause, Fault, Limit, ObjectKind, Quantity};
pub use crate::api::host::{Capture, Host};
pub use crate::api::interrupt::Interrupt;
pub use crate::api::native::{NativeCall, NativeResult};
pub use crate::api::options::{Engine, Options, Scheduler};
pub use crate::api::outcome::{
    Ending, Outcome, StartError, Stats, ThreadGroup, ThreadSummary, Waiting,
};
pub use crate::api::recording::Recording;
pub use crate::api::trace::{Event, EventKind, Trace};
pub use crate::sched::{Moment, ObjectView, Pause, Session, ThreadView};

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
