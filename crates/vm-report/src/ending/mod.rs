//! What is said when a run is over or cannot start, and with which status a command then exits.

mod fault;
mod race;
mod summary;
mod threads;
mod trail;

use std::io::{self, ErrorKind};

use vm_bytecode::VerifiedProgram;
use vm_exec::{Cause, Ending, Options, Outcome, StartError};

pub use self::summary::{registers, stats};
use crate::diagnostics::MessageFormat;
use crate::places::{Note, Places};
use crate::{Failure, Status, reason};

const SAME_RUN: &str =
    "a schedule needs the code, the arguments, the ports and the input that were verified";

/// What went wrong, or nothing. `interrupter` names what raised the interrupt, such as `Ctrl-C`.
pub fn render(
    program: &VerifiedProgram,
    options: &Options,
    outcome: &Outcome,
    interrupter: &str,
) -> String {
    let places = Places::new(program);
    let with_threads =
        |heading: &str, message: &str| threads::report(&places, heading, message, &outcome.threads);
    let report = match &outcome.ending {
        Ending::Exited(_) => String::new(),
        Ending::Fault(fault) => fault::report(&places, fault),
        Ending::PortFailed { error, .. } if is_closed_pipe(error) => String::new(),
        Ending::PortFailed { port, error } => {
            port_failure(*port, error).render(MessageFormat::Human)
        }
        Ending::Deadlock => {
            with_threads("deadlock", "every thread waits, and nothing can wake one")
        }
        Ending::Race(it) => race::report(&places, it, &outcome.threads),
        Ending::Livelock => with_threads("livelock", "threads go on, but no run ends from here"),
        Ending::OffSchedule => {
            let failure = Failure::new(Status::Usage, "the run has left its schedule");
            failure.help(SAME_RUN).render(MessageFormat::Human)
        }
        Ending::TimedOut => {
            let seconds = options.timeout.unwrap_or_default().as_secs_f64();
            with_threads(
                "timeout",
                &format!("the time limit of {seconds} s (`--timeout`) is reached"),
            )
        }
        Ending::OutOfFuel => {
            let fuel = options.fuel.unwrap_or_default();
            with_threads(
                "limit",
                &format!("out of fuel after about {fuel} instructions (`--fuel`)"),
            )
        }
        _ => with_threads("interrupted", &format!("{interrupter} ended the run")),
    };
    match outcome.lost_output {
        true => report + "note: some output is lost, since its reader did not take it in time\n",
        false => report,
    }
}

/// The exit status that goes with `ending`.
pub fn status(ending: &Ending) -> u8 {
    let status = match ending {
        Ending::Exited(status) => return *status,
        Ending::PortFailed { error, .. } if is_closed_pipe(error) => return 0,
        Ending::PortFailed { .. } => Status::File,
        Ending::Fault(fault) if matches!(fault.cause, Cause::Limit(_)) => Status::Limit,
        Ending::Fault(_) | Ending::Race(_) | Ending::Livelock => Status::Program,
        Ending::OffSchedule => Status::Usage,
        Ending::Deadlock => Status::Deadlock,
        Ending::TimedOut | Ending::OutOfFuel => Status::Limit,
        _ => Status::Interrupted,
    };
    status as u8
}

/// Why the run did not start, and the status for that.
pub fn refusal(program: &VerifiedProgram, error: &StartError) -> (String, Status) {
    let StartError::UnknownNative { address, .. } = error else {
        let mut failure = Failure::new(Status::Usage, error.to_string());
        if *error == StartError::ForeignSchedule {
            failure = failure.help(SAME_RUN);
        }
        return (failure.render(MessageFormat::Human), failure.status());
    };
    let places = Places::new(program);
    let natives = vm_debug::offer::NATIVES.map(|(name, _)| format!("`{name}`")).join(" and ");
    let help = format!("vmexec offers {natives}; others need a host that registers them");
    let mut notes = places.identify(*address);
    notes.push(Note::new("help", help));
    let remark = (*address, "called here".to_owned());
    (places.report("error", &error.to_string(), &[remark], &notes), Status::File)
}

/// Whether the reader has seen enough, as `head` has, which is no failure.
pub fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == ErrorKind::BrokenPipe
}

/// The failure of a port of which only the number is known.
pub fn port_failure(port: u32, error: &io::Error) -> Failure {
    let action = match port {
        0 => "read standard input",
        1 => "write standard output",
        2 => "write standard error",
        _ => &format!("use port {port}"),
    };
    Failure::new(Status::File, format!("cannot {action}: {}", reason(error)))
}
