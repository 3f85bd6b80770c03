//! The command line of `vmexec`.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Arg, CommandFactory, Parser, ValueEnum, ValueHint};
use vm_bytecode::VerifiedProgram;
use vm_cli::arguments::Common;
use vm_cli::files::{Input, Output, SourceOptions};
use vm_debug::{Setup, explore, offer};
use vm_exec::verify::Scope;
use vm_exec::{Engine, Options, Schedule, Scheduler, StartError};
use vm_report::{Failure, Status};

use crate::records::Record;
use crate::values::{self, Access, Grant};

const EXAMPLES: &str = "\
Examples:
  vmexec fib.vmb 30                        run bytecode, with 30 in g0
  vmexec fib.vm 30 --stats                 run source, and count its threads
  vmexec find.vm needle                    give a word to a program that has `arg`
  vmexec server.vmb -w 1 --timeout 2.5     one OS thread, for at most 2.5 seconds
  vmexec draw.vmb --port 3=w:picture.pgm   let the program write a file as port 3
  vmexec bank.vm --explore 1000            look for races in 1000 schedules
  vmexec bank.vm --seed 7                  replay the seventh of them
  vmexec bank.vm --seed 7 --debug          step through that run
  vmexec bank.vm --verify                  prove it right, or show a run that fails
  vmexec fib.vm --bundle fib               make an executable, to run as `./fib 30`

Exit status:
  0 success, 1 compile errors or a fault, 2 wrong usage,
  3 a file cannot be read or written, or is not valid bytecode,
  4 deadlock, 5 a limit was reached, 130 Ctrl-C; `halt` chooses its own";

const LIMITS: &str = "Limits";
const PROOF: &str = "Verifying";
const INSIGHT: &str = "Looking inside";

/// The options that `--bundle` passes on to every run of the bundle.
pub(crate) const BUNDLED: &[&str] = &[
    "workers",
    "engine",
    "scheduler",
    "seed",
    "ports",
    "timeout",
    "fuel",
    "max_threads",
    "max_memory",
    "stats",
    "dump_registers",
    "stress_collect",
    "stress_audit",
    "stress_slice",
];

/// Runs bytecode (.vmb) or source text
#[derive(Debug, Parser)]
#[command(name = "vmexec", version, after_help = EXAMPLES, arg_required_else_help = true)]
#[command(override_usage = "vmexec [OPTIONS] <FILE> [ARGUMENT]...", args_override_self = true)]
pub(crate) struct Arguments {
    /// The program, or - for standard input
    #[arg(required_unless_present = "completions", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = OsStringValueParser::new().map(Input::from))]
    pub(crate) file: Option<Input>,

    /// Up to eight integers, which fill g0 to g7; or any words, for a program that has an `arg`
    #[arg(value_name = "ARGUMENT", allow_negative_numbers = true)]
    pub(crate) words: Vec<OsString>,

    #[command(flatten)]
    pub(crate) source: SourceOptions,

    /// How many OS threads may run the program [default: the available parallelism]
    #[arg(short, long, value_name = "N", value_parser = values::workers)]
    workers: Option<NonZero<usize>>,

    /// What executes the instructions
    #[arg(long, default_value = "auto")]
    engine: EngineName,

    /// What chooses the threads; all but `steal` use one worker and repeat exactly [default: steal]
    #[arg(long)]
    scheduler: Option<SchedulerName>,

    /// Fix every random choice; without --scheduler this implies `random`
    #[arg(long, value_name = "N", value_parser = values::count)]
    seed: Option<u64>,

    /// Run seeds 1 to N, and list each distinct outcome with a seed that replays it
    #[arg(long, value_name = "N", value_parser = values::positive)]
    pub(crate) explore: Option<NonZero<usize>>,

    /// Grant a file as port N, from 3 up: N=r:PATH to read, N=w:PATH to write
    #[arg(long = "port", value_name = "N=MODE:PATH")]
    #[arg(value_parser = OsStringValueParser::new().try_map(Grant::parse))]
    pub(crate) ports: Vec<Grant>,

    /// Do not run the program, but write an executable that does, with the options given here
    #[arg(long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = OsStringValueParser::new().map(Output::from))]
    #[arg(conflicts_with_all = ["explore", "verify", "endless", "max_states", "json", "unreduced"])]
    #[arg(conflicts_with_all = ["schedule", "trace", "profile", "flame_graph", "debug"])]
    pub(crate) bundle: Option<Output>,

    #[command(flatten)]
    pub(crate) common: Common,

    /// Examine every possible run: prove that none fails, or show a shortest one that does
    #[arg(long, help_heading = PROOF, conflicts_with_all = ["explore", "seed", "scheduler", "schedule", "debug"])]
    #[arg(conflicts_with_all = ["stats", "dump_registers", "trace", "profile", "flame_graph"])]
    pub(crate) verify: bool,

    /// The program is not meant to end, so a livelock is no failure
    #[arg(long, help_heading = PROOF, requires = "verify")]
    endless: bool,

    /// Give up with more states than this
    #[arg(long, value_name = "N", help_heading = PROOF, requires = "verify", value_parser = values::count)]
    max_states: Option<u64>,

    /// Write the verdict to standard output as one JSON object, in the place of the report
    #[arg(long, help_heading = PROOF, requires = "verify")]
    pub(crate) json: bool,

    /// Replay the run that --verify has shown
    #[arg(long, value_name = "STRING", help_heading = PROOF, value_parser = values::schedule)]
    #[arg(conflicts_with_all = ["explore", "seed", "scheduler"])]
    schedule: Option<Schedule>,

    /// For tests of the verifier: take every instruction in every order
    #[arg(long, hide = true, requires = "verify")]
    unreduced: bool,

    /// Stop after this time
    #[arg(long, value_name = "SECONDS", help_heading = LIMITS, value_parser = values::seconds)]
    pub(crate) timeout: Option<Duration>,

    /// Stop after about N instructions
    #[arg(long, value_name = "N", help_heading = LIMITS, value_parser = values::count)]
    pub(crate) fuel: Option<u64>,

    /// The most threads that are not yet deleted [default: 10000000]
    #[arg(long, value_name = "N", help_heading = LIMITS, value_parser = values::positive)]
    max_threads: Option<NonZero<usize>>,

    /// The most memory for threads, stacks, messages and heap, with K, M or G [default: 2G]
    #[arg(long, value_name = "SIZE", help_heading = LIMITS, value_parser = values::size)]
    max_memory: Option<usize>,

    /// At the end, print counts of threads, steals and collections, and times
    #[arg(long, help_heading = INSIGHT)]
    pub(crate) stats: bool,

    /// At the end, print the main thread's registers and the global ones
    #[arg(long, help_heading = INSIGHT)]
    pub(crate) dump_registers: bool,

    /// Write a timeline of the workers, as Chrome trace JSON that Perfetto opens
    #[arg(long, value_name = "FILE", help_heading = INSIGHT, value_hint = ValueHint::FilePath)]
    #[arg(value_parser = OsStringValueParser::new().map(Output::from))]
    pub(crate) trace: Option<Output>,

    /// At the end, print the lines, routines and labels that took longest, and how often they ran
    #[arg(long, help_heading = INSIGHT)]
    pub(crate) profile: bool,

    /// Write a picture of the calls that took the time, as SVG that a browser opens
    #[arg(long, value_name = "FILE", help_heading = INSIGHT, value_hint = ValueHint::FilePath)]
    #[arg(value_parser = OsStringValueParser::new().map(Output::from))]
    pub(crate) flame_graph: Option<Output>,

    /// Step through the run, forward and back, in a debugger on the terminal
    #[arg(long, help_heading = INSIGHT)]
    #[arg(conflicts_with_all = ["explore", "trace", "profile", "flame_graph", "timeout"])]
    pub(crate) debug: bool,

    /// For tests of the executor: collect before every new object
    #[arg(long, hide = true)]
    stress_collect: bool,

    /// For tests of the executor: mark all the time, and check each marking against a plain one
    #[arg(long, hide = true)]
    stress_audit: bool,

    /// For tests of the executor: preempt after this many instructions
    #[arg(long, hide = true)]
    stress_slice: Option<NonZero<u32>>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum EngineName {
    /// Start in `direct`, and compile what is hot to native code
    Auto,
    /// A plain match over the bytecode
    Switch,
    /// A loop that calls a specialised handler for each instruction
    Call,
    /// The same handlers, each of which finds the next in a table
    Indirect,
    /// The same handlers, each of which jumps straight to the next
    Direct,
    /// Compile code when it is first reached
    Jit,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum SchedulerName {
    /// Work stealing on several OS threads
    Steal,
    /// The oldest thread runs until it blocks, stops or yields
    Fifo,
    /// Turns of a few instructions
    RoundRobin,
    /// The highest priority first, and equals in turns
    Priority,
    /// Switches at random, to show up races
    Random,
}

impl Arguments {
    pub(crate) fn integers(&self) -> Vec<i64> {
        offer::integers(&self.words())
    }

    pub(crate) fn words(&self) -> Vec<Vec<u8>> {
        self.words.iter().map(|word| word.as_encoded_bytes().to_vec()).collect()
    }

    /// Refuses words that `program` would have no way to see.
    pub(crate) fn check_words(&self, program: &VerifiedProgram) -> Result<(), Failure> {
        if offer::check_words(program, &self.words()).is_ok() {
            return Ok(());
        }
        let only_integers = |words: Arg| words.value_name("INTEGER").value_parser(offer::integer);
        vm_cli::arguments::require(&Self::command().mut_args(|arg| {
            match arg.get_id() == "words" {
                true => only_integers(arg),
                false => arg,
            }
        }));
        let count = self.words.len();
        let message = format!("{count} integers are given, but only 8 fit in g0 to g7");
        Err(Failure::new(Status::Usage, message)
            .help("a program can read more with `arg` or `geti`"))
    }

    /// The same for the user of a bundle, who knows neither `vmexec` nor the program's source.
    pub(crate) fn check_bundle_words(&self, program: &VerifiedProgram) -> Result<(), Failure> {
        offer::check_words(program, &self.words()).map_err(|mistake| {
            Failure::new(Status::Usage, mistake).help("this program takes only integers, up to 8")
        })
    }

    pub(crate) fn check_schedule(&self, program: &VerifiedProgram) -> Result<(), StartError> {
        let fits = |schedule: &Schedule| schedule.fits(program, &self.integers(), &self.words());
        self.schedule.as_ref().is_none_or(fits).then_some(()).ok_or(StartError::ForeignSchedule)
    }

    /// Refuses a port or a record that would be written over one of the program's `sources`.
    pub(crate) fn spare(&self, sources: &[PathBuf]) -> Result<(), Failure> {
        for Grant { port, path, .. } in self.ports.iter().filter(|it| it.access == Access::Write) {
            Output::Path(path.clone()).spare(&format!("port {port}"), sources)?;
        }
        Record::wanted(self).try_for_each(|(record, file)| file.spare(record.name(), sources))
    }

    /// Refuses options that contradict each other.
    pub(crate) fn check(&self) -> Result<(), Failure> {
        let refuse = |message: &str, help| Err(Failure::new(Status::Usage, message).help(help));
        let scheduler = self.options().scheduler;
        if self.seed.is_some() && scheduler == Scheduler::Steal {
            let help = "leave out `--scheduler`, and `--seed` chooses `random`";
            return refuse("`--scheduler steal` does not repeat, so it takes no `--seed`", help);
        }
        if self.bundle.is_some() && !self.words.is_empty() {
            let help = "give them to the bundle when it runs, or fix a constant with `-D`";
            return refuse("`--bundle` takes no arguments for the program", help);
        }
        if self.explore.is_none() {
            return Ok(());
        }
        if scheduler != Scheduler::Random {
            return refuse("`--explore` needs the `random` scheduler", "leave out `--scheduler`");
        }
        let for_one_run = [
            ("--seed", self.seed.is_some()),
            ("--trace", self.trace.is_some()),
            ("--profile", self.profile),
            ("--flame-graph", self.flame_graph.is_some()),
            ("--stats", self.stats),
            ("--dump-registers", self.dump_registers),
        ];
        for_one_run.iter().find(|(_, is_given)| *is_given).map_or(Ok(()), |(flag, _)| {
            let help = "explore first, then look at one run with the seed that is listed for it";
            refuse(&format!("`{flag}` is about one run, and `--explore` makes many"), help)
        })
    }

    pub(crate) fn setup<'p>(&self, program: &'p VerifiedProgram) -> Setup<'p> {
        let (integers, words, options) = (self.integers(), self.words(), self.options());
        Setup { program, integers, words, options }
    }

    pub(crate) fn scope(&self) -> Scope {
        let mut scope = Scope::default();
        (scope.max_states, scope.endless, scope.unreduced) =
            (self.max_states, self.endless, self.unreduced);
        scope
    }

    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        options.workers = self.workers;
        options.engine = match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::Jit => Engine::Jit,
            EngineName::Call => Engine::Call,
            EngineName::Indirect => Engine::Indirect,
            EngineName::Switch => Engine::Switch,
            EngineName::Direct => Engine::Direct,
        };
        let implied =
            (self.seed.is_some() || self.explore.is_some()).then_some(SchedulerName::Random);
        options.scheduler = match self.scheduler.or(implied) {
            None if self.schedule.is_some() => Scheduler::RoundRobin,
            None | Some(SchedulerName::Steal) => Scheduler::Steal,
            Some(SchedulerName::Fifo) => Scheduler::Fifo,
            Some(SchedulerName::RoundRobin) => Scheduler::RoundRobin,
            Some(SchedulerName::Priority) => Scheduler::Priority,
            Some(SchedulerName::Random) => Scheduler::Random,
        };
        options.seed = self.seed.unwrap_or(options.seed);
        options.schedule = self.schedule.clone();
        options.timeout = self.timeout;
        options.fuel = self.fuel.or(self.explore.map(|_| explore::DEFAULT_FUEL));
        options.trace = self.trace.is_some();
        options.profile = self.profile || self.flame_graph.is_some();
        options.max_threads = self.max_threads.map_or(options.max_threads, usize::from);
        options.max_memory = self.max_memory.unwrap_or(options.max_memory);
        options.stress.collect_always = self.stress_collect;
        options.stress.audit_collector = self.stress_audit;
        options.stress.slice = self.stress_slice;
        options
    }
}

/// How many workers `options` allow.
pub(crate) fn worker_count(options: &Options) -> usize {
    options.workers.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_option_is_lost_on_a_bundle() {
        let command = Arguments::command();
        let bundle = command.get_arguments().find(|option| option.get_id() == "bundle").unwrap();
        let refused = command.get_arg_conflicts_with(bundle);
        let others = command.get_arguments().filter(|option| !refused.contains(option));
        let ids = others.map(|option| option.get_id().as_str());
        let (bundled, for_bundling): (Vec<_>, Vec<_>) = ids.partition(|id| BUNDLED.contains(id));
        assert_eq!(bundled, BUNDLED);
        assert_eq!(
            for_bundling.join(" "),
            "file words from defines include_folders bundle color completions"
        );
    }
}
