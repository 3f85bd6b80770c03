//! The loop of one OS thread.

use std::time::Duration;

use crossbeam_deque::{Steal, Stealer};

use super::Shared;
use super::chores::{self, Chores};
use super::express::Express;
use super::handoff::Grain;
use super::lease::spin_for;
use super::strand::{Review, Strand};
use super::turn::Turn;
use crate::base::Outlook;
use crate::base::ThreadId;
use crate::engine::Execute;
use crate::engine::switch::OneStep;
use crate::heap::Progress;
use crate::machine::{Machine, World};
use crate::ops::{Core, Exit, Need};
use crate::sched::{make_room, tend};
use crate::thread::{Priority, Threads};
use crate::types::outcome::Ending;
use crate::types::timing::Activity;
use crate::types::trace::EventKind;

/// A worker without threads marks for this long before it looks for some again.
const IDLE_MARKING: Duration = Duration::from_micros(100);

/// A hand-off looks at no more threads than this.
const MOST_HANDED_OFF: usize = 16;

/// A worker that expects a hand-off waits this long for it before it sleeps.
const HAND_OFF_PATIENCE: Duration = Duration::from_micros(100);

pub(super) struct Worker<'s, E> {
    shared: &'s Shared<'s>,
    number: u32,
    /// How many other workers there are, or whether there will be any.
    pub(super) others: usize,
    engine: E,
    queue: crossbeam_deque::Worker<Strand>,
    /// The strand that goes next. It is in no queue, so a worker with one strand never loses it.
    next: Option<Strand>,
    express: Express,
    chores: Chores,
    grain: Grain,
    /// Whether it has shed or stolen threads since it last slept.
    is_sharing: bool,
    /// A turn that a stop of the world has interrupted.
    unfinished: Option<Turn>,
    random: fastrand::Rng,
    spawned: u64,
    steals: u64,
}

/// Why a worker gives its lease back.
enum Break {
    Idle,
    /// Another worker wants the world stopped.
    Courtesy,
    Stalled(Turn, Need),
    /// Marking can go no further until the world stops.
    Marked,
    Return,
}

impl<'s, E: Execute> Worker<'s, E> {
    pub(super) fn new(shared: &'s Shared<'s>, number: u32, engine: E) -> Self {
        Self {
            shared,
            number,
            others: 0,
            engine,
            queue: crossbeam_deque::Worker::new_fifo(),
            next: None,
            express: Express::new(shared.slice_for(Priority::HIGHEST)),
            chores: Chores::default(),
            grain: Grain::default(),
            is_sharing: false,
            unfinished: None,
            random: fastrand::Rng::new(),
            spawned: 0,
            steals: 0,
        }
    }

    pub(super) fn stealer(&self) -> Stealer<Strand> {
        self.queue.stealer()
    }

    pub(super) fn enqueue(&self, strand: Strand) {
        self.queue.push(strand);
    }

    /// Works until the run ends.
    pub(super) fn work(&mut self) {
        self.work_until(|_| false);
    }

    pub(super) fn work_until_there_is_more_than_one_can_do(&mut self) {
        self.work_until(|worker| {
            worker.is_sharing || (worker.next.is_some() && !worker.queue.is_empty())
        });
    }

    fn work_until(&mut self, is_done: fn(&Self) -> bool) {
        let shared = self.shared;
        let _others_must_not_wait = EndOnPanic(shared.machine);
        loop {
            let (machine, seed) = (shared.machine, self.random.u64(..));
            machine.note(self.number, Activity::Waiting);
            // A worker that is the only one needs no locks, and never stalls for solitude.
            let reason = match shared.stealers.get() {
                None => shared.leases.stop(|world| {
                    self.take_turns(&mut Core::solitary(machine, world, seed), is_done)
                }),
                Some(_) => self
                    .take_turns(&mut Core::shared(machine, &shared.leases.lease(), seed), is_done),
            };
            machine.note(self.number, Activity::Waiting);
            match reason {
                Break::Idle => self.sleep(),
                Break::Courtesy => {}
                Break::Stalled(turn, need) => self.stop_the_world(turn, need),
                Break::Marked => shared.leases.stop(|world| {
                    let advance = |world: &mut World| world.advance_marking(shared.machine);
                    tend(shared.machine, world, self.number, ThreadId::MAIN, advance)
                }),
                Break::Return => return,
            }
        }
    }

    fn take_turns(&mut self, core: &mut Core<'_>, is_done: fn(&Self) -> bool) -> Break {
        (core.worker, core.ports.are_allowed) = (self.number, true);
        core.machine.note(self.number, Activity::Scheduling);
        let leases = &self.shared.leases;
        let mut progress = self.chores.before_turns(core, leases);
        // A turn or a share of marking comes between two stops, so that all get on.
        let mut has_worked = progress != Progress::More;
        loop {
            if has_worked && leases.is_wanted_back() {
                return Break::Courtesy;
            } else if progress == Progress::Done {
                return Break::Marked;
            }
            has_worked = true;
            core.poll();
            if !core.ready.is_empty() {
                if let Some(tracer) = &core.machine.tracer {
                    tracer.readied(self.number, &core.ready, core.threads);
                }
                // Those that were woken first go on top.
                self.admit_woken(core.ready.drain(..).rev().collect(), core.threads);
            }
            if self.shared.machine.has_ended() || is_done(self) {
                return Break::Return;
            }
            progress = match self.unfinished.take().or_else(|| self.begin_turn(core)) {
                Some(mut turn) => {
                    let exit = self.run(&mut turn, core);
                    if exit == Exit::Stalled {
                        return Break::Stalled(turn, core.need);
                    }
                    let fuel = turn.fuel_used();
                    self.finish_turn(turn, exit, core.threads);
                    Chores::after_turn(core, leases, fuel)
                }
                None if core.heap.is_marking() => match chores::mark(core, leases, IDLE_MARKING) {
                    Progress::Starved if !leases.is_wanted_back() => return Break::Idle,
                    progress => progress,
                },
                None if self.awaits_hand_off() => Progress::More,
                None => return Break::Idle,
            };
        }
    }

    /// Runs `turn` to its end, and lets other workers have the threads that it wakes and keeps waiting.
    fn run(&mut self, turn: &mut Turn, core: &mut Core<'_>) -> Exit {
        let exit = loop {
            core.leash.is_on = self.others > 0 && self.grain.is_coarse();
            let before = turn.fuel_used();
            let exit = turn.run(core, &mut self.engine);
            self.grain.note(turn.fuel_used() - before, std::mem::take(&mut core.leash.exchanges));
            let is_cut_short = matches!(exit, Exit::Preempted | Exit::Suspended)
                && core.leash.is_on
                && core.fuel <= 0
                && !(turn.is_spent() || turn.strand.threads.is_empty());
            if !is_cut_short {
                break exit;
            }
            if self.grain.is_coarse() {
                match exit == Exit::Preempted && core.leash.holder == Some(core.id) {
                    true => self.hand_off(turn, core),
                    // The thread on top has not had a whole leash.
                    false => turn.is_leashed = turn.strand.threads.len() > 1,
                }
            }
        };
        core.publish();
        exit
    }

    /// The thread on top of `turn` is computing. This frees the woken ones that wait beneath it.
    fn hand_off(&mut self, turn: &mut Turn, core: &Core<'_>) {
        let (shared, strand) = (self.shared, &mut turn.strand.threads);
        shared.computing.add(core.thread);
        let top = strand.len() - 1;
        for place in (top.saturating_sub(MOST_HANDED_OFF)..top).rev() {
            let (id, thread) = (strand[place], core.threads.at(strand[place].slot()));
            if thread.has_never_waited() {
                continue;
            } else if !shared.computing.includes(thread) {
                strand.push(id);
                turn.is_leashed = true;
            } else if shared.hatch.put(id) {
                self.is_sharing = true;
            } else if self.queue.len() + 1 < self.others {
                self.enqueue(Strand::of(vec![id]));
            } else {
                continue;
            }
            strand.remove(place);
            turn.untouched = turn.untouched.min(place);
        }
        if self.is_sharing {
            shared.machine.idle.wake_one();
        }
    }

    /// Waits a moment for threads to steal, if some are likely to come. Waking takes far longer.
    fn awaits_hand_off(&mut self) -> bool {
        let shared = self.shared;
        shared.machine.note(self.number, Activity::Idle);
        let has_news = || (shared.has_strands() || shared.leases.is_wanted_back()).then_some(());
        self.is_sharing = self.is_sharing
            && self.grain.is_coarse()
            && spin_for(HAND_OFF_PATIENCE, has_news).is_some();
        shared.machine.note(self.number, Activity::Scheduling);
        self.is_sharing
    }

    /// Queues threads that have been woken: those that outrank others in their express lanes.
    fn admit_woken(&mut self, mut woken: Vec<ThreadId>, threads: Threads<'_>) {
        if let Some(lowest) = self.shared.machine.priorities.lowest_of_several() {
            self.express.admit(&mut woken, lowest, threads);
        }
        if !woken.is_empty() {
            self.enqueue(Strand::of(woken));
        }
    }

    fn begin_turn(&mut self, core: &Core<'_>) -> Option<Turn> {
        if let Some(id) = self.shared.hatch.take() {
            self.is_sharing = true;
            self.requeue(Strand::of(vec![id]));
        }
        let urgent = self.express.pop();
        if self.queue.is_empty() {
            // There is nobody to overtake, and in a lane they could not be stolen.
            while let Some((strand, _)) = self.express.pop_any() {
                self.enqueue(strand);
            }
        }
        let (strand, lane) = match urgent {
            Some((strand, lane)) => (strand, Some(lane)),
            None => (self.next.take().or_else(|| self.queue.pop()).or_else(|| self.steal())?, None),
        };
        if !self.queue.is_empty() {
            self.shared.machine.idle.wake_one();
        }
        let priority = core.threads.at(strand.threads.last()?.slot()).priority();
        let fuel = self.shared.fuel.allow(self.shared.slice_for(priority));
        if fuel.is_none() {
            self.shared.machine.end(Ending::OutOfFuel);
        }
        Some(Turn::new(strand, priority, lane, fuel?))
    }

    fn finish_turn(&mut self, turn: Turn, exit: Exit, threads: Threads<'_>) {
        let shared = self.shared;
        shared.fuel.spend(turn.fuel_used());
        self.express.charge(turn.lane, turn.fuel_used());
        self.spawned += turn.spawned;
        let mut strand = turn.strand;
        // A thread that yields, or that needs a whole turn for itself, goes behind the others.
        let steps_back = exit == Exit::Yielded || (exit == Exit::Preempted && turn.monopolised);
        let loner =
            (steps_back && strand.threads.len() > 1).then(|| strand.threads.pop()).flatten();
        let was_woken = |id: ThreadId| !threads.at(id.slot()).has_never_waited();

        let mut starved = turn.untouched;
        if let Some(lowest) = shared.machine.priorities.lowest_of_several() {
            // Equals that have spent the turn on waking each other have had their share.
            let bar = if steps_back { lowest } else { turn.priority };
            let has_run = usize::from(exit != Exit::Suspended && loner.is_none());
            let waiting = strand.threads.len() - has_run;
            let outranks = |bar: Priority| {
                move |&mut id: &mut ThreadId| {
                    was_woken(id) && threads.at(id.slot()).priority() > bar
                }
            };
            let recent = Vec::from_iter(strand.threads.extract_if(starved..waiting, outranks(bar)));
            let mut urgent = Vec::from_iter(strand.threads.extract_if(..starved, outranks(lowest)));
            starved -= urgent.len();
            urgent.extend(recent);
            self.admit_woken(urgent, threads);
        }
        let review = Review {
            starved,
            spawned: turn.spawned > 0,
            queued: self.queue.len(),
            wanted_elsewhere: self.queue.is_empty() && shared.machine.idle.has_sleepers(),
        };
        strand.review(&review, &shared.forking_strands, was_woken, |shed| self.queue.push(shed));
        self.requeue(strand);
        if let Some(loner) = loner {
            self.requeue(Strand::of(vec![loner]));
        }
    }

    /// Puts `strand` behind all others.
    fn requeue(&mut self, strand: Strand) {
        if strand.threads.is_empty() {
            return;
        }
        self.next = self.next.take().or_else(|| self.queue.pop());
        match self.next {
            None => self.next = Some(strand),
            Some(_) => self.enqueue(strand),
        }
    }

    fn steal(&mut self) -> Option<Strand> {
        let stealers = self.shared.stealers.get()?;
        let (early, late) = stealers.split_at(self.random.usize(..stealers.len()));
        loop {
            let attempts =
                late.iter().chain(early).map(|victim| victim.steal_batch_and_pop(&self.queue));
            match attempts.collect() {
                Steal::Retry => {}
                Steal::Empty => return None,
                Steal::Success(strand) => {
                    (self.steals, self.is_sharing) = (self.steals + 1, true);
                    if let Some(tracer) = &self.shared.machine.tracer {
                        tracer.instant(self.number, EventKind::Stole);
                    }
                    return Some(strand);
                }
            }
        }
    }

    fn sleep(&self) {
        let machine = self.shared.machine;
        let outlook = || {
            let until =
                |deadline| Duration::from_micros(deadline).saturating_sub(machine.clock.elapsed());
            let timer = machine.timers.earliest().map(until);
            if timer.is_none() && !machine.ports.has_waiters() {
                return Outlook::Nothing;
            }
            machine.outlook(timer)
        };
        machine.note(self.number, Activity::Idle);
        if machine.idle.sleep(|| self.shared.has_strands(), outlook).is_err() {
            machine.end(Ending::Deadlock);
        }
    }

    /// Goes on with `turn` while no other worker runs.
    fn stop_the_world(&mut self, mut turn: Turn, need: Need) {
        let shared = self.shared;
        shared.leases.stop(|world| {
            shared.machine.note(self.number, Activity::Scheduling);
            let was_marking = world.heap.is_marking();
            match self.run_alone(&mut turn, need, world) {
                Some(exit) => self.finish_turn(turn, exit, world.threads.all()),
                None => self.unfinished = Some(turn),
            }
            if world.heap.is_marking() && !was_marking {
                shared.machine.idle.wake_one();
            }
        });
    }

    /// Runs the stalled instruction, and tells why the turn is over if it is.
    fn run_alone(&mut self, turn: &mut Turn, need: Need, world: &mut World) -> Option<Exit> {
        let machine = self.shared.machine;
        // Room is not made before the shortage shows again: another worker may have made it.
        while !machine.has_ended() {
            let mut core = Core::solitary(machine, world, self.random.u64(..));
            core.worker = self.number;
            let exit = match need {
                // More of the kind tend to follow, so the rest of the turn shares this stop.
                Need::Solitude => turn.run(&mut core, &mut self.engine),
                Need::Room(_) => turn.run(&mut core, &mut OneStep),
            };
            core.publish();
            let (Exit::Stalled, Need::Room(shortage)) = (exit, core.need) else {
                return (exit != Exit::Preempted || turn.is_spent()).then_some(exit);
            };
            let id = core.id;
            drop(core);
            make_room(machine, world, self.number, id, shortage);
        }
        Some(Exit::Ended)
    }
}

impl<E> Drop for Worker<'_, E> {
    fn drop(&mut self) {
        let mut stats = self.shared.stats.lock();
        stats.threads += self.spawned + self.unfinished.as_ref().map_or(0, |turn| turn.spawned);
        stats.steals += self.steals;
    }
}

/// Ends the run if a host function panics, so that the panic can reach the caller.
struct EndOnPanic<'m>(&'m Machine<'m>);

impl Drop for EndOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.end(Ending::Interrupted);
        }
    }
}
