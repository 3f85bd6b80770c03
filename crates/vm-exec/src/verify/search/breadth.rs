//! A breadth-first search that can be paused.
//!
//! Workers find moves in any order, but the moves are filed in the order of their states. So states
//! get the same numbers, and the same failure comes first, on any number of workers.

use super::crew::{Crew, Piece};
use crate::verify::graph::{Explorer, Finding, Graph, StateId};
use crate::verify::model::Model;
use crate::verify::{Obstacle, Progress};

const BATCH_STATES: usize = 8192;

/// A batch is smaller if the last one suggests that it would be more work than this.
const BATCH_WORK: u64 = 1 << 22;

pub(super) struct Search<'m> {
    model: &'m Model<'m>,
    reduce: bool,
    pub(super) graph: Graph,
    /// How many states the workers have been given.
    handed_out: usize,
    batch: usize,
    unfiled: Vec<Piece>,
    pub(super) work: u64,
    instructions: u64,
    /// Whether it has left out any move.
    pub(super) has_reduced: bool,
    /// The first state with a move that cannot be followed.
    pub(super) gap: Option<(StateId, Finding)>,
}

/// Why a search is over.
pub(super) enum Stop {
    Complete,
    At(StateId, Finding),
    Obstacle(Obstacle),
}

impl<'m> Search<'m> {
    pub(super) fn new(model: &'m Model<'m>, reduce: bool) -> Self {
        Self {
            model,
            reduce,
            graph: Graph::new(model.first_state()),
            handed_out: 0,
            batch: 1,
            unfiled: Vec::new(),
            work: 0,
            instructions: 0,
            has_reduced: false,
            gap: None,
        }
    }

    pub(super) fn progress(&self) -> Progress {
        let states = self.graph.states().len() as u64;
        Progress {
            states,
            waiting: states - self.graph.expanded() as u64,
            bytes: self.model.bytes(),
        }
    }

    /// Files one batch, and expands the next.
    pub(super) fn advance(&mut self, crew: &mut Crew<'m>) -> Result<(), Stop> {
        let waiting = &self.graph.states()[self.handed_out..];
        let states = waiting[..waiting.len().min(self.batch)].to_vec();
        if states.is_empty() && self.unfiled.is_empty() {
            return Err(Stop::Complete);
        }
        self.handed_out += states.len();
        let (pieces, reduce) = (std::mem::take(&mut self.unfiled), self.reduce);
        let (work, expanded) = (self.work, self.graph.expanded());
        self.unfiled = crew.expand(&states, reduce, |explorer| {
            pieces.iter().try_for_each(|piece| self.file(piece, explorer)).err()
        })?;
        if let Some(each) =
            (self.work - work).checked_div((self.graph.expanded() - expanded) as u64)
        {
            self.batch = ((BATCH_WORK / each.max(1)) as usize).clamp(1, BATCH_STATES);
        }
        Ok(())
    }

    fn file(&mut self, piece: &Piece, explorer: &mut Explorer<'m>) -> Result<(), Stop> {
        let task = self.model.task;
        let mut edges = piece.edges.as_slice();
        for (expansion, count) in &piece.expansions {
            let state = self.graph.expanded() as StateId;
            match expansion.finding.as_deref() {
                Some(&gap @ Finding::Unfollowed(..)) => _ = self.gap.get_or_insert((state, gap)),
                Some(&finding) => return Err(Stop::At(state, finding)),
                None => {}
            }
            let leads_on = self.graph.add_edges(edges, *count);
            edges = &edges[*count..];
            // Moves to later states cannot form a cycle. So if each reduced state has one, there is
            // always a way to a state where no thread is put off.
            if expansion.is_reduced && !leads_on {
                self.expand_fully(explorer)?;
            } else {
                self.has_reduced |= expansion.is_reduced;
            }
            self.graph.close_state();
            self.work += expansion.work;
            self.instructions += expansion.instructions;
            if task.scope.max_states.is_some_and(|most| self.graph.states().len() as u64 > most) {
                return Err(Stop::Obstacle(Obstacle::States));
            } else if task.options.fuel.is_some_and(|fuel| self.instructions > fuel) {
                return Err(Stop::Obstacle(Obstacle::OutOfFuel));
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn expand_fully(&mut self, explorer: &mut Explorer<'m>) -> Result<(), Stop> {
        let (state, mut edges) = (self.graph.expanded(), Vec::new());
        let expansion = explorer.expand(self.graph.states()[state], false, &mut edges);
        if expansion.ends_search() {
            return Err(Stop::At(state as StateId, Finding::Abandoned));
        }
        self.graph.forget_edges();
        self.graph.add_edges(&edges, edges.len());
        Ok(())
    }
}
