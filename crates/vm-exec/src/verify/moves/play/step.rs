//! One instruction of a move: making real what it uses, running it, and naming what it gives.

use std::sync::atomic::Ordering::Relaxed;

use vm_bytecode::effects::Touches;
use vm_bytecode::{AnyReg, Instr, Value};

use super::{Play, Stepped};
use crate::engine::switch;
use crate::heap::Lookup;
use crate::ops::{Core, Exit, Flow, Need};
use crate::types::fault::{Cause, ObjectKind};
use crate::types::outcome::Ending;
use crate::verify::foresight::{Acts, Habits, Insight, Subject};
use crate::verify::moves::bits::{self, Sight};
use crate::verify::moves::stage::{Halt, Stage};
use crate::verify::moves::{Gap, Instead};
use crate::verify::state::{Class, Life, Name, is_name};
use crate::verify::{Defect, Obstacle};

impl<'m> Play<'_, '_, 'm> {
    #[inline]
    pub(super) fn step(&mut self, choice: u32) -> Result<Stepped, Halt> {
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
    run: impl FnOnce(&mut Core<'s>) -> Flow,
) -> Result<Flow, Halt> {
    let name = stage.core.stacks().frames.slots().first().copied().unwrap_or(0);
    let closure = stage.handle(name, false)?;
    let put = |stage: &mut Stage<'s, '_>, value| {
        stage.core.stacks().frames.slot_mut(0).map(|slot| *slot = value)
    };
    put(stage, closure);
    Ok(run(&mut stage.core).inspect_err(|_| _ = put(stage, name)))
}
