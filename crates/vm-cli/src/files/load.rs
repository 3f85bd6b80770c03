//! From a file to a verified program.

use std::path::PathBuf;

use vm_asm::DebugLevel;
use vm_bytecode::{FileError, VerifiedProgram, starts_like_bytecode};
use vm_report::{Failure, Status};

use super::{Assembled, Input, Naming, SourceOptions, Sources};
use crate::Console;

/// The program in `input`, and the paths of its source files. It is bytecode if it starts like it
/// or, unless a language is chosen, is named `.vmb`.
///
/// Anything else is assembled, with its diagnostics printed. Such a program keeps its source
/// text, under names as `naming` says.
pub fn load_program(
    input: &Input,
    options: &SourceOptions,
    naming: Naming,
    console: &Console,
) -> Result<(VerifiedProgram, Vec<PathBuf>), Failure> {
    let sources = Sources::read(input, options.from)?;
    if let ([(_, contents)], None) = (&sources.files[..], input.folder())
        && (starts_like_bytecode(contents) || (input.is_named_bytecode() && options.from.is_none()))
    {
        let program = decode(input, contents)?;
        if !options.defines.is_empty() {
            let message = format!("`-D` changes source, and {input} is bytecode");
            return Err(Failure::new(Status::Usage, message).help("give it to `vmasm` instead"));
        }
        return Ok((program, Vec::new()));
    }
    let Assembled { assembly, names, paths } =
        sources.assemble(options, DebugLevel::Source, naming);
    console.diagnostics(input, &names, &assembly);
    Ok((assembly.program.ok_or(Failure::reported(Status::Program))?, paths))
}

/// The program in `input`, which must be bytecode.
pub fn load_bytecode(input: &Input) -> Result<VerifiedProgram, Failure> {
    decode(input, &input.read()?)
}

/// The same, if its `contents` have been read.
pub fn decode(input: &Input, contents: &[u8]) -> Result<VerifiedProgram, Failure> {
    vm_bytecode::decode(contents).map_err(|error| {
        let failure = Failure::new(Status::File, format!("cannot load {input}: {error}"));
        match error {
            FileError::NotBytecode => {
                failure.help("`vmasm SOURCE` makes bytecode from source text")
            }
            _ => failure,
        }
    })
}
