//! What follows from which parts name which: the order of the objects, and who can reach each.
//!
//! Most moves change numbers and no names, so few shapes serve many states, and are remembered.

use foldhash::HashMap;

use super::name::Name;
use super::store::{PartId, Store};
use super::threads::Threads;
use crate::verify::model::Model;

/// A worker forgets its shapes when they have more parts than this between them.
const REMEMBERED_PARTS: usize = 1 << 19;

/// By part: the number of its list of names. It ends with how many of those parts are contexts,
/// and how many of the objects had a place before the last move.
type Key = Box<[u32]>;

pub(crate) struct Shapes<'m> {
    model: &'m Model<'m>,
    key: Vec<u32>,
    holders: HashMap<Key, Box<[Holders]>>,
    orders: HashMap<Key, Order>,
    remembered: usize,
}

/// The threads that can reach an object.
#[derive(Clone, Copy)]
pub(super) struct Holders {
    pub(super) all: Threads,
    /// Those that can without having it in their own contexts.
    pub(super) indirect: Threads,
}

/// The objects that can be reached, as they are met from the main thread's id, the global
/// registers and then the threads.
struct Order {
    /// By old place.
    new_places: Vec<u32>,
    /// The old index of each part of the new state, and whether it has a name that changes.
    sources: Vec<(usize, bool)>,
    renamed: HashMap<PartId, PartId>,
}

impl<'m> Shapes<'m> {
    pub(crate) fn new(model: &'m Model<'m>) -> Self {
        let (holders, orders) = Default::default();
        Self { model, key: Vec::new(), holders, orders, remembered: 0 }
    }

    fn describe(&mut self, names: impl Iterator<Item = u32>, threads: usize, placed: usize) {
        if self.remembered > REMEMBERED_PARTS {
            (self.holders, self.orders, self.remembered) = Default::default();
        }
        self.key.clear();
        self.key.extend(names.chain([threads as u32, placed as u32]));
    }

    /// Sets `holders` to the threads that can reach each object of a state.
    pub(super) fn find_holders(
        &mut self,
        names: impl Iterator<Item = u32>,
        threads: usize,
        holders: &mut Vec<Holders>,
    ) {
        self.describe(names, threads, 0);
        holders.clear();
        if let Some(known) = self.holders.get(self.key.as_slice()) {
            return holders.extend_from_slice(known);
        }
        let graph = Graph::of(&self.model.store, &self.key);
        *holders = graph.holders(self.model.foresight.habits.peeks);
        self.remembered += self.key.len();
        self.holders.insert(self.key.as_slice().into(), holders.as_slice().into());
    }

    /// Makes `state` of `parts`, whose fresh objects follow the `placed` ones: drops the garbage,
    /// and names the rest by their places.
    pub(crate) fn tidy(
        &mut self,
        parts: &[PartId],
        threads: usize,
        placed: usize,
        state: &mut Vec<PartId>,
    ) {
        let Model { store, foresight, .. } = self.model;
        self.describe(parts.iter().map(|&part| store.get(part).1.names), threads, placed);
        let order = match self.orders.get_mut(self.key.as_slice()) {
            Some(known) => known,
            None => {
                self.remembered += 4 * self.key.len();
                let order = Graph::of(store, &self.key).order();
                self.orders.entry(self.key.as_slice().into()).or_insert(order)
            }
        };
        let Order { new_places, sources, renamed } = order;
        state.clear();
        state.extend(sources.iter().map(|&(index, has_changed)| match has_changed {
            false => parts[index],
            true => *renamed.entry(parts[index]).or_insert_with(|| {
                self.remembered += 1;
                let mut part = store.get(parts[index]).0.clone();
                part.rename(|name| Name::new(name.class(), new_places[place(name, placed)]));
                store.add(part, foresight)
            }),
        }));
    }
}

fn place(name: Name, placed: usize) -> usize {
    name.number() + if name.is_fresh() { placed } else { 0 }
}

struct Graph<'a> {
    store: &'a Store,
    lists: &'a [u32],
    threads: usize,
    placed: usize,
}

impl<'a> Graph<'a> {
    fn of(store: &'a Store, key: &'a [u32]) -> Self {
        let (lists, &[threads, placed]) = key.split_last_chunk().expect("a key ends so");
        Self { store, lists, threads: threads as usize, placed: placed as usize }
    }

    fn names(&self, index: usize) -> &'a [Name] {
        self.store.names(self.lists[index])
    }

    fn first_object(&self) -> usize {
        1 + self.threads
    }

    fn order(&self) -> Order {
        const UNREACHED: u32 = u32::MAX;
        let mut new_places = vec![UNREACHED; self.lists.len() - self.first_object()];
        new_places[Name::MAIN.number()] = 0;
        let mut sources = Vec::from_iter((0..=self.first_object()).map(|index| (index, false)));
        let mut next = 0;
        while let Some(&(index, _)) = sources.get(next) {
            for &name in self.names(index) {
                let old = place(name, self.placed);
                if new_places[old] == UNREACHED {
                    new_places[old] = (sources.len() - self.first_object()) as u32;
                    sources.push((self.first_object() + old, false));
                }
                sources[next].1 |= name != Name::new(name.class(), new_places[old]);
            }
            next += 1;
        }
        Order { new_places, sources, renamed: HashMap::default() }
    }

    /// If threads peek, whoever has a thread's id can get what that thread has.
    fn holders(&self, peeks: bool) -> Vec<Holders> {
        let nobody = Holders { all: Threads::NONE, indirect: Threads::NONE };
        let mut holders = vec![nobody; self.lists.len() - self.first_object()];
        let mut contexts = vec![None; holders.len()];
        let mut pending = Vec::new();
        for thread in 0..self.threads {
            let names = self.names(1 + thread);
            contexts[names[0].number()] = Some(1 + thread).filter(|_| peeks);
            pending.extend(names.iter().map(|&name| (name, Threads::only(thread), Threads::NONE)));
        }
        // What all can reach comes first, so that it is walked once.
        let public = self.names(0).iter().chain([&Name::MAIN]);
        pending.extend(public.map(|&name| (name, Threads::ALL, Threads::ALL)));
        while let Some((name, threads, indirect)) = pending.pop() {
            let known = &mut holders[name.number()];
            known.indirect |= indirect;
            if !known.all.contains(threads) {
                known.all |= threads;
                for index in
                    contexts[name.number()].into_iter().chain([self.first_object() + name.number()])
                {
                    pending.extend(self.names(index).iter().map(|&name| (name, threads, threads)));
                }
            }
        }
        holders
    }
}
