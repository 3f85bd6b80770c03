//! `--explore`: many seeds of the `random` scheduler, and the distinct ways in which they end.

mod progress;
mod workers;

use std::io;
use std::num::NonZero;
use std::process::ExitCode;

use vm_cli::files::Input;
use vm_cli::{Stream, signals};
use vm_debug::explore::{Census, DEFAULT_FUEL, Subject};
use vm_exec::{Ending, Interrupt, Recording};
use vm_report::{Failure, exploration};

use self::progress::ProgressBar;
use self::workers::Workers;
use crate::arguments::worker_count;
use crate::host;
use crate::reporter::Reporter;
use crate::values::Access;

/// Runs are counted in order of seed, a batch at a time, so the workers' timing leaves no mark.
const BATCH_SEEDS_PER_WORKER: usize = 64;

pub(crate) fn run(
    seeds: NonZero<usize>,
    input: &Input,
    reporter: &Reporter<'_>,
) -> Result<ExitCode, Failure> {
    let Reporter { program, arguments, console } = reporter;
    let files = host::open_for_reading(&arguments.ports, input)?.into_iter();
    let mut inputs = Vec::from_iter(files.map(|(port, file)| (port, Recording::new(file))));
    inputs.push((0, Recording::new(Stream::new(io::stdin()))));
    let written = arguments.ports.iter().filter(|grant| grant.access == Access::Write);
    let outputs = [1, 2].into_iter().chain(written.map(|grant| grant.port)).collect();
    let interrupt = Interrupt::on_flag(signals::catch());
    let subject = Subject { setup: arguments.setup(program), inputs, outputs, interrupt };

    let seeds = seeds.get();
    let workers = Workers::start(worker_count(&subject.setup.options).min(seeds));
    let progress = ProgressBar::new(seeds);
    let mut census = Census::default();
    let batch_size = workers.count() * BATCH_SEEDS_PER_WORKER;
    for first in (0..seeds).step_by(batch_size).take_while(|_| !subject.interrupt.is_raised()) {
        let runs = workers.map(first..seeds.min(first.saturating_add(batch_size)), |index| {
            let run = subject.run(index as u64 + 1, || progress.show_waiting());
            progress.count_seed(census.distinct());
            run
        });
        for run in runs {
            let run =
                run.inspect_err(|_| progress.clear()).map_err(|error| reporter.refusal(&error))?;
            match run.outcome.ending {
                Ending::Interrupted => {}
                Ending::PortFailed { .. } => {
                    progress.clear();
                    return Ok(reporter.conclude(&run.outcome));
                }
                _ => census.add(run),
            }
        }
    }
    progress.clear();

    let implied_fuel = arguments.fuel.is_none().then_some(DEFAULT_FUEL);
    console.print(&exploration::render(&census, seeds, &subject, implied_fuel, signals::name()));
    Ok(exploration::status(&census, seeds).into())
}
