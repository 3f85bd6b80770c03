//! A home for each variable: one register or one slot, for the whole routine.
//!
//! Variables choose in the order of their weight, which counts a use in a loop for more. Each takes
//! the cheapest register that no variable has whose life overlaps its own, as long as that leaves
//! every op the scratch registers that it needs. Only the heaviest take part, so that a set of them
//! is one word and no routine takes more than linear time; the others get slots.

use std::cmp::Reverse;

use vm_bytecode::effects::Registers;
use vm_bytecode::{Home, Reg, TRACKED_VARIABLES};

use super::calls::Way;
use super::liveness::{Graph, Life, Variables, members};
use super::ops::{Op, OpKind, Ops, Value};
use crate::vm::code::Arg;
use crate::vm::resolve::Routine;

/// No instruction reads more registers. Further temporaries can wait in slots.
const MOST_SCRATCH: u32 = 4;

/// What an instruction that reads or writes a slot costs, where a copy of a register costs 1.
const SLOT_COST: i64 = 4;

pub(super) struct Allocation {
    /// By variable; nothing for one that is never mentioned.
    pub(super) homes: Vec<Option<Home>>,
    /// The variable of each bit, in the order of the source.
    pub(super) tracked: Vec<usize>,
    /// By op.
    pub(super) lives: Vec<Life>,
    pub(super) slots: u32,
}

/// What one tracked variable has to do with the others and with the registers.
#[derive(Clone, Default)]
struct Candidate {
    rivals: Variables,
    /// Of each register: saves around calls, less copies that it would spare.
    costs: [i64; Reg::ALL.len()],
    /// The bits that it is copied to or from, with the weight of the copy.
    partners: Vec<(usize, i64)>,
    outlives_a_call: bool,
}

/// The scratch registers that an op needs if every tracked variable has a register.
#[derive(Clone, Copy)]
struct Demand {
    for_reads: u32,
    for_results: u32,
}

pub(super) fn allocate(ops: &Ops, routine: &Routine) -> Allocation {
    let graph = Graph::of(ops);
    let op_weights = graph.weights(ops);
    let mut weights = vec![0_i64; routine.variables.len()];
    for (op, &weight) in ops.list.iter().zip(&op_weights) {
        for index in variables(&ops.values[op.values.range()]) {
            weights[index] += weight.cast_signed();
        }
    }
    let mut heaviest = Vec::from_iter((0..weights.len()).filter(|&index| weights[index] > 0));
    heaviest.sort_by_key(|&index| Reverse(weights[index]));
    let untracked = heaviest.split_off(heaviest.len().min(TRACKED_VARIABLES));
    let mut tracked = heaviest.clone();
    tracked.sort_unstable();
    let mut bits = vec![0; weights.len()];
    (0..).zip(&tracked).for_each(|(bit, &index)| bits[index] = 1 << bit);

    let lives = graph.liveness(ops, &bits);
    let mut candidates = candidates(ops, &lives, &op_weights, &bits, tracked.len());
    prefer_parameters(
        &mut candidates,
        &bits[..routine.parameters.min(Reg::ALL.len())],
        lives[0].before,
    );
    let demands = demands(ops, &bits);

    let (mut homes, mut slots) = (vec![None; weights.len()], 0);
    let (mut residents, mut housed) = ([0; Reg::ALL.len()], 0);
    for index in heaviest.into_iter().chain(untracked) {
        // The first slot also costs an `enter` and a `leave`.
        let slot_cost = SLOT_COST * (weights[index] + if slots == 0 { 2 } else { 0 });
        let register = members(bits[index])
            .find_map(|bit| {
                candidates[bit].cheapest(&residents).filter(|&(cost, _)| cost <= slot_cost)
            })
            .filter(|_| leaves_room(&lives, &demands, housed | bits[index], bits[index]));
        homes[index] = Some(match register {
            Some((_, register)) => {
                residents[register.index()] |= bits[index];
                housed |= bits[index];
                Home::Register(register)
            }
            None => {
                slots += 1;
                Home::Slot(slots - 1)
            }
        });
    }
    Allocation { homes, tracked, lives, slots }
}

fn variables(values: &[Value]) -> impl Iterator<Item = usize> {
    values.iter().filter_map(|value| match value {
        Value::Variable(index) => Some(*index as usize),
        _ => None,
    })
}

fn candidates(
    ops: &Ops,
    lives: &[Life],
    weights: &[u64],
    bits: &[Variables],
    count: usize,
) -> Vec<Candidate> {
    let mut candidates = vec![Candidate::default(); count];
    let bit_of = |value: &Value| variables(&[*value]).find_map(|index| members(bits[index]).next());
    // Those that are live at the start are all written there.
    members(lives[0].before).for_each(|bit| candidates[bit].rivals = lives[0].before);
    for ((op, life), &weight) in ops.list.iter().zip(lives).zip(weights) {
        let (weight, results, reads) = (weight.cast_signed(), ops.results(op), ops.reads(op));
        members(life.written).for_each(|bit| candidates[bit].rivals |= life.after | life.written);
        let mut prefer = |values: &[Value]| {
            for (value, register) in values.iter().zip(Reg::ALL) {
                bit_of(value)
                    .into_iter()
                    .for_each(|bit| candidates[bit].costs[register.index()] -= weight);
            }
        };
        match op.kind {
            OpKind::Return => prefer(reads),
            OpKind::Call(way, changed) => {
                prefer(&reads[1..]);
                prefer(if way == Way::Launch { &[] } else { results });
                let is_direct = matches!(reads[0], Value::Fixed(Arg::Constant(_) | Arg::Text(_)));
                let passed =
                    Reg::ALL.into_iter().take((reads.len() - usize::from(is_direct)).max(1));
                let changed = changed | Registers::from_iter(passed);
                for bit in members(life.after & !life.written) {
                    candidates[bit].outlives_a_call = true;
                    changed
                        .iter()
                        .for_each(|it| candidates[bit].costs[it.index()] += 2 * SLOT_COST * weight);
                }
            }
            OpKind::Move if let Some((one, other)) = bit_of(&results[0]).zip(bit_of(&reads[0])) => {
                candidates[one].partners.push((other, weight));
                candidates[other].partners.push((one, weight));
            }
            _ => {}
        }
    }
    for bit in 0..count {
        members(candidates[bit].rivals).for_each(|rival| candidates[rival].rivals |= 1 << bit);
    }
    candidates
}

/// A parameter would like to stay where it comes in, and its rivals to leave that register to it.
fn prefer_parameters(candidates: &mut [Candidate], parameters: &[Variables], at_start: Variables) {
    for (register, &bit) in parameters.iter().enumerate() {
        for bit in members(bit & at_start) {
            members(candidates[bit].rivals)
                .for_each(|rival| candidates[rival].costs[register] += 1);
            candidates[bit].costs[register] -= 2;
        }
    }
}

impl Candidate {
    fn cheapest(&self, residents: &[Variables; Reg::ALL.len()]) -> Option<(i64, Reg)> {
        let free =
            Reg::ALL.into_iter().filter(|register| residents[register.index()] & self.rivals == 0);
        let priced = free.map(|register| {
            let is_there = |&&(bit, _): &&(usize, i64)| residents[register.index()] >> bit & 1 == 1;
            let spared: i64 = self.partners.iter().filter(is_there).map(|(_, weight)| weight).sum();
            (self.costs[register.index()] - spared, register)
        });
        // Small routines change only low registers, and so leave the high ones to their callers.
        let order =
            |register: Reg| if self.outlives_a_call { !register.index() } else { register.index() };
        priced.min_by_key(|&(cost, register)| (cost, order(register)))
    }
}

fn demands(ops: &Ops, bits: &[Variables]) -> Vec<Option<Demand>> {
    let count = |values: &[Value], is_counted: &dyn Fn(&Value) -> bool| {
        values.iter().filter(|value| is_counted(value)).count() as u32
    };
    let is_temporary = |value: &Value| matches!(value, Value::Temporary(_));
    let is_homeless = |value: &Value| match *value {
        Value::Variable(index) => bits[index as usize] == 0,
        _ => value == &Value::Fixed(Arg::Discard),
    };
    let mut temporaries = 0;
    let demand = |op: &Op| {
        let (results, reads) = (ops.results(op), ops.reads(op));
        let for_reads =
            temporaries + count(reads, &is_homeless) + u32::from(op.kind == OpKind::Join);
        temporaries = temporaries + count(results, &is_temporary) - count(reads, &is_temporary);
        let for_results = temporaries + count(results, &is_homeless);
        // These take their values from wherever they are.
        let needs_none = matches!(op.kind, OpKind::Call(..) | OpKind::Return);
        (!needs_none).then_some(Demand { for_reads, for_results })
    };
    ops.list.iter().map(demand).collect()
}

/// Whether every op has its scratch registers if the `housed` have registers, `newcomer` among them.
fn leaves_room(
    lives: &[Life],
    demands: &[Option<Demand>],
    housed: Variables,
    newcomer: Variables,
) -> bool {
    let fits = |live: Variables, used: Variables, scratch: u32| {
        let scratch = (scratch + (used & !housed).count_ones()).min(MOST_SCRATCH);
        live & newcomer == 0 || (live & housed).count_ones() + scratch <= Reg::ALL.len() as u32
    };
    lives.iter().zip(demands).all(|(life, demand)| {
        demand.is_none_or(|Demand { for_reads, for_results }| {
            fits(life.before, life.read, for_reads)
                && fits(life.after | life.written, life.written, for_results)
        })
    })
}
