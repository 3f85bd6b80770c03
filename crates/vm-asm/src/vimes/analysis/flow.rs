//! The paths through a program, and the routines that they make.
//!
//! P-code does not mark its routines. Here one is all the steps that jumps and falling through
//! connect, in either direction: whatever could run in the same frame. It may have many entries.

use crate::vimes::op::{Op, Step};

pub(in crate::vimes) struct Flow {
    pub(in crate::vimes) steps: Vec<Step>,
    /// The step that the run begins with.
    pub(in crate::vimes) start: usize,
    pub(super) routine_count: usize,
    nodes: Vec<Node>,
    /// Each jump as its target and its source, in order.
    jumps: Vec<(usize, usize)>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    reached: bool,
    called: bool,
    jumped_to: bool,
    routine: Option<u32>,
    /// How many backward jumps pass over it.
    loops: u32,
}

impl Flow {
    /// The last of `steps` is the end.
    pub(super) fn new(steps: Vec<Step>) -> Self {
        let mut flow = Self { steps, start: 0, routine_count: 0, nodes: vec![], jumps: vec![] };
        flow.reach(false);
        if (0..flow.steps.len())
            .any(|index| flow.nodes[index].reached && flow.op(index) == Op::Return)
        {
            // The outermost frame can return, so it is called by a step that halts afterwards.
            let end = flow.steps[flow.steps.len() - 1];
            flow.start = flow.steps.len();
            flow.steps.extend([Step { op: Op::Call(0), span: flow.steps[0].span, ..end }, end]);
        }
        flow.reach(true);
        flow.find_loops();
        flow.find_routines();
        flow
    }

    pub(in crate::vimes) fn op(&self, index: usize) -> Op {
        self.steps[index].op
    }

    /// Each step that a path leads to: its index, its operation and its routine.
    pub(super) fn ops(&self) -> impl Iterator<Item = (usize, Op, usize)> {
        let nodes = self.nodes.iter().enumerate();
        nodes.filter_map(|(index, node)| Some((index, self.op(index), node.routine? as usize)))
    }

    pub(super) fn routine_of(&self, index: usize) -> usize {
        self.nodes[index].routine.expect("a step that is reached has a routine") as usize
    }

    /// Whether a frame can begin with this step.
    pub(in crate::vimes) fn is_entry(&self, index: usize) -> bool {
        self.nodes[index].called || index == self.start
    }

    /// Whether anything but the step before leads here.
    pub(in crate::vimes) fn starts_block(&self, index: usize) -> bool {
        self.nodes[index].jumped_to || self.is_entry(index)
    }

    pub(super) fn loop_depth(&self, index: usize) -> u32 {
        self.nodes[index].loops
    }

    /// The steps that can follow in the same frame.
    pub(super) fn successors(&self, index: usize) -> impl Iterator<Item = usize> + use<> {
        let op = self.op(index);
        op.jump_target().into_iter().chain(op.falls_through().then_some(index + 1))
    }

    /// The steps that can come just before in the same frame.
    pub(super) fn predecessors(&self, index: usize) -> impl Iterator<Item = usize> {
        let falls_in =
            |&before: &usize| self.nodes[before].reached && self.op(before).falls_through();
        let first = self.jumps.partition_point(|&(target, _)| target < index);
        let jumps = self.jumps[first..].iter().take_while(move |&&(target, _)| target == index);
        jumps.map(|&(_, source)| source).chain(index.checked_sub(1).filter(falls_in))
    }

    fn reach(&mut self, into_calls: bool) {
        self.nodes = vec![Node::default(); self.steps.len()];
        self.jumps.clear();
        let mut pending = vec![self.start];
        while let Some(index) = pending.pop() {
            if std::mem::replace(&mut self.nodes[index].reached, true) {
                continue;
            }
            pending.extend(self.successors(index));
            if let Some(target) = self.op(index).jump_target() {
                self.nodes[target].jumped_to = true;
                self.jumps.push((target, index));
            } else if let (Op::Call(target), true) = (self.op(index), into_calls) {
                self.nodes[target].called = true;
                pending.push(target);
            }
        }
        self.jumps.sort_unstable();
    }

    fn find_loops(&mut self) {
        let mut changes = vec![0; self.steps.len() + 1];
        // Several jumps back to one place are one loop, which ends at the last of them.
        for same_target in self.jumps.chunk_by(|one, next| one.0 == next.0) {
            if let Some(&(head, last)) = same_target.last().filter(|(head, last)| head <= last) {
                changes[head] += 1;
                changes[last + 1] -= 1;
            }
        }
        let mut depth = 0_u32;
        for (node, change) in self.nodes.iter_mut().zip(changes) {
            depth = depth.wrapping_add_signed(change);
            node.loops = depth;
        }
    }

    fn find_routines(&mut self) {
        for first in 0..self.steps.len() {
            if !self.nodes[first].reached || self.nodes[first].routine.is_some() {
                continue;
            }
            let mut pending = vec![first];
            while let Some(index) = pending.pop() {
                if self.nodes[index].routine.replace(self.routine_count as u32).is_none() {
                    pending.extend(self.successors(index).chain(self.predecessors(index)));
                }
            }
            self.routine_count += 1;
        }
    }
}
