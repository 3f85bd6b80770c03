//! Starting as a bundle.

use std::env;

use clap::Parser;
use vm_bytecode::VerifiedProgram;
use vm_cli::files::Input;
use vm_report::{Failure, Status, reason};

use super::Slot;
use super::executable::own_path;
use super::payload::{MAX_PAYLOAD_BYTES, Payload};
use crate::arguments::Arguments;

/// What `vmexec` would have made of a command line.
pub(crate) struct Bundle {
    /// Its own file, which stands for the program's.
    pub(crate) file: Input,
    pub(crate) program: VerifiedProgram,
    /// The bundled options, and all of the real command line as the program's words.
    pub(crate) arguments: Arguments,
}

pub(crate) fn open(slot: Slot) -> Result<Bundle, Failure> {
    let file = Input::Path(own_path());
    let failure = |why: &str| Failure::new(Status::File, format!("cannot run {file}: {why}"));
    let damaged = || {
        failure("the program in it is missing or damaged")
            .help("get a new copy, or bundle it again")
    };
    let bytes = slot.payload(MAX_PAYLOAD_BYTES).map_err(|error| failure(&reason(&error)))?;
    let Payload { options, bytecode } =
        bytes.as_deref().and_then(Payload::from_bytes).ok_or_else(damaged)?;
    let program = vm_bytecode::decode(bytecode).map_err(|error| failure(&error.to_string()))?;
    // The parser wants a command's name and a file, though neither is used.
    let mut arguments = Arguments::try_parse_from(["vmexec", "-"].into_iter().chain(options))
        .map_err(|_| damaged())?;
    arguments.words = env::args_os().skip(1).collect();
    arguments.check_bundle_words(&program)?;
    Ok(Bundle { file, program, arguments })
}
