//! Examining every run of a program: the settings and the results of [`verify()`](fn@crate::verify).
//!
//! ```
//! use vm_exec::verify::{Defect, Scope, Verdict};
//! use vm_exec::vm_bytecode::{BinaryOp, Instr, Program, Reg, Value};
//! use vm_exec::{Host, Options};
//!
//! let program = Program::new(vec![
//!     Instr::Choose { dest: Reg::R0, count: Value::Const(1000) },
//!     Instr::Assert { op: BinaryOp::Ne, left: Value::Reg(Reg::R0), right: Value::Const(789) },
//! ])
//! .verify()?;
//!
//! let mut options = Options::default();
//! let found = vm_exec::verify(&program, &[], &options, Host::new(), &Scope::default(), |_| {})?;
//! let Verdict::Failed(failure) = found.verdict else { panic!("789 can be chosen") };
//! assert_eq!(failure.defect, Defect::Fault);
//!
//! options.schedule = Some(failure.schedule);
//! assert_eq!(vm_exec::run(&program, &[], &options, Host::new())?.registers[0], 789);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// From the ground up: `foresight` reads the code, `state` stores states, `moves` runs the reference
// engine on them, `graph` links them, `findings` reads the graph, and `search` has all that done.
mod findings;
mod foresight;
mod graph;
mod model;
mod moves;
mod results;
pub(crate) mod search;
mod state;
mod story;

pub use results::{
    Counterexample, Defect, Growth, Obstacle, Outputs, Progress, Proof, Scope, Spot, Verdict,
    Verification,
};
pub use story::{Datum, Deed, Place, Step, Story};
