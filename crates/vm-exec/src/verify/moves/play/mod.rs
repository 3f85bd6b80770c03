//! Running a move: its first instruction, and then on for as long as no other thread can tell.

mod step;

use vm_bytecode::Value;

use super::stage::{Halt, Stage};
use super::{Effect, Instead, Pace, Request, Site};
use crate::thread::Wait;
use crate::verify::foresight::{Insight, Subject};
use crate::verify::state::{Name, is_name};

/// A move ends at its next jump backwards after so many instructions for each part of the state and
/// each word that it has loaded. So a loop that no other thread can see is a cycle of states too.
const INSTRUCTIONS_PER_WORD: u64 = 32;

const POLL_INTERVAL: u64 = 1 << 16;

pub(super) fn play(
    stage: &mut Stage<'_, '_>,
    request: Request,
    reached: &mut [bool],
) -> Result<Effect, Halt> {
    let (state, pace) = (stage.state, Pace::of(stage.state));
    let mover = stage.load_context(state.contexts[request.thread], Site::Mover)?;
    let waiter = request.waiter.map(|waiter| state.contexts[waiter]);
    let waiter = waiter.map(|it| stage.load_context(it, Site::Context(it.name))).transpose()?;
    let mut play = Play {
        stage,
        reached,
        pace,
        actor: mover,
        has_shown: waiter.is_some(),
        shown: 0,
        is_first: false,
    };

    if let Some(waiter) = waiter {
        play.enter(waiter);
        if !matches!(play.step(0)?, Stepped::Waits) {
            return Err(Halt::With(Instead::Blocked));
        }
    }
    play.enter(mover);
    let first = match waiter {
        Some(waiter) => play.meet(waiter, request.choice)?,
        None => play.first(request.choice)?,
    };
    let mut instructions = [1, 0];
    if first {
        instructions[0] += play.rest()?;
    }
    if let Some(waiter) = waiter {
        play.enter(waiter);
        instructions[1] = play.rest()?;
    }
    Ok(Effect { instructions, ..stage.save() })
}

struct Play<'p, 's, 'm> {
    stage: &'p mut Stage<'s, 'm>,
    reached: &'p mut [bool],
    pace: Pace,
    /// The one that runs.
    actor: usize,
    /// Whether another thread may have got a name during the move, so that what was private is not.
    has_shown: bool,
    /// Whether nothing has been run yet, so that the state is as the move found it.
    is_first: bool,
    /// The same for so many of the fresh objects.
    shown: usize,
}

enum Stepped {
    /// And the move may go on.
    Done,
    /// And the move is over: the thread has stopped, or has spawned another.
    Last,
    Waits,
    /// The instruction has had no effect on the state, and this is what comes of it.
    Stands(Instead),
}

impl<'m> Play<'_, '_, 'm> {
    fn enter(&mut self, actor: usize) {
        self.actor = actor;
        assert!(self.stage.core.enter(self.stage.actors[actor].id), "it has not stopped");
    }

    fn is_waiting(&self, actor: usize) -> bool {
        self.stage.core.threads.at(self.stage.actors[actor].id.slot()).wait() != Wait::Nothing
    }

    fn next(&self) -> &'m Insight {
        self.stage.model.foresight.at(self.stage.core.thread.pc())
    }

    /// The first instruction of a thread that is to wake `waiter`.
    fn meet(&mut self, waiter: usize, choice: u32) -> Result<bool, Halt> {
        let has_met = matches!(self.step(choice)?, Stepped::Done) && !self.is_waiting(waiter);
        if has_met { Ok(true) } else { Err(Halt::With(Instead::Blocked)) }
    }

    /// Tells whether the move may go on.
    fn first(&mut self, choice: u32) -> Result<bool, Halt> {
        let (insight, thread) = (self.next(), self.stage.core.thread);
        let mut passed = insight.instr.reads();
        if let Some(Subject::Object(register) | Subject::Thread(register)) = insight.subject {
            let is_value = |operand| operand == vm_bytecode::Operand::Value(Value::Reg(register));
            if !insight.instr.operands().any(is_value) {
                passed = passed - register.into();
            }
        }
        self.has_shown |=
            !insight.acts.is_empty() && passed.iter().any(|it| is_name(thread.get(it)));
        self.is_first = true;
        let stepped = self.step_or_time_out(choice)?;
        self.is_first = false;
        if self.stage.model.foresight.habits.peeks {
            // Its result may be in a register that another thread reads.
            self.shown = self.stage.made;
        }
        match stepped {
            Stepped::Done => Ok(true),
            Stepped::Last => Ok(false),
            Stepped::Waits => Err(Halt::With(Instead::Blocked)),
            Stepped::Stands(other) => Err(Halt::With(other)),
        }
    }

    /// Tells how many instructions that was.
    fn rest(&mut self) -> Result<u64, Halt> {
        let mut count = 0;
        while !self.stage.model.task.scope.unreduced && self.is_unseen() {
            let address = self.stage.core.thread.pc();
            match self.step_or_time_out(0)? {
                Stepped::Done => count += 1,
                Stepped::Last => return Ok(count + 1),
                Stepped::Waits | Stepped::Stands(_) => break,
            }
            let words = (1 << self.pace.weight) + self.stage.size as u64;
            if self.stage.core.thread.pc() <= address && count >= INSTRUCTIONS_PER_WORD * words {
                break;
            }
            if count % POLL_INTERVAL == 0 && self.stage.model.obstacle().is_some() {
                return Err(Halt::With(Instead::Abandoned));
            }
        }
        Ok(count)
    }

    /// Whether the next instruction does the same, and to the same effect, whatever others do first.
    #[inline]
    fn is_unseen(&mut self) -> bool {
        let insight = self.next();
        if insight.chooses || self.pace.is_alone {
            return !insight.chooses;
        }
        let actor = &self.stage.actors[self.actor];
        let (name, is_detached) = (actor.name, actor.is_detached);
        let vanishes =
            is_detached && insight.stops(self.stage.core.stacks().frames.returns().len());
        let thread = self.stage.core.thread;
        let subject = insight.contested_subject(|register| thread.get(register));
        insight.rivals_anywhere.is_empty()
            && subject.is_none_or(|subject| self.is_private(subject))
            && (insight.rivals_on_thread(vanishes).is_empty() || self.is_private(name))
    }

    fn is_private(&mut self, name: Name) -> bool {
        match name.is_fresh() {
            true => name.number() >= self.shown,
            false => !self.has_shown && self.stage.is_private(name),
        }
    }

    #[inline]
    fn step_or_time_out(&mut self, choice: u32) -> Result<Stepped, Halt> {
        let timers = &self.stage.core.machine.timers;
        let stepped = self.step(choice)?;
        if matches!(stepped, Stepped::Waits) && timers.earliest().is_some() {
            self.stage.core.skip_to_next_timer();
            return Ok(Stepped::Done);
        }
        Ok(stepped)
    }
}
