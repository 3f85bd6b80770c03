//! Assembling and running, for all tests.

use std::num::NonZero;

use proptest::test_runner::{Config, RngSeed};
use vm_bytecode::VerifiedProgram;
use vm_exec::{Capture, Cause, Ending, Engine, Fault, Host, Options, Outcome};

/// Every engine. The first is the reference, which the others must agree with.
pub(crate) const ENGINES: &[Engine] = &[
    Engine::Switch,
    Engine::Call,
    Engine::Indirect,
    Engine::Direct,
    Engine::Auto,
    #[cfg(feature = "jit")]
    Engine::Jit,
];

/// Instructions may also be separated by `;`.
pub(crate) fn assemble(source: &str) -> VerifiedProgram {
    let assembly =
        vm_asm::assemble("test.vm", source.replace(';', "\n"), &vm_asm::Options::default());
    assembly.program.unwrap_or_else(|| panic!("{:#?}\n{source}", assembly.diagnostics))
}

pub(crate) fn options(engine: Engine, workers: usize) -> Options {
    let mut options = Options::default();
    (options.engine, options.workers) = (engine, NonZero::new(workers));
    options
}

/// Every engine, on one worker and on several.
pub(crate) fn setups() -> impl Iterator<Item = Options> {
    ENGINES.iter().flat_map(|&engine| [1, 3].map(|workers| options(engine, workers)))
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

    /// Runs `source` with the default engine on one worker, once `change` has set the options.
    pub(crate) fn on_one_worker(source: &str, change: impl FnOnce(&mut Options)) -> Self {
        let mut options = options(Engine::default(), 1);
        change(&mut options);
        Self::of(&assemble(source), &options, Host::new())
    }

    /// The output of a run that must have ended well.
    #[track_caller]
    pub(crate) fn success(&self) -> &str {
        assert!(matches!(self.outcome.ending, Ending::Exited(0)), "{self:?}");
        &self.output
    }

    /// The cause of the fault that must have ended the run.
    #[track_caller]
    pub(crate) fn cause(&self) -> &Cause {
        &self.fault().unwrap_or_else(|| panic!("no fault: {self:?}")).cause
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
