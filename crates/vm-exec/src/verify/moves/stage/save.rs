//! Reading back from the machine what a move has changed.

use foldhash::HashMap;
use vm_bytecode::Reg;

use super::{Actor, Stage};
use crate::heap::Lookup;
use crate::ops::Core;
use crate::sync::Ordering::SeqCst;
use crate::thread::Status;
use crate::verify::model::Model;
use crate::verify::moves::{Effect, Site};
use crate::verify::state::{Context, Form, Life, Name, Part, PartId};

impl Stage<'_, '_> {
    /// What has changed.
    pub(in crate::verify::moves) fn save(&mut self) -> Effect {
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
