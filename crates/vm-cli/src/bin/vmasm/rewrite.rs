//! `--fmt` and `--fix`, which write source files anew.

use std::process::ExitCode;

use vm_asm::Language;
use vm_cli::Console;
use vm_cli::files::{Input, Output, Sources};
use vm_report::diagnostics::MessageFormat;
use vm_report::{Failure, Status, counted, terminal_safe};

use crate::arguments::Arguments;

/// Goes on after a file that fails, and ends with the gravest status.
pub(crate) fn format_all(arguments: &Arguments, console: &Console) -> ExitCode {
    let failures =
        arguments.inputs.iter().filter_map(|input| format(arguments, input, console).err());
    let statuses =
        failures.inspect(|failure| _ = console.fail(failure)).map(|it| it.status() as u8);
    statuses.max().unwrap_or(0).into()
}

fn format(arguments: &Arguments, input: &Input, console: &Console) -> Result<(), Failure> {
    let language = arguments.source.from.or_else(|| Language::of_path(input.path()?));
    if language.is_some_and(|language| language != Language::Vm) {
        let message = format!("only `.vm` source has a standard layout, and {input} is not that");
        return Err(Failure::new(Status::Usage, message));
    }
    let output = (!arguments.check).then(|| in_place_of(input)).transpose()?;
    let contents = input.read()?;
    let formatted = vm_asm::format(&input.to_string(), &contents);
    let result = formatted.as_ref().unwrap_or(&contents);
    match output {
        // A filter gives back what it cannot format, or an editor would lose the text.
        Some(output) if output == Output::Stdout || *result != contents => {
            output.write(|sink| sink.write_all(result))?;
        }
        None if *result != contents => {
            Output::Stdout.write(|sink| writeln!(sink, "{}", terminal_safe(&input.to_string())))?;
            return Err(Failure::reported(Status::Program));
        }
        _ => {}
    }
    formatted.map(drop).map_err(|errors| {
        console.diagnostics(input, &[], &errors);
        match arguments.message_format {
            MessageFormat::Human => Failure::new(
                Status::Program,
                format!("{input} has syntax errors, and is left as it is"),
            ),
            _ => Failure::reported(Status::Program),
        }
    })
}

/// The source of `input`, once it is fixed and written.
pub(crate) fn fix(
    arguments: &Arguments,
    input: &Input,
    console: &Console,
) -> Result<Sources, Failure> {
    if input.folder().is_none() {
        in_place_of(input)?;
    }
    let mut sources = Sources::read(input, arguments.source.from)?;
    let mut fixed = Vec::new();
    // A fix in one file may rely on that in another, so none is written unless all can be.
    for (file, changes) in sources.fix(&arguments.source) {
        let output = in_place_of(&file)?;
        output.probe()?;
        fixed.push((file, output, changes));
    }
    if input.path().is_none() {
        Output::Stdout.write(|sink| sink.write_all(sources.contents()))?;
    }
    for (file, output, changes) in fixed {
        if output != Output::Stdout {
            output.write(|sink| sink.write_all(&changes.contents))?;
        }
        if arguments.message_format == MessageFormat::Human {
            let (count, file) = (counted(changes.count, "mistake"), file.to_string());
            console.print(&format!("fixed {count} in {}\n", terminal_safe(&file)));
        }
    }
    Ok(sources)
}

fn in_place_of(input: &Input) -> Result<Output, Failure> {
    let Some(path) = input.path() else { return Ok(Output::Stdout) };
    let output = Output::Path(path.into());
    if path.exists() && !path.is_dir() && !output.is_on_disk() {
        let failure =
            Failure::new(Status::File, format!("cannot rewrite {input}: it is not a regular file"));
        return Err(failure.help("`-` reads standard input and writes standard output"));
    }
    Ok(output)
}
