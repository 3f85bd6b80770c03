//! The assembler, through its public API. The wording of reports is tested with `vmasm`.

mod encodings;
mod expressions;
mod fixing;
mod formatting;
mod hostile;
mod includes;
mod manual;
mod round_trip;
mod routines;
mod saving;
mod suggestions;
mod syntax;
mod warnings;

use proptest::test_runner::{Config, RngSeed};
use vm_asm::{Assembly, Code, Options};
use vm_bytecode::VerifiedProgram;

fn assemble(source: impl AsRef<[u8]>) -> Assembly {
    vm_asm::assemble("test.vm", source, &Options::default())
}

#[track_caller]
fn program(source: impl AsRef<[u8]>) -> VerifiedProgram {
    let Assembly { program, diagnostics, .. } = assemble(source);
    program.unwrap_or_else(|| panic!("{diagnostics:#?}"))
}

/// The instructions, each in its plainest spelling.
fn listing(program: &VerifiedProgram) -> Vec<String> {
    (0..program.end()).map(|address| program.show(address).to_string()).collect()
}

fn codes(source: impl AsRef<[u8]>) -> Vec<Code> {
    assemble(source).diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
}

fn seeded(cases: u32) -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(cases) }
}
