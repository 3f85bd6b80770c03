//! From a program to a verdict.
//!
//! One search takes only the moves that it must, and gives the proof. It may come late to a failure
//! that is near, and by a long way. So a second search, which takes all moves, gets a share of the
//! work, and some more to find a shorter run when the first has found a failure.

mod breadth;
mod crew;

use std::cell::OnceCell;
use std::sync::atomic::Ordering::Relaxed;

use vm_bytecode::VerifiedProgram;

use self::breadth::{Search, Stop};
use self::crew::Crew;
use super::findings::{self, Fates};
use super::foresight::Habits;
use super::graph::{Finding, StateId};
use super::model::{Model, Task};
use super::moves::{Gap, Inputs};
use super::{Defect, Obstacle, Outputs, Progress, Proof, Scope, Verdict, Verification};
use crate::host::Host;
use crate::machine::Machine;
use crate::types::fault::Limit;
use crate::types::options::Options;
use crate::types::outcome::StartError;
use crate::types::schedule::Occasion;

/// The second search gets one part of the work for so many of the first, once those are this much.
const PROBE_SHARE: u64 = 24;
const WORK_BEFORE_PROBE: u64 = 1 << 22;

/// What it may add to that to shorten a failure: a few tenths of a second.
const SHORTENING_WORK: u64 = 1 << 25;

/// Whenever the memory has grown by this much, the system is asked whether it has plenty more.
/// Small allocations are too many to check, and one that fails would abort the process.
const MEMORY_STEP: usize = 8 << 20;

/// Examines every run of `program` that the manual allows, and tells whether any fails.
///
/// Of the `options`, the workers and the limits count. Of the `host`, the readers do, each of which
/// is read to its end if a run uses it, and the words and the interrupt. Nothing is written to its
/// writers, and none of its functions is called. `on_progress` is called often, on this OS thread.
pub fn verify(
    program: &VerifiedProgram,
    arguments: &[i64],
    options: &Options,
    host: Host,
    scope: &Scope,
    mut on_progress: impl FnMut(&Progress),
) -> Result<Verification, StartError> {
    let Options { workers, timeout, fuel, max_threads, max_memory, .. } = *options;
    let options =
        &Options { workers, timeout, fuel, max_threads, max_memory, ..Options::default() };
    let inputs = Inputs::of(&host);
    let machine = &Machine::new(program, arguments, options, host)?;
    let occasion = Occasion { program, arguments, words: &machine.words };
    let task = Task { machine, occasion, options, scope, inputs };
    if task.has_reserved_number() {
        let verdict = Verdict::Incomplete { obstacle: Obstacle::ReservedNumber, growth: None };
        return Ok(Verification { verdict, progress: Progress::default() });
    }
    let mut habits = if scope.unreduced { Habits::ALL } else { Habits::plain_in(&program.code) };
    loop {
        let model = Model::new(&task, habits);
        let mut inquiry = Inquiry::new(&model, &mut on_progress);
        match inquiry.run() {
            Ok(verdict) => return Ok(Verification { verdict, progress: inquiry.main.progress() }),
            Err(shown) => habits = shown,
        }
    }
}

struct Inquiry<'m> {
    model: &'m Model<'m>,
    crew: Crew<'m>,
    main: Search<'m>,
    probe: Search<'m>,
    /// Set when the probe is over.
    probe_stop: Option<Stop>,
    assured_bytes: usize,
    on_progress: &'m mut dyn FnMut(&Progress),
}

impl<'m> Inquiry<'m> {
    fn new(model: &'m Model<'m>, on_progress: &'m mut dyn FnMut(&Progress)) -> Self {
        let (main, probe) =
            (Search::new(model, !model.task.scope.unreduced), Search::new(model, false));
        let (crew, assured_bytes) = (Crew::new(model), MEMORY_STEP);
        Self { model, crew, main, probe, probe_stop: None, assured_bytes, on_progress }
    }

    /// Or else the habits with which to start again.
    fn run(&mut self) -> Result<Verdict, Habits> {
        let mut has_tried_gap = false;
        let stop = loop {
            let result = self.check_limits().and_then(|()| self.main.advance(&mut self.crew));
            // A real run may well go on from there, and fail.
            if let Some((state, gap @ Finding::Unfollowed(Gap::Bits(_), _))) = self.main.gap
                && !std::mem::replace(&mut has_tried_gap, true)
                && let failed @ Verdict::Failed(_) = self.tell(false, state, Some(gap), false)
            {
                return Ok(failed);
            }
            if let Err(stop) = result {
                break stop;
            }
            if self.main.work >= WORK_BEFORE_PROBE {
                self.probe_until(self.main.work / PROBE_SHARE);
                if let Some(verdict) = self.failure_of_probe() {
                    return verdict;
                }
            }
        };
        let obstacle = match stop {
            Stop::At(_, Finding::Refutes(habits)) => return Err(habits),
            Stop::At(_, Finding::Abandoned) => Some(self.reason_to_abandon()),
            Stop::At(state, finding) => return self.shorten(state, Some(finding)),
            Stop::Obstacle(obstacle) => Some(obstacle),
            Stop::Complete => None,
        };
        if matches!(obstacle, Some(Obstacle::States | Obstacle::OutOfFuel)) {
            self.probe_until(SHORTENING_WORK);
            if let Some(verdict) = self.failure_of_probe() {
                return verdict;
            }
        }
        self.conclude(obstacle)
    }

    /// No state is wrong in itself.
    fn conclude(&mut self, obstacle: Option<Obstacle>) -> Result<Verdict, Habits> {
        let gap = match self.main.gap {
            Some((_, Finding::Unfollowed(gap, _))) => Some(gap.into()),
            _ => None,
        };
        if let Some(obstacle @ (Obstacle::Interrupted | Obstacle::PortFailed { .. })) = obstacle {
            return Ok(self.incomplete(obstacle));
        }
        let (graph, fates) = (&self.main.graph, OnceCell::new());
        let fates = || fates.get_or_init(|| Fates::of(graph));
        if self.model.task.seeks(Defect::Livelock)
            && let Some(state) = fates().first_trapped()
        {
            return self.shorten(state, None);
        }
        if let Some(obstacle) = obstacle.or(gap) {
            return Ok(self.incomplete(obstacle));
        }
        let outputs = match graph.has_end() {
            false => Ok(Outputs::Listed(Vec::new())),
            true if !graph.has_outputs() => Ok(Outputs::Listed(vec![Vec::new()])),
            true if self.model.prints_names.load(Relaxed) => Ok(Outputs::Unknown),
            true => findings::outputs(graph, fates(), self.model),
        };
        let reached = self.crew.reached();
        let addresses = 0..self.model.task.occasion.program.end();
        let unreached = addresses.filter(|&address| !reached[address as usize]).collect();
        Ok(outputs.map_or_else(
            |why| self.incomplete(why),
            |outputs| Verdict::Safe(Proof { outputs, unreached }),
        ))
    }

    fn incomplete(&mut self, obstacle: Obstacle) -> Verdict {
        let is_unfinished = self.main.progress().waiting > 0;
        let graph = &self.main.graph;
        let growth = is_unfinished.then(|| findings::growth(graph, &mut self.crew.first)).flatten();
        Verdict::Incomplete { obstacle, growth }
    }

    fn reason_to_abandon(&self) -> Obstacle {
        let full = Obstacle::Limit(Limit::Memory(self.model.task.options.max_memory));
        self.model.task.inputs.take_failure().or_else(|| self.model.obstacle()).unwrap_or(full)
    }

    fn check_limits(&mut self) -> Result<(), Stop> {
        let (main, probe) = (&self.main.graph, &self.probe.graph);
        self.model.other_bytes.store(main.bytes() + probe.bytes(), Relaxed);
        let progress = self.main.progress();
        (self.on_progress)(&progress);
        let mut is_refused = main.is_full() || probe.is_full();
        if progress.bytes > self.assured_bytes {
            self.assured_bytes = progress.bytes + MEMORY_STEP;
            let mut reserve = Vec::<u8>::new();
            is_refused |= reserve.try_reserve(progress.bytes + 8 * MEMORY_STEP).is_err();
            std::hint::black_box(reserve);
        }
        let obstacle =
            self.model.obstacle().or(is_refused.then_some(Obstacle::Limit(Limit::SystemMemory)));
        obstacle.map_or(Ok(()), |obstacle| Err(Stop::Obstacle(obstacle)))
    }

    /// While nothing has been left out, it would only do the same again.
    fn probe_until(&mut self, work: u64) {
        while self.main.has_reduced && self.probe_stop.is_none() && self.probe.work < work {
            self.probe_stop =
                self.check_limits().and_then(|()| self.probe.advance(&mut self.crew)).err();
        }
    }

    fn failure_of_probe(&mut self) -> Option<Result<Verdict, Habits>> {
        match self.probe_stop {
            Some(Stop::At(_, Finding::Refutes(habits))) => Some(Err(habits)),
            Some(Stop::At(state, finding)) if finding.defect().is_some() => {
                Some(Ok(self.tell(true, state, Some(finding), true)))
            }
            _ => None,
        }
    }

    /// The first search has a `finding` at `state`, or else a livelock.
    fn shorten(&mut self, state: StateId, finding: Option<Finding>) -> Result<Verdict, Habits> {
        self.probe_until(SHORTENING_WORK + self.main.work);
        if let Some(verdict) = self.failure_of_probe() {
            return verdict;
        }
        let trapped =
            finding.is_none().then(|| Fates::of(&self.probe.graph).first_trapped()).flatten();
        Ok(match trapped {
            Some(state) => {
                self.tell(true, state, None, matches!(self.probe_stop, Some(Stop::Complete)))
            }
            None => self.tell(false, state, finding, !self.main.has_reduced),
        })
    }

    fn tell(
        &mut self,
        is_probe: bool,
        state: StateId,
        finding: Option<Finding>,
        is_shortest: bool,
    ) -> Verdict {
        let graph = if is_probe { &self.probe.graph } else { &self.main.graph };
        // The way there has been paid for.
        self.model.is_unlimited.store(true, Relaxed);
        let route = findings::route(graph, &mut self.crew.first, state, finding);
        self.model.is_unlimited.store(false, Relaxed);
        match findings::replay(self.model.task, &route, is_shortest) {
            Ok(failure) => Verdict::Failed(Box::new(failure)),
            Err(obstacle) => Verdict::Incomplete { obstacle, growth: None },
        }
    }
}
