//! Putting the chosen engine under the chosen scheduler.

use vm_bytecode::VerifiedProgram;

use crate::engine::Execute;
use crate::engine::observed::{Profiled, Tally, Traced};
use crate::engine::switch::Switch;
use crate::engine::threaded::{self, Code};
use crate::host::Host;
use crate::machine::Machine;
use crate::sched::{Session, run_on_workers};
use crate::types::options::{Engine, Options, Scheduler};
use crate::types::outcome::{Outcome, StartError};

pub(crate) fn run(
    program: &VerifiedProgram,
    arguments: &[i64],
    options: &Options,
    host: Host,
) -> Result<Outcome, StartError> {
    if options.scheduler != Scheduler::Steal {
        return Ok(Session::new(program, arguments, options, host)?.run_to_end());
    }
    let machine = &Machine::new(program, arguments, options, host)?;
    Ok(match options.engine {
        Engine::Switch => run_with(machine, options, Switch),
        Engine::Call => run_with(machine, options, &Code::<threaded::Call>::new(program)),
        Engine::Indirect => run_with(machine, options, &Code::<threaded::Indirect>::new(program)),
        #[cfg(feature = "jit")]
        Engine::Auto | Engine::Jit => return run_compiling(machine, options),
        #[cfg(not(feature = "jit"))]
        Engine::Jit => {
            return Err(StartError::JitUnavailable("this build lacks the `jit` feature".into()));
        }
        _ => run_with(machine, options, &Code::<threaded::Direct>::new(program)),
    })
}

#[cfg(feature = "jit")]
fn run_compiling(machine: &Machine<'_>, options: &Options) -> Result<Outcome, StartError> {
    use crate::engine::jit::{Compiler, Policy, Tiered};

    let policy = match (options.engine, options.stress.slice) {
        (Engine::Jit, _) => Policy::OnSight,
        (_, Some(_)) => Policy::WhenWarm,
        (_, None) => Policy::WhenHot,
    };
    let compiler = Compiler::new(machine.program, policy)
        .map_err(|reason| StartError::JitUnavailable(reason.to_string()))?;
    let interpreter = Code::new(machine.program);
    let mut outcome = run_with(machine, options, Tiered::new(&compiler, &interpreter));
    compiler.add_to(&mut outcome.stats);
    Ok(outcome)
}

fn run_with(
    machine: &Machine<'_>,
    options: &Options,
    engine: impl Execute + Clone + Send + Sync,
) -> Outcome {
    if !(options.trace || options.profile) {
        return run_on_workers(machine, options, engine);
    }
    let tally = options.profile.then(|| Tally::new(machine.program.end()));
    let outcome = run_on_workers(machine, options, Traced(Profiled::new(engine, tally.as_ref())));
    Outcome { profile: tally.map(Tally::counts), ..outcome }
}
