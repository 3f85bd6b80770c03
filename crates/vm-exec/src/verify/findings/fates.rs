//! From which states a run can still end.
//!
//! The graph is split into components, in each of which every state leads to every other, by the
//! path-based method. Each is finished after all that it leads to.

use crate::verify::graph::{END, Graph, StateId};

/// The mark of a finished state has this bit, and its component's number.
const FINISHED: u32 = 1 << 31;
const UNSEEN: u32 = FINISHED - 1;

pub(crate) struct Fates {
    /// By state. While it is open, its place on the stack.
    marks: Vec<u32>,
    /// By component.
    can_end: Vec<bool>,
    first_trapped: Option<StateId>,
}

impl Fates {
    pub(crate) fn of(graph: &Graph) -> Self {
        let marks = vec![UNSEEN; graph.states().len()];
        let mut fates = Self { marks, can_end: Vec::new(), first_trapped: None };
        let (mut open, mut boundaries, mut path) = (Vec::new(), Vec::new(), Vec::new());
        // The last first: most moves lead to later states, which are then finished already.
        for start in (0..graph.states().len() as StateId).rev() {
            let mut next = Some(start).filter(|&start| fates.marks[start as usize] == UNSEEN);
            loop {
                if let Some(state) = next.take() {
                    fates.marks[state as usize] = open.len() as u32;
                    boundaries.push(open.len() as u32);
                    open.push(state);
                    path.push((state, 0_u32));
                }
                let Some((state, followed)) = path.last_mut() else { break };
                for &target in &graph.targets(*state)[*followed as usize..] {
                    *followed += 1;
                    match fates.marks.get(target as usize).copied().unwrap_or(FINISHED) {
                        UNSEEN => {
                            next = Some(target);
                            break;
                        }
                        place => while boundaries.pop_if(|boundary| *boundary > place).is_some() {},
                    }
                }
                if next.is_none() {
                    let place = fates.marks[*state as usize];
                    path.pop();
                    if boundaries.pop_if(|boundary| *boundary == place).is_some() {
                        fates.finish(&open[place as usize..], graph);
                        open.truncate(place as usize);
                    }
                }
            }
        }
        fates
    }

    fn finish(&mut self, members: &[StateId], graph: &Graph) {
        let mark = FINISHED | self.can_end.len() as u32;
        members.iter().for_each(|&state| self.marks[state as usize] = mark);
        let targets = members.iter().flat_map(|&state| graph.targets(state));
        let mut exits =
            targets.filter(|&&target| self.marks.get(target as usize) != Some(&mark)).peekable();
        let is_trap = exits.peek().is_none();
        let can_end = exits.any(|&target| self.can_end(target));
        self.can_end.push(can_end);
        if is_trap {
            self.first_trapped = members.iter().copied().chain(self.first_trapped).min();
        }
    }

    /// The first state of a component that no move leaves.
    pub(crate) fn first_trapped(&self) -> Option<StateId> {
        self.first_trapped
    }

    pub(super) fn can_end(&self, state: StateId) -> bool {
        state == END || self.can_end[(self.marks[state as usize] - FINISHED) as usize]
    }

    pub(super) fn are_in_one_cycle(&self, one: StateId, other: StateId) -> bool {
        self.marks.get(one as usize) == self.marks.get(other as usize)
    }
}
