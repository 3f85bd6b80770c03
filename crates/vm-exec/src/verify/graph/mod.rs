//! The states that a search has found and the moves between them, and how a state leads to more.

mod explorer;
mod stubborn;

use hashbrown::HashTable;

pub(super) use self::explorer::{Edge, Expansion, Explorer, Finding};
use super::state::{Node, TextId};

/// States are numbered as they are found, breadth first.
pub(super) type StateId = u32;

/// Where a move leads that ends its run, or cannot be followed.
pub(super) const END: StateId = StateId::MAX;

#[derive(Default)]
pub(super) struct Graph {
    states: Vec<Node>,
    index: HashTable<StateId>,
    /// By state whose moves are known: where they end in `targets`.
    ends: Vec<u32>,
    targets: Vec<StateId>,
    /// The moves that write something, by their place in `targets`.
    outputs: Vec<(u32, TextId)>,
}

impl Graph {
    pub(super) fn new(first: Node) -> Self {
        let mut graph = Self::default();
        graph.add_state(first);
        graph
    }

    pub(super) fn states(&self) -> &[Node] {
        &self.states
    }

    /// How many states have their moves. They are the first ones.
    pub(super) fn expanded(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn find(&self, state: Node) -> Option<StateId> {
        self.index.find(state.mix(), |&id| self.states[id as usize] == state).copied()
    }

    #[inline]
    fn add_state(&mut self, state: Node) -> StateId {
        self.find(state).unwrap_or_else(|| {
            if self.index.len() == self.index.capacity() {
                self.grow_index();
            }
            let (id, states) = (self.states.len() as StateId, &mut self.states);
            states.push(state);
            self.index.insert_unique(state.mix(), id, |&id| states[id as usize].mix());
            id
        })
    }

    /// Built afresh, the table reads the states in order, and is never there twice.
    #[cold]
    fn grow_index(&mut self) {
        let capacity = (2 * self.index.capacity()).max(256);
        self.index = HashTable::new();
        self.index = HashTable::with_capacity(capacity);
        for (id, state) in (0..).zip(&self.states) {
            self.index.insert_unique(state.mix(), id, |&id| self.states[id as usize].mix());
        }
    }

    /// Adds moves of the first state that is not expanded. Tells whether one leads to a later state.
    #[inline]
    pub(super) fn add_edges(&mut self, edges: &[Edge]) -> bool {
        let mut leads_on = false;
        for &Edge { target, output } in edges {
            if output != TextId::EMPTY {
                self.outputs.push((self.targets.len() as u32, output));
            }
            let id = if target == Node::END { END } else { self.add_state(target) };
            leads_on |= id != END && id as usize > self.expanded();
            self.targets.push(id);
        }
        leads_on
    }

    /// Takes back those that have been added for it.
    pub(super) fn forget_edges(&mut self) {
        let kept = self.ends.last().copied().unwrap_or(0);
        self.targets.truncate(kept as usize);
        self.outputs.truncate(self.outputs.partition_point(|&(edge, _)| edge < kept));
    }

    pub(super) fn close_state(&mut self) {
        self.ends.push(self.targets.len() as u32);
    }

    fn span(&self, state: StateId) -> std::ops::Range<u32> {
        let start = state.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        start..self.ends[state as usize]
    }

    /// For all that is known, a state that is not expanded may lead to an end.
    #[inline]
    pub(super) fn targets(&self, state: StateId) -> &[StateId] {
        if state as usize >= self.expanded() {
            return &[END];
        }
        let span = self.span(state);
        &self.targets[span.start as usize..span.end as usize]
    }

    /// The same for an expanded state, each with what the move writes.
    pub(super) fn edges(&self, state: StateId) -> impl Iterator<Item = (StateId, TextId)> {
        let span = self.span(state);
        let first = self.outputs.partition_point(|&(edge, _)| edge < span.start);
        let mut outputs = self.outputs[first..].iter().peekable();
        span.map(move |edge| {
            let output = outputs.next_if(|&&(writer, _)| writer == edge);
            (self.targets[edge as usize], output.map_or(TextId::EMPTY, |&(_, text)| text))
        })
    }

    pub(super) fn has_outputs(&self) -> bool {
        !self.outputs.is_empty()
    }

    /// A shortest way from the first state to `goal`, both included.
    pub(super) fn path_to(&self, goal: StateId) -> Vec<StateId> {
        // The move that finds a state is the first to name it, and they are found in order.
        let mut parents = vec![0];
        for state in 0..self.expanded().min(goal as usize) as StateId {
            for &target in self.targets(state) {
                if target as usize == parents.len() && target <= goal {
                    parents.push(state);
                }
            }
        }
        let back = |&state: &StateId| (state > 0).then(|| parents[state as usize]);
        let mut path = Vec::from_iter(std::iter::successors(Some(goal), back));
        path.reverse();
        path
    }

    /// With what it will take to look for livelocks.
    pub(super) fn bytes(&self) -> usize {
        self.states.len() * (size_of::<Node>() + 3 * size_of::<u32>())
            + self.index.allocation_size()
            + size_of_val(self.targets.as_slice())
            + size_of_val(self.outputs.as_slice())
    }

    /// Whether its numbers are about to run out.
    pub(super) fn is_full(&self) -> bool {
        self.targets.len() >= 3 << 30
    }
}
