//! The present moment of the run, and the move that is under way.

use std::sync::atomic::{AtomicBool, Ordering};

use vm_exec::{Moment, Outcome, Pause, Session, StartError, Waiting};

use super::goal::{Arrival, Direction, Goal, LineStarts, Lookout, Stops, Stride};
use super::playthrough::{Playthrough, Script};
use super::ports::Ports;
use crate::Setup;

/// A run that can be moved forward and back.
pub struct Timeline<'p> {
    /// Breakpoints and watches.
    pub stops: Stops,
    /// Where a step by lines may end.
    pub line_starts: LineStarts,
    script: Script<'p>,
    /// It stays until a move back is complete, so that pausing such a move loses nothing.
    present: Box<Playthrough<'p>>,
    journey: Option<Journey<'p>>,
    awaited_port: Option<u32>,
}

enum Journey<'p> {
    Forward(Goal),
    Search(Search<'p>),
    Replay(Replay<'p>),
}

/// Repeats the run up to the present, to find the last moment at which to stop.
struct Search<'p> {
    scout: Box<Playthrough<'p>>,
    goal: Goal,
    found: Option<(u64, Arrival)>,
}

/// Repeats the run up to a known moment, which then becomes the present.
struct Replay<'p> {
    run: Box<Playthrough<'p>>,
    steps: u64,
    arrival: Arrival,
}

/// What a spell of work on a move came to.
enum Leg<'p> {
    Arrived(Arrival),
    UnderWay(Journey<'p>),
}

/// How a move is getting on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// Going forward.
    Running,
    /// Held up by this port.
    AwaitingPort(u32),
    /// Looking for the moment to go back to.
    Searching {
        /// How much of the past has been seen.
        percent: u64,
    },
    /// Repeating the run up to that moment.
    Replaying {
        /// How much of the way is done.
        percent: u64,
    },
}

/// Why a move or a choice cannot be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// Another move is under way.
    Moving,
    /// There is nothing before.
    AtStart,
    /// The run is over.
    AtEnd,
    /// The thread has stopped.
    Stopped,
    /// The thread has no call to leave.
    NotInCall,
    /// The thread is waiting.
    Blocked,
    /// All threads are held up by a port.
    AwaitingPort,
}

impl<'p> Timeline<'p> {
    /// Stands before the first instruction.
    pub fn new(setup: Setup<'p>, ports: Ports) -> Result<Self, StartError> {
        let line_starts = LineStarts::of(setup.program);
        let script = Script { setup, ports, choices: Vec::new() };
        let (stops, present) = (Stops::default(), Box::new(Playthrough::new(&script)?));
        Ok(Self { stops, line_starts, script, present, journey: None, awaited_port: None })
    }

    /// What the run was started with.
    pub fn setup(&self) -> &Setup<'p> {
        &self.script.setup
    }

    /// Its input and output.
    pub fn ports(&self) -> &Ports {
        &self.script.ports
    }

    /// The present, to be looked at.
    pub fn session(&mut self) -> &mut Session<'p> {
        &mut self.present.session
    }

    /// How the run ended, if the present is its end.
    pub fn outcome(&self) -> Option<&Outcome> {
        self.present.outcome.as_ref()
    }

    /// The latest of what has been written to ports 1 and 2.
    pub fn output(&self) -> &[u8] {
        &self.present.written.shown
    }

    /// How often the user has overruled the scheduler.
    pub fn choices(&self) -> usize {
        self.script.choices.len()
    }

    /// Whether a move is under way.
    pub fn is_moving(&self) -> bool {
        self.journey.is_some()
    }

    /// How the move is getting on, if there is one.
    pub fn progress(&self) -> Option<Progress> {
        let percent = |run: &Playthrough<'_>, of: u64| run.session.steps() * 100 / of.max(1);
        Some(match self.journey.as_ref()? {
            Journey::Forward(_) => {
                self.awaited_port.map_or(Progress::Running, Progress::AwaitingPort)
            }
            Journey::Search(Search { scout, .. }) => {
                Progress::Searching { percent: percent(scout, self.present.session.steps()) }
            }
            Journey::Replay(Replay { run, steps, .. }) => {
                Progress::Replaying { percent: percent(run, *steps) }
            }
        })
    }

    /// Begins a move, which [`Self::work`] carries out.
    pub fn set_out(
        &mut self,
        direction: Direction,
        stride: Stride,
        thread: i64,
    ) -> Result<(), Refusal> {
        match (&mut self.journey, direction, stride) {
            (None, ..) => {}
            // Steps back add up, so that ten of them need not cost ten replays.
            (Some(Journey::Replay(replay)), Direction::Back, Stride::Tick)
                if replay.run.session.steps() < replay.steps =>
            {
                (replay.steps, replay.arrival) = (replay.steps - 1, Arrival::Stepped);
                return Ok(());
            }
            _ => return Err(Refusal::Moving),
        }
        let session = &mut self.present.session;
        let view = session.thread(thread, 0..0);
        let (waiting, call_depth) = view.map_or((None, 0), |view| (view.waiting, view.call_depth));
        let awaits_turn = direction == Direction::Forward
            && waiting == Some(Waiting::Nothing)
            && session.next_thread() != Some(thread);
        let goal = Goal { stride, thread, call_depth, awaits_turn, watchers: Vec::new() };
        let steps = session.steps();
        self.journey = Some(match direction {
            Direction::Forward if self.outcome().is_some() => return Err(Refusal::AtEnd),
            Direction::Forward if stride.follows_a_thread() && waiting.is_none() => {
                return Err(Refusal::Stopped);
            }
            Direction::Back if steps == 0 => return Err(Refusal::AtStart),
            _ if stride == Stride::Out && call_depth == 0 => return Err(Refusal::NotInCall),
            Direction::Forward => Journey::Forward(goal),
            Direction::Back if stride == Stride::Tick => {
                Journey::Replay(self.replay(steps - 1, Arrival::Stepped))
            }
            Direction::Back if stride == Stride::Continue && self.stops.is_empty() => {
                Journey::Replay(self.replay(0, Arrival::Start))
            }
            Direction::Back => {
                Journey::Search(Search { scout: self.repetition(), goal, found: None })
            }
        });
        Ok(())
    }

    /// Goes back to the start, whatever is under way.
    pub fn rewind(&mut self) {
        (self.present, self.journey) = (self.repetition(), None);
    }

    /// Goes back to the start, and leaves every choice to the scheduler again.
    pub fn forget_choices(&mut self) {
        self.rewind();
        if !std::mem::take(&mut self.script.choices).is_empty() {
            self.script.ports.branch_at(&self.present.written);
        }
    }

    /// Has `thread` run next, now and whenever the run comes to this point again.
    pub fn choose(&mut self, thread: i64) -> Result<(), Refusal> {
        match self.session().thread(thread, 0..0).and_then(|view| view.waiting) {
            _ if self.is_moving() => Err(Refusal::Moving),
            _ if self.outcome().is_some() => Err(Refusal::AtEnd),
            None => Err(Refusal::Stopped),
            Some(Waiting::Nothing) if self.present.choose(&mut self.script, thread) => Ok(()),
            Some(Waiting::Nothing) => Err(Refusal::AwaitingPort),
            Some(_) => Err(Refusal::Blocked),
        }
    }

    /// Gives the move up, if there is one.
    pub fn pause(&mut self) -> Option<Arrival> {
        self.journey.take().map(|_| Arrival::Paused)
    }

    /// Goes on with the move until it ends, `is_over` is raised or a port is slow.
    pub fn work(&mut self, is_over: &AtomicBool) -> Option<Arrival> {
        let is_over = || is_over.load(Ordering::Relaxed);
        let leg = match self.journey.take()? {
            Journey::Forward(goal) => self.go_forward(goal, is_over),
            Journey::Search(search) => self.go_searching(search, is_over),
            Journey::Replay(replay) => self.go_again(replay, is_over),
        };
        self.script.ports.flush();
        match leg {
            Leg::Arrived(arrival) => return Some(arrival),
            Leg::UnderWay(journey) => self.journey = Some(journey),
        }
        None
    }

    /// How the run ended, if the present is its end, and its ports, which have yet to be drained.
    pub fn close(self) -> (Option<Outcome>, Ports) {
        (self.present.outcome, self.script.ports)
    }

    fn go_forward(&mut self, mut goal: Goal, is_over: impl Fn() -> bool) -> Leg<'p> {
        self.awaited_port = self.script.ports.await_laggard();
        if self.awaited_port.is_some() {
            return Leg::UnderWay(Journey::Forward(goal));
        }
        let (program, session) = (self.script.setup.program, &mut self.present.session);
        let mut lookout = Lookout::new(&self.stops, program, &self.line_starts, &mut goal, session);
        let mut arrival = None;
        let pause = self.present.advance(&mut self.script, u64::MAX, |moment| {
            let has_stopped = goal.stride.follows_a_thread() && !moment.is_alive(goal.thread);
            arrival = (lookout.sight(moment, &mut goal))
                .or(has_stopped.then_some(Arrival::ThreadStopped(goal.thread)));
            arrival.is_some() || is_over()
        });
        match pause {
            Pause::Ended => arrival = Some(Arrival::End(lookout.previous.0)),
            Pause::AwaitingPort => self.awaited_port = self.awaited_input(),
            _ => {}
        }
        arrival.map_or(Leg::UnderWay(Journey::Forward(goal)), Leg::Arrived)
    }

    fn awaited_input(&mut self) -> Option<u32> {
        let reader = self.session().next_thread()?;
        match self.session().thread(reader, 0..0)?.waiting? {
            Waiting::Input(port) => Some(port),
            _ => None,
        }
    }

    fn go_searching(&mut self, mut search: Search<'p>, is_over: impl Fn() -> bool) -> Leg<'p> {
        let Search { scout, goal, found } = &mut search;
        let last = self.present.session.steps() - 1;
        let (program, session) = (self.script.setup.program, &mut scout.session);
        let mut lookout = Lookout::new(&self.stops, program, &self.line_starts, goal, session);
        let mut note = |moment: &Moment<'_>| {
            if let Some(arrival) = lookout.sight(moment, goal) {
                *found = Some((moment.steps, arrival));
            }
            is_over()
        };
        if scout.session.steps() == 0 {
            scout.session.inspect(&mut note);
        }
        if is_unfinished(scout.advance(&mut self.script, last, note)) {
            return Leg::UnderWay(Journey::Search(search));
        }
        let Search { scout, goal, found } = search;
        let replay = match found {
            Some((steps, arrival)) if steps == last => Replay { run: scout, steps, arrival },
            Some((steps, arrival)) => self.replay(steps, arrival),
            None if goal.stride == Stride::Continue => self.replay(0, Arrival::Start),
            None => return Leg::Arrived(Arrival::NothingEarlier(goal.thread)),
        };
        self.go_again(replay, is_over)
    }

    fn go_again(&mut self, mut replay: Replay<'p>, is_over: impl Fn() -> bool) -> Leg<'p> {
        if is_unfinished(replay.run.advance(&mut self.script, replay.steps, |_| is_over())) {
            return Leg::UnderWay(Journey::Replay(replay));
        }
        self.present = replay.run;
        Leg::Arrived(replay.arrival)
    }

    fn replay(&self, steps: u64, arrival: Arrival) -> Replay<'p> {
        Replay { run: self.repetition(), steps, arrival }
    }

    fn repetition(&self) -> Box<Playthrough<'p>> {
        Box::new(Playthrough::new(&self.script).expect("the same run has started before"))
    }
}

fn is_unfinished(pause: Pause) -> bool {
    matches!(pause, Pause::Requested | Pause::AwaitingPort)
}
