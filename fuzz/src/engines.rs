//! Every engine against the reference, on verified programs and under limits.

use std::num::NonZero;
use std::time::Duration;

use arbitrary::{Arbitrary, Unstructured};
use vm_bytecode::{Opcode, VerifiedProgram};
use vm_exec::{Capture, Ending, Engine, Host, Options, Outcome, Scheduler};

use crate::blind;
use crate::generator::Sample;

const FUEL: u64 = 100_000;

/// The first bytes choose the kind of program and the length of a turn.
pub fn check_engines(bytes: &[u8]) {
    let [kind, slice, rest @ ..] = bytes else { return };
    let rest = &mut Unstructured::new(rest);
    let is_blind = kind % 2 == 0;
    let program = match is_blind {
        true => blind::program(rest).ok().flatten(),
        false => Sample::arbitrary(rest).ok().map(|sample| {
            vm_asm::assemble("sample.vm", sample.source.replace(';', "\n"), &Default::default())
                .program
                .unwrap()
        }),
    };
    let Some(program) = program else { return };
    let Some((expected, output)) = run(&program, Engine::Switch, FUEL, 0) else { return };
    let chooses = uses(&program, &[Opcode::Cselect, Opcode::Cselectfor, Opcode::Choose]);
    let is_left_to_chance = is_blind && (expected.stats.threads > 1 || chooses);
    let is_comparable =
        !is_left_to_chance && !matches!(expected.ending, Ending::OutOfFuel | Ending::TimedOut);
    for engine in [Engine::Call, Engine::Indirect, Engine::Direct, Engine::Auto, Engine::Jit] {
        let fuel = if is_comparable { 100 * FUEL } else { FUEL };
        let (actual, actual_output) = run(&program, engine, fuel, *slice).unwrap();
        if is_comparable && !matches!(actual.ending, Ending::TimedOut) {
            assert_eq!(
                (visible(&actual), &actual_output),
                (visible(&expected), &output),
                "{engine:?}"
            );
        }
    }
    let mut options = limited(FUEL);
    (options.scheduler, options.seed) = (Scheduler::Random, u64::from(*slice));
    run_with(&program, &options);
}

fn uses(program: &VerifiedProgram, opcodes: &[Opcode]) -> bool {
    program.code.iter().any(|instr| opcodes.contains(&instr.opcode()))
}

fn visible(outcome: &Outcome) -> (String, [i64; 8], [i64; 8]) {
    (format!("{:?}", outcome.ending), outcome.registers, outcome.globals)
}

/// Nothing if the program calls an unknown host function. A slice of 0 is the usual one.
pub(crate) fn run(
    program: &VerifiedProgram,
    engine: Engine,
    fuel: u64,
    slice: u8,
) -> Option<(Outcome, Vec<u8>)> {
    let mut options = limited(fuel);
    (options.engine, options.stress.slice) = (engine, NonZero::new(slice.into()));
    // A real wait would only hold the fuzzer up.
    if uses(program, &[Opcode::Sleep, Opcode::Recvfor, Opcode::Csendfor, Opcode::Cselectfor]) {
        options.timeout = Some(Duration::from_millis(10));
    }
    run_with(program, &options)
}

fn limited(fuel: u64) -> Options {
    let mut options = Options::default();
    (options.workers, options.fuel) = (NonZero::new(1), Some(fuel));
    (options.max_memory, options.max_threads) = (4 << 20, 2_000);
    options
}

fn run_with(program: &VerifiedProgram, options: &Options) -> Option<(Outcome, Vec<u8>)> {
    let output = Capture::new();
    let host = Host::new().words(["one", ""]).capture(1, &output).native("reverse", |call| {
        call.registers.reverse();
        Ok(())
    });
    let outcome = vm_exec::run(program, &[], options, host).ok()?;
    Some((outcome, output.take()))
}
