//! Writing a bundle.

use std::env::consts::EXE_EXTENSION;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::CommandFactory;
use clap::parser::ValueSource;
use vm_cli::files::{Input, Output};
use vm_exec::Engine;
use vm_report::{Failure, Status};

use super::executable::Executable;
use super::payload::Payload;
use crate::arguments::{Arguments, BUNDLED};
use crate::reporter::Reporter;
use crate::{host, records};

/// Writes the program, which was read from `input` and `sources`, as an executable.
pub(crate) fn make(
    output: &Output,
    input: &Input,
    sources: &[PathBuf],
    Reporter { program, arguments, .. }: &Reporter<'_>,
) -> Result<(), Failure> {
    if !cfg!(any(target_os = "linux", windows)) {
        let failure = Failure::new(Status::Usage, "`--bundle` works only on Linux and Windows");
        return Err(failure.help("hand out bytecode, from `vmasm`, together with `vmexec`"));
    }
    if arguments.options().engine == Engine::Jit && !cfg!(feature = "jit") {
        let message = "the `jit` engine cannot be bundled: this build lacks the `jit` feature";
        return Err(Failure::new(Status::Usage, message));
    }
    host::check_conflicts(&arguments.ports, input)?;
    let options = bundled_options()?;
    let (output, executable) = (with_extension(output), Executable::read_own()?);
    output.spare("the bundle", sources)?;
    check_output(&output, input, &executable, arguments)?;

    let bytecode = vm_bytecode::encode(program)
        .map_err(|error| Failure::new(Status::File, format!("cannot write {output}: {error}")))?;
    let options = options.iter().map(String::as_str).collect();
    let bundle = executable.with_payload(&Payload { options, bytecode: &bytecode }.to_bytes())?;
    output.write_executable(&bundle)
}

/// Windows runs only a file that is named `.exe`.
fn with_extension(output: &Output) -> Output {
    match output {
        Output::Path(path)
            if cfg!(windows) && path.extension().is_none() && output.is_on_disk() =>
        {
            Output::Path(path.with_extension(EXE_EXTENSION))
        }
        other => other.clone(),
    }
}

fn check_output(
    output: &Output,
    input: &Input,
    executable: &Executable,
    arguments: &Arguments,
) -> Result<(), Failure> {
    if *output == Output::Stdout && io::stdout().is_terminal() {
        let failure = Failure::new(Status::Usage, "a bundle is not written to a terminal");
        return Err(failure.help("name a file, or redirect standard output"));
    }
    let victim = match arguments.ports.iter().find(|grant| records::is_at(output, &grant.path)) {
        _ if output.is_same_file_as(input) => format!("the program, {input}"),
        _ if records::is_at(output, &executable.path) => {
            format!("{output}, which is vmexec itself")
        }
        Some(grant) => format!("{output}, which is port {}", grant.port),
        None => return Ok(()),
    };
    Err(Failure::new(Status::Usage, format!("the bundle would overwrite {victim}")))
}

/// The options of this command line that go into the bundle, each as one word.
fn bundled_options() -> Result<Vec<String>, Failure> {
    let command = Arguments::command();
    let matches = command.clone().get_matches();
    let mut options = Vec::new();
    for option in command.get_arguments() {
        let id = option.get_id().as_str();
        let Some(name) = option.get_long().filter(|_| BUNDLED.contains(&id)) else { continue };
        if matches.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        if !option.get_action().takes_values() {
            options.push(format!("--{name}"));
            continue;
        }
        for value in matches.get_raw(id).into_iter().flatten() {
            let value = value.to_str().ok_or_else(|| {
                let message = format!("`--{name} {}` is not UTF-8", value.display());
                Failure::new(Status::Usage, message).help("give the file another name")
            })?;
            options.push(format!("--{name}={value}"));
        }
    }
    Ok(options)
}
