//! What a state is, and how it is stored.
//!
//! A state is a list of parts: the shared one, a context for each thread that has not stopped, the
//! oldest first, and then the objects. It has no blocked threads and no timers. A thread that would
//! block stands before its instruction, which is a run that the manual allows: nobody can tell when
//! it joined the queue.

mod interner;
mod name;
mod part;
mod shape;
mod store;
mod threads;
mod tree;

pub(crate) use name::{Class, Name, is_name};
pub(crate) use part::{Context, Form, Life, Part};
pub(crate) use shape::Shapes;
pub(crate) use store::{Digest, PartId, Store, TextId};
pub(crate) use threads::Threads;
pub(crate) use tree::{Folder, Node};

use vm_bytecode::effects::Registers;

use super::foresight::{Insight, Subject, Uses};

/// A state, laid open.
pub(crate) struct State<'s> {
    pub(crate) root: Node,
    pub(crate) ids: Vec<PartId>,
    pub(crate) parts: Vec<&'s (Part, Digest)>,
    pub(crate) contexts: Vec<Context<'s>>,
    /// By object.
    holders: Vec<shape::Holders>,
}

impl<'s> State<'s> {
    pub(crate) fn new() -> Self {
        let (ids, parts, contexts, holders) = Default::default();
        Self { root: Node::END, ids, parts, contexts, holders }
    }

    pub(crate) fn open(&mut self, root: Node, store: &'s Store, shapes: &mut Shapes<'_>) {
        self.root = root;
        root.unfold(store, &mut self.ids);
        self.parts.clear();
        self.parts.extend(self.ids.iter().map(|&id| store.get(id)));
        self.contexts.clear();
        self.contexts.extend(self.parts[1..].iter().map_while(|(part, _)| part.context()));
        let names = self.parts.iter().map(|(_, digest)| digest.names);
        shapes.find_holders(names, self.contexts.len(), &mut self.holders);
    }

    pub(crate) fn threads(&self) -> usize {
        self.contexts.len()
    }

    pub(crate) fn objects(&self) -> usize {
        self.holders.len()
    }

    pub(crate) fn index_of(&self, object: Name) -> usize {
        1 + self.threads() + object.number()
    }

    /// What `value` names, unless that is a table.
    pub(crate) fn object(&self, value: i64) -> Option<&'s Part> {
        let name = Name::of(value).filter(|name| name.class() != Class::Table)?;
        Some(&self.parts[self.index_of(name)].0)
    }

    /// Which of the threads has this name, unless it has stopped.
    pub(crate) fn thread(&self, name: Name) -> Option<usize> {
        self.contexts.iter().position(|context| context.name == name)
    }

    /// If `thread` is at a `cselect`: the places in its list, and what they hold, but for some zeros.
    #[inline]
    pub(crate) fn list_of(
        &self,
        thread: usize,
        insight: &Insight,
    ) -> impl Iterator<Item = (u32, i64)> + use<'s> {
        let list = match insight.subject {
            Some(Subject::Object(list)) if insight.chooses => {
                self.object(self.contexts[thread].get(list))
            }
            _ => None,
        };
        let (start, values): (_, &[i64]) = match list {
            Some(Part { form: Form::Object { start, .. }, values }) => (*start as u32, values),
            _ => (0, &[]),
        };
        (start..=u32::MAX).zip(values.iter().copied())
    }

    /// The threads that can reach `object` with no help from another.
    pub(crate) fn holders(&self, object: Name) -> Threads {
        self.holders[object.number()].all
    }

    /// Those of them that may use it in the `way` that picks registers out of their uses.
    pub(crate) fn users(&self, object: Name, way: fn(Uses) -> Registers) -> Threads {
        let shape::Holders { all, indirect } = self.holders[object.number()];
        let uses_it = |&thread: &usize| {
            let (context, value) = (&self.contexts[thread], object.value());
            way(self.parts[1 + thread].1.future.used).iter().any(|it| context.get(it) == value)
                || context.stack.contains(&value)
                || context.slots.contains(&value)
        };
        (all - indirect)
            .iter(self.threads())
            .filter(uses_it)
            .fold(indirect, |set, it| set | Threads::only(it))
    }
}
