//! The file of `--trace`.

use std::path::absolute;

use vm_bytecode::VerifiedProgram;
use vm_cli::files::{Input, Output};
use vm_exec::{Options, Scheduler, Trace};
use vm_report::{Failure, Status};

use crate::arguments::worker_count;
use crate::values::Grant;

/// Refuses a file that cannot or must not be written, and leaves it as it is.
pub(crate) fn check(file: &Output, program: &Input, grants: &[Grant]) -> Result<(), Failure> {
    // A file that is yet to be made can only be known by its name.
    let is_granted = |grant: &&Grant| {
        matches!(file, Output::Path(path) if absolute(path).ok() == absolute(&grant.path).ok())
            || file.is_same_file_as(&Input::Path(grant.path.clone()))
    };
    let victim = match grants.iter().find(is_granted) {
        _ if file.is_same_file_as(program) => format!("the program, {program}"),
        _ if file.is_same_file_as(&Input::Stdin) => format!("{file}, which is standard input"),
        Some(grant) => format!("{file}, which is port {}", grant.port),
        None => return file.probe(),
    };
    Err(Failure::new(Status::Usage, format!("the trace would overwrite {victim}")))
}

pub(crate) fn write(
    file: &Output,
    trace: &Trace,
    program: &VerifiedProgram,
    options: &Options,
) -> Result<(), Failure> {
    let workers = if options.scheduler == Scheduler::Steal { worker_count(options) } else { 1 };
    file.write(|sink| vm_report::trace::write_json(sink, trace, program, workers as u32))
}
