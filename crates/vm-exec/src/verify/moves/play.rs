//! Running a move: its first instruction, and then on for as long as no other thread can tell.

use std::sync::atomic::Ordering::Relaxed;

use vm_bytecode::effects::Touches;
use vm_bytecode::{AnyReg, Instr, Value};

use super::bits::{self, Sight};
use super::stage::{Halt, Stage};
use super::{Effect, Gap, Instead, Pace, Request, Site};
use crate::engine::switch;
use crate::heap::Lookup;
use crate::ops::{Exit, Flow, Need};
use crate::thread::Wait;
use crate::types::fault::{Cause, ObjectKind};
use crate::types::outcome::Ending;
use crate::verify::foresight::{Acts, Habits, Insight, Subject};
use crate::verify::state::{Class, Life, Name, is_name};
use crate::verify::{Defect, Obstacle};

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

    #[inline]
    fn step(&mut self, choice: u32) -> Result<Stepped, Halt> {
        let (insight, thread) = (self.next(), self.stage.core.thread);
        self.reached[thread.pc() as usize] = true;
        if insight.is_plain {
            return match bits::check(&self.stage.core, insight, 0) {
                Ok(_) => {
                    let result = switch::step_on(&mut self.stage.core, &insight.instr, 0);
                    result.map_or_else(|exit| self.after_exit(exit), |()| Ok(Stepped::Done))
                }
                Err(gap) => Ok(Stepped::Stands(Instead::Unfollowed(gap))),
            };
        }
        self.step_with_care(insight, choice)
    }

    fn step_with_care(&mut self, insight: &'m Insight, choice: u32) -> Result<Stepped, Halt> {
        let subject = match self.prepare(insight)? {
            Ok(subject) => subject,
            Err(other) => return Ok(Stepped::Stands(other)),
        };
        let (thread, stage) = (self.stage.core.thread, &mut *self.stage);
        match bits::check(&stage.core, insight, subject) {
            Ok(Sight::Clear) => {}
            Ok(Sight::PrintsName) => stage.model.prints_names.store(true, Relaxed),
            Err(gap) => return Ok(Stepped::Stands(Instead::Unfollowed(gap))),
        }
        stage.core.ready.clear();
        stage.core.dictated = Some(choice);
        let run = |core: &mut _| switch::step_on(core, &insight.instr, subject);
        let result = match insight.instr {
            Instr::Getb { port, .. } | Instr::Geti { port, .. } | Instr::Read { port, .. } => {
                stage.reading(port.read(|register| thread.get(register)), run)?
            }
            Instr::Fapply => apply_slot(stage, run)?,
            _ => run(&mut stage.core),
        };
        if matches!(result, Ok(()) | Err(Exit::Suspended)) {
            self.note_life(insight.acts, subject);
        }
        match result {
            Ok(()) => self.name_result(insight),
            Err(exit) => self.after_exit(exit),
        }
    }

    /// Loads what the instruction uses, and gives its real subject; or what comes of it instead.
    fn prepare(&mut self, insight: &Insight) -> Result<Result<i64, Instead>, Halt> {
        let (stage, acts) = (&mut *self.stage, insight.acts);
        let (thread, own_name) = (stage.core.thread, stage.actors[self.actor].name);
        if own_name == Name::MAIN && insight.stops(stage.core.stacks().frames.returns().len()) {
            return Ok(Err(Instead::Ends(None)));
        }
        if self.is_first {
            let read = |value: Value| value.read(|register| thread.get(register));
            match insight.instr {
                Instr::Gcopy { dest: AnyReg::Local(_), source: AnyReg::Global(global) } => {
                    stage.glimpse_global(global);
                    return Ok(Ok(0));
                }
                Instr::Aget { array, index, .. }
                | Instr::Aadd { array, index, value: Value::Const(0), .. }
                    if let Some(array) =
                        Name::of(thread.get(array)).filter(|it| it.class() == Class::Changing)
                        && let Ok(index) = u32::try_from(read(index))
                        && let Some(handle) = stage.glimpse_cell(array, index)? =>
                {
                    return Ok(Ok(handle));
                }
                _ => {}
            }
        }
        if acts.intersects(Acts::READ_GLOBALS | Acts::WRITE_GLOBALS) {
            stage.load_shared();
        }
        if acts.contains(Acts::RECEIVE) {
            stage.load_record(own_name, false)?;
        }
        match (insight.subject, insight.instr) {
            (Some(Subject::Thread(register)), _) => self.prepare_thread(thread.get(register), acts),
            (Some(Subject::Object(list)), _) if insight.chooses => {
                self.prepare_list(thread.get(list))
            }
            (Some(Subject::Object(register)), _) => {
                let may_change = acts.intersects(Acts::WRITE_CELLS | Acts::CHANNELS);
                stage.handle(thread.get(register), may_change).map(Ok)
            }
            (_, Instr::Choose { count, .. }) if is_too_many(count.read(|it| thread.get(it))) => {
                Ok(Err(Instead::Unfollowed(Gap::Choices(thread.pc()))))
            }
            (_, Instr::Fapply | Instr::Fcall) => {
                let target = stage.core.stacks().frames.slots().first().copied().unwrap_or(0);
                let is_id = Name::of(target).is_some_and(|name| name.class() == Class::Thread);
                let is_unclear = is_id || bits::may_be_handle(target);
                Ok(if is_unclear {
                    Err(Instead::Unfollowed(Gap::Bits(thread.pc())))
                } else {
                    Ok(0)
                })
            }
            _ => Ok(Ok(0)),
        }
    }

    fn prepare_thread(&mut self, value: i64, acts: Acts) -> Result<Result<i64, Instead>, Halt> {
        let Some(name) = Name::of_thread(value) else { return Ok(Ok(0)) };
        let actor =
            self.stage.load_record(name, acts.intersects(Acts::PEEK | Acts::STOP_ANOTHER))?;
        let (actor, habits) = (&self.stage.actors[actor], self.stage.model.foresight.habits);
        let needed = Habits {
            peeks: habits.peeks
                || acts.contains(Acts::PEEK)
                    && !matches!(actor.life, Some(Life::Awaited | Life::Deleted)),
            kills: habits.kills
                || acts.contains(Acts::DELETE)
                    && matches!(actor.life, Some(Life::Running | Life::Stopped)),
        };
        Ok(if needed != habits {
            Err(Instead::Refutes(needed))
        } else if name == Name::MAIN && acts.intersects(Acts::STOP_ANOTHER) {
            Err(Instead::Ends(None))
        } else {
            Ok(actor.id.into())
        })
    }

    /// A list of real channels, for a `cselect`.
    fn prepare_list(&mut self, value: i64) -> Result<Result<i64, Instead>, Halt> {
        let stage = &mut *self.stage;
        let unclear = Instead::Unfollowed(Gap::Bits(stage.core.thread.pc()));
        let list = stage.handle(value, false)?;
        let Some(names) = stage.core.heap.readable_cells(list) else { return Ok(Ok(list)) };
        if names.iter().any(bits::may_be_handle) {
            return Ok(Err(unclear));
        }
        let channels = names.iter().map(|name| stage.handle(name, true));
        let channels = channels.collect::<Result<Vec<_>, _>>()?;
        stage.build(|core| core.new_object(ObjectKind::Tuple, channels.len(), 0, &channels)).map(Ok)
    }

    /// Keeps track of whether a thread's registers can have been seen before its end.
    fn note_life(&mut self, acts: Acts, subject: i64) {
        if !acts.intersects(Acts::AWAIT | Acts::KILL) {
            return;
        }
        if let Some(actor) = self.stage.actors.iter_mut().find(|actor| actor.id == subject.into()) {
            actor.life = match actor.life {
                Some(Life::Running | Life::Stopped) if acts.contains(Acts::KILL) => {
                    Some(Life::Killed)
                }
                Some(Life::Stopped) => Some(Life::Awaited),
                other => other,
            };
        }
    }

    /// Puts a name in the place of a real handle or id that the instruction has given.
    fn name_result(&mut self, insight: &Insight) -> Result<Stepped, Halt> {
        let (thread, stage) = (self.stage.core.thread, &mut *self.stage);
        let own_name = stage.actors[self.actor].name;
        match insight.instr {
            Instr::Spawn { dest, .. } | Instr::Spawna { dest, .. } => {
                let is_detached = matches!(insight.instr, Instr::Spawna { .. });
                thread.set(dest, stage.name_child(thread.get(dest).into(), is_detached).value());
                return Ok(Stepped::Last);
            }
            Instr::Tself { dest } => {
                thread.set(dest, if own_name == Name::MAIN { 1 } else { own_name.value() })
            }
            Instr::Table { dest, name } => {
                thread.set(dest, Name::new(Class::Table, name.0).value())
            }
            Instr::Geti { dest, .. } if is_name(thread.get(dest)) => {
                return Err(Halt::With(Instead::Unfollowed(Gap::ReservedNumber)));
            }
            instr if instr.effects().touches.any(Touches::ALLOCATES) => {
                for dest in instr.writes().iter().filter(|&dest| thread.get(dest) != 0) {
                    thread.set(dest, stage.name_object(thread.get(dest)).value());
                }
            }
            _ => {}
        }
        Ok(Stepped::Done)
    }

    #[cold]
    fn after_exit(&mut self, exit: Exit) -> Result<Stepped, Halt> {
        let core = &mut self.stage.core;
        Ok(match (exit, core.need) {
            (Exit::Stalled, Need::Room(shortage)) => return Err(Halt::Short(shortage)),
            (Exit::Suspended, _) if core.enter(core.id) => {
                core.publish();
                Stepped::Waits
            }
            (Exit::Suspended, _) => Stepped::Last,
            (Exit::Ended, _) => Stepped::Stands(match core.machine.take_ending() {
                Some(Ending::Exited(0)) => Instead::Ends(None),
                Some(Ending::Exited(_)) => Instead::Ends(Some(Defect::Exit)),
                Some(Ending::Fault(fault)) if let Cause::Limit(limit) = fault.cause => {
                    Instead::Unfollowed(Gap::Limit(limit))
                }
                _ => Instead::Ends(Some(Defect::Fault)),
            }),
            _ => Stepped::Done,
        })
    }
}

fn is_too_many(choices: i64) -> bool {
    choices > Obstacle::MOST_CHOICES && !is_name(choices)
}

/// `fapply` has its subject in a slot, which must hold the name again if it faults.
fn apply_slot<'s>(
    stage: &mut Stage<'s, '_>,
    run: impl FnOnce(&mut crate::ops::Core<'s>) -> Flow,
) -> Result<Flow, Halt> {
    let name = stage.core.stacks().frames.slots().first().copied().unwrap_or(0);
    let closure = stage.handle(name, false)?;
    let put = |stage: &mut Stage<'s, '_>, value| {
        stage.core.stacks().frames.slot_mut(0).map(|slot| *slot = value)
    };
    put(stage, closure);
    Ok(run(&mut stage.core).inspect_err(|_| _ = put(stage, name)))
}
