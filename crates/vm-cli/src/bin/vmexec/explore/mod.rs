//! `--explore`: many seeds of the `random` scheduler, and the distinct ways in which they end.

use std::io;
use std::num::NonZero;
use std::process::ExitCode;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use vm_cli::files::Input;
use vm_cli::{Stream, signals};
use vm_debug::explore::{Census, DEFAULT_FUEL, Subject};
use vm_exec::{Ending, Interrupt, Recording};
use vm_report::{Failure, Status, counted, exploration};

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
    let mut inputs = host::record_grants(&arguments.ports, input)?;
    inputs.push((0, Recording::new(Stream::new(io::stdin()))));
    let written = arguments.ports.iter().filter(|grant| grant.access == Access::Write);
    let outputs = [1, 2].into_iter().chain(written.map(|grant| grant.port)).collect();
    let interrupt = Interrupt::on_flag(signals::catch());
    let subject = Subject { setup: arguments.setup(program)?, inputs, outputs, interrupt };

    let seeds = seeds.get();
    let workers = worker_count(&subject.setup.options).min(seeds);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(workers).build().map_err(|error| {
        Failure::new(Status::Limit, format!("cannot start {workers} workers: {error}"))
    })?;
    let progress = progress_bar(seeds);
    let mut census = Census::default();
    let batch_size = workers * BATCH_SEEDS_PER_WORKER;
    for first in (0..seeds).step_by(batch_size).take_while(|_| !subject.interrupt.is_raised()) {
        let batch = (first..seeds.min(first.saturating_add(batch_size))).into_par_iter();
        let runs = batch.with_max_len(1).map(|index| {
            let run = subject
                .run(index as u64 + 1, || progress.set_message("the program waits for input"));
            progress.inc(1);
            run
        });
        for run in pool.install(|| runs.collect::<Vec<_>>()) {
            let run = run.map_err(|error| reporter.refusal(&error))?;
            match run.outcome.ending {
                Ending::Interrupted => {}
                Ending::PortFailed { .. } => {
                    progress.finish_and_clear();
                    return Ok(reporter.conclude(&run.outcome));
                }
                _ => census.add(run),
            }
        }
        progress.set_message(counted(census.distinct(), "outcome"));
    }
    progress.finish_and_clear();

    let implied_fuel = arguments.fuel.is_none().then_some(DEFAULT_FUEL);
    console.print(&exploration::render(&census, seeds, &subject, implied_fuel, signals::name()));
    Ok(exploration::status(&census, seeds).into())
}

/// It draws nothing unless standard error is a terminal.
fn progress_bar(seeds: usize) -> ProgressBar {
    let style =
        ProgressStyle::with_template("exploring {wide_bar} {pos}/{len} seeds, {eta} left  {msg}");
    let bar = ProgressBar::new(seeds as u64).with_style(style.expect("the template is valid"));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    bar
}
