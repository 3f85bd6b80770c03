//! A program that has assembled, and what can be done with it.

use std::io::Cursor;
use std::num::NonZero;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tsify::{Ts, Tsify};
use vm_asm::DebugLevel;
use vm_bytecode::VerifiedProgram;
use vm_debug::travel::{Ports, Reel};
use vm_debug::{Setup, offer};
use vm_exec::verify::{Scope, Verdict};
use vm_exec::{Engine, Host, Options, StartError};
use vm_report::diagnostics::{self, MessageFormat};
use vm_report::verification::{self, Subject};
use vm_report::{Failure, Status, counted_in_groups, ending};
use wasm_bindgen::prelude::*;

use crate::lanes::{Lanes, Replay};
use crate::listener::{Listener, for_page};
use crate::source::Source;
use crate::stepper::Stepper;

/// A phone may close a tab that takes much more.
const MEMORY: usize = 256 << 20;

/// What the reports would name if a run were interrupted. The page ends the whole worker instead.
pub(crate) const INTERRUPTER: &str = "Stop";

#[derive(Deserialize, Tsify)]
pub(crate) struct Request {
    #[serde(flatten)]
    source: Source,
    /// Words, quoted as in a shell.
    args: String,
    input: String,
}

/// As the flags of `vmexec`, for the test programs that need them.
#[derive(Deserialize, Tsify)]
pub(crate) struct Limits {
    #[tsify(optional)]
    memory: Option<usize>,
    #[tsify(optional)]
    threads: Option<usize>,
    #[tsify(optional)]
    fuel: Option<u64>,
    #[tsify(optional)]
    milliseconds: Option<u64>,
}

#[derive(Serialize, Tsify)]
pub(crate) struct Ended {
    status: u8,
    /// How many threads it took, and how long.
    summary: String,
}

#[derive(Serialize, Tsify)]
pub(crate) struct Verified {
    verdict: &'static str,
    summary: String,
    /// The run that fails, if one does.
    lanes: Option<Lanes>,
}

#[wasm_bindgen]
pub struct Job {
    source: Source,
    program: VerifiedProgram,
    words: Vec<Vec<u8>>,
    input: String,
    options: Options,
    listener: Listener,
}

#[wasm_bindgen]
impl Job {
    /// Here and below, nothing comes of it if `listener` has heard of an error.
    pub fn prepare(request: Ts<Request>, listener: Listener) -> Result<Option<Job>, JsError> {
        let Request { source, args, input } = request.to_rust()?;
        let assembly = source.assemble(DebugLevel::Source);
        listener.say(&diagnostics::render(&source.name, &[], &assembly, MessageFormat::Human));
        let Some(program) = assembly.program else { return Ok(None) };
        let words = words(&program, &args).map_err(|failure| listener.fail(&failure));
        let mut options = Options::default();
        (options.workers, options.max_memory) = (Some(NonZero::<usize>::MIN), MEMORY);
        // The others go from handler to handler by calls through a table, which a browser checks.
        options.engine = Engine::Switch;
        Ok(words.ok().map(|words| Self { source, program, words, input, options, listener }))
    }

    pub fn limit(&mut self, limits: Ts<Limits>) -> Result<(), JsError> {
        let Limits { memory, threads, fuel, milliseconds } = limits.to_rust()?;
        let options = &mut self.options;
        options.max_memory = memory.unwrap_or(options.max_memory);
        options.max_threads = threads.unwrap_or(options.max_threads);
        (options.fuel, options.timeout) = (fuel, milliseconds.map(Duration::from_millis));
        Ok(())
    }

    /// What `vmasm` writes for a file of this name and text.
    pub fn bytecode(&self) -> Result<Option<Vec<u8>>, JsError> {
        let program = self.source.assemble(DebugLevel::default()).program;
        Ok(program.map(|program| vm_bytecode::encode(&program)).transpose()?)
    }

    pub fn run(&self) -> Option<Ts<Ended>> {
        let Self { program, words, options, listener, .. } = self;
        let run = |host| vm_exec::run(program, &offer::integers(words), options, host);
        let outcome = self.started(listener.attend(self.host(), run))?;
        listener.say(&ending::render(program, options, &outcome, INTERRUPTER));
        let threads = counted_in_groups(outcome.stats.threads, "thread");
        let summary = format!("{threads}, {} ms", outcome.stats.wall_time.as_millis());
        Some(for_page(&Ended { status: ending::status(&outcome.ending), summary }))
    }

    pub fn verify(&self, is_endless: bool) -> Option<Ts<Verified>> {
        let Self { program, words, options, listener, .. } = self;
        let (integers, mut scope) = (offer::integers(words), Scope::default());
        scope.endless = is_endless;
        let found = vm_exec::verify(program, &integers, options, self.host(), &scope, |&it| {
            listener.progress(&verification::progress(it));
        });
        let found = self.started(found)?;
        let subject = Subject { program, options, interrupter: INTERRUPTER };
        let lanes = if let Verdict::Failed(failure) = &found.verdict {
            listener.say(&verification::conclusion(subject, failure));
            Some(Lanes::of(program, failure))
        } else {
            listener.say(&verification::render(subject, &found, str::to_owned));
            None
        };
        let summary = counted_in_groups(found.progress.states, "state");
        Some(for_page(&Verified { verdict: verification::name(&found.verdict), summary, lanes }))
    }

    /// Through the run of `replay`, or else one in which threads take short turns.
    pub fn step(&self, replay: Option<Ts<Replay>>) -> Result<Option<Stepper>, JsError> {
        let replay = replay.map(|replay| replay.to_rust()).transpose()?;
        let mut options = self.options.clone();
        options.schedule = replay.as_ref().map(|replay| replay.schedule.parse()).transpose()?;
        // A worker steps through one run, and is then ended with all that it holds.
        let program = Box::leak(Box::new(self.program.clone()));
        let (integers, words) = (offer::integers(&self.words), self.words.clone());
        let landmarks = replay.into_iter().flat_map(|replay| replay.landmarks).collect();
        let ports = Ports::new(Cursor::new(self.input.clone()));
        let reel = Reel::new(Setup { program, integers, words, options }, ports, landmarks);
        Ok(self.started(reel).map(Stepper::new))
    }
}

impl Job {
    fn host(&self) -> Host {
        offer::host(&self.words).input(0, Cursor::new(self.input.clone()))
    }

    fn started<T>(&self, result: Result<T, StartError>) -> Option<T> {
        result.map_err(|error| self.listener.say(&ending::refusal(&self.program, &error).0)).ok()
    }
}

fn words(program: &VerifiedProgram, args: &str) -> Result<Vec<Vec<u8>>, Failure> {
    let unclosed = || Failure::new(Status::Usage, "the arguments have a quote that is not closed");
    let words = shlex::bytes::split(args.as_bytes()).ok_or_else(unclosed)?;
    offer::check_words(program, &words).map_err(|mistake| {
        Failure::new(Status::Usage, mistake).help("without `arg`, a program takes up to 8 integers")
    })?;
    Ok(words)
}
