//! Tells the user how a run ended, as the command line asks.

use std::io;
use std::process::ExitCode;

use vm_bytecode::VerifiedProgram;
use vm_cli::{Console, signals};
use vm_exec::{Ending, Outcome, StartError};
use vm_report::{Failure, ending};

use crate::arguments::Arguments;
use crate::host;

pub(crate) struct Reporter<'a> {
    pub(crate) program: &'a VerifiedProgram,
    pub(crate) arguments: &'a Arguments,
    pub(crate) console: &'a Console,
}

impl Reporter<'_> {
    /// Explains why the run did not start.
    pub(crate) fn refusal(&self, error: &StartError) -> Failure {
        let (text, status) = ending::refusal(self.program, error);
        self.console.print(&text);
        Failure::reported(status)
    }

    /// Reports what went wrong, if anything did, and then what the options ask for.
    pub(crate) fn conclude(&self, outcome: &Outcome) -> ExitCode {
        let options = self.arguments.options();
        match &outcome.ending {
            Ending::PortFailed { port, error } => _ = self.port_failure(*port, error),
            _ => self.console.print(&ending::render(
                self.program,
                &options,
                outcome,
                signals::name(),
            )),
        }
        if self.arguments.dump_registers {
            self.console.print(&ending::registers(outcome));
        }
        if self.arguments.stats {
            self.console.print(&ending::stats(&outcome.stats));
        }
        if let Some(counts) = outcome.profile.as_ref().filter(|_| self.arguments.profile) {
            self.console.print(&vm_report::profile::render(
                self.program,
                counts,
                outcome.timing.as_ref(),
                options.scheduler,
            ));
        }
        ending::status(&outcome.ending).into()
    }

    /// Reports it with the name of the port's file, unless it is no failure after all.
    pub(crate) fn port_failure(&self, port: u32, error: &io::Error) -> Option<ExitCode> {
        let failure = match self.arguments.ports.iter().find(|grant| grant.port == port) {
            _ if ending::is_closed_pipe(error) => return None,
            Some(grant) => host::failure(grant, error),
            None => ending::port_failure(port, error),
        };
        Some(self.console.fail(&failure))
    }
}
