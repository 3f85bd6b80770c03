//! The states that a search has found and the moves between them, and how a state leads to more.

mod explorer;
mod index;
mod stubborn;

pub(super) use self::explorer::{Edge, Expansion, Explorer, Finding};
use self::index::Index;
use super::state::{Node, TextId};
use crate::base::prefetch;

/// States are numbered as they are found, breadth first.
pub(super) type StateId = u32;

/// Where a move leads that ends its run, or cannot be followed.
pub(super) const END: StateId = StateId::MAX;

/// So many moves ahead, the memory for filing one is asked for.
const FETCHED_AHEAD: usize = 8;

pub(super) struct Graph {
    states: Vec<Node>,
    index: Index,
    /// By state whose moves are known: where they end in `targets`.
    ends: Vec<u32>,
    targets: Vec<StateId>,
    /// The moves that write something, by their place in `targets`.
    outputs: Vec<(u32, TextId)>,
}

impl Graph {
    pub(super) fn new(first: Node) -> Self {
        let (states, (ends, targets, outputs)) = (vec![first], Default::default());
        Self { index: Index::of(&states), states, ends, targets, outputs }
    }

    pub(super) fn states(&self) -> &[Node] {
        &self.states
    }

    /// How many states have their moves. They are the first ones.
    pub(super) fn expanded(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn find(&self, state: Node) -> Option<StateId> {
        self.index.probe(state, |id| self.states[id as usize] == state).ok()
    }

    #[inline]
    fn add_state(&mut self, state: Node) -> StateId {
        self.index.probe(state, |id| self.states[id as usize] == state).unwrap_or_else(|vacancy| {
            let id = self.states.len() as StateId;
            self.states.push(state);
            self.index.insert(vacancy, id);
            if !self.index.has_room_for(self.states.len()) {
                self.grow_index();
            }
            id
        })
    }

    /// The old one goes first, so that the two are never there together.
    #[cold]
    fn grow_index(&mut self) {
        self.index = Index::of(&[]);
        self.index = Index::of(&self.states);
    }

    /// Adds the first `count` of `edges` to the first state that is not expanded. Tells whether one
    /// leads to a later state.
    #[inline]
    pub(super) fn add_edges(&mut self, edges: &[Edge], count: usize) -> bool {
        let mut leads_on = false;
        for (number, &Edge { target, output }) in edges[..count].iter().enumerate() {
            if let Some(far) = edges.get(number + 2 * FETCHED_AHEAD) {
                self.index.fetch_slot(far.target);
                if let Ok(likely) = self.index.probe(edges[number + FETCHED_AHEAD].target, |_| true)
                {
                    prefetch(self.states.as_ptr().wrapping_add(likely as usize).cast());
                }
            }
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

    pub(super) fn has_end(&self) -> bool {
        self.targets.contains(&END)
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
            + self.index.bytes()
            + size_of_val(self.targets.as_slice())
            + size_of_val(self.outputs.as_slice())
    }

    /// Whether its numbers are about to run out.
    pub(super) fn is_full(&self) -> bool {
        self.states.len() >= 1 << 30 || self.targets.len() >= 3 << 30
    }
}
