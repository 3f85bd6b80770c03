//! The part of a run's state that stays in place from start to end.

use std::io::ErrorKind::BrokenPipe;
use std::sync::Arc;
use std::time::Duration;

use crossbeam_utils::CachePadded;
use vm_bytecode::VerifiedProgram;
use web_time::Instant;

use super::{Probes, Tracer, World};
use crate::base::{Clock, Idle, Outlook, Slot, Timers};
use crate::host::{Host, Interrupt, NativeFn};
use crate::port::Ports;
use crate::sync::{AtomicI64, Mutex, Ordering};
use crate::thread::Priorities;
use crate::types::options::{Options, Scheduler};
use crate::types::outcome::{Ending, Outcome, StartError, Stats};

/// How long output may take to drain once the time limit is reached.
const TIMEOUT_GRACE: Duration = Duration::from_millis(500);

/// After an interrupt, output is given up once the writers have taken none for this long.
const INTERRUPT_PATIENCE: Duration = Duration::from_secs(2);

/// While output drains, those two are looked at this often.
const DRAIN_POLL: Duration = Duration::from_millis(100);

pub(crate) struct Machine<'p> {
    pub(crate) program: &'p VerifiedProgram,
    /// Always `SeqCst`: programs order their other accesses with them. Each has its own cache line.
    pub(crate) globals: [CachePadded<AtomicI64>; 8],
    /// By [`vm_bytecode::TableId`]: the handle of its tuple, or 0 until there is one. Always `SeqCst`.
    pub(crate) tables: Box<[AtomicI64]>,
    pub(crate) words: Vec<Vec<u8>>,
    /// By [`vm_bytecode::NativeId`]; missing where the code never calls it.
    pub(crate) natives: Vec<Option<NativeFn>>,
    pub(crate) ports: Ports,
    pub(crate) timers: Timers,
    pub(crate) clock: Clock,
    pub(crate) priorities: Priorities,
    pub(crate) has_schedule: bool,
    pub(crate) idle: Arc<Idle>,
    pub(crate) tracer: Option<Arc<Tracer>>,
    pub(crate) probes: Option<Arc<Probes>>,
    started: Instant,
    timeout: Option<Duration>,
    interrupt: Option<Interrupt>,
    ending: Mutex<Option<Ending>>,
}

impl<'p> Machine<'p> {
    pub(crate) fn new(
        program: &'p VerifiedProgram,
        arguments: &[i64],
        options: &Options,
        host: Host,
    ) -> Result<Self, StartError> {
        if arguments.len() > 8 {
            return Err(StartError::TooManyArguments(arguments.len()));
        }
        host.check(program)?;
        if options
            .schedule
            .as_ref()
            .is_some_and(|schedule| !schedule.fits(program, arguments, &host.words))
        {
            return Err(StartError::ForeignSchedule);
        }
        let natives = program.natives.iter().map(|name| host.natives.get(name).cloned()).collect();
        let idle = Arc::new(Idle::new(host.rest));
        if let Some(interrupt) = &host.interrupt {
            interrupt.watch(&idle);
        }
        let argument = |index: usize| arguments.get(index).copied().unwrap_or(0);
        Ok(Self {
            program,
            globals: std::array::from_fn(|index| AtomicI64::new(argument(index)).into()),
            tables: program.tables.iter().map(|_| AtomicI64::new(0)).collect(),
            words: host.words,
            natives,
            ports: Ports::new(host.ports, options.max_memory, &idle),
            timers: Timers::new(),
            priorities: Priorities::new(),
            has_schedule: options.schedule.is_some(),
            clock: Clock::start(options.scheduler != Scheduler::Steal),
            tracer: options.trace.then(|| Arc::new(Tracer::start())),
            probes: options.profile.then(|| Arc::new(Probes::new())),
            idle,
            started: Instant::now(),
            timeout: options.timeout,
            interrupt: host.interrupt,
            ending: Mutex::new(None),
        })
    }

    /// The values that no thread owns.
    pub(super) fn shared_values(&self) -> impl Iterator<Item = i64> {
        let globals = self.globals.iter().map(|global| &**global);
        globals.chain(&self.tables).map(|value| value.load(Ordering::SeqCst))
    }

    /// Ends the run, unless it has ended already. Workers notice when their turns are over.
    pub(crate) fn end(&self, ending: Ending) {
        match &mut *self.ending.lock() {
            // Its output may fail just as the program ends, and is lost all the same.
            Some(first) if matches!(ending, Ending::PortFailed { .. }) => amend(first, ending),
            first => _ = first.get_or_insert(ending),
        }
        self.idle.close();
    }

    pub(crate) fn take_ending(&self) -> Option<Ending> {
        self.ending.lock().take()
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.idle.is_closed()
    }

    /// The real time until the timeout, if there is one.
    fn time_left(&self) -> Option<Duration> {
        Some(self.timeout?.saturating_sub(self.started.elapsed()))
    }

    /// When to wake from waiting for a `timer` or a port. The host may call the run off before
    /// either, without ringing the bell.
    pub(crate) fn outlook(&self, timer: Option<Duration>) -> Outlook {
        let poll_interval = self.interrupt.as_ref().and_then(Interrupt::poll_interval);
        let soonest = [timer, self.time_left(), poll_interval].into_iter().flatten().min();
        soonest.map_or(Outlook::Bell, Outlook::Alarm)
    }

    /// Whether the host wants the run to end now.
    pub(crate) fn called_off(&self) -> Option<Ending> {
        if self.is_interrupted() {
            Some(Ending::Interrupted)
        } else {
            self.is_out_of_time().then_some(Ending::TimedOut)
        }
    }

    fn is_interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(Interrupt::is_raised)
    }

    fn is_out_of_time(&self) -> bool {
        self.time_left().is_some_and(|left| left.is_zero())
    }

    /// Delivers the remaining output and sums the run up, once no worker is left.
    pub(crate) fn conclude(&self, world: &mut World, stats: Stats) -> Outcome {
        let mut ending = self.take_ending().unwrap_or(Ending::Interrupted);
        let threads = match ending {
            Ending::Exited(_) | Ending::Fault(_) | Ending::PortFailed { .. } => Vec::new(),
            _ => world.survey(self.program),
        };
        let gave_up = self.drain_output().err();
        let lost_output = gave_up.is_some();
        if let Some(loss) = gave_up.or_else(|| self.ports.take_failure()) {
            amend(&mut ending, loss);
        }
        Outcome {
            ending,
            lost_output,
            registers: world.threads[Slot::MAIN].registers(),
            globals: self.globals.each_ref().map(|global| global.load(Ordering::SeqCst)),
            threads,
            trace: self.tracer.as_deref().map(Tracer::take),
            profile: None,
            timing: None,
            stats: Stats {
                peak_threads: world.threads.slots_ever_used(),
                collections: world.heap.collections(),
                wall_time: self.started.elapsed(),
                ..stats
            },
        }
    }

    /// Waits for the writers, or tells why it gave up on them.
    fn drain_output(&self) -> Result<(), Ending> {
        self.ports.close();
        let poll = (self.timeout.is_some() || self.interrupt.is_some()).then_some(DRAIN_POLL);
        let started = Instant::now();
        let (mut progress, mut stuck_since) = (self.ports.progress(), started);
        while !self.ports.await_drained(poll) {
            let before = std::mem::replace(&mut progress, self.ports.progress());
            if progress != before || !self.is_interrupted() {
                stuck_since = Instant::now();
            }
            if stuck_since.elapsed() >= INTERRUPT_PATIENCE {
                return Err(Ending::Interrupted);
            }
            if self.is_out_of_time() && started.elapsed() >= TIMEOUT_GRACE {
                return Err(Ending::TimedOut);
            }
        }
        Ok(())
    }
}

/// Replaces `ending` with the reason that output was lost, unless it is the worse news: the program
/// went wrong, or it chose a status of failure and only its reader had seen enough.
fn amend(ending: &mut Ending, loss: Ending) {
    match (&*ending, &loss) {
        (Ending::Exited(1..), Ending::PortFailed { error, .. }) if error.kind() == BrokenPipe => {}
        (Ending::Exited(_), _) => *ending = loss,
        _ => {}
    }
}
