//! How a command ends.

use std::process::ExitCode;

use crate::diagnostics::{JsonMessage, MessageFormat};
use crate::{Report, Tone};

/// The exit statuses of a command that did not succeed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The program is wrong: compile errors, or a fault.
    Program = 1,
    /// The command line is wrong.
    Usage = 2,
    /// A file cannot be read or written, or is not valid bytecode.
    File = 3,
    /// Nothing can run, and no timer or port can change that.
    Deadlock = 4,
    /// A run-time limit was reached.
    Limit = 5,
    /// Ctrl-C, with the number that shells give it.
    Interrupted = 130,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

/// Why a command stops early.
#[derive(Clone, Debug)]
pub struct Failure {
    status: Status,
    message: Option<String>,
    help: Option<String>,
}

impl Failure {
    /// A failure with its message, which may hold any text.
    pub fn new(status: Status, message: impl Into<String>) -> Self {
        Self { message: Some(message.into()), ..Self::reported(status) }
    }

    /// A failure of which the user has already been told.
    pub fn reported(status: Status) -> Self {
        Self { status, message: None, help: None }
    }

    /// Adds what to do about it.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// What the command exits with.
    pub fn status(&self) -> Status {
        self.status
    }

    /// What is still to be told, which may be nothing.
    pub fn render(&self, format: MessageFormat) -> String {
        let Some(message) = &self.message else { return String::new() };
        let help = self.help.as_deref();
        if format == MessageFormat::Json {
            return JsonMessage { help, ..JsonMessage::new("error", message) }.line();
        }
        let notes = help.map(|help| ("help", help));
        let notes = notes.as_slice();
        Report { tone: Tone::Error, heading: "error", message, marks: &[], notes }.render()
    }
}
