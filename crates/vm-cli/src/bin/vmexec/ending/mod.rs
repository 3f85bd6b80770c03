//! What `vmexec` says when a run is over, and with which status it exits.

mod fault;
mod places;
mod summary;
mod threads;

use std::io::{self, ErrorKind};
use std::process::ExitCode;

use vm_bytecode::VerifiedProgram;
use vm_cli::files::reason;
use vm_cli::report::Console;
use vm_cli::{Failure, Status};
use vm_exec::{Ending, Outcome, StartError};

use self::places::{Note, Places};
pub(crate) use self::places::{counted, shortened};
use crate::arguments::Arguments;
use crate::host;

pub(crate) struct Reporter<'a> {
    places: Places<'a>,
    arguments: &'a Arguments,
    console: &'a Console,
}

impl<'a> Reporter<'a> {
    pub(crate) fn new(
        program: &'a VerifiedProgram,
        arguments: &'a Arguments,
        console: &'a Console,
    ) -> Self {
        Self { places: Places::new(program), arguments, console }
    }

    /// Explains why the run did not start.
    pub(crate) fn refusal(&self, error: &StartError) -> Failure {
        let StartError::UnknownNative { address, .. } = error else {
            return Failure::new(Status::Usage, error.to_string());
        };
        let offered = host::NATIVES;
        let help = format!("vmexec offers {offered}; others need a host that registers them");
        let mut notes = self.places.identify(*address);
        notes.push(Note::new("help", help));
        let remark = (*address, "called here".to_owned());
        self.places.report(self.console, "error", &error.to_string(), &[remark], &notes);
        Failure::reported(Status::File)
    }

    pub(crate) fn conclude(&self, outcome: &Outcome) -> ExitCode {
        let status = self.explain(outcome);
        if self.arguments.dump_registers {
            self.console.print(&summary::registers(outcome));
        }
        if self.arguments.stats {
            self.console.print(&summary::stats(&outcome.stats));
        }
        status
    }

    /// Reports what went wrong, if anything did.
    pub(crate) fn explain(&self, outcome: &Outcome) -> ExitCode {
        let with_threads = |status: Status, heading: &str, message: &str| {
            threads::report(&self.places, self.console, heading, message, &outcome.threads);
            status.into()
        };
        match &outcome.ending {
            Ending::Exited(status) => ExitCode::from(*status),
            Ending::Fault(fault) => fault::report(&self.places, self.console, fault).into(),
            Ending::PortFailed { port, error } => self.port_failure(*port, error),
            Ending::Deadlock => with_threads(
                Status::Deadlock,
                "deadlock",
                "every thread waits, and nothing can wake one",
            ),
            Ending::TimedOut => {
                let seconds = self.arguments.timeout.unwrap_or_default().as_secs_f64();
                let message = format!("the time limit of {seconds} s (`--timeout`) is reached");
                with_threads(Status::Limit, "timeout", &message)
            }
            Ending::OutOfFuel => {
                let fuel = self.arguments.options().fuel.unwrap_or_default();
                let message = format!("out of fuel after about {fuel} instructions (`--fuel`)");
                with_threads(Status::Limit, "limit", &message)
            }
            _ => with_threads(Status::Interrupted, "interrupted", "Ctrl-C ended the run"),
        }
    }

    pub(crate) fn port_failure(&self, port: u32, error: &io::Error) -> ExitCode {
        // The reader has seen enough, as `head` has.
        if error.kind() == ErrorKind::BrokenPipe {
            return ExitCode::SUCCESS;
        }
        let standard = ["read standard input", "write standard output", "write standard error"];
        self.console.fail(&match self.arguments.ports.iter().find(|grant| grant.port == port) {
            Some(grant) => host::failure(grant, error),
            None => {
                let action = standard[(port as usize).min(2)];
                Failure::new(Status::File, format!("cannot {action}: {}", reason(error)))
            }
        })
    }
}
