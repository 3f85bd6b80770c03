//! The program under exploration, and one run of it.

use std::io;
use std::sync::Arc;

use indicatif::ProgressBar;
use parking_lot::Mutex;
use vm_bytecode::VerifiedProgram;
use vm_cli::Failure;
use vm_cli::files::Input;
use vm_exec::{Ending, Interrupt, Options, Outcome, Pause, Recording, Session, StartError};

use super::DEFAULT_FUEL;
use super::transcript::{Transcriber, Transcript};
use crate::arguments::Arguments;
use crate::host;
use crate::values::Access;

/// All that is the same for every seed.
pub(crate) struct Subject<'a> {
    program: &'a VerifiedProgram,
    integers: &'a [i64],
    options: Options,
    has_default_fuel: bool,
    inputs: Vec<(u32, Recording)>,
    /// What is written to these ports is compared, and goes nowhere else.
    pub(super) outputs: Vec<u32>,
    interrupt: Interrupt,
}

pub(super) struct Run {
    pub(super) seed: u64,
    pub(super) outcome: Outcome,
    /// One for each of [`Subject::outputs`].
    pub(super) transcripts: Vec<Transcript>,
}

impl<'a> Subject<'a> {
    pub(crate) fn new(
        program: &'a VerifiedProgram,
        arguments: &'a Arguments,
        file: &Input,
        interrupt: Interrupt,
    ) -> Result<Self, Failure> {
        let mut inputs = host::record_grants(&arguments.ports, file)?;
        inputs.push((0, Recording::new(io::stdin())));
        let written = arguments.ports.iter().filter(|grant| grant.access == Access::Write);
        Ok(Self {
            program,
            integers: arguments.integers()?,
            options: arguments.options(),
            has_default_fuel: arguments.fuel.is_none(),
            inputs,
            outputs: [1, 2].into_iter().chain(written.map(|grant| grant.port)).collect(),
            interrupt,
        })
    }

    pub(super) fn workers(&self) -> usize {
        crate::arguments::worker_count(&self.options)
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.interrupt.is_raised()
    }

    /// The options that make `run` again, in place of `--explore`.
    pub(super) fn replay_options(&self, run: &Run) -> String {
        match run.outcome.ending {
            Ending::OutOfFuel if self.has_default_fuel => {
                format!("--seed {} --fuel {DEFAULT_FUEL}", run.seed)
            }
            _ => format!("--seed {}", run.seed),
        }
    }

    pub(super) fn run(&self, seed: u64, progress: &ProgressBar) -> Result<Run, StartError> {
        let mut host = host::with_natives().interrupt(&self.interrupt);
        for (port, recording) in &self.inputs {
            host = host.replay(*port, recording);
        }
        let transcribers: Arc<[Mutex<Transcriber>]> =
            self.outputs.iter().map(|_| Mutex::default()).collect();
        for (index, &port) in self.outputs.iter().enumerate() {
            let transcribers = transcribers.clone();
            host = host.tap(port, move |bytes| transcribers[index].lock().add(bytes));
        }
        let mut options = self.options.clone();
        options.seed = seed;

        // Unlike `vm_exec::run`, this waits for slow input however long it takes, and so repeats.
        let mut session = Session::new(self.program, self.integers, &options, host)?;
        while !self.is_interrupted() && session.advance(u64::MAX, |_| false) != Pause::Ended {
            progress.set_message("the program waits for input");
        }
        progress.inc(1);
        let transcripts = transcribers.iter().map(|port| port.lock().finish()).collect();
        Ok(Run { seed, outcome: session.finish(), transcripts })
    }
}
