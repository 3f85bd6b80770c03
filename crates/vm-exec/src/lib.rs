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

mod api;
mod engine;
mod heap;
mod ops;
mod port;
mod runtime;
mod sched;
mod sync;
mod thread;

use vm_bytecode::VerifiedProgram;

pub use crate::api::fault::{Call, Cause, Fault, Limit, ObjectKind, Quantity};
pub use crate::api::host::{Capture, Host};
pub use crate::api::interrupt::Interrupt;
pub use crate::api::native::{NativeCall, NativeResult};
pub use crate::api::options::{Engine, Options};
pub use crate::api::outcome::{
    Ending, Outcome, StartError, Stats, ThreadGroup, ThreadSummary, Waiting,
};
#[cfg(feature = "jit")]
use crate::engine::jit;
use crate::engine::{direct, switch};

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
    let machine = runtime::Machine::new(program, arguments, options, host)?;
    let interpret = || sched::run_on_workers(&machine, options, &direct::Code::new(program));
    match options.engine {
        Engine::Switch => Ok(sched::run_on_workers(&machine, options, switch::Switch)),
        Engine::Direct => Ok(interpret()),
        #[cfg(feature = "jit")]
        Engine::Auto => run_compiling(&machine, options, jit::Policy::WhenHot),
        #[cfg(feature = "jit")]
        Engine::Jit => run_compiling(&machine, options, jit::Policy::OnSight),
        #[cfg(not(feature = "jit"))]
        Engine::Auto => Ok(interpret()),
        #[cfg(not(feature = "jit"))]
        Engine::Jit => Err(StartError::JitUnavailable("this build lacks the `jit` feature".into())),
    }
}

#[cfg(feature = "jit")]
fn run_compiling(
    machine: &runtime::Machine<'_>,
    options: &Options,
    policy: jit::Policy,
) -> Result<Outcome, StartError> {
    let compiler = jit::Compiler::new(machine.program, policy)
        .map_err(|reason| StartError::JitUnavailable(reason.to_string()))?;
    let interpreter = direct::Code::new(machine.program);
    let mut outcome =
        sched::run_on_workers(machine, options, jit::Tiered::new(&compiler, &interpreter));
    compiler.add_to(&mut outcome.stats);
    Ok(outcome)
}
