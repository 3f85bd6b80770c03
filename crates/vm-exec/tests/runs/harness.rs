//! Assembling and running, for all tests.

use std::num::NonZero;

use proptest::test_runner::{Config, RngSeed};
use vm_bytecode::VerifiedProgram;
use vm_exec::{Capture, Ending, Engine, Fault, Host, Options, Outcome};

/// Every engine. The first is the reference, which the others must agree with.
pub(crate) const ENGINES: &[Engine] = &[Engine::Switch, Engine::Direct];

pub(crate) fn assemble(source: &str) -> VerifiedProgram {
    let assembly = vm_asm::assemble("test.vm", source, &vm_asm::Options::default());
    assembly.program.unwrap_or_else(|| panic!("{:#?}\n{source}", assembly.diagnostics))
}

pub(crate) fn options(engine: Engine, workers: usize) -> Options {
    let mut options = Options::default();
    (options.engine, options.workers) = (engine, NonZero::new(workers));
    options
}

/// A run that is over.
#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) outcome: Outcome,
    /// What was written to port 1, a character for each byte.
    pub(crate) output: String,
}

impl Run {
    pub(crate) fn of(program: &VerifiedProgram, options: &Options, host: Host) -> Self {
        let capture = Capture::new();
        let outcome = vm_exec::run(program, &[], options, host.capture(1, &capture));
        let output = capture.take().into_iter().map(char::from).collect();
        Self { outcome: outcome.expect("the run starts"), output }
    }

    pub(crate) fn fault(&self) -> Option<&Fault> {
        match &self.outcome.ending {
            Ending::Fault(fault) => Some(fault),
            _ => None,
        }
    }
}

/// Seeded, with `cases` cases, unless the environment asks for something else.
pub(crate) fn property_config(cases: u32) -> Config {
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    config
}
