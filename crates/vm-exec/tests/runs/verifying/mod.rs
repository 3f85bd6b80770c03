//! Verifying. The classic problems are in `tests/verify`, and go through the command.

mod generator;
mod interface;
mod random_programs;

use std::io::Cursor;

use vm_bytecode::VerifiedProgram;
use vm_exec::verify::{Scope, Verification};
use vm_exec::{Host, Options};

fn host() -> Host {
    Host::new().input(0, Cursor::new(*b"\x01\x02"))
}

fn verify(
    program: &VerifiedProgram,
    options: &Options,
    change: impl FnOnce(&mut Scope),
) -> Verification {
    let mut scope = Scope::default();
    change(&mut scope);
    vm_exec::verify(program, &[], options, host(), &scope, |_| {}).unwrap()
}
