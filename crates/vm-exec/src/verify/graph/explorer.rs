//! One worker's means to find the moves of a state, and the states that they lead to.

use vm_bytecode::{Instr, Value};

use super::stubborn::{Selection, Stubborn};
use crate::engine::cell_use::CellUse;
use crate::types::fault::Limit;
use crate::verify::foresight::{Acts, Habits};
use crate::verify::model::Model;
use crate::verify::moves::{Effect, EffectId, Gap, Instead, Moves, Request};
use crate::verify::state::{Folder, Form, Node, Part, PartId, Shapes, State, TextId};
use crate::verify::{Defect, Obstacle};

/// What a move costs beside its instructions and the size of its state, in about the same units.
const MOVE_WORK: u64 = 16;

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub(crate) target: Node,
    pub(crate) output: TextId,
}

/// What is wrong with a state. Of several, the earliest kind counts.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Finding {
    Abandoned,
    Refutes(Habits),
    Race([usize; 2]),
    Ends(Defect, Request),
    Deadlock,
    Unfollowed(Gap, Request),
}

impl Finding {
    fn rank(&self) -> u8 {
        match self {
            Self::Abandoned => 0,
            Self::Refutes(_) => 1,
            Self::Race(_) => 2,
            Self::Ends(..) | Self::Deadlock => 3,
            Self::Unfollowed(..) => 4,
        }
    }

    pub(crate) fn defect(&self) -> Option<Defect> {
        match self {
            Self::Race(_) => Some(Defect::Race),
            Self::Ends(defect, _) => Some(*defect),
            Self::Deadlock => Some(Defect::Deadlock),
            _ => None,
        }
    }
}

pub(crate) struct Expansion {
    pub(crate) finding: Option<Box<Finding>>,
    /// Whether some moves were left out.
    pub(crate) is_reduced: bool,
    pub(crate) instructions: u64,
    /// A measure of the time that it took, which is the same on every machine.
    pub(crate) work: u64,
}

impl Expansion {
    pub(crate) fn abandoned() -> Self {
        Self {
            finding: Some(Box::new(Finding::Abandoned)),
            is_reduced: false,
            instructions: 0,
            work: 0,
        }
    }

    pub(crate) fn ends_search(&self) -> bool {
        !matches!(self.finding.as_deref(), None | Some(Finding::Unfollowed(..)))
    }
}

pub(crate) struct Explorer<'m> {
    model: &'m Model<'m>,
    pub(crate) state: State<'m>,
    pub(crate) moves: Moves<'m>,
    /// The moves of the state that do not end the run.
    pub(crate) ways: Vec<(Request, EffectId)>,
    goers: Vec<usize>,
    can_end: bool,
    finding: Option<Finding>,
    stubborn: Stubborn,
    shapes: Shapes<'m>,
    folder: Folder<'m>,
    cell_uses: Vec<(usize, CellUse)>,
    untidy: Vec<PartId>,
    tidy: Vec<PartId>,
}

impl<'m> Explorer<'m> {
    pub(crate) fn new(model: &'m Model<'m>) -> Self {
        Self {
            model,
            state: State::new(),
            moves: Moves::new(model),
            ways: Vec::new(),
            goers: Vec::new(),
            can_end: false,
            finding: None,
            stubborn: Stubborn::default(),
            shapes: Shapes::new(model),
            folder: Folder::new(&model.store),
            cell_uses: Vec::new(),
            untidy: Vec::new(),
            tidy: Vec::new(),
        }
    }

    /// Appends the moves of `state` to `edges`: with `reduce`, only as many as it takes.
    pub(crate) fn expand(&mut self, state: Node, reduce: bool, edges: &mut Vec<Edge>) -> Expansion {
        self.list_moves(state);
        let selection = match reduce {
            true => self.stubborn.select(&self.state, &self.model.foresight, &self.goers),
            false => Selection::All,
        };
        let (mut instructions, mut taken) = (0, 0);
        for way in 0..self.ways.len() {
            if selection.has(self.ways[way].0.thread) {
                edges.push(self.follow(way));
                instructions += self.effect(way).instructions.iter().sum::<u64>();
                taken += 1;
            }
        }
        if self.can_end || self.ways.is_empty() {
            edges.push(Edge { target: Node::END, output: TextId::EMPTY });
        }
        let work = instructions + (1 + taken as u64) * (MOVE_WORK + self.state.ids.len() as u64);
        let is_reduced = taken < self.ways.len();
        Expansion { finding: self.finding.map(Box::new), is_reduced, instructions, work }
    }

    pub(crate) fn open(&mut self, state: Node) {
        self.state.open(state, &self.model.store, &mut self.shapes);
    }

    /// Opens `state`, and fills [`Self::ways`].
    pub(crate) fn list_moves(&mut self, state: Node) {
        self.open(state);
        self.moves.make_room();
        self.ways.clear();
        self.goers.clear();
        self.cell_uses.clear();
        (self.can_end, self.finding) = (false, None);
        let mut has_met = false;
        for thread in 0..self.state.threads() {
            let context = self.state.contexts[thread];
            let insight = self.model.foresight.at(context.pc);
            if insight.acts.contains(Acts::READ_CELLS) {
                self.look_for_race(thread, CellUse::of(&insight.instr, context.registers));
            }
            let read = |value: Value| value.read(|register| context.get(register));
            let mut alone = |choice| self.offer(Request { thread, waiter: None, choice });
            match insight.instr {
                Instr::Choose { count, .. } if read(count) <= Obstacle::MOST_CHOICES => {
                    _ = (0..read(count).max(1) as u32).all(alone);
                }
                Instr::Cselect { .. } | Instr::Cselectfor { .. } => self.offer_selections(thread),
                Instr::Csend { channel, .. } => {
                    alone(0);
                    has_met |= self.offer_meetings(thread, context.get(channel), true);
                }
                Instr::Csendfor { channel, milliseconds, .. } => {
                    alone(0);
                    has_met |=
                        self.offer_meetings(thread, context.get(channel), read(milliseconds) != 0);
                }
                _ => _ = alone(0),
            }
        }
        if has_met {
            self.goers.sort_unstable();
            self.goers.dedup();
        }
        let most = self.model.task.options.max_threads;
        if self.ways.is_empty() && !self.can_end {
            self.note(Finding::Deadlock);
        } else if self.state.threads() > most {
            let request = Request { thread: 0, waiter: None, choice: 0 };
            self.note(Finding::Unfollowed(Gap::Limit(Limit::Threads(most)), request));
            self.ways.clear();
        }
    }

    /// One for each channel that has a value, or else the one that finds none.
    fn offer_selections(&mut self, thread: usize) {
        let insight = self.model.foresight.at(self.state.contexts[thread].pc);
        let mut has_any = false;
        for (choice, value) in self.state.list_of(thread, insight) {
            if let Some(Part { form: Form::Channel { .. }, values }) = self.state.object(value)
                && !values.is_empty()
            {
                has_any = true;
                self.offer(Request { thread, waiter: None, choice });
            }
        }
        if !has_any {
            self.offer(Request { thread, waiter: None, choice: 0 });
        }
    }

    /// With each thread that is about to receive from `channel`, if that has no buffer. The sender
    /// comes first, unless it cannot wait. Tells whether there is such a channel.
    fn offer_meetings(&mut self, sender: usize, channel: i64, can_wait: bool) -> bool {
        let form = self.state.object(channel).map(|part| &part.form);
        if form != Some(&Form::Channel { capacity: 0, is_closed: false }) {
            return false;
        }
        for receiver in 0..self.state.threads() {
            let context = self.state.contexts[receiver];
            let insight = self.model.foresight.at(context.pc);
            let own = match insight.instr {
                Instr::Crecv { channel, .. } => Some((0, context.get(channel))),
                _ => None,
            };
            let places = own.into_iter().chain(self.state.list_of(receiver, insight));
            for (choice, _) in places.filter(|&(_, value)| value == channel) {
                self.offer(match can_wait {
                    true => Request { thread: receiver, waiter: Some(sender), choice },
                    false => Request { thread: sender, waiter: Some(receiver), choice: 0 },
                });
            }
        }
        true
    }

    /// Tells whether the work goes on.
    #[inline]
    fn offer(&mut self, request: Request) -> bool {
        let instead = match self.moves.find(&self.state, request) {
            Ok(id) => {
                self.ways.push((request, id));
                if self.goers.last() != Some(&request.thread) {
                    self.goers.push(request.thread);
                }
                self.goers.extend(request.waiter);
                return true;
            }
            Err(instead) => instead,
        };
        let finding = match instead {
            Instead::Blocked => return true,
            Instead::Ends(defect) => defect.map(|defect| Finding::Ends(defect, request)),
            Instead::Unfollowed(gap) => Some(Finding::Unfollowed(gap, request)),
            Instead::Refutes(habits) => Some(Finding::Refutes(habits)),
            Instead::Abandoned => Some(Finding::Abandoned),
        };
        self.can_end = true;
        finding.into_iter().for_each(|finding| self.note(finding));
        !matches!(finding, Some(Finding::Abandoned))
    }

    fn look_for_race(&mut self, thread: usize, cells: Option<CellUse>) {
        let Some(cells) = cells else { return };
        let Some(&Form::Object { kind, length, .. }) =
            self.state.object(cells.handle).map(|it| &it.form)
        else {
            return;
        };
        let rival =
            self.cell_uses.iter().find(|(_, other)| cells.clash(*other, kind, length).is_some());
        if let Some(&(rival, _)) = rival {
            self.note(Finding::Race([rival, thread]));
        }
        self.cell_uses.push((thread, cells));
    }

    #[cold]
    fn note(&mut self, finding: Finding) {
        let is_sought = finding.defect().is_none_or(|defect| self.model.task.seeks(defect));
        if is_sought && self.finding.is_none_or(|known| finding.rank() < known.rank()) {
            self.finding = Some(finding);
        }
    }

    pub(crate) fn effect(&self, way: usize) -> &Effect {
        self.moves.effect(self.ways[way].1)
    }

    /// Where one of [`Self::ways`] leads.
    #[inline]
    pub(crate) fn follow(&mut self, way: usize) -> Edge {
        let (Request { thread, .. }, id) = self.ways[way];
        let (effect, state) = (self.moves.effect(id), &self.state);
        let changes = effect.changes.iter().map(|&(site, part)| (site.index(state, thread), part));
        if effect.keeps_shape {
            let replace = |root, (index, part): (_, Option<_>)| {
                part.map_or(root, |part| self.folder.replace(root, index, part))
            };
            return Edge { target: changes.fold(state.root, replace), output: effect.output };
        }
        let parts = &mut self.untidy;
        parts.clone_from(&state.ids);
        parts.splice(1 + state.threads()..1 + state.threads(), effect.children.iter().copied());
        let mut stopped = smallvec::SmallVec::<[usize; 2]>::new();
        for (index, part) in changes {
            let shift = if index > state.threads() { effect.children.len() } else { 0 };
            match part {
                Some(part) => parts[index + shift] = part,
                None => stopped.push(index),
            }
        }
        stopped.sort_unstable();
        stopped.iter().rev().for_each(|&index| _ = parts.remove(index));
        parts.extend(&effect.fresh);
        let threads = state.threads() + effect.children.len() - stopped.len();
        self.shapes.tidy(parts, threads, state.objects(), &mut self.tidy);
        Edge {
            target: self.folder.refold(state.root, &state.ids, &self.tidy),
            output: effect.output,
        }
    }
}
