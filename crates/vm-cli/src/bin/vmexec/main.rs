//! The executor's command.
#![forbid(unsafe_code)]

mod arguments;
mod debug;
mod explore;
mod host;
mod reporter;
mod trace;
mod values;

use std::process::ExitCode;
use std::sync::Arc;

use signal_hook::consts::SIGINT;
use signal_hook::flag;
use vm_cli::Console;
use vm_cli::files::load_program;
use vm_exec::Interrupt;
use vm_report::{Failure, Status};

use crate::arguments::Arguments;
use crate::reporter::Reporter;

fn main() -> ExitCode {
    vm_cli::files::survive_size_limit();
    let arguments: Arguments = vm_cli::arguments::parse();
    let console = Console::new(arguments.common.color);
    run(&arguments, &console).unwrap_or_else(|failure| console.fail(&failure))
}

fn run(arguments: &Arguments, console: &Console) -> Result<ExitCode, Failure> {
    if let Some(shell) = arguments.common.completions {
        return vm_cli::arguments::print_completions::<Arguments>(shell)
            .map(|()| ExitCode::SUCCESS);
    }
    let input = arguments.file.as_ref().expect("clap requires it without --completions");
    arguments.check()?;
    let integers = arguments.integers()?;
    let program = load_program(input, arguments.from, console)?;
    let reporter = Reporter { program: &program, arguments, console };

    // Granting a port may empty a file, so everything that can be refused comes first.
    let host = host::with_natives();
    host.check(&program).map_err(|error| reporter.refusal(&error))?;
    if let Some(seeds) = arguments.explore {
        return explore::run(seeds, input, interrupt_on_ctrl_c(), &reporter);
    }
    if arguments.debug {
        return debug::run(input, &reporter);
    }
    arguments.trace.iter().try_for_each(|file| trace::check(file, input, &arguments.ports))?;
    let host = host::grant_ports(host::with_standard_ports(host), &arguments.ports, input)?;

    let host = host.interrupt(&interrupt_on_ctrl_c());
    let options = arguments.options();
    let outcome = vm_exec::run(&program, integers, &options, host);
    let outcome = outcome.map_err(|error| reporter.refusal(&error))?;
    let status = reporter.conclude(&outcome);
    if let Some((file, events)) = arguments.trace.as_ref().zip(outcome.trace.as_ref()) {
        trace::write(file, events, &program, &options)?;
        console.print(&vm_report::trace::warning(events));
    }
    Ok(status)
}

/// The first Ctrl-C ends the run with a report, and a second one ends the process.
fn interrupt_on_ctrl_c() -> Interrupt {
    let pressed = Arc::default();
    // If no handler can be set, Ctrl-C still ends the process in the usual way.
    _ = flag::register_conditional_shutdown(
        SIGINT,
        Status::Interrupted as i32,
        Arc::clone(&pressed),
    )
    .and_then(|_| flag::register(SIGINT, Arc::clone(&pressed)));
    Interrupt::on_flag(pressed)
}
