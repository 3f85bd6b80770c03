//! The executor's command.
#![deny(unsafe_code)]

mod arguments;
mod bundle;
mod debug;
mod explore;
mod host;
mod records;
mod reporter;
mod status_line;
mod values;
mod verify;

use std::process::ExitCode;

use clap::ColorChoice;
use vm_cli::files::{Input, Naming, load_program};
use vm_cli::{Console, signals};
use vm_debug::offer;
use vm_exec::{Host, Interrupt};
use vm_report::Failure;

use crate::arguments::Arguments;
use crate::bundle::{Bundle, Slot};
use crate::reporter::Reporter;

fn main() -> ExitCode {
    signals::survive_size_limit();
    let status = if let Some(slot) = Slot::filled() {
        let console = Console::new(ColorChoice::Auto);
        run_bundle(slot, &console).unwrap_or_else(|failure| console.fail(&failure))
    } else {
        let arguments: Arguments = vm_cli::arguments::parse();
        let console = Console::new(arguments.common.color);
        run_command(&arguments, &console).unwrap_or_else(|failure| console.fail(&failure))
    };
    signals::die_if_received();
    status
}

fn run_bundle(slot: Slot, console: &Console) -> Result<ExitCode, Failure> {
    let Bundle { file, program, arguments } = &bundle::open(slot)?;
    let host = offer::host(&arguments.words());
    run_once(host, file, &Reporter { program, arguments, console })
}

fn run_command(arguments: &Arguments, console: &Console) -> Result<ExitCode, Failure> {
    if let Some(shell) = arguments.common.completions {
        return vm_cli::arguments::print_completions::<Arguments>(shell)
            .map(|()| ExitCode::SUCCESS);
    }
    let input = arguments.file.as_ref().expect("clap requires it without --completions");
    arguments.check()?;
    // A bundle leaves this machine, so it gets no paths of it.
    let naming = if arguments.bundle.is_some() { Naming::Portable } else { Naming::ByPath };
    let (program, sources) = load_program(input, &arguments.source, naming, console)?;
    arguments.spare(&sources)?;
    arguments.check_words(&program)?;
    let reporter = Reporter { program: &program, arguments, console };

    // Granting a port may empty a file, so everything that can be refused comes first.
    let host = offer::host(&arguments.words());
    host.check(&program).map_err(|error| reporter.refusal(&error))?;
    arguments.check_schedule(&program).map_err(|error| reporter.refusal(&error))?;
    if let Some(output) = &arguments.bundle {
        return bundle::make(output, input, &sources, &reporter).map(|()| ExitCode::SUCCESS);
    }
    if let Some(seeds) = arguments.explore {
        return explore::run(seeds, input, &reporter);
    }
    if arguments.verify {
        return verify::run(host, input, &reporter);
    }
    if arguments.debug {
        return debug::run(input, &reporter);
    }
    run_once(host, input, &reporter)
}

fn run_once(host: Host, input: &Input, reporter: &Reporter<'_>) -> Result<ExitCode, Failure> {
    let Reporter { program, arguments, .. } = reporter;
    records::check(arguments, input)?;
    let host = host::grant_ports(host::with_standard_ports(host), &arguments.ports, input)?;

    let host = host.interrupt(&Interrupt::on_flag(signals::catch()));
    let options = arguments.options();
    let outcome = vm_exec::run(program, &arguments.integers(), &options, host);
    let outcome = outcome.map_err(|error| reporter.refusal(&error))?;
    Ok(records::write_and_conclude(&outcome, input, reporter))
}
