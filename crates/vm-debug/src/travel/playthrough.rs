//! One repetition of the run.

use vm_bytecode::effects::Touches;
use vm_bytecode::{Address, VerifiedProgram};
use vm_exec::{Moment, Outcome, Pause, Session, StartError};

use super::ports::{Ports, Written};
use crate::Setup;

/// All that decides the course of the run.
pub(super) struct Script<'p> {
    pub(super) setup: Setup<'p>,
    pub(super) ports: Ports,
    /// In the order in which they were made, which is that of their steps.
    pub(super) choices: Vec<Choice>,
}

/// The user had this thread run next after so many steps.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    steps: u64,
    thread: i64,
}

pub(super) struct Playthrough<'p> {
    pub(super) session: Session<'p>,
    pub(super) written: Written,
    pub(super) outcome: Option<Outcome>,
    choices_made: usize,
}

impl<'p> Playthrough<'p> {
    pub(super) fn new(script: &Script<'p>) -> Result<Self, StartError> {
        let Setup { program, integers, options, .. } = &script.setup;
        let (host, written) = script.ports.connect(script.setup.host());
        // Only the main thread exists at first, so no choice is due yet.
        let session = Session::new(program, integers, options, host)?;
        Ok(Self { session, written, outcome: None, choices_made: 0 })
    }

    /// Runs until step number `limit`. `should_stop` sees each moment once, with its choices made.
    /// The result is [`Pause::Requested`] also when new output puts a port behind.
    pub(super) fn advance(
        &mut self,
        script: &mut Script<'p>,
        limit: u64,
        mut should_stop: impl FnMut(&Moment<'_>) -> bool,
    ) -> Pause {
        let pause = loop {
            let due = script.choices.get(self.choices_made).map(|choice| choice.steps);
            let stage_end = due.map_or(limit, |due| due.min(limit));
            let pause = self.advance_freely(script, stage_end, |moment| {
                Some(moment.steps) != due && should_stop(moment)
            });
            if pause == Pause::Ended || Some(self.session.steps()) != due {
                break pause;
            }
            let remaining = script.choices[self.choices_made..].iter();
            for choice in remaining.take_while(|choice| Some(choice.steps) == due) {
                self.session.switch_to(choice.thread);
                self.choices_made += 1;
            }
            if self.session.inspect(&mut should_stop) == Some(true) {
                break Pause::Requested;
            }
        };
        if pause == Pause::Ended && self.outcome.is_none() {
            self.outcome = Some(self.session.finish());
        }
        pause
    }

    /// Output is collected after each write, so that the ports stay in order on the screen and no
    /// capture counts against the run's memory.
    fn advance_freely(
        &mut self,
        script: &mut Script<'p>,
        limit: u64,
        mut should_stop: impl FnMut(&Moment<'_>) -> bool,
    ) -> Pause {
        let mut may_have_written = true;
        let pause = self.session.advance(limit - self.session.steps(), |moment| {
            let is_held_up = may_have_written && script.ports.collect(&mut self.written);
            may_have_written = writes(script.setup.program, moment.address);
            should_stop(moment) || is_held_up
        });
        script.ports.collect(&mut self.written);
        pause
    }

    /// Has `thread` run next, if it can. What was to come after this point is forgotten.
    pub(super) fn choose(&mut self, script: &mut Script<'p>, thread: i64) -> bool {
        if self.session.next_thread() == Some(thread) {
            return true;
        }
        if !self.session.switch_to(thread) {
            return false;
        }
        script.choices.truncate(self.choices_made);
        script.choices.push(Choice { steps: self.session.steps(), thread });
        self.choices_made += 1;
        script.ports.branch_at(&self.written);
        true
    }
}

fn writes(program: &VerifiedProgram, address: Address) -> bool {
    let instr = program.code.get(address as usize);
    instr.is_some_and(|instr| instr.effects().touches.any(Touches::OUTPUT))
}
