//! Where paths meet.
//!
//! Nodes are emitted in order, so at a join all paths have arrived, and it keeps what they agree
//! on. A loop's head must be emitted before the ways back to it. It says what it expects, and each
//! way is brought into that form. The head of a first round expects only variables. That of the
//! later rounds expects all that held at the end of the first.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder};
use vm_bytecode::Reg;

use super::bounds::Bounds;
use super::items::Items;
use super::state::{Cached, State};
use super::{Emitter, Task, block_with};
use crate::engine::jit::helpers::Status;
use crate::engine::jit::region::{HUB, MOST_IN_REGISTERS, NodeId, Role, Var, VarSet, Way};

/// A path may be charged for so many instructions that only another has run.
const MOST_OVERCHARGED: i64 = 3;

/// A path that waits at a join. Its block is still empty.
pub(super) type Arrival = (Block, State);

#[derive(Clone, Copy)]
pub(super) struct Head {
    block: Block,
    /// The block's parameters.
    varying: VarSet,
    expects: State,
}

impl Emitter<'_> {
    pub(super) fn follow(&mut self, way: Way) -> Option<Task> {
        if way.closes_cycle {
            self.close_cycle(way.to);
            return None;
        }
        self.arrive(way.to)
    }

    pub(super) fn arrive(&mut self, id: NodeId) -> Option<Task> {
        if self.region.nodes[id].role == Role::Head {
            let (block, arguments) = self.prepare_for_head(id);
            self.builder.ins().jump(block, &arguments);
        } else if self.region.nodes[id].role != Role::Plain {
            let block = self.block();
            self.builder.ins().jump(block, &[]);
            self.waiting.entry(id).or_default().push((block, self.state));
        } else {
            return Some(Task::Run(id));
        }
        None
    }

    /// The look at the fuel is itself the jump. A branch that is taken even once in a turn holds a
    /// place in the processor's predictor, and a tight loop is slower for each of them.
    fn close_cycle(&mut self, id: NodeId) {
        let id = match self.region.nodes[id].role {
            Role::Steady { first } if !self.meets_expectations_of(id) => first,
            _ => id,
        };
        let (block, arguments) = self.prepare_for_head(id);
        if self.region.nodes[id].address == HUB {
            self.builder.ins().jump(block, &arguments);
            return;
        }
        let fuel = self.read(Var::Fuel);
        let has_fuel = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThan, fuel, 0);
        let pause = self.defer_cold(Task::Leave(self.region.nodes[id].address, Status::Continue));
        // Cranelift turns the branch round unless a block that is not cold comes next.
        let next = self.block();
        self.builder.ins().brif(has_fuel, block, &arguments, next, &[]);
        self.builder.switch_to_block(next);
        self.builder.ins().jump(pause, &[]);
    }

    /// Makes the block of a head that knows nothing, and has it wait for its turn.
    pub(super) fn add_first_head(&mut self, id: NodeId) {
        let node = &self.region.nodes[id];
        let (block, mut expects) =
            (block_with(&mut self.builder, node.live.len()), State::default());
        for (var, &value) in node.live.iter().zip(self.builder.block_params(block)) {
            expects.put(var, value, node.dirty.contains(var));
        }
        self.heads.insert(id, Head { block, varying: node.live, expects });
        self.waiting.insert(id, vec![(block, expects)]);
    }

    /// Goes on to the later rounds of a loop, from the end of the first.
    pub(super) fn add_steady_head(&mut self, id: NodeId, first: NodeId) {
        let (node, before) = (&self.region.nodes[id], self.heads[&first].expects);
        let is_crowded = node.live.len() > MOST_IN_REGISTERS;
        self.pay();
        Reg::ALL.into_iter().for_each(|register| self.state.share_views(register));

        let (mut expects, mut varying) = (self.state, VarSet::default());
        (expects.counters, expects.multiple, expects.is_cold) = (node.body.counters, None, false);
        for var in Var::all() {
            let Some(now) = self.state.get(var) else {
                varying |= node.live & var.into();
                continue;
            };
            let is_invariant = before.get(var).is_some_and(|before| before.is_same_as(&now))
                && !node.body.changes.contains(var);
            // Carrying a dead value round costs less than storing it each time.
            let is_carried = now.dirty
                && !(is_invariant || node.doomed.contains(var))
                && (node.live | varying).len() < MOST_IN_REGISTERS;
            if !is_invariant
                && let Var::Depth(kind) = var
                && let Some(row) = kind.row()
            {
                *expects.row(row) = Items::default();
            }
            if now.offset == 0 && self.known(now.value).is_some() {
                continue;
            } else if !(node.live.contains(var) || is_carried) {
                expects.set(var, None);
            } else if !is_invariant {
                varying |= var.into();
            } else if is_crowded {
                // Then no check needs it for its way out.
                expects.set(var, Some(Cached { dirty: false, ..now }));
            }
        }
        (expects.indexed, expects.way_back) = Default::default();
        expects.steady_head = Some(id);
        expects.rows.iter_mut().for_each(Items::forget_stored);

        let block = block_with(&mut self.builder, varying.len());
        for (var, value) in varying.iter().zip(self.builder.block_params(block).to_vec()) {
            let now = self.state.get(var);
            let dirty = node.dirty.contains(var) || now.is_some_and(|now| now.dirty);
            let bounds = self.bounds_of(&self.state, var);
            expects.set(var, Some(Cached { bounds, ..Cached::new(value, dirty) }));
        }
        self.forget_partial_views(&mut expects);
        self.heads.insert(id, Head { block, varying, expects });
        let (block, arguments) = self.prepare_for_head(id);
        self.builder.ins().jump(block, &arguments);
        self.builder.switch_to_block(block);
        self.state = expects;
    }

    fn meets_expectations_of(&self, id: NodeId) -> bool {
        let Some(Head { varying, expects, .. }) = self.heads.get(&id) else { return false };
        let holds = |var: Var| match (expects.get(var), self.state.get(var)) {
            (None, _) => true,
            (Some(expected), _) if varying.contains(var) => {
                self.bounds_of(&self.state, var).is_within(expected.bounds)
            }
            (Some(expected), now) => now.is_some_and(|now| self.are_equal(&expected, &now)),
        };
        self.state.steady_head == Some(id)
            && Var::all().all(holds)
            && self.state.knows_memory_as_well_as(expects)
    }

    /// Brings the state into the form that a head expects, and gives its block and arguments.
    fn prepare_for_head(&mut self, id: NodeId) -> (Block, Vec<BlockArg>) {
        let (node, Head { block, varying, expects }) = (&self.region.nodes[id], self.heads[&id]);
        self.check_counters(expects.counters, node.address);
        self.pay();
        let arguments = Vec::from_iter(varying.iter().map(|var| BlockArg::from(self.read(var))));
        for var in Var::stored().filter(|&var| !node.doomed.contains(var)) {
            if !expects.get(var).is_some_and(|expected| expected.dirty) {
                self.store(var);
            }
        }
        (block, arguments)
    }

    /// Goes on in one block, with what holds on all of `arrivals`.
    pub(super) fn merge(&mut self, id: NodeId, arrivals: Vec<Arrival>) {
        if let [(block, state)] = arrivals[..] {
            self.builder.switch_to_block(block);
            self.state = state;
            return;
        }
        let node = &self.region.nodes[id];
        // Counters are checked before a steady head, which may leave native code.
        let doomed = if node.role == Role::Join { node.doomed } else { VarSet::default() };
        let (mut merged, varying) = self.common_state(node.live, doomed, &arrivals);
        let block = block_with(&mut self.builder, varying.len());
        if merged.is_cold {
            self.builder.set_cold_block(block);
        }
        for (var, value) in varying.iter().zip(self.builder.block_params(block).to_vec()) {
            let states = || arrivals.iter().map(|(_, state)| state);
            let dirty = states().any(|state| state.get(var).is_some_and(|it| it.lags()));
            let bounds = states().map(|state| self.bounds_of(state, var)).reduce(Bounds::or);
            let cached = Cached::new(value, dirty || var == Var::Fuel);
            merged.set(var, Some(Cached { bounds: bounds.unwrap_or(Bounds::ANY), ..cached }));
        }

        self.forget_partial_views(&mut merged);

        for (from, state) in arrivals {
            self.builder.switch_to_block(from);
            self.state = state;
            if !is_charged_alike(&state, merged.unpaid) {
                self.state.unpaid -= merged.unpaid;
                self.pay();
            }
            let arguments = Vec::from_iter(varying.iter().map(|var| self.read(var).into()));
            for var in Var::stored().filter(|&var| !doomed.contains(var)) {
                if merged.get(var).is_none() {
                    self.store(var);
                }
            }
            self.builder.ins().jump(block, &arguments);
        }
        self.builder.switch_to_block(block);
        self.state = merged;
        self.renew_constants();
    }

    /// What `arrivals` agree on, and the variables that are worth a parameter where they differ.
    fn common_state(&self, live: VarSet, doomed: VarSet, arrivals: &[Arrival]) -> (State, VarSet) {
        let states = || arrivals.iter().map(|(_, state)| state);
        let is_cold = states().all(|state| state.is_cold);
        let likely = || states().filter(|state| is_cold || !state.is_cold);
        let (mut merged, mut varying) = (arrivals[0].1, VarSet::default());
        states().for_each(|state| merged.keep_facts_shared_with(state));
        (merged.is_cold, merged.unpaid) =
            (is_cold, likely().map(|it| it.unpaid).max().unwrap_or(0));

        for var in Var::all() {
            let same = states().map(|state| state.get(var)).reduce(|first, second| {
                let (first, second) = first.zip(second).filter(|(a, b)| self.are_equal(a, b))?;
                let (dirty, bounds) = (first.dirty || second.dirty, first.bounds.or(second.bounds));
                Some(Cached { dirty, bounds, ..first })
            });
            let is_paid =
                var != Var::Fuel || states().all(|it| is_charged_alike(it, merged.unpaid));
            merged.set(var, same.flatten().filter(|_| is_paid));
            let is_at_hand = |state: &State| match var {
                Var::Length(object, shape) | Var::Room(object, shape) => {
                    state.get(Var::Items(object, shape)).is_some()
                }
                _ => state.get(var).is_some(),
            };
            let is_wanted = live.contains(var) && likely().any(is_at_hand);
            let is_carried = !doomed.contains(var)
                && (live | varying).len() < MOST_IN_REGISTERS
                && likely().all(|state| state.get(var).is_some_and(|it| it.dirty));
            if merged.get(var).is_none() && (is_wanted || is_carried || !is_paid) {
                varying |= var.into();
            }
        }
        (merged, varying)
    }

    /// Equal constants may have been made on each path, and none of those can be used after it.
    fn renew_constants(&mut self) {
        for var in Var::all() {
            if let Some(cached) = self.state.get(var)
                && let Some(number) = self.known(cached.value)
            {
                let value = self.constant(number);
                let renewed = Cached { offset: cached.offset, ..Cached::new(value, cached.dirty) };
                self.state.set(var, Some(renewed));
            }
        }
    }

    fn are_equal(&self, first: &Cached, second: &Cached) -> bool {
        let number = self.known(first.value);
        first.is_same_as(second)
            || number.is_some()
                && number == self.known(second.value)
                && first.offset == second.offset
    }

    fn bounds_of(&self, state: &State, var: Var) -> Bounds {
        match (var, state.get(var)) {
            (Var::Reg(_), Some(Cached { value, bounds, .. })) => {
                self.known(value).map_or(bounds, Bounds::exactly)
            }
            _ => Bounds::ANY,
        }
    }
}

fn is_charged_alike(state: &State, unpaid: i64) -> bool {
    (0..=MOST_OVERCHARGED).contains(&(unpaid - state.unpaid))
}
