//! The way to a failure, as turns of real threads.

use std::collections::VecDeque;

use foldhash::HashMap;

use crate::types::schedule::{Finale, Turn};
use crate::verify::graph::{Explorer, Finding, Graph, StateId};
use crate::verify::moves::Request;

/// A loop is made to show the moves of no more threads than this.
const LOOPING_THREADS: usize = 16;

pub(crate) struct Route {
    pub(super) turns: Vec<Turn>,
    pub(super) finale: Finale,
    /// For a livelock: how many instructions run before the loop, and up to its end.
    pub(super) cycle: Option<(u64, u64)>,
}

/// To the `finding` at `goal`; without one, to `goal` and round the trap that it lies in.
pub(crate) fn route(
    graph: &Graph,
    explorer: &mut Explorer<'_>,
    goal: StateId,
    finding: Option<Finding>,
) -> Route {
    let mut walk = Walk { graph, explorer, at: 0, threads: vec![0], started: 1, turns: Vec::new() };
    for &next in &graph.path_to(goal)[1..] {
        let way = walk.ways(walk.at).into_iter().find(|way| way.target == next);
        walk.take(way.expect("a state's moves are always the same"));
    }
    let (mut finale, mut cycle) = (Finale::Run, None);
    match finding {
        Some(Finding::Race(threads)) => {
            walk.turns.extend(threads.map(|thread| turn(walk.threads[thread], 0)));
            finale = Finale::Race;
        }
        Some(Finding::Ends(_, request) | Finding::Unfollowed(_, request)) => walk.begin(request, 1),
        Some(_) => {}
        None => {
            let start = walk.instructions();
            walk.go_round();
            (finale, cycle) = (Finale::Livelock, Some((start, walk.instructions())));
            walk.block_the_rest();
        }
    }
    Route { turns: walk.turns, finale, cycle }
}

fn turn(thread: u32, instructions: u64) -> Turn {
    Turn { thread, instructions, choice: 0, waits: false }
}

struct Walk<'w, 'm> {
    graph: &'w Graph,
    explorer: &'w mut Explorer<'m>,
    at: StateId,
    /// The number in the schedule of each thread of that state.
    threads: Vec<u32>,
    started: u32,
    turns: Vec<Turn>,
}

/// One of the explorer's ways.
#[derive(Clone, Copy)]
struct Way {
    number: usize,
    request: Request,
    target: StateId,
}

impl Way {
    fn moves(self, thread: usize) -> bool {
        self.request.thread == thread || self.request.waiter == Some(thread)
    }
}

impl Walk<'_, '_> {
    /// Those that the graph has.
    fn ways(&mut self, state: StateId) -> Vec<Way> {
        let (graph, explorer) = (self.graph, &mut *self.explorer);
        explorer.list_moves(graph.states()[state as usize]);
        let mut known = graph.targets(state).to_vec();
        known.sort_unstable();
        Vec::from_iter((0..explorer.ways.len()).filter_map(|number| {
            let target = graph.find(explorer.follow(number).target)?;
            known.binary_search(&target).ok()?;
            Some(Way { number, request: explorer.ways[number].0, target })
        }))
    }

    fn instructions(&self) -> u64 {
        self.turns.iter().map(|turn| turn.instructions).sum()
    }

    fn add(&mut self, next: Turn) {
        match self.turns.last_mut() {
            _ if next.instructions == 0 => {}
            Some(last) if last.thread == next.thread && !last.waits && next.choice == 0 => {
                (last.instructions, last.waits) =
                    (last.instructions + next.instructions, next.waits);
            }
            _ => self.turns.push(next),
        }
    }

    fn begin(&mut self, Request { thread, waiter, choice }: Request, instructions: u64) {
        if let Some(waiter) = waiter {
            self.add(Turn { waits: true, ..turn(self.threads[waiter], 1) });
        }
        self.add(Turn { choice, ..turn(self.threads[thread], instructions) });
    }

    /// The explorer must have listed the moves of the present state last.
    fn take(&mut self, Way { number, request, target }: Way) {
        let (effect, state) = (self.explorer.effect(number), &self.explorer.state);
        let stopped = effect.changes.iter().filter(|(_, part)| part.is_none());
        let mut stopped =
            Vec::from_iter(stopped.map(|(site, _)| site.index(state, request.thread) - 1));
        let ([own, waiters], children) = (effect.instructions, effect.children.len() as u32);
        self.begin(request, own);
        if let Some(waiter) = request.waiter {
            self.add(turn(self.threads[waiter], waiters));
        }
        stopped.sort_unstable();
        stopped.iter().rev().for_each(|&thread| _ = self.threads.remove(thread));
        self.threads.extend(self.started..self.started + children);
        (self.at, self.started) = (target, self.started + children);
    }

    /// Back to the present state, with a move of each thread that has one on some way there.
    fn go_round(&mut self) {
        let home = self.at;
        let mut idle = Vec::from_iter(0..self.threads.len().min(LOOPING_THREADS));
        let mut has_moved = false;
        while let Some(thread) = idle.pop() {
            for way in self.go_until(|way| way.moves(thread)) {
                idle.retain(|&other| !way.moves(other));
                has_moved = true;
            }
        }
        if self.at != home || !has_moved {
            self.go_until(|way| way.target == home);
        }
    }

    /// Takes the fewest moves that end in one that `is_wanted`, if there is any, and gives them.
    fn go_until(&mut self, is_wanted: impl Fn(Way) -> bool) -> Vec<Way> {
        let mut arrivals = HashMap::<StateId, (StateId, Way)>::default();
        let mut pending = VecDeque::from([self.at]);
        while let Some(state) = pending.pop_front() {
            for way in self.ways(state) {
                if is_wanted(way) {
                    let back = |(state, _): &(StateId, Way)| arrivals.get(state).copied();
                    let steps = Vec::from_iter(std::iter::successors(Some((state, way)), back));
                    return Vec::from_iter(steps.into_iter().rev().map(|(state, way)| {
                        self.explorer.list_moves(self.graph.states()[state as usize]);
                        self.take(way);
                        way
                    }));
                } else if way.target != self.at && !arrivals.contains_key(&way.target) {
                    arrivals.insert(way.target, (state, way));
                    pending.push_back(way.target);
                }
            }
        }
        Vec::new()
    }

    /// So that the report can say what they wait for.
    fn block_the_rest(&mut self) {
        self.explorer.list_moves(self.graph.states()[self.at as usize]);
        let mut is_blocked = vec![true; self.threads.len()];
        for (Request { thread, waiter, .. }, _) in &self.explorer.ways {
            waiter.iter().chain([thread]).for_each(|&mover| is_blocked[mover] = false);
        }
        for thread in (0..is_blocked.len()).filter(|&thread| is_blocked[thread]) {
            self.add(Turn { waits: true, ..turn(self.threads[thread], 1) });
        }
    }
}
