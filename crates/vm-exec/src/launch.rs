//! Putting the chosen engine under the chosen scheduler.

use crate::api::options::{Engine, Options};
use crate::api::outcome::{Outcome, StartError};
use crate::engine::switch::Switch;
use crate::engine::threaded::{self, Code};
use crate::runtime::Machine;
use crate::sched::run_on_workers;

pub(crate) fn run(machine: Machine<'_>, options: &Options) -> Result<Outcome, StartError> {
    let (machine, program) = (&machine, machine.program);
    Ok(match options.engine {
        Engine::Switch => run_on_workers(machine, options, Switch),
        Engine::Call => run_on_workers(machine, options, &Code::<threaded::Call>::new(program)),
        Engine::Indirect => {
            run_on_workers(machine, options, &Code::<threaded::Indirect>::new(program))
        }
        #[cfg(feature = "jit")]
        Engine::Auto | Engine::Jit => return run_compiling(machine, options),
        #[cfg(not(feature = "jit"))]
        Engine::Jit => {
            return Err(StartError::JitUnavailable("this build lacks the `jit` feature".into()));
        }
        _ => run_on_workers(machine, options, &Code::<threaded::Direct>::new(program)),
    })
}

#[cfg(feature = "jit")]
fn run_compiling(machine: &Machine<'_>, options: &Options) -> Result<Outcome, StartError> {
    use crate::engine::jit::{Compiler, Policy, Tiered};

    let policy = if options.engine == Engine::Jit { Policy::OnSight } else { Policy::WhenHot };
    let compiler = Compiler::new(machine.program, policy)
        .map_err(|reason| StartError::JitUnavailable(reason.to_string()))?;
    let interpreter = Code::new(machine.program);
    let mut outcome = run_on_workers(machine, options, Tiered::new(&compiler, &interpreter));
    compiler.add_to(&mut outcome.stats);
    Ok(outcome)
}
