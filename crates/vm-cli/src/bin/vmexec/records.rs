//! The files that record a run: those of `--trace` and `--flame-graph`.

use std::path::{Path, absolute};
use std::process::ExitCode;

use vm_cli::files::{Input, Output};
use vm_exec::{Outcome, Scheduler};
use vm_report::{Failure, Status, profile, trace};

use crate::arguments::{Arguments, worker_count};
use crate::reporter::Reporter;

#[derive(Clone, Copy)]
pub(crate) enum Record {
    Trace,
    FlameGraph,
}

impl Record {
    pub(crate) fn wanted(arguments: &Arguments) -> impl Iterator<Item = (Self, &Output)> {
        [(Self::Trace, &arguments.trace), (Self::FlameGraph, &arguments.flame_graph)]
            .into_iter()
            .filter_map(|(record, file)| Some((record, file.as_ref()?)))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Trace => "the trace",
            Self::FlameGraph => "the flame graph",
        }
    }

    /// Gives the warning that goes with it, which may be empty.
    fn write(
        self,
        file: &Output,
        outcome: &Outcome,
        input: &Input,
        Reporter { program, arguments, .. }: &Reporter<'_>,
    ) -> Result<String, Failure> {
        match self {
            Self::Trace => {
                let events = outcome.trace.as_ref().expect("the options ask for it");
                let options = arguments.options();
                let workers =
                    if options.scheduler == Scheduler::Steal { worker_count(&options) } else { 1 };
                file.write(|sink| trace::write_json(sink, events, program, workers as u32))?;
                Ok(trace::warning(events))
            }
            Self::FlameGraph => {
                let timing = outcome.timing.as_ref();
                let picture = profile::flame_graph(program, &input.to_string(), timing);
                file.write(|sink| sink.write_all(picture.as_bytes()))?;
                Ok(profile::flame_graph_warning(timing))
            }
        }
    }
}

/// Refuses a file that cannot or must not be written, and leaves it as it is.
pub(crate) fn check(arguments: &Arguments, program: &Input) -> Result<(), Failure> {
    let is_trace = |file: &Output| match &arguments.trace {
        Some(Output::Path(path)) => is_at(file, path),
        trace => trace.as_ref() == Some(file),
    };
    Record::wanted(arguments).try_for_each(|(record, file)| {
        let victim = match arguments.ports.iter().find(|grant| is_at(file, &grant.path)) {
            _ if file.is_same_file_as(program) => format!("the program, {program}"),
            _ if file.is_same_file_as(&Input::Stdin) => format!("{file}, which is standard input"),
            Some(grant) => format!("{file}, which is port {}", grant.port),
            None if matches!(record, Record::FlameGraph) && is_trace(file) => {
                format!("{file}, which is the trace")
            }
            None => return file.probe(),
        };
        Err(Failure::new(Status::Usage, format!("{} would overwrite {victim}", record.name())))
    })
}

pub(crate) fn is_at(file: &Output, other: &Path) -> bool {
    // A file that is yet to be made can only be known by its name.
    matches!(file, Output::Path(path) if absolute(path).ok() == absolute(other).ok())
        || file.is_same_file_as(&Input::Path(other.into()))
}

/// Writes the files and reports on the run. One that cannot be written decides the status.
pub(crate) fn write_and_conclude(
    outcome: &Outcome,
    input: &Input,
    reporter: &Reporter<'_>,
) -> ExitCode {
    // Standard error may be stuck, so a file that waits for no reader comes before the report.
    let (on_disk, streams): (Vec<_>, Vec<_>) =
        Record::wanted(reporter.arguments).partition(|(_, file)| file.is_on_disk());
    let write = |(record, file): (Record, &Output)| record.write(file, outcome, input, reporter);
    let written = Vec::from_iter(on_disk.into_iter().map(write));
    let mut status = reporter.conclude(outcome);
    for result in written.into_iter().chain(streams.into_iter().map(write)) {
        match result {
            Ok(warning) => reporter.console.print(&warning),
            Err(failure) => status = reporter.console.fail(&failure),
        }
    }
    status
}
