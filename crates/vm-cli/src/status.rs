//! How a command ends.

use std::process::ExitCode;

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

/// Why a command stops early. [`Console::fail`](crate::report::Console::fail) tells the user.
#[derive(Clone, Debug)]
pub struct Failure {
    pub(crate) status: Status,
    pub(crate) message: Option<String>,
    pub(crate) help: Option<String>,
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
}
