//! Running one instruction after another, and all that lies between two.

use std::time::Duration;

use web_time::Instant;

use super::inspect::Moment;
use super::policy::{self, Policy, Running, Verdict};
use super::script::{Cue, Script};
use super::session::Pause;
use crate::base::{Outlook, ThreadId};
use crate::engine::observed::Profiler;
use crate::engine::switch;
use crate::machine::{Machine, World};
use crate::ops::{Core, Exit, Need};
use crate::sched::make_room;
use crate::thread::{Priority, Status, Wait};
use crate::types::options::Options;
use crate::types::outcome::Ending;
use crate::types::timing::Activity;
use crate::types::trace::EventKind;

/// The host's wishes and the ports' failures are looked at after this much fuel.
const POLL_INTERVAL: i64 = 4096;

/// How long a caller is kept waiting for a port at a time.
const PORT_WAIT: Duration = Duration::from_millis(25);

pub(super) struct Driver {
    policy: Box<dyn Policy>,
    /// While there is one, the policy only holds the threads.
    script: Option<Script>,
    /// The thread whose instruction is next. The policy does not have it.
    pub(super) current: Option<ThreadId>,
    pub(super) steps: u64,
    pub(super) spawned: u64,
    pub(super) profiler: Option<Profiler>,
    fuel: i64,
    fuel_at_next_poll: i64,
    /// The state of the generator that instructions draw from.
    random: u64,
    ports: PortMode,
    /// Whether the caller has seen the state since the last instruction.
    is_reviewed: bool,
    /// For a trace: the slice under way.
    slice: Option<(Instant, EventKind)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum PortMode {
    Prompt,
    /// The current thread waits for a port, and so does everything else.
    Awaited {
        is_writing: bool,
    },
    /// Threads wait for ports on their own. The run no longer repeats.
    Slow,
}

/// Why the driver lets go of the world.
enum Interruption {
    Pause(Pause),
    Stalled(Need),
}

impl Driver {
    pub(super) fn new(machine: &Machine<'_>, options: &Options) -> Self {
        let mut random = fastrand::Rng::with_seed(options.seed);
        let mut policy = policy::new(options.scheduler, random.fork());
        policy.admit(ThreadId::MAIN, Priority::DEFAULT);
        Self {
            current: policy.pick(),
            policy,
            script: options.schedule.clone().map(Script::new),
            steps: 0,
            spawned: 0,
            profiler: Profiler::start(machine),
            fuel: options.fuel.and_then(|fuel| fuel.try_into().ok()).unwrap_or(i64::MAX),
            fuel_at_next_poll: i64::MAX,
            random: random.u64(..),
            ports: PortMode::Prompt,
            is_reviewed: true,
            slice: None,
        }
    }

    /// Runs until step number `limit`, or until `should_stop` says so after an instruction.
    pub(super) fn advance(
        &mut self,
        machine: &Machine<'_>,
        world: &mut World,
        limit: u64,
        mut should_stop: impl FnMut(&Moment<'_>) -> bool,
    ) -> Pause {
        loop {
            let mut core = Core::solitary(machine, world, self.random);
            core.fuel = self.fuel;
            let Err(interruption) = self.run(&mut core, limit, &mut should_stop);
            (self.fuel, self.random) = (core.fuel, core.random.get_seed());
            self.spawned += core.spawned;
            let id = core.id;
            drop(core);
            self.end_slice(machine);
            match interruption {
                Interruption::Pause(pause) => return pause,
                Interruption::Stalled(Need::Room(shortage)) => {
                    make_room(machine, world, 0, id, shortage);
                    // An instruction that meets a limit counts, like any other that faults.
                    self.steps += u64::from(machine.has_ended());
                }
                Interruption::Stalled(Need::Solitude) => unreachable!("the core is solitary"),
            }
        }
    }

    fn run(
        &mut self,
        core: &mut Core<'_>,
        limit: u64,
        should_stop: &mut impl FnMut(&Moment<'_>) -> bool,
    ) -> Result<std::convert::Infallible, Interruption> {
        loop {
            self.settle(core).map_err(Interruption::Pause)?;
            if !std::mem::replace(&mut self.is_reviewed, true)
                && should_stop(&Moment::of(core, self.steps))
            {
                return Err(Interruption::Pause(Pause::Requested));
            }
            if self.steps >= limit {
                return Err(Interruption::Pause(Pause::StepsDone));
            }
            self.step(core)?;
        }
    }

    /// Finds the thread whose instruction is next, and enters it.
    #[inline(always)]
    fn settle(&mut self, core: &mut Core<'_>) -> Result<(), Pause> {
        loop {
            if self.script.is_some() {
                self.take_cue(core);
            }
            if core.machine.has_ended() {
                return Err(Pause::Ended);
            }
            self.current = self.current.or_else(|| self.policy.pick());
            match self.current {
                Some(id) if core.id != id && !core.enter(id) => {
                    unreachable!("a killed thread is withdrawn")
                }
                Some(_) if matches!(self.ports, PortMode::Awaited { .. }) => {
                    self.await_port(core)?
                }
                Some(_) if core.fuel <= 0 => core.machine.end(Ending::OutOfFuel),
                Some(_) => return Ok(()),
                None => self.pass_time(core),
            }
        }
    }

    #[inline(never)]
    fn take_cue(&mut self, core: &mut Core<'_>) {
        let Some(script) = self.script.as_mut().filter(|_| !core.machine.has_ended()) else {
            return;
        };
        match script.cue(core) {
            Cue::Run(id) if self.current == Some(id) => {}
            Cue::Run(id) if self.switch_to(id, core.world) => self.end_slice(core.machine),
            Cue::Run(_) => core.machine.end(Ending::OffSchedule),
            Cue::End(ending) => core.machine.end(ending),
            Cue::Over => self.script = None,
        }
    }

    #[inline(always)]
    fn step(&mut self, core: &mut Core<'_>) -> Result<(), Interruption> {
        let (address, fuel) = (core.thread.pc(), core.fuel);
        if core.machine.tracer.is_some() && self.slice.is_none() {
            self.slice = Some((Instant::now(), EventKind::Ran { thread: core.id.into(), address }));
        }
        let interacted = switch::interacts_next(core);
        let exit = match &self.profiler {
            Some(profiler) => profiler.step(core),
            None => switch::step(core).err(),
        };
        match (exit, self.ports) {
            (Some(Exit::Stalled), _) => {
                core.fuel = fuel;
                return Err(Interruption::Stalled(core.need));
            }
            (Some(Exit::Suspended), PortMode::Prompt) => match core.thread.wait() {
                // The instruction will run again, and only that time counts.
                Wait::Input { .. } => {
                    (self.ports, core.fuel) = (PortMode::Awaited { is_writing: false }, fuel)
                }
                Wait::Output { .. } => self.ports = PortMode::Awaited { is_writing: true },
                _ => self.finish_step(core, address, interacted, exit),
            },
            _ => self.finish_step(core, address, interacted, exit),
        }
        Ok(())
    }

    /// Counts the instruction at `address`, and lets the policy hear what came of it.
    #[inline(always)]
    fn finish_step(
        &mut self,
        core: &mut Core<'_>,
        address: u32,
        interacted: bool,
        exit: Option<Exit>,
    ) {
        (self.steps, self.is_reviewed) = (self.steps + 1, false);
        if let Some(profiler) = &self.profiler {
            profiler.count(address, 1);
        }
        match &mut self.script {
            Some(script) => script.advance(core, address, exit),
            None => core.fire_timers(),
        }
        if core.fuel <= self.fuel_at_next_poll {
            self.fuel_at_next_poll = core.fuel - POLL_INTERVAL;
            core.hear_host();
        }
        self.admit_ready(core);
        if let Some(id) = core.disturbed.take() {
            let thread = core.threads.at(id.slot());
            match thread.status(id) {
                Status::Alive => self.policy.reprioritise(id, thread.priority()),
                _ => _ = self.policy.withdraw(id),
            }
        }
        let (id, priority) = (core.id, core.thread.priority());
        let verdict = match exit {
            None if self.script.is_some() => Verdict::GoOn,
            None => {
                let (thread, stacks) = (core.thread, &*core.stacks());
                self.policy.review(&Running { id, priority, address, interacted, thread, stacks })
            }
            Some(Exit::Yielded) => {
                self.policy.admit_yielding(id, priority);
                Verdict::Switch
            }
            Some(_) => Verdict::Switch,
        };
        if verdict != Verdict::GoOnOffTheClock {
            core.machine.clock.tick();
        }
        if verdict == Verdict::Switch {
            self.current = None;
            self.end_slice(core.machine);
        }
    }

    #[inline(always)]
    fn admit_ready(&mut self, core: &mut Core<'_>) {
        if core.ready.is_empty() {
            return;
        }
        if let Some(tracer) = &core.machine.tracer {
            tracer.readied(0, &core.ready, core.threads);
        }
        for id in core.ready.drain(..) {
            self.policy.admit(id, core.threads.at(id.slot()).priority());
        }
    }

    fn end_slice(&mut self, machine: &Machine<'_>) {
        if let (Some((start, slice)), Some(tracer)) = (self.slice.take(), &machine.tracer) {
            tracer.span(Some(0), start, slice);
        }
    }

    /// Waits for the current thread's port, and then goes on as if it had been quick.
    #[cold]
    fn await_port(&mut self, core: &mut Core<'_>) -> Result<(), Pause> {
        core.machine.note(0, Activity::Idle);
        let started = Instant::now();
        while core.ready.pop().is_none() && !core.machine.has_ended() {
            let time_left = PORT_WAIT.checked_sub(started.elapsed()).ok_or(Pause::AwaitingPort)?;
            _ = core.machine.idle.sleep(|| false, || Outlook::Alarm(time_left));
            core.hear_host();
        }
        if std::mem::replace(&mut self.ports, PortMode::Prompt)
            == (PortMode::Awaited { is_writing: true })
            && !core.machine.has_ended()
        {
            self.finish_step(core, core.thread.pc() - 1, true, None);
        }
        Ok(())
    }

    /// From now on a slow port holds up only the threads that wait for it.
    pub(super) fn stop_awaiting_ports(&mut self) {
        if let PortMode::Awaited { .. } = std::mem::replace(&mut self.ports, PortMode::Slow) {
            self.current = None;
        }
    }

    /// Nothing can run: skips to the next timer, or waits for a port, or finds a deadlock.
    #[cold]
    fn pass_time(&mut self, core: &mut Core<'_>) {
        let machine = core.machine;
        match (machine.timers.earliest(), machine.ports.has_waiters()) {
            (None, false) => machine.end(Ending::Deadlock),
            (Some(deadline), false) => machine.clock.skip_to(deadline),
            (deadline, true) => {
                let (now, started) = (machine.clock.now(), Instant::now());
                let delay =
                    deadline.map(|deadline| Duration::from_micros(deadline.saturating_sub(now)));
                machine.note(0, Activity::Idle);
                _ = machine.idle.sleep(|| false, || machine.outlook(delay));
                machine.clock.skip_to(now + started.elapsed().as_micros() as u64);
            }
        }
        core.poll();
        self.admit_ready(core);
    }

    /// Has `id` run next, if it can run, whatever the policy or the script says.
    pub(super) fn overrule(&mut self, id: ThreadId, world: &World) -> bool {
        if self.current != Some(id) && self.switch_to(id, world) {
            self.script = None;
        }
        self.current == Some(id)
    }

    fn switch_to(&mut self, id: ThreadId, world: &World) -> bool {
        if self.ports != PortMode::Prompt || !self.policy.withdraw(id) {
            return false;
        }
        if let Some(previous) = self.current.replace(id) {
            self.policy.admit(previous, world.threads[previous.slot()].priority());
        }
        true
    }
}
