//! The workers, who find the moves of a batch of states while the first of them files the last batch.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;

use crate::sched::Pool;
use crate::verify::graph::{Edge, Expansion, Explorer};
use crate::verify::model::Model;
use crate::verify::state::Node;

/// Fewer states are not worth waking anyone for.
const LEAST_SHARED: usize = 96;

/// A batch is cut into so many pieces.
const PIECES: usize = 64;

/// The moves of a state count against the limit on memory before they are filed, if they are so many.
const MANY_EDGES: usize = 256;

/// The moves of some states that follow each other.
#[derive(Default)]
pub(super) struct Piece {
    /// Each with the number of its edges.
    pub(super) expansions: Vec<(Expansion, usize)>,
    pub(super) edges: Vec<Edge>,
}

pub(super) struct Crew<'m> {
    model: &'m Model<'m>,
    pub(super) first: Explorer<'m>,
    /// Started when there first is work for them.
    helpers: Option<Helpers<'m>>,
}

struct Helpers<'m> {
    pool: Option<Pool>,
    explorers: Vec<Mutex<Explorer<'m>>>,
}

impl<'m> Crew<'m> {
    pub(super) fn new(model: &'m Model<'m>) -> Self {
        Self { model, first: Explorer::new(model), helpers: None }
    }

    /// Expands `states`, and has the first worker do `chore` before it joins in. If that gives
    /// something, the rest is given up.
    pub(super) fn expand<T>(
        &mut self,
        states: &[Node],
        reduce: bool,
        chore: impl FnOnce(&mut Explorer<'m>) -> Option<T>,
    ) -> Result<Vec<Piece>, T> {
        let model = self.model;
        let is_shared = states.len() >= LEAST_SHARED;
        let size = if is_shared { states.len().div_ceil(PIECES) } else { LEAST_SHARED };
        let pieces = Vec::from_iter(states.chunks(size).map(|states| (states, Mutex::default())));
        let next = AtomicUsize::new(0);
        let work = |explorer: &mut Explorer<'m>| {
            while let Some((states, piece)) = pieces.get(next.fetch_add(1, Relaxed)) {
                *piece.lock() = expand_piece(explorer, states, reduce, model);
            }
        };
        let own = || {
            let result = chore(&mut self.first).inspect(|_| next.store(pieces.len(), Relaxed));
            work(&mut self.first);
            result
        };
        let result =
            match is_shared.then(|| &*self.helpers.get_or_insert_with(|| Helpers::start(model))) {
                Some(Helpers { pool: Some(pool), explorers }) => {
                    pool.share(|number| work(&mut explorers[number].lock()), own)
                }
                _ => own(),
            };
        result.map_or_else(
            || Ok(pieces.into_iter().map(|(_, piece)| piece.into_inner()).collect()),
            Err,
        )
    }

    /// By address: whether some move has come to it.
    pub(super) fn reached(&self) -> Vec<bool> {
        let mut reached = self.first.moves.reached().to_vec();
        for explorer in self.helpers.iter().flat_map(|helpers| &helpers.explorers) {
            reached
                .iter_mut()
                .zip(explorer.lock().moves.reached())
                .for_each(|(all, own)| *all |= own);
        }
        reached
    }
}

fn expand_piece<'m>(
    explorer: &mut Explorer<'m>,
    states: &[Node],
    reduce: bool,
    model: &Model<'m>,
) -> Piece {
    let expansions = Vec::with_capacity(states.len());
    let mut piece = Piece { expansions, edges: Vec::with_capacity(4 * states.len()) };
    for &state in states {
        let before = piece.edges.len();
        let expansion = explorer.expand(state, reduce, &mut piece.edges);
        let (edges, is_last) = (piece.edges.len() - before, expansion.ends_search());
        piece.expansions.push((expansion, edges));
        if edges >= MANY_EDGES {
            model.other_bytes.fetch_add(edges * size_of::<Edge>(), Relaxed);
        }
        if is_last {
            break;
        } else if edges >= MANY_EDGES && model.obstacle().is_some() {
            piece.expansions.push((Expansion::abandoned(), 0));
            break;
        }
    }
    piece
}

impl<'m> Helpers<'m> {
    fn start(model: &'m Model<'m>) -> Self {
        let pool = Pool::start(model.task.options.worker_count() - 1, false);
        let count = pool.as_ref().map_or(0, Pool::size);
        Self { pool, explorers: (0..count).map(|_| Mutex::new(Explorer::new(model))).collect() }
    }
}

impl Drop for Helpers<'_> {
    fn drop(&mut self) {
        self.pool.take().into_iter().for_each(Pool::end);
    }
}
