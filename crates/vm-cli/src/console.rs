//! Standard error.

use std::io::{self, Write};
use std::process::ExitCode;

use anstream::AutoStream;
use clap::ColorChoice;
use vm_asm::Assembly;
use vm_report::Failure;
use vm_report::diagnostics::{self, MessageFormat};

use crate::files::Input;

/// Prints to standard error, with or without colour.
#[derive(Clone, Copy, Debug)]
pub struct Console {
    color: ColorChoice,
    format: MessageFormat,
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
    /// What comes from a user or a file must be made [`vm_report::terminal_safe`].
    pub fn print(&self, text: &str) {
        if text.is_empty() {
            return;
        }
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

    /// Prints the errors or warnings that came of assembling `input`, whose files have `names`.
    pub fn diagnostics(&self, input: &Input, names: &[String], assembly: &Assembly) {
        self.print(&diagnostics::render(&input.to_string(), names, assembly, self.format));
    }

    /// Says why the command failed, and gives its exit status.
    pub fn fail(&self, failure: &Failure) -> ExitCode {
        self.print(&failure.render(self.format));
        failure.status().into()
    }
}
