//! `--explore`: many seeds of the `random` scheduler, and the distinct ways in which they end.

mod census;
mod excerpt;
mod listing;
mod subject;
mod transcript;

use std::num::NonZero;
use std::process::ExitCode;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use vm_cli::report::Console;
use vm_cli::{Failure, Status};
use vm_exec::Ending;

use self::census::Census;
use self::subject::Run;
pub(crate) use self::subject::Subject;
use crate::ending::{Reporter, counted};

/// Ends a seed that would run for ever, after about a second.
pub(crate) const DEFAULT_FUEL: u64 = 50_000_000;

/// Runs are counted in order of seed, a batch at a time, so the workers' timing leaves no mark.
const BATCH_SEEDS_PER_WORKER: usize = 64;

pub(crate) fn run(
    subject: &Subject<'_>,
    seeds: NonZero<usize>,
    reporter: &Reporter<'_>,
    console: &Console,
) -> Result<ExitCode, Failure> {
    let seeds = seeds.get();
    let workers = subject.workers().min(seeds);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(workers).build().map_err(|error| {
        Failure::new(Status::Limit, format!("cannot start {workers} workers: {error}"))
    })?;
    let progress = progress_bar(seeds);
    let mut census = Census::default();
    let batch_size = workers * BATCH_SEEDS_PER_WORKER;
    for first in (0..seeds).step_by(batch_size).take_while(|_| !subject.is_interrupted()) {
        let batch = (first..seeds.min(first.saturating_add(batch_size))).into_par_iter();
        let runs = batch.with_max_len(1).map(|index| subject.run(index as u64 + 1, &progress));
        for run in pool.install(|| runs.collect::<Vec<_>>()) {
            let run: Run = run.map_err(|error| reporter.refusal(&error))?;
            match run.outcome.ending {
                Ending::Interrupted => {}
                Ending::PortFailed { .. } => {
                    progress.finish_and_clear();
                    return Ok(reporter.explain(&run.outcome));
                }
                _ => census.add(run),
            }
        }
        progress.set_message(counted(census.distinct(), "outcome"));
    }
    progress.finish_and_clear();

    listing::print(&census, seeds, subject, reporter, console);
    Ok(if census.runs() < seeds {
        Status::Interrupted.into()
    } else if census.distinct() == 1 && census.failures() == 0 {
        ExitCode::SUCCESS
    } else {
        Status::Program.into()
    })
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
