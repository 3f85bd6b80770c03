//! Standard error.

use std::borrow::Cow;
use std::io::{self, Write};
use std::process::ExitCode;

use anstream::AutoStream;
use anstream::stream::RawStream;
use clap::ColorChoice;
use vm_asm::Assembly;
use vm_report::Failure;
use vm_report::diagnostics::{self, MessageFormat};

use crate::Stream;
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
        // If standard error fails, there is nowhere left to say so.
        if !text.is_empty() {
            _ = Stream::new(io::stderr())
                .write_all(styled_for(&io::stderr(), self.color, text).as_bytes());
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

/// Whether `stream` gets colour. For `auto`, that is up to its kind and to the environment.
pub fn is_colored(stream: &impl RawStream, color: ColorChoice) -> bool {
    match color {
        ColorChoice::Auto => AutoStream::choice(stream) != anstream::ColorChoice::Never,
        choice => choice == ColorChoice::Always,
    }
}

/// `text`, without its escape sequences unless `stream` gets colour.
pub(crate) fn styled_for<'a>(
    stream: &impl RawStream,
    color: ColorChoice,
    text: &'a str,
) -> Cow<'a, str> {
    // A Windows console has to be asked to obey escape sequences, which making an `AutoStream` does.
    let is_obeyed = || {
        !cfg!(windows)
            || AutoStream::always(io::stderr()).current_choice()
                == anstream::ColorChoice::AlwaysAnsi
    };
    match is_colored(stream, color) && is_obeyed() {
        true => text.into(),
        false => anstream::adapter::strip_str(text).to_string().into(),
    }
}
