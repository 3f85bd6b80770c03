//! Putting on a real machine as much of a state as a move uses, and reading it back.
//!
//! Registers and cells hold names there too. Only the subject of an instruction is made real, just
//! before the instruction runs.

use foldhash::HashMap;
use smallvec::SmallVec;
use vm_bytecode::{Global, Reg, TableId};

use super::{Effect, Instead, NO_ITEM, Question, Site};
use crate::base::{Shortage, ThreadId};
use crate::heap::Lookup;
use crate::ops::{Core, Exit, Flow, Need};
use crate::port::{Capture, Port, Unread};
use crate::sync::Ordering::SeqCst;
use crate::thread::{Status, Thread};
use crate::types::fault::ObjectKind;
use crate::verify::model::Model;
use crate::verify::state::{Class, Context, Form, Life, Name, Part, PartId, State};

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

    /// What has changed.
    pub(super) fn save(&mut self) -> Effect {
        let mut saved =
            Saved { effect: Effect::default(), fresh: Vec::new(), numbers: HashMap::default() };
        saved.effect.keeps_shape = true;
        if let Some(positions) = self.positions.take() {
            let globals = self.core.machine.globals.iter().map(|global| global.load(SeqCst));
            saved.change(self, Site::Shared, Some(Part::new(Form::Shared { positions }, globals)));
        }
        for &name in &self.touched {
            saved.change(
                self,
                Site::Object(name),
                Some(read_object(&self.core, self.objects[&name].handle)),
            );
        }
        for number in 0..self.actors.len() {
            let (context, record) = (self.read_context(number), self.read_record(number));
            let Actor { name, context: site, .. } = self.actors[number];
            if name.is_fresh() {
                let child = context.map(|context| saved.seal(self.model, context));
                saved.effect.children.extend(child);
                continue;
            }
            if let Some(site) = site {
                saved.change(self, site, context);
            }
            if record.is_some() {
                saved.change(self, Site::Object(name), record);
            }
        }
        while let Some(&name) = saved.fresh.get(saved.effect.fresh.len()) {
            let part = match self.objects.get(&name) {
                Some(object) => read_object(&self.core, object.handle),
                None => Part::new(Form::Record(Life::Running), []),
            };
            let id = saved.seal(self.model, part);
            saved.effect.fresh.push(id);
        }
        let mut effect = saved.effect;
        effect.keeps_shape &= effect.fresh.is_empty();
        let output = self.output.take();
        if !output.is_empty() {
            effect.output = self.model.store.add_text(output);
        }
        effect
    }

    fn read_context(&mut self, number: usize) -> Option<Part> {
        let Actor { name, id, is_detached, context, .. } = self.actors[number];
        context.filter(|_| self.core.enter(id))?;
        let (pc, registers) = (self.core.thread.pc(), self.core.thread.registers());
        let stacks = self.core.stacks();
        let (stack, returns, slots) =
            (stacks.values.as_slice(), stacks.frames.returns(), stacks.frames.slots());
        let context =
            Context { name, pc, is_detached, registers: &registers, returns, stack, slots };
        let live = self.model.foresight.live(&context);
        let is_kept = |register: Reg| self.model.task.scope.unreduced || live.contains(register);
        let registers = &Reg::ALL.map(|it| if is_kept(it) { context.get(it) } else { 0 });
        Some(Context { registers, ..context }.to_part())
    }

    /// Nothing if it is not here, and so as it was. A mailbox is emptied by this.
    fn read_record(&self, number: usize) -> Option<Part> {
        let actor = &self.actors[number];
        let thread = self.core.threads.at(actor.id.slot());
        Some(match self.status(actor) {
            Status::Alive => {
                let (life, mut locked) = (actor.life?, thread.lock());
                Part::new(Form::Record(life), std::iter::from_fn(|| locked.take_message()))
            }
            Status::Stopped => {
                let life =
                    actor.life.filter(|&life| life != Life::Running).unwrap_or(Life::Stopped);
                let results = self.model.foresight.results;
                let result = |it: Reg| if results.contains(it) { thread.get(it) } else { 0 };
                Part::new(Form::Record(life), Reg::ALL.map(result))
            }
            Status::Deleted | Status::NeverExisted => Part::new(Form::Record(Life::Deleted), []),
        })
    }
}

/// An effect in the making. Fresh objects are numbered again as they are met, so garbage gets none.
struct Saved {
    effect: Effect,
    fresh: Vec<Name>,
    numbers: HashMap<Name, usize>,
}

impl Saved {
    fn seal(&mut self, model: &Model<'_>, mut part: Part) -> PartId {
        part.rename(|name| match name.is_fresh() {
            true => {
                let number = self.numbers.entry(name).or_insert_with(|| {
                    self.fresh.push(name);
                    self.fresh.len() - 1
                });
                Name::fresh(name.class(), *number)
            }
            false => name,
        });
        model.add(part)
    }

    fn change(&mut self, stage: &Stage<'_, '_>, site: Site, part: Option<Part>) {
        let (index, model) = (site.index(stage.state, stage.mover), stage.model);
        let id = part.map(|part| self.seal(model, part));
        // A thread that stops writes its record without a look at it, but then loses its context.
        if id != Some(stage.state.ids[index]) {
            let names = id.map(|id| model.store.get(id).1.names);
            self.effect.keeps_shape &= names == Some(stage.state.parts[index].1.names);
            self.effect.changes.push((site, id));
        }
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

fn read_object(core: &Core<'_>, handle: i64) -> Part {
    let heap = core.heap;
    let kind = heap.kind_of(handle).expect("nothing is collected during a move");
    if let Some(cells) = heap.readable_cells(handle).or_else(|| heap.closure(handle)) {
        Part::object(kind, cells.len(), |index| cells.get(index as i64).unwrap_or(0))
    } else if let Some(bytes) = heap.readable_bytes(handle) {
        Part::object(kind, bytes.len(), |index| bytes.get(index as i64).unwrap_or(0).into())
    } else {
        let channel = heap.channel(handle).expect("it is of no other kind");
        let state = channel.lock();
        let form = Form::Channel { capacity: channel.capacity, is_closed: state.closed };
        Part::new(form, state.buffer.iter().copied())
    }
}
