//! A run as a row of numbered stops, for a slider.

use std::collections::BTreeSet;

use vm_exec::{Moment, Outcome, Pause, Session, StartError};

use super::goal::LineStarts;
use super::playthrough::{Playthrough, Script};
use super::ports::Ports;
use crate::Setup;
use crate::listing::Listing;

/// So many instructions are surveyed at a time. To repeat them takes about a tenth of a second.
const STRETCH: u64 = 2_000_000;

/// A run that stops wherever a thread is about to begin a line of the main file, and at its end.
///
/// It need not end, so its stops are found a stretch at a time.
pub struct Reel<'p> {
    script: Script<'p>,
    present: Playthrough<'p>,
    /// By address.
    stops_at: Vec<bool>,
    landmarks: BTreeSet<u64>,
    /// The instructions before each stop. The last is where the survey has come to.
    stops: Vec<u64>,
    is_whole: bool,
}

impl<'p> Reel<'p> {
    /// Stands at the start. It also stops after each of these numbers of instructions.
    pub fn new(
        setup: Setup<'p>,
        ports: Ports,
        landmarks: BTreeSet<u64>,
    ) -> Result<Self, StartError> {
        let (starts, listing) = (LineStarts::of(setup.program), Listing::new(setup.program));
        let stops_at = (0..=setup.program.end())
            .map(|address| starts.contains(address) && !listing.is_included(address))
            .collect();
        let script = Script { setup, ports, choices: Vec::new() };
        let present = Playthrough::new(&script)?;
        let mut reel =
            Self { script, present, stops_at, landmarks, stops: vec![0], is_whole: false };
        reel.survey();
        reel.seek(0);
        Ok(reel)
    }

    /// The number of the last stop that is known.
    pub fn last(&self) -> usize {
        self.stops.len() - 1
    }

    /// Whether that is the end of the run.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// The number of the present stop.
    pub fn position(&self) -> usize {
        self.stop_after(self.present.session.steps())
    }

    /// The first stop with at least `steps` instructions before it, or else the last.
    pub fn stop_after(&self, steps: u64) -> usize {
        self.stops.partition_point(|&stop| stop < steps).min(self.last())
    }

    /// Goes to a stop. To ask for one beyond the last has one more stretch surveyed.
    pub fn seek(&mut self, stop: usize) {
        if stop > self.last() && !self.is_whole {
            self.survey();
        }
        let steps = self.stops[stop.min(self.last())];
        if steps < self.present.session.steps() {
            self.present = Playthrough::new(&self.script).expect("the same run has started before");
        }
        play(&mut self.present, &mut self.script, steps, |_| {});
    }

    /// What the run was started with.
    pub fn setup(&self) -> &Setup<'p> {
        &self.script.setup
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

    fn survey(&mut self) {
        let known = self.stops[self.last()];
        let limit = known.max(self.landmarks.last().copied().unwrap_or(0)) + STRETCH;
        play(&mut self.present, &mut self.script, limit, |moment| {
            let is_stop = self.stops_at.get(moment.address as usize) == Some(&true)
                || self.landmarks.contains(&moment.steps);
            if is_stop && moment.steps > known {
                self.stops.push(moment.steps);
            }
        });
        self.is_whole = self.present.outcome.is_some();
        let reached = self.present.session.steps();
        if reached > self.stops[self.last()] {
            self.stops.push(reached);
        }
    }
}

fn play<'p>(
    run: &mut Playthrough<'p>,
    script: &mut Script<'p>,
    limit: u64,
    mut look: impl FnMut(&Moment<'_>),
) {
    let mut look_and_go_on = |moment: &Moment<'_>| {
        look(moment);
        false
    };
    while let Pause::Requested | Pause::AwaitingPort =
        run.advance(script, limit, &mut look_and_go_on)
    {}
}
