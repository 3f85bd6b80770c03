//! Putting the chosen engine under the chosen scheduler.

use vm_bytecode::VerifiedProgram;

use crate::engine::Execute;
#[cfg(feature = "jit")]
use crate::engine::jit::{Compiler, Policy, Tiered};
use crate::engine::observed::{MarkingSwitch, Profiled, Profiler, Traced};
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
    if options.scheduler != Scheduler::Steal || options.schedule.is_some() {
        return Ok(Session::new(program, arguments, options, host)?.run_to_end());
    }
    let machine = &Machine::new(program, arguments, options, host)?;
    let Some(profiler) = Profiler::start(machine) else { return run_plainly(machine, options) };
    let mut outcome = run_profiled(machine, options, &profiler)?;
    profiler.complete(machine, &mut outcome);
    Ok(outcome)
}

fn run_plainly(machine: &Machine<'_>, options: &Options) -> Result<Outcome, StartError> {
    let program = machine.program;
    Ok(match options.engine {
        Engine::Switch => run_with(machine, options, Switch),
        Engine::Call => run_with(machine, options, &Code::<threaded::Call>::new(program)),
        Engine::Indirect => run_with(machine, options, &Code::<threaded::Indirect>::new(program)),
        #[cfg(feature = "jit")]
        Engine::Auto | Engine::Jit => with_compiler(machine, options, |compiler| {
            let interpreter = Code::<threaded::Direct>::new(program);
            run_with(machine, options, Tiered::new(compiler, &interpreter))
        })?,
        #[cfg(not(feature = "jit"))]
        Engine::Jit => return Err(built_without_jit()),
        _ => run_with(machine, options, &Code::<threaded::Direct>::new(program)),
    })
}

/// The threaded engines share their handlers, so one that marks them stands in for all three.
fn run_profiled(
    machine: &Machine<'_>,
    options: &Options,
    profiler: &Profiler,
) -> Result<Outcome, StartError> {
    let interpreter = || Code::<threaded::Marking>::new(machine.program);
    Ok(match options.engine {
        Engine::Switch => {
            run_on_workers(machine, options, Traced(Profiled::new(MarkingSwitch, profiler)))
        }
        #[cfg(feature = "jit")]
        Engine::Auto | Engine::Jit => with_compiler(machine, options, |compiler| {
            let interpreter = interpreter();
            let engine = Profiled::new(Tiered::new(compiler, &interpreter), profiler);
            run_on_workers(machine, options, Traced(engine))
        })?,
        #[cfg(not(feature = "jit"))]
        Engine::Jit => return Err(built_without_jit()),
        _ => run_on_workers(machine, options, Traced(Profiled::new(&interpreter(), profiler))),
    })
}

#[cfg(not(feature = "jit"))]
fn built_without_jit() -> StartError {
    StartError::JitUnavailable("this build lacks the `jit` feature".into())
}

#[cfg(feature = "jit")]
fn with_compiler(
    machine: &Machine<'_>,
    options: &Options,
    run: impl FnOnce(&Compiler) -> Outcome,
) -> Result<Outcome, StartError> {
    let policy = match (options.engine, options.stress.slice) {
        (Engine::Jit, _) => Policy::OnSight,
        (_, Some(_)) => Policy::WhenWarm,
        (_, None) => Policy::WhenHot,
    };
    let compiler = Compiler::new(machine.program, policy)
        .map_err(|reason| StartError::JitUnavailable(reason.to_string()))?;
    let mut outcome = run(&compiler);
    compiler.add_to(&mut outcome.stats);
    Ok(outcome)
}

fn run_with(
    machine: &Machine<'_>,
    options: &Options,
    engine: impl Execute + Clone + Send + Sync,
) -> Outcome {
    match options.trace {
        true => run_on_workers(machine, options, Traced(engine)),
        false => run_on_workers(machine, options, engine),
    }
}
