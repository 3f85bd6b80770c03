//! The M:N scheduler.
//!
//! # Strands
//!
//! What is scheduled is not a thread but a [`Strand`](strand::Strand): a stack of threads that
//! spawned or woke each other. During its turn a strand is private to its worker, and its threads
//! run last in, first out. So spawning, waking and switching touch no shared queue, a fork-join
//! tree is walked depth first, and threads that pass messages stay on one core.
//!
//! Strands take turns first in, first out, and idle workers steal the oldest. Between turns a
//! strand sheds the threads that it starves, which gives both fairness and parallelism. A woken
//! thread that outranks others takes the [`express`] lane to its next turn. A thread that wakes others
//! and goes on computing makes a [`handoff`] at once.

mod chores;
mod express;
mod handoff;
mod lease;
mod strand;
mod turn;
mod worker;

use crossbeam_deque::Stealer;
use crossbeam_utils::CachePadded;

use self::handoff::{Computing, Hatch};
use self::lease::Leases;
use self::strand::Strand;
use self::worker::Worker;
use super::fuel::FuelTank;
use super::pool::Pool;
use crate::base::ThreadId;
use crate::engine::{Execute, MOST_FUEL};
use crate::machine::{Machine, World};
use crate::sync::{AtomicUsize, Mutex};
use crate::thread::Priority;
use crate::types::options::Options;
use crate::types::outcome::{Outcome, Stats};

/// The instructions in a turn at the default priority: some tens of microseconds, which is long
/// beside the cost of a turn, and short for whoever waits for the world to stop.
const USUAL_SLICE: u32 = 30_000;

/// What the workers of a run share.
struct Shared<'m> {
    machine: &'m Machine<'m>,
    leases: Leases,
    /// How many strands are walking a tree of threads. Only a hint, so `Relaxed`.
    forking_strands: CachePadded<AtomicUsize>,
    stealers: std::sync::OnceLock<Vec<Stealer<Strand>>>,
    hatch: Hatch,
    computing: Computing,
    fuel: FuelTank,
    slice: u32,
    stats: Mutex<Stats>,
}

impl Shared<'_> {
    /// Whether there is anything to steal.
    fn has_strands(&self) -> bool {
        self.hatch.is_full()
            || self.stealers.get().into_iter().flatten().any(|queue| !queue.is_empty())
    }

    /// The length of a turn is what makes a thread's share proportional to its priority.
    fn slice_for(&self, priority: Priority) -> i64 {
        (i64::from(self.slice) * i64::from(priority.0) / i64::from(Priority::DEFAULT.0))
            .clamp(1, MOST_FUEL)
    }
}

/// Runs the program to its end. Each worker gets a clone of `engine`.
pub(crate) fn run_on_workers(
    machine: &Machine<'_>,
    options: &Options,
    engine: impl Execute + Clone + Send + Sync,
) -> Outcome {
    let shared = Shared {
        machine,
        leases: Leases::new(World::new(options)),
        forking_strands: CachePadded::default(),
        stealers: std::sync::OnceLock::new(),
        hatch: Hatch::default(),
        computing: Computing::new(),
        fuel: FuelTank::new(options.fuel),
        slice: options.stress.slice.map_or(USUAL_SLICE, u32::from),
        stats: Mutex::new(Stats { threads: 1, ..Stats::default() }),
    };
    // The calling thread is the first worker. Many programs never have work for a second.
    let mut first = Worker::new(&shared, 0, engine.clone());
    first.enqueue(Strand::of(vec![ThreadId::MAIN]));
    first.others = usize::from(options.workers.is_none_or(|workers| workers.get() > 1));
    first.work_until_there_is_more_than_one_can_do();
    if !machine.has_ended() {
        work_together(&shared, &mut first, options.worker_count() - 1, &engine);
    }
    drop(first);
    machine.conclude(&mut shared.leases.into_world(), shared.stats.into_inner())
}

fn work_together<'s, E: Execute + Clone + Send + Sync>(
    shared: &'s Shared<'s>,
    first: &mut Worker<'s, E>,
    helper_count: usize,
    engine: &E,
) {
    let machine = shared.machine;
    if helper_count > 0 {
        machine.ports.start_threads(&machine.program.code);
    }
    let calls_host = !machine.program.natives.is_empty();
    let pool = Pool::start(helper_count, calls_host);
    first.others = pool.as_ref().map_or(0, Pool::size);
    let Some(pool) = pool else { return first.work() };
    let mut helpers = Vec::from_iter(
        (1..=pool.size() as u32).map(|number| Worker::new(shared, number, engine.clone())),
    );
    helpers.iter_mut().for_each(|helper| helper.others = first.others);
    let stealers = helpers.iter().chain([&*first]).map(Worker::stealer).collect();
    shared.stealers.get_or_init(|| stealers);
    machine.idle.add_workers(helpers.len());
    shared.leases.stop(|world| world.pace.workers += helpers.len());
    pool.run(helpers, |mut helper| helper.work(), || first.work());
}
