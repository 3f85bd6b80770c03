//! The assembler's command.
#![forbid(unsafe_code)]

mod arguments;
mod depfile;
mod lsp;
mod rewrite;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use vm_cli::Console;
use vm_cli::files::{Assembled, Input, Naming, Output, Sources, decode, load_bytecode};
use vm_report::diagnostics::MessageFormat;
use vm_report::{Failure, Status};

use crate::arguments::Arguments;

fn main() -> ExitCode {
    vm_cli::signals::survive_size_limit();
    let arguments: Arguments = vm_cli::arguments::parse();
    let console = Console::new(arguments.common.color).with_format(arguments.message_format);
    let result = match arguments.common.completions {
        Some(shell) => vm_cli::arguments::print_completions::<Arguments>(shell),
        None if arguments.lsp => lsp::serve(&arguments.source),
        None if arguments.fmt => return rewrite::format_all(&arguments, &console),
        None => run(&arguments, &console),
    };
    result.map_or_else(|failure| console.fail(&failure), |()| ExitCode::SUCCESS)
}

fn run(arguments: &Arguments, console: &Console) -> Result<(), Failure> {
    let input = arguments.only_input()?;
    if arguments.info {
        let file = input.read()?;
        let text = vm_report::bytecode::describe(&file, &decode(input, &file)?);
        return Output::Stdout.write(|sink| sink.write_all(text.as_bytes()));
    }
    let output = arguments.output(input);
    if output.as_ref().is_some_and(|output| output.is_same_file_as(input)) {
        let message = format!("the output would overwrite the input, {input}");
        return Err(Failure::new(Status::Usage, message).help(
            if input.is_named_bytecode() && !arguments.disassemble {
                "to read bytecode, use `-d`; to write to another file, use `-o FILE`"
            } else {
                "name another file with `-o FILE`"
            },
        ));
    }
    match output {
        Some(output) if arguments.disassemble => {
            let program = load_bytecode(input)?;
            output.write(|sink| write!(sink, "{}", vm_bytecode::disassemble(&program)))
        }
        output => assemble(arguments, input, output, console),
    }
}

fn assemble(
    arguments: &Arguments,
    input: &Input,
    output: Option<Output>,
    console: &Console,
) -> Result<(), Failure> {
    let sources = match arguments.fix {
        true => rewrite::fix(arguments, input, console)?,
        false => Sources::read(input, arguments.source.from)?,
    };
    let Assembled { assembly, names, paths } =
        sources.assemble(&arguments.source, arguments.debug_level(), Naming::Portable);
    console.diagnostics(input, &names, &assembly);
    let program = assembly.program.ok_or(Failure::reported(Status::Program))?;
    if arguments.deny_warnings && !assembly.diagnostics.is_empty() {
        return Err(match arguments.message_format {
            MessageFormat::Human => {
                Failure::new(Status::Program, "there are warnings, and `--deny-warnings` is given")
            }
            _ => Failure::reported(Status::Program),
        });
    }
    let Some(output) = output else { return Ok(()) };
    output.spare("the output", &paths)?;
    if output == Output::Stdout && io::stdout().is_terminal() {
        let failure = Failure::new(Status::Usage, "bytecode is not written to a terminal");
        return Err(failure.help("name a file with `-o FILE`, or redirect standard output"));
    }
    let bytes = vm_bytecode::encode(&program)
        .map_err(|error| Failure::new(Status::File, format!("cannot write {output}: {error}")))?;
    // It comes first, or a failure would leave an output that make takes to be up to date.
    if let Some(depfile) = &arguments.depfile {
        depfile::write(depfile, &output, input, &paths)?;
    }
    output.write(|sink| sink.write_all(&bytes))
}
