//! A repeatable run that its caller moves on.

use std::fmt;
use std::ops::Range;
use std::time::Duration;

use vm_bytecode::VerifiedProgram;
use web_time::Instant;

use super::driver::Driver;
use super::inspect::{self, Moment, ObjectView, ThreadView};
use crate::host::Host;
use crate::machine::{Machine, World};
use crate::ops::Core;
use crate::sync::Ordering;
use crate::types::frame::Frame;
use crate::types::options::{Options, Scheduler};
use crate::types::outcome::{Outcome, StartError, Stats};
use crate::types::timing::Activity;

/// For how long [`crate::run`] holds all threads up for one port, before it gives up repeating.
const PORT_PATIENCE: Duration = Duration::from_secs(2);

/// A run that goes on only when told to, and can be looked at between any two instructions.
///
/// It is the very run that [`run`](crate::run) makes with the same repeatable [`Scheduler`] and
/// seed, however it is divided into steps. So to go back, start again and advance less far.
/// [`Scheduler::Steal`] cannot be repeated, and stands here for [`Scheduler::RoundRobin`].
/// [`Options::timeout`] is in real time, and so counts the pauses too.
pub struct Session<'p> {
    machine: Machine<'p>,
    world: World,
    driver: Driver,
}

/// Why [`Session::advance`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pause {
    /// It ran as many instructions as it was allowed.
    StepsDone,
    /// The caller's test said so.
    Requested,
    /// A port has been slow for a moment. Advancing again goes on waiting.
    AwaitingPort,
    /// The run is over. The threads can still be looked at.
    Ended,
}

impl<'p> Session<'p> {
    /// A run that stands before its first instruction.
    pub fn new(
        program: &'p VerifiedProgram,
        arguments: &[i64],
        options: &Options,
        host: Host,
    ) -> Result<Self, StartError> {
        let mut options = options.clone();
        if options.scheduler == Scheduler::Steal || options.schedule.is_some() {
            options.scheduler = Scheduler::RoundRobin;
        }
        let machine = Machine::new(program, arguments, &options, host)?;
        Ok(Self { world: World::new(&options), driver: Driver::new(&machine, &options), machine })
    }

    /// Runs up to `steps` instructions. After each, `should_stop` sees what is about to happen.
    pub fn advance(&mut self, steps: u64, should_stop: impl FnMut(&Moment<'_>) -> bool) -> Pause {
        let limit = self.driver.steps.saturating_add(steps);
        let pause = self.driver.advance(&self.machine, &mut self.world, limit, should_stop);
        self.machine.note(0, Activity::Idle);
        pause
    }

    /// How many instructions have run. One that faulted counts.
    pub fn steps(&self) -> u64 {
        self.driver.steps
    }

    /// The id of the thread that runs next, unless the run is over.
    pub fn next_thread(&self) -> Option<i64> {
        self.driver.current.filter(|_| !self.machine.has_ended()).map(i64::from)
    }

    /// Shows `look` what is about to happen, unless the run is over.
    pub fn inspect<T>(&mut self, look: impl FnOnce(&Moment<'_>) -> T) -> Option<T> {
        let id = self.next_thread()?.into();
        let mut core = Core::solitary(&self.machine, &mut self.world, 0);
        core.enter(id).then(|| look(&Moment::of(&mut core, self.driver.steps)))
    }

    /// Has this thread run next, if it can run, and tells whether it can. That makes it another
    /// run, which repeats if the same is done after the same number of steps. It follows no
    /// [`Options::schedule`] from there on.
    pub fn switch_to(&mut self, thread: i64) -> bool {
        !self.machine.has_ended() && self.driver.overrule(thread.into(), &self.world)
    }

    /// The ids of the threads that are not deleted, the main one first.
    pub fn threads(&self) -> impl Iterator<Item = i64> {
        let occupied = self.world.threads.iter().filter(|(_, thread)| !thread.is_vacant());
        occupied.map(|(slot, thread)| thread.id(slot).into())
    }

    /// A thread that is not deleted, with this `part` of each of its stacks and of its mailbox.
    pub fn thread(&mut self, id: i64, part: Range<usize>) -> Option<ThreadView> {
        ThreadView::of(id.into(), &mut self.world, part)
    }

    /// Up to `most` frames of a thread that is not deleted: where it stands, and then one for each
    /// of its [`calls`](ThreadView::calls), also in a recursion.
    pub fn frames(&mut self, thread: i64, most: usize) -> Option<Vec<Frame>> {
        inspect::frames(thread.into(), self.machine.program, &mut self.world, most)
    }

    /// The object that `handle` names, if it names a live one, with up to `most_items` of it.
    pub fn object(&self, handle: i64, most_items: usize) -> Option<ObjectView> {
        ObjectView::of(handle, &self.world.heap, most_items)
    }

    /// `g0` to `g7`.
    pub fn globals(&self) -> [i64; 8] {
        self.machine.globals.each_ref().map(|global| global.load(Ordering::SeqCst))
    }

    /// Delivers the output and sums the run up. One that is not over ends as interrupted.
    /// The threads can still be looked at, but only the first call tells how the run ended.
    pub fn finish(&mut self) -> Outcome {
        self.machine.idle.close();
        let stats = Stats { threads: 1 + self.driver.spawned, ..Stats::default() };
        let mut outcome = self.machine.conclude(&mut self.world, stats);
        if let Some(profiler) = self.driver.profiler.take() {
            profiler.complete(&self.machine, &mut outcome);
        }
        outcome
    }

    pub(crate) fn parts(&self) -> (&Machine<'p>, &World) {
        (&self.machine, &self.world)
    }

    pub(crate) fn run_to_end(mut self) -> Outcome {
        let mut slow_since: Option<(u64, Instant)> = None;
        while self.advance(u64::MAX, |_| false) == Pause::AwaitingPort {
            match slow_since {
                Some((step, since)) if step == self.steps() => {
                    // Waiting on costs nothing while there is no other thread to keep waiting.
                    if since.elapsed() > PORT_PATIENCE
                        && !self.machine.has_schedule
                        && self.has_several_threads()
                    {
                        self.driver.stop_awaiting_ports();
                    }
                }
                _ => slow_since = Some((self.steps(), Instant::now())),
            }
        }
        self.finish()
    }

    fn has_several_threads(&self) -> bool {
        self.world.threads.iter().filter(|(_, thread)| thread.is_alive()).nth(1).is_some()
    }
}

impl fmt::Debug for Session<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("steps", &self.steps()).finish_non_exhaustive()
    }
}
