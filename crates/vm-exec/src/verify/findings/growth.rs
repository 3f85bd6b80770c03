//! Naming what keeps a search from ending, by a look at states along the longest run.

use foldhash::HashMap;
use vm_bytecode::{Global, Reg};

use crate::verify::graph::{Explorer, Graph, StateId};
use crate::verify::state::{Form, Life, State, is_name};
use crate::verify::{Growth, Spot};

const SAMPLES: usize = 128;

/// Of each stack and object, and of the threads and objects, only so many are looked at.
const LOOKED_AT: usize = 64;

/// Something grows if it reaches a new extreme so often, and does so in the last part of the run too.
const LEAST_RECORDS: usize = 6;

/// Which thread or object, and which number of it.
type Key = (u8, usize, usize);

struct Series {
    range: (i64, i64),
    records: usize,
    last_record: usize,
    latest: Growth,
}

impl Series {
    /// Each further thread or message may double the states, but a number that has had only a few
    /// values is not why there are many.
    fn could_explain(&self, states: usize) -> bool {
        let is_number = matches!(
            self.latest.spot,
            Spot::Global(_) | Spot::Register(..) | Spot::Slot(..) | Spot::Cell { .. }
        );
        !is_number || self.range.0.abs_diff(self.range.1) > states.ilog2().into()
    }
}

pub(crate) fn growth(graph: &Graph, explorer: &mut Explorer<'_>) -> Option<Growth> {
    let last = graph.expanded().checked_sub(1)?;
    let path = graph.path_to(last as StateId);
    // An odd stride does not keep meeting a short loop at one point.
    let stride = (path.len() / SAMPLES) | 1;
    let samples = Vec::from_iter(path.into_iter().rev().step_by(stride).rev());
    let mut all = HashMap::<Key, Series>::default();
    for (time, &state) in samples.iter().enumerate() {
        explorer.open(graph.states()[state as usize]);
        visit(&explorer.state, |key, spot, value| {
            let latest = Growth { spot, value };
            let first = Series { range: (value, value), records: 0, last_record: 0, latest };
            let series = all.entry(key).or_insert(first);
            if value < series.range.0 || value > series.range.1 {
                let range = (series.range.0.min(value), series.range.1.max(value));
                *series = Series { range, records: series.records + 1, last_record: time, latest };
            }
        });
    }
    let grows = |series: &Series| {
        series.records >= LEAST_RECORDS
            && 3 * series.last_record >= 2 * samples.len()
            && series.could_explain(graph.expanded())
    };
    let best = all.values().filter(|it| grows(it)).map(|series| series.records).max()?;
    // Of those that keep up, the plainest cause: a register is often just a copy.
    let likely = all.into_iter().filter(|(_, series)| grows(series) && 2 * series.records >= best);
    likely.min_by_key(|(key, _)| *key).map(|(_, series)| series.latest)
}

fn visit(state: &State<'_>, mut see: impl FnMut(Key, Spot, i64)) {
    let mut see = |key, spot, value| {
        if !is_name(value) {
            see(key, spot, value);
        }
    };
    let (mut messages, mut buffered) = (0, 0);
    for (place, (part, _)) in state.parts[1 + state.threads()..].iter().enumerate() {
        match part.form {
            Form::Record(Life::Running) => messages += part.values.len(),
            Form::Channel { .. } => buffered += part.values.len(),
            Form::Object { kind, length, start } if place < LOOKED_AT => {
                for (index, &value) in (start..).zip(&part.values).take(LOOKED_AT) {
                    see((5, place, index), Spot::Cell { kind, length, index }, value);
                }
                continue;
            }
            _ => continue,
        }
        part.values.last().into_iter().for_each(|&value| see((9, 0, 0), Spot::Sent, value));
    }
    see((0, 0, 0), Spot::Threads, state.threads() as i64);
    see((1, 0, 0), Spot::Messages, messages as i64);
    see((1, 1, 0), Spot::Buffered, buffered as i64);
    see((3, 0, 0), Spot::Objects, state.objects() as i64);
    for (global, &value) in Global::ALL.into_iter().zip(&state.parts[0].0.values) {
        see((4, global.index(), 0), Spot::Global(global), value);
    }
    for (thread, context) in state.contexts.iter().enumerate().take(LOOKED_AT) {
        let pc = context.pc;
        see((2, thread, 0), Spot::Calls(pc), context.returns.len() as i64);
        see((2, thread, 1), Spot::Stack(pc), (context.stack.len() + context.slots.len()) as i64);
        for register in Reg::ALL {
            see((6, thread, register.index()), Spot::Register(pc, register), context.get(register));
        }
        for (height, &value) in context.slots.iter().rev().enumerate().take(LOOKED_AT) {
            see((7, thread, height), Spot::Slot(pc, context.slots.len() - 1 - height), value);
        }
        for (height, &value) in context.stack.iter().enumerate().take(LOOKED_AT) {
            see((8, thread, height), Spot::StackValue(pc, context.stack.len() - 1 - height), value);
        }
    }
}
