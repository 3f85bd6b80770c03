//! From a file to a verified program.

use vm_asm::{DebugLevel, Language, Options};
use vm_bytecode::{FileError, VerifiedProgram, starts_like_bytecode};
use vm_report::{Failure, Status};

use super::{Input, Sources};
use crate::Console;

/// The program in `input`, which is bytecode if it starts like it or, unless a `language` is
/// chosen, is named `.vmb`.
///
/// Anything else is assembled, with its diagnostics printed. Such a program keeps its source
/// text, under the name that the user gave.
pub fn load_program(
    input: &Input,
    language: Option<Language>,
    console: &Console,
) -> Result<VerifiedProgram, Failure> {
    let sources = Sources::read(input, language)?;
    if let ([(_, contents)], None) = (&sources.files[..], input.folder())
        && (starts_like_bytecode(contents) || (input.is_named_bytecode() && language.is_none()))
    {
        return decode(input, contents);
    }
    let mut options = Options::default();
    options.debug = DebugLevel::Source;
    let assembly = sources.assemble(options, Input::to_string);
    console.diagnostics(input, &sources.names(), &assembly);
    assembly.program.ok_or(Failure::reported(Status::Program))
}

/// The program in `input`, which must be bytecode.
pub fn load_bytecode(input: &Input) -> Result<VerifiedProgram, Failure> {
    decode(input, &input.read()?)
}

fn decode(input: &Input, contents: &[u8]) -> Result<VerifiedProgram, Failure> {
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
