//! Where each variable may still be read, and how deep in loops each op is.

use foldhash::HashMap;

use super::ops::{Jump, OpKind, Ops, Value};
use crate::vm::resolve::LabelId;

/// A set of the variables that are tracked, a bit for each.
pub(super) type Variables = u64;

/// Each level of loops counts this much more.
const LOOP_FACTOR: u64 = 8;
const DEEPEST_LOOP: u32 = 8;

/// The ways between ops, apart from each to the next.
pub(super) struct Graph {
    /// The op of each label.
    places: HashMap<LabelId, usize>,
    /// The ops that jump to each.
    jumpers: HashMap<LabelId, Vec<usize>>,
    computed_jumps: Vec<usize>,
}

/// What holds around one op.
#[derive(Clone, Copy, Default)]
pub(super) struct Life {
    pub(super) before: Variables,
    pub(super) after: Variables,
    pub(super) read: Variables,
    pub(super) written: Variables,
}

impl Graph {
    pub(super) fn of(ops: &Ops) -> Self {
        let (places, jumpers, computed_jumps) = Default::default();
        let mut graph = Self { places, jumpers, computed_jumps };
        for (index, op) in ops.list.iter().enumerate() {
            match (op.kind, op.jump) {
                (OpKind::Label(label), _) => _ = graph.places.insert(label, index),
                (_, Jump::To(label)) => graph.jumpers.entry(label).or_default().push(index),
                (_, Jump::Computed) => graph.computed_jumps.push(index),
                (_, Jump::Nowhere) => {}
            }
        }
        graph
    }

    /// How often each op is taken to run. A loop reaches from a label to the last jump back to it.
    pub(super) fn weights(&self, ops: &Ops) -> Vec<u64> {
        let first_landing = ops.landings.iter().filter_map(|label| self.places.get(label)).min();
        let fixed =
            self.jumpers.iter().map(|(label, jumps)| (self.places.get(label), jumps.last()));
        let mut changes = vec![0_i32; ops.list.len() + 1];
        for (head, end) in fixed.chain([(first_landing, self.computed_jumps.last())]) {
            if let Some((&head, &end)) = head.zip(end).filter(|(head, end)| head < end) {
                changes[head] += 1;
                changes[end + 1] -= 1;
            }
        }
        let depths = changes.into_iter().scan(0, |depth, change| {
            *depth += change;
            Some(depth.cast_unsigned())
        });
        depths.map(|depth| LOOP_FACTOR.pow(depth.min(DEEPEST_LOOP))).collect()
    }

    /// `bits` go by variable, and are 0 for one that is not tracked. An op is looked at again only
    /// when a successor has gained a variable, so the time is in line with the size.
    pub(super) fn liveness(&self, ops: &Ops, bits: &[Variables]) -> Vec<Life> {
        let set_of = |values: &[Value]| {
            values.iter().fold(0, |set, value| match value {
                Value::Variable(index) => set | bits[*index as usize],
                _ => set,
            })
        };
        let mut lives = Vec::from_iter(ops.list.iter().map(|op| {
            let (read, written) = (set_of(ops.reads(op)), set_of(ops.results(op)));
            Life { before: read, after: 0, read, written }
        }));
        let (mut pending, mut at_landings) = (Vec::from_iter(0..lives.len()), 0);
        while let Some(index) = pending.pop() {
            let live = lives[index].before;
            let previous =
                index.checked_sub(1).filter(|&previous| ops.list[previous].falls_through());
            let (mut jumps, mut computed): (&[usize], &[usize]) = (&[], &[]);
            if let OpKind::Label(label) = ops.list[index].kind {
                jumps = self.jumpers.get(&label).map_or(&[], Vec::as_slice);
                if ops.landings.contains(&label) && live & !at_landings != 0 {
                    (at_landings, computed) = (at_landings | live, &self.computed_jumps);
                }
            }
            for &source in previous.iter().chain(jumps).chain(computed) {
                let life = &mut lives[source];
                life.after |= live;
                if live & !life.written & !life.before != 0 {
                    life.before |= live & !life.written;
                    pending.push(source);
                }
            }
        }
        lives
    }
}

/// The numbers of the bits of `set`.
pub(super) fn members(set: Variables) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}
