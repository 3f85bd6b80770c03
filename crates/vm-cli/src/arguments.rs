//! The options that every command has.

use std::ffi::OsString;
use std::{env, io, process};

use clap::{Args, ColorChoice, Command, CommandFactory, Parser, ValueEnum};
use clap_complete::Shell;
use vm_report::{Failure, terminal_safe};

use crate::Console;
use crate::console::styled_for;
use crate::files::Output;

/// `--color` and `--completions`, to be flattened into a command's arguments.
///
/// A required argument needs `required_unless_present = "completions"`.
#[derive(Args, Debug)]
pub struct Common {
    /// When to colour messages; `auto` honours NO_COLOR and pipes
    #[arg(long, value_name = "WHEN", default_value = "auto", overrides_with = "color")]
    pub color: ColorChoice,

    /// Print a completion script for this shell
    #[arg(long, value_name = "SHELL")]
    pub completions: Option<Shell>,
}

/// The process's arguments. Help and usage errors end the process, and obey `--color` too.
pub fn parse<Arguments: Parser>() -> Arguments {
    parse_with(|words| {
        let mut command = Arguments::command();
        let mut matches = command.try_get_matches_from_mut(words)?;
        Arguments::from_arg_matches_mut(&mut matches).map_err(|error| error.format(&mut command))
    })
}

/// Ends the process with a usage error, unless its arguments also suit this stricter `command`.
pub fn require(command: &Command) {
    parse_with(|words| command.clone().try_get_matches_from(words));
}

fn parse_with<T>(try_parse: impl Fn(&[OsString]) -> Result<T, clap::Error>) -> T {
    let words = Vec::from_iter(env::args_os());
    try_parse(&words).unwrap_or_else(|error| {
        // clap quotes words as they are, so it is asked again with harmless ones.
        let escaped = |word: &OsString| terminal_safe(&word.to_string_lossy()).into_owned().into();
        let error = try_parse(&Vec::from_iter(words.iter().map(escaped))).err().unwrap_or(error);
        let (color, text) = (color_among(&words), error.render().ansi().to_string());
        let console = Console::new(color);
        if error.use_stderr() {
            console.print(&text);
        } else {
            let text = styled_for(&io::stdout(), color, &text);
            if let Err(failure) = Output::Stdout.write(|sink| sink.write_all(text.as_bytes())) {
                console.fail(&failure);
                process::exit(failure.status() as i32);
            }
        }
        process::exit(error.exit_code())
    })
}

/// The choice of colour has to be known before the arguments are known to be right.
fn color_among(words: &[OsString]) -> ColorChoice {
    let value_at = |index: usize| match words[index].to_str()?.strip_prefix("--color")? {
        "" => words.get(index + 1)?.to_str(),
        attached => attached.strip_prefix('='),
    };
    let last = (0..words.len()).rev().find_map(value_at);
    last.and_then(|value| ColorChoice::from_str(value, false).ok()).unwrap_or_default()
}

/// Writes the completion script of a command to standard output.
pub fn print_completions<Arguments: CommandFactory>(shell: Shell) -> Result<(), Failure> {
    let mut command = Arguments::command();
    let name = command.get_name().to_owned();
    // The generator panics if a write fails, so it gets memory to write to.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, name, &mut script);
    Output::Stdout.write(|sink| sink.write_all(&script))
}
