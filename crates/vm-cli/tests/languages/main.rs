//! `.pp` programs and Vimes p-code, from source to the end of a run.

mod commands;
mod files;
mod random_pcode;
mod reference;
mod roms;

use std::path::{Path, PathBuf};
use std::time::Duration;

use vm_asm::{Assembly, Language};
use vm_bytecode::VerifiedProgram;
use vm_exec::{Capture, Engine, Host, Options, Outcome};

const ENGINES: &[Engine] = &[
    Engine::Switch,
    Engine::Call,
    Engine::Indirect,
    Engine::Direct,
    Engine::Auto,
    #[cfg(feature = "jit")]
    Engine::Jit,
];

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn assemble(language: Language, contents: impl AsRef<[u8]>) -> Assembly {
    let mut options = vm_asm::Options::default();
    options.language = language;
    vm_asm::assemble("test", contents, &options)
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    options.timeout = Some(Duration::from_secs(60));
    change(&mut options);
    options
}

struct Run {
    outcome: Outcome,
    output: String,
    errors: String,
}

fn run(program: &VerifiedProgram, arguments: &[i64], options: &Options) -> Run {
    let (output, errors) = (Capture::new(), Capture::new());
    let host = Host::new().capture(1, &output).capture(2, &errors);
    let outcome = vm_exec::run(program, arguments, options, host).unwrap();
    let text = |capture: Capture| String::from_utf8(capture.take()).unwrap();
    Run { outcome, output: text(output), errors: text(errors) }
}

/// The line that the instruction at `address` came from.
fn line_of(program: &VerifiedProgram, address: u32) -> usize {
    program.debug.as_ref().unwrap().positions[address as usize].line as usize
}
