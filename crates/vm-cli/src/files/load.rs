//! From a file to a verified program.

use vm_asm::{DebugLevel, Options};
use vm_bytecode::{FileError, VerifiedProgram, starts_like_bytecode};

use super::Input;
use crate::report::Console;
use crate::{Failure, Status};

/// The program in `input`, which is bytecode if it is named `.vmb` or starts like one.
///
/// Anything else is assembled, with its diagnostics printed. Such a program keeps its source
/// text, under the name that the user gave.
pub fn load_program(input: &Input, console: &Console) -> Result<VerifiedProgram, Failure> {
    let contents = input.read()?;
    if input.is_named_bytecode() || starts_like_bytecode(&contents) {
        return decode(input, &contents);
    }
    let mut options = Options::default();
    options.debug = DebugLevel::Source;
    let assembly = vm_asm::assemble(&input.to_string(), contents, &options);
    console.diagnostics(input, &assembly);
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
