//! The program under exploration, and one run of it.

use std::sync::Arc;

use parking_lot::Mutex;
use vm_exec::{Interrupt, Outcome, Pause, Recording, Session, StartError};

use super::transcript::{Transcriber, Transcript};
use crate::Setup;

/// Ends a seed that would run for ever, after about a second.
pub const DEFAULT_FUEL: u64 = 50_000_000;

/// All that is the same for every seed.
pub struct Subject<'p> {
    /// Its seed is ignored.
    pub setup: Setup<'p>,
    /// What each port that can be read gives.
    pub inputs: Vec<(u32, Recording)>,
    /// What is written to these ports is compared, and goes nowhere else.
    pub outputs: Vec<u32>,
    /// Ends every run.
    pub interrupt: Interrupt,
}

/// What came of one seed.
pub struct Run {
    /// What repeats it.
    pub seed: u64,
    /// How it ended.
    pub outcome: Outcome,
    /// One for each of [`Subject::outputs`].
    pub transcripts: Vec<Transcript>,
}

impl Subject<'_> {
    /// Runs `seed` to its end, and calls `on_wait` again and again while input is slow.
    pub fn run(&self, seed: u64, on_wait: impl Fn()) -> Result<Run, StartError> {
        let Setup { program, integers, options, .. } = &self.setup;
        let mut host = self.setup.host().interrupt(&self.interrupt);
        for (port, recording) in &self.inputs {
            host = host.replay(*port, recording);
        }
        let transcribers: Arc<[Mutex<Transcriber>]> =
            self.outputs.iter().map(|_| Mutex::default()).collect();
        for (index, &port) in self.outputs.iter().enumerate() {
            let transcribers = transcribers.clone();
            host = host.tap(port, move |bytes| transcribers[index].lock().add(bytes));
        }
        let mut options = options.clone();
        options.seed = seed;

        // Unlike `vm_exec::run`, this waits for slow input however long it takes, and so repeats.
        let mut session = Session::new(program, integers, &options, host)?;
        while !self.interrupt.is_raised() && session.advance(u64::MAX, |_| false) != Pause::Ended {
            on_wait();
        }
        let transcripts = transcribers.iter().map(|port| port.lock().finish()).collect();
        Ok(Run { seed, outcome: session.finish(), transcripts })
    }
}
