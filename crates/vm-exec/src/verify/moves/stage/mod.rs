//! Putting on a real machine as much of a state as a move uses.
//!
//! Registers and cells hold names there too. Only the subject of an instruction is made real, just
//! before the instruction runs.

mod save;

use foldhash::HashMap;
use smallvec::SmallVec;
use vm_bytecode::{Global, Reg, TableId};

use super::{Instead, NO_ITEM, Question, Site};
use crate::base::{Shortage, ThreadId};
use crate::ops::{Core, Exit, Flow, Need};
use crate::port::{Capture, Port, Unread};
use crate::sync::Ordering::SeqCst;
use crate::thread::{Status, Thread};
use crate::types::fault::ObjectKind;
use crate::verify::model::Model;
use crate::verify::state::{Class, Context, Form, Life, Name, Part, State};

/// Why a move has no effect to tell.
pub(super) enum Halt {
    With(Instead),
    Short(Shortage),
}

pub(super) struct Stage<'s, 'm> {
    pub(super) core: Core<'s>,
    pub(super) model: &'m Model<'m>,
    pub(super) state: &'s State<'m>,
    pub(super) mover: usize,
    output: &'s Capture,
    asked: Vec<Question>,
    /// How far each input is read, once the shared part is here.
    positions: Option<Box<[usize]>>,
    objects: HashMap<Name, Object>,
    /// Those of them that may have changed, and are not fresh.
    touched: Vec<Name>,
    pub(super) actors: SmallVec<[Actor; 4]>,
    /// How many fresh names have been given.
    pub(super) made: usize,
    /// How many words have been put here.
    pub(super) size: usize,
}

struct Object {
    handle: i64,
    is_touched: bool,
}

/// A thread. Even the main one is spawned here, so that all can be deleted afterwards.
pub(super) struct Actor {
    pub(super) name: Name,
    pub(super) id: ThreadId,
    /// Known once its record is here.
    pub(super) life: Option<Life>,
    /// Set once its context is.
    context: Option<Site>,
    pub(super) is_detached: bool,
}

impl<'s, 'm> Stage<'s, 'm> {
    pub(super) fn new(
        core: Core<'s>,
        model: &'m Model<'m>,
        state: &'s State<'m>,
        mover: usize,
        output: &'s Capture,
    ) -> Self {
        let (asked, objects, touched, actors) = Default::default();
        let (positions, made, size) = (None, 0, 0);
        Self {
            core,
            model,
            state,
            mover,
            output,
            asked,
            positions,
            objects,
            touched,
            actors,
            made,
            size,
        }
    }

    /// Leaves the machine as it was found, but for garbage. Tells what was asked of the state.
    pub(super) fn clear(mut self) -> Vec<Question> {
        for actor in std::mem::take(&mut self.actors) {
            if self.status(&actor) != Status::Deleted {
                _ = self.core.delete(actor.id);
            }
        }
        self.core.machine.take_ending();
        self.output.take();
        self.asked
    }

    /// Runs operations that can fail only for want of memory.
    pub(super) fn build<T>(
        &mut self,
        build: impl FnOnce(&mut Core<'s>) -> Flow<T>,
    ) -> Result<T, Halt> {
        build(&mut self.core).map_err(|exit| match (exit, self.core.need) {
            (Exit::Stalled, Need::Room(shortage)) => Halt::Short(shortage),
            _ => unreachable!("what was read off a machine fits on one"),
        })
    }

    fn part(&mut self, site: Site) -> &'m Part {
        self.asked.push(Question::Part(site));
        let part = &self.state.parts[site.index(self.state, self.mover)].0;
        self.size += part.size();
        part
    }

    pub(super) fn is_private(&mut self, name: Name) -> bool {
        let question = Question::IsPrivate(name);
        // It is enough to keep a loop from asking again and again.
        if !self.asked.iter().rev().take(16).any(|&asked| asked == question) {
            self.asked.push(question);
        }
        question.answer(self.state, self.mover) == 1
    }

    pub(super) fn load_shared(&mut self) {
        if self.positions.is_none() {
            let Part { form: Form::Shared { positions }, values } = self.part(Site::Shared) else {
                unreachable!("a state begins with its shared part")
            };
            self.positions = Some(positions.clone());
            for (global, &value) in self.core.machine.globals.iter().zip(values) {
                global.store(value, SeqCst);
            }
        }
    }

    /// Puts one global register here, only to be read.
    pub(super) fn glimpse_global(&mut self, global: Global) {
        let value = self.ask(Question::Item(Site::Shared, global.index() as u32));
        self.core.machine.globals[global.index()].store(value, SeqCst);
    }

    /// The handle of an array with as much of `array` as it takes to read that cell, if there is one.
    /// The array that the move may go on to load is another.
    pub(super) fn glimpse_cell(&mut self, array: Name, index: u32) -> Result<Option<i64>, Halt> {
        let (value, start) = (self.ask(Question::Item(Site::Object(array), index)), index as usize);
        let make =
            |core: &mut Core<'s>| core.new_object(ObjectKind::Array, start + 1, start, &[value]);
        (value != NO_ITEM).then(|| self.build(make)).transpose()
    }

    fn ask(&mut self, question: Question) -> i64 {
        self.asked.push(question);
        question.answer(self.state, self.mover)
    }

    /// Does something that reads `port`, from where this state has come to.
    pub(super) fn reading(
        &mut self,
        port: i64,
        read: impl FnOnce(&mut Core<'s>) -> Flow,
    ) -> Result<Flow, Halt> {
        let Some(Port::Input(input)) = self.core.machine.ports.get(port) else {
            return Ok(read(&mut self.core));
        };
        let task = self.model.task;
        let (number, contents) =
            task.inputs.fetch(input.number, task).ok_or(Halt::With(Instead::Abandoned))?;
        self.load_shared();
        let position = &mut self.positions.get_or_insert_default()[number];
        let mut state = input.state.lock();
        state.unread.position = 0;
        if state.unread.rest().len() != contents.len() {
            state.unread = Unread::new(contents.to_vec(), true);
        }
        state.unread.position = *position;
        drop(state);
        let result = read(&mut self.core);
        if result.is_ok() {
            *position = input.state.lock().unread.position;
        }
        Ok(result)
    }

    /// The real handle for `value`, which is 0 if it names no object.
    #[inline]
    pub(super) fn handle(&mut self, value: i64, may_change: bool) -> Result<i64, Halt> {
        let Some(name) = Name::of(value).filter(|name| name.class() != Class::Thread) else {
            return Ok(0);
        };
        match self.objects.get_mut(&name) {
            Some(object) => {
                if may_change
                    && name.class() == Class::Changing
                    && !std::mem::replace(&mut object.is_touched, true)
                {
                    self.touched.push(name);
                }
                Ok(object.handle)
            }
            None => self.load_object(name).and_then(|()| self.handle(value, may_change)),
        }
    }

    #[inline(never)]
    fn load_object(&mut self, name: Name) -> Result<(), Halt> {
        let handle = match name.class() {
            Class::Table => self.build(|core| core.table(TableId(name.number() as u32)))?,
            _ => {
                let part = self.part(Site::Object(name));
                self.build(|core| make_object(core, part))?
            }
        };
        self.objects.insert(name, Object { handle, is_touched: false });
        Ok(())
    }

    /// The name for an object that an instruction has just made.
    pub(super) fn name_object(&mut self, handle: i64) -> Name {
        let name = self.fresh_name(match self.core.heap.kind_of(handle) {
            Some(ObjectKind::Tuple | ObjectKind::String | ObjectKind::Closure) => Class::Frozen,
            _ => Class::Changing,
        });
        self.objects.insert(name, Object { handle, is_touched: true });
        name
    }

    /// The same for a thread.
    pub(super) fn name_child(&mut self, id: ThreadId, is_detached: bool) -> Name {
        let name = self.fresh_name(Class::Thread);
        let (life, context) = (Some(Life::Running), Some(Site::Context(name)));
        self.actors.push(Actor { name, id, life, context, is_detached });
        name
    }

    fn fresh_name(&mut self, class: Class) -> Name {
        self.made += 1;
        Name::fresh(class, self.made - 1)
    }

    fn actor(&mut self, name: Name) -> Result<usize, Halt> {
        if let Some(known) = self.actors.iter().position(|actor| actor.name == name) {
            return Ok(known);
        }
        let id = self.build(|core| core.spawn(0, false))?.into();
        self.actors.push(Actor { name, id, life: None, context: None, is_detached: false });
        Ok(self.actors.len() - 1)
    }

    /// Which of the actors the thread is, with its registers and stacks here.
    pub(super) fn load_context(&mut self, context: Context<'m>, site: Site) -> Result<usize, Halt> {
        let (number, running) = (self.actor(context.name)?, self.core.id);
        let actor = &mut self.actors[number];
        (actor.context, actor.is_detached) = (Some(site), context.is_detached);
        let id = actor.id;
        self.size += context.stack.len() + context.returns.len() + context.slots.len();
        self.build(|core| restore(core, id, context))?;
        _ = self.core.enter(running);
        Ok(number)
    }

    /// The same with its record here, and its context too if `is_opened` and it has one.
    pub(super) fn load_record(&mut self, name: Name, is_opened: bool) -> Result<usize, Halt> {
        let number = self.actor(name)?;
        if self.actors[number].life.is_none() {
            let Part { form: Form::Record(life), values } = self.part(Site::Object(name)) else {
                unreachable!("a thread's name is that of a record")
            };
            self.actors[number].life = Some(*life);
            let id = self.actors[number].id;
            self.build(|core| match life {
                Life::Running => values.iter().try_for_each(|&message| core.send(id, message)),
                Life::Deleted => core.delete(id),
                _ => {
                    set_registers(core.threads.at(id.slot()), values);
                    core.kill(id)
                }
            })?;
        }
        let actor = &self.actors[number];
        if is_opened && actor.life == Some(Life::Running) && actor.context.is_none() {
            let context = self.part(Site::Context(name)).context().expect("that is where they are");
            self.load_context(context, Site::Context(name))?;
        }
        Ok(number)
    }

    fn status(&self, actor: &Actor) -> Status {
        self.core.threads.at(actor.id.slot()).status(actor.id)
    }
}

fn set_registers(thread: &Thread, values: &[i64]) {
    Reg::ALL.into_iter().zip(values).for_each(|(register, &value)| thread.set(register, value));
}

fn restore(core: &mut Core<'_>, id: ThreadId, context: Context<'_>) -> Flow {
    assert!(core.enter(id), "a thread that has a context is alive");
    if context.is_detached {
        core.thread.lock().detach();
    }
    set_registers(core.thread, context.registers);
    context.stack.iter().try_for_each(|&value| core.push(value))?;
    context.slots.iter().rev().try_for_each(|&value| core.push_slots(1, value))?;
    for after in context.returns {
        core.thread.set_pc(after - 1);
        core.call()?;
    }
    core.thread.set_pc(context.pc);
    Ok(())
}

fn make_object(core: &mut Core<'_>, Part { form, values }: &Part) -> Flow<i64> {
    match *form {
        Form::Channel { capacity, is_closed } => {
            let handle = core.new_channel(capacity.try_into().unwrap_or(i64::MAX))?;
            values.iter().try_for_each(|&value| core.channel_send(handle, value))?;
            if is_closed { core.channel_close(handle).map(|()| handle) } else { Ok(handle) }
        }
        Form::Object { kind, length, start } => core.new_object(kind, length, start, values),
        _ => unreachable!("an object's name is that of an object"),
    }
}
