//! Standard error.

use std::io::{self, Write};
use std::process::ExitCode;

use anstream::AutoStream;
use clap::{ColorChoice, ValueEnum};

use super::diagnostics::JsonMessage;
use super::{Report, Tone};
use crate::Failure;

/// How diagnostics are printed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    /// With excerpts of the source
    #[default]
    Human,
    /// One line each: file:line:column: error\[CODE\]: message
    #[value(help = "One line each: file:line:column: error[CODE]: message")]
    Short,
    /// One JSON object a line
    Json,
}

/// Prints to standard error, with or without colour.
#[derive(Clone, Copy, Debug)]
pub struct Console {
    color: ColorChoice,
    pub(super) format: MessageFormat,
}

impl Console {
    /// A console for people. Whether `auto` means colour is only found out when printing.
    pub fn new(color: ColorChoice) -> Self {
        Self { color, format: MessageFormat::Human }
    }

    /// Prints diagnostics and failures in this format.
    pub fn with_format(self, format: MessageFormat) -> Self {
        Self { format, ..self }
    }

    /// Prints `text` in one piece, without its escape sequences if colour is off.
    ///
    /// What comes from a user or a file must be made [`terminal_safe`](super::terminal_safe).
    pub fn print(&self, text: &str) {
        let colored = match self.color {
            ColorChoice::Auto => AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never,
            choice => choice == ColorChoice::Always,
        };
        // If standard error fails, there is nowhere left to say so.
        if colored {
            AutoStream::always(io::stderr()).write_all(text.as_bytes()).ok();
        } else {
            let plain = anstream::adapter::strip_str(text).to_string();
            io::stderr().write_all(plain.as_bytes()).ok();
        }
    }

    /// Prints a message with its excerpt.
    pub fn report(&self, report: &Report<'_>) {
        self.print(&report.render());
    }

    /// Says why the command failed, and gives its exit status.
    pub fn fail(&self, failure: &Failure) -> ExitCode {
        let help = failure.help.as_deref();
        match (failure.message.as_deref(), self.format) {
            (None, _) => {}
            (Some(message), MessageFormat::Json) => {
                self.print(&JsonMessage { help, ..JsonMessage::new("error", message) }.line());
            }
            (Some(message), _) => {
                let notes = help.map(|help| ("help", help));
                let notes = notes.as_slice();
                self.report(&Report {
                    tone: Tone::Error,
                    heading: "error",
                    message,
                    marks: &[],
                    notes,
                });
            }
        }
        failure.status.into()
    }
}
