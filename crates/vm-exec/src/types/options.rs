//! How to run, and within which limits.

use std::num::NonZero;
use std::time::Duration;

use crate::types::schedule::Schedule;

/// The settings of a run. Start from [`Options::default`] and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How many OS threads may run the program, the caller's included, up to [`Self::MAX_WORKERS`].
    /// By default, the available parallelism. They start only once there is work for them.
    pub workers: Option<NonZero<usize>>,
    /// What executes the instructions.
    pub engine: Engine,
    /// What chooses the threads. Any but [`Scheduler::Steal`] has one worker and the
    /// [`Engine::Switch`], whatever the two fields above say.
    pub scheduler: Scheduler,
    /// Fixes every random choice of a repeatable scheduler and of the program under it.
    pub seed: u64,
    /// Makes the run that this spells out, on one worker, whatever [`scheduler`](Self::scheduler)
    /// says. A `read` then waits until its buffer is full or the input ends.
    pub schedule: Option<Schedule>,
    /// Records [`Outcome::trace`](crate::Outcome::trace).
    pub trace: bool,
    /// Counts [`Outcome::profile`](crate::Outcome::profile), and samples
    /// [`Outcome::timing`](crate::Outcome::timing) on an OS thread of its own.
    pub profile: bool,
    /// Ends the run after this long, in real time.
    pub timeout: Option<Duration>,
    /// Ends the run after about this many instructions. Bulk work counts as several.
    pub fuel: Option<u64>,
    /// How many threads may exist and not be deleted, the main one included.
    pub max_threads: usize,
    /// How many bytes threads, stacks, messages and the heap may take together.
    pub max_memory: usize,
    #[doc(hidden)]
    pub stress: Stress,
}

impl Options {
    /// A larger number of [`workers`](Self::workers) counts as this one.
    pub const MAX_WORKERS: usize = 1024;

    pub(crate) fn worker_count(&self) -> usize {
        let workers = self.workers.or_else(|| std::thread::available_parallelism().ok());
        workers.map_or(1, usize::from).min(Self::MAX_WORKERS)
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            workers: None,
            engine: Engine::default(),
            scheduler: Scheduler::default(),
            seed: 1,
            schedule: None,
            trace: false,
            profile: false,
            timeout: None,
            fuel: None,
            max_threads: 10_000_000,
            max_memory: 2 << 30,
            stress: Stress::default(),
        }
    }
}

/// A way to execute instructions. Programs cannot tell them apart, except by speed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Starts as [`Direct`](Self::Direct), and compiles what is hot to native code on an OS thread
    /// of its own. Where there can be no native code, it goes on interpreting.
    #[default]
    Auto,
    /// Compiles code when it is first reached. Where it cannot, the run does not start.
    Jit,
    /// A plain `match` over the bytecode: the reference.
    Switch,
    /// Specialised handlers, each of which jumps straight to the next.
    Direct,
    /// The same handlers, each of which finds the next in a table, by its opcode.
    Indirect,
    /// The same handlers, called one after another by a loop.
    Call,
}

/// A way to choose which thread runs.
///
/// All but the first repeat exactly, on a clock that counts 10 ns for an instruction and skips
/// ahead when every thread waits. To that end all threads wait while a port is slow. If that takes
/// more than two seconds, [`run`](crate::run) lets the others go on, and the run no longer repeats.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheduler {
    /// Work stealing on several workers, with preemption.
    #[default]
    Steal,
    /// The thread that was spawned first runs until it blocks or stops, or yields to the next.
    Fifo,
    /// Turns of a few instructions.
    RoundRobin,
    /// The highest priority first, and equals in turns.
    Priority,
    /// Switches at random, in the ways most likely to show up a race.
    Random,
}

/// Settings that make rare events common, to test the executor itself. Not a stable interface.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Stress {
    /// Collects garbage before every new object.
    pub collect_always: bool,
    /// Has the collector mark all the time, in the smallest steps, and checks each marking against a
    /// plain one. A difference is a panic, which a program that computes with handles can cause.
    pub audit_collector: bool,
    /// The instructions in a turn, in place of the usual tens of thousands. With this,
    /// [`Engine::Auto`] also compiles much sooner.
    pub slice: Option<NonZero<u32>>,
}
